"""A results folder that changes all at once or not at all.

Files are written to a hidden folder inside it, so that publishing them only takes renames.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ....common.errors import InputError
from ....common.files import is_link, path_inside, unused_name, write_whole
from ....common.resources import RESOURCES
from .ownership import plan_moves, spare_name
from .renames import rename_all, undo_unfinished

_WORK = ".fareline-work"

_FILES = RESOURCES / "sample_town"


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot take results. Nothing is left behind."""
    with explained(folder), _created(folder):
        _work_folder(folder)
        probe = unused_name(folder)
        try:
            probe.write_bytes(b"\0")
        finally:
            probe.unlink(missing_ok=True)
    recover(folder)


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield an empty folder whose files move into `folder` if the block succeeds.

    A new `summary.json` marks a new set of results, and all files of earlier runs then go.
    Without one, as for exports, the files join those that are there.
    """
    with explained(folder), _created(folder), _workspace(folder) as work:
        staging = work / "new"
        staging.mkdir()
        yield staging
        rename_all(folder, plan_moves(folder, staging, work / "old"), work / "journal")


def recover(folder: Path) -> None:
    """Put back the earlier results if a run was killed while publishing its own."""
    if (folder / _WORK / "journal").exists():
        with explained(folder), _workspace(folder):
            pass


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turn a failure to write in `folder` into a message for the user."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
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
    """Lock the hidden folder against other runs, and clear what a killed run left in it."""
    work = _work_folder(folder)
    work.mkdir(exist_ok=True)
    try:
        lock = FileLock(work / "lock").acquire(blocking=False)
    except Timeout:
        raise BlockingIOError("another run is writing there") from None
    try:
        with lock:
            undo_unfinished(folder, work / "journal")
            for leftover in ("new", "old"):
                shutil.rmtree(work / leftover, ignore_errors=True)
            yield work
    finally:
        # With a journal still there, `old` holds the only copy of the earlier results.
        if not (work / "journal").exists():
            shutil.rmtree(work, ignore_errors=True)


def _work_folder(folder: Path) -> Path:
    """The hidden folder's path. It is refused if a link could send a write elsewhere."""
    work = folder.absolute() / _WORK
    lock = work / "lock"
    hard_linked = lock.is_file() and lock.stat().st_nlink > 1
    if hard_linked or any(map(is_link, [work, *work.glob("*")])):
        raise PermissionError(f"{_WORK} is a link, or holds one; delete it")
    return work


def write_sample_town(folder: Path) -> Path:
    """Copy the invented town's files into `folder`/inputs, and return its study file.

    A file that the user has edited since an earlier copy is kept under another name.
    """
    with explained(folder):
        # Not copytree, which would pass on the permissions of a read-only installation.
        for source in _FILES.rglob("*.*"):
            target = path_inside(folder, "inputs" / source.relative_to(_FILES))
            content = source.read_bytes()
            is_unchanged = target.is_file() and target.read_bytes() == content
            if os.path.lexists(target) and not is_unchanged:
                target.rename(spare_name(target))
            write_whole(target, content)
    return folder / "inputs" / "study.toml"
