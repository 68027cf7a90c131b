"""Several renames that happen together or not at all."""

import json
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

from ....common.files import path_inside, write_whole

Move = tuple[Path, Path]


def rename_all(folder: Path, moves: list[Move], journal: Path) -> None:
    """Make the moves, all within `folder`. The journal exists only while they are unfinished."""
    listed = [[Path(os.path.relpath(path, folder)).as_posix() for path in move] for move in moves]
    with _interrupts_deferred():
        write_whole(journal, json.dumps(listed).encode())
        try:
            for source, target in listed:
                _rename(folder, source, target)
        except BaseException:
            undo_unfinished(folder, journal)
            raise
        journal.unlink()
        _drop_emptied_folders(folder, [source for source, _ in listed])


def undo_unfinished(folder: Path, journal: Path) -> None:
    """Take back, last first, those of the journal's moves that were made."""
    if not journal.exists():
        return
    listed = _read_journal(folder, journal)
    for source, target in reversed(listed):
        if os.path.lexists(folder / target) and not os.path.lexists(folder / source):
            _rename(folder, target, source)
    journal.unlink()
    _drop_emptied_folders(folder, [target for _, target in listed])


def _read_journal(folder: Path, journal: Path) -> list[tuple[str, str]]:
    """The journal's moves. They are checked, since the folder may come from someone else."""
    try:
        listed = [(source, target) for source, target in json.loads(journal.read_bytes())]
        for name in chain(*listed):
            path = path_inside(folder, name)
            if path.exists() and path.samefile(journal.parent):
                raise ValueError("a link could then take the place of the journal's own folder")
    except (OSError, ValueError, TypeError, RecursionError):
        raise PermissionError(
            f"{journal.parent.name}/{journal.name} is damaged, or names files outside the folder; "
            "delete it"
        ) from None
    return listed


def _rename(folder: Path, old_name: str, new_name: str) -> None:
    # Checked at each step, since an earlier one may have moved a link into the way.
    source, target = path_inside(folder, old_name), path_inside(folder, new_name)
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        source.rename(target)
    except PermissionError:
        raise PermissionError(
            f"{source.name} is locked; close the program that has it open"
        ) from None


def _drop_emptied_folders(folder: Path, names: list[str]) -> None:
    parents = {parent for name in names for parent in Path(name).parents if parent.parts}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            path_inside(folder, parent).rmdir()


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Hold back Ctrl-C and SIGTERM until the renames are done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)
        for pending in caught:
            signal.raise_signal(pending)
