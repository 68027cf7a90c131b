"""Several renames that happen together or not at all."""

import json
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

Move = tuple[Path, Path]


def rename_all(folder: Path, moves: list[Move], journal: Path) -> None:
    """Make the moves, all within `folder`. The journal exists only while they are unfinished."""
    listed = [[os.path.relpath(path, folder) for path in move] for move in moves]
    with _interrupts_deferred():
        draft = journal.with_suffix(".draft")
        draft.write_text(json.dumps(listed), encoding="utf-8")
        draft.replace(journal)
        try:
            for source, target in moves:
                _rename(source, target)
        except BaseException:
            undo_unfinished(folder, journal)
            raise
        journal.unlink()
        _drop_emptied_folders(folder, [source for source, _ in listed])


def undo_unfinished(folder: Path, journal: Path) -> None:
    """Take back, last first, those of the journal's moves that were made."""
    if not journal.exists():
        return
    listed = json.loads(journal.read_text(encoding="utf-8"))
    for source, target in reversed(listed):
        if os.path.lexists(folder / target) and not os.path.lexists(folder / source):
            _rename(folder / target, folder / source)
    journal.unlink()
    _drop_emptied_folders(folder, [target for _, target in listed])


def _rename(source: Path, target: Path) -> None:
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
            (folder / parent).rmdir()


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill for the moment that the renames take."""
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
