"""Marks the errors and warnings that arise from one input file with that file's setting."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...common.errors import concerning
from ...schema.notices import Notice
from ..settings.notes import Notes


@contextmanager
def reading(setting: str, notes: Notes) -> Iterator[None]:
    """Add `setting` to any error raised inside, and to each warning that `notes` gains there."""
    earlier = len(notes.warnings)
    try:
        with concerning(setting):
            yield
    finally:
        notes.warnings[earlier:] = [Notice(one, setting) for one in notes.warnings[earlier:]]
