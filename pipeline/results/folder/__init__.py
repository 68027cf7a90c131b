"""A results folder that changes all at once or not at all.

Files are written to a hidden folder inside it, so that publishing them only takes renames.
"""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from ....common.errors import InputError
from .ownership import plan_moves
from .renames import rename_all, undo_unfinished

_WORK = ".fareline-work"


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot take results. Nothing is left behind."""
    with _explained(folder), _created(folder), tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(b"\0")
        probe.flush()


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield an empty folder whose files move into `folder` if the block succeeds.

    A new `summary.json` marks a new set of results, and all files of earlier runs then go.
    Without one, as for exports, the files join those that are there.
    """
    with _explained(folder), _created(folder), _workspace(folder) as work:
        staging = work / "new"
        staging.mkdir()
        yield staging
        rename_all(folder, plan_moves(folder, staging, work / "old"), work / "journal")


def recover(folder: Path) -> None:
    """Put back the earlier results if a run was killed while publishing its own."""
    if (folder / _WORK / "journal").exists():
        with _explained(folder), _workspace(folder):
            pass


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"Results cannot be written to {folder}: {cause.rstrip('.')}.") from None


@contextmanager
def _created(folder: Path) -> Iterator[None]:
    """Make the folder and its parents, and take away again those that stay empty."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise NotADirectoryError("it is a file, not a folder")
    missing = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    finally:
        for path in missing:
            with suppress(OSError):
                path.rmdir()


@contextmanager
def _workspace(folder: Path) -> Iterator[Path]:
    """The hidden folder, held against other runs and cleared of what a killed one left."""
    work = folder.absolute() / _WORK
    work.mkdir(exist_ok=True)
    lock = _lock(work / "lock")
    try:
        with closing(lock):
            undo_unfinished(folder, work / "journal")
            for leftover in ("new", "old"):
                shutil.rmtree(work / leftover, ignore_errors=True)
            yield work
    finally:
        # With a journal still there, `old` holds the only copy of the earlier results.
        if not (work / "journal").exists():
            shutil.rmtree(work, ignore_errors=True)


def _lock(path: Path) -> sqlite3.Connection:
    """SQLite's lock works on every system, and ends with the process that holds it."""
    lock = sqlite3.connect(path, timeout=0, isolation_level=None)
    try:
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        if "locked" in str(error):
            raise BlockingIOError("another run is writing there") from None
        raise
    return lock
