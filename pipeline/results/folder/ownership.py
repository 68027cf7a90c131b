"""Which files in a results folder are Fareline's to replace, and which are the user's.

A manifest holds a fingerprint of each file written. A file that is not in it, has been edited
since, or was an input of the new run is the user's: it stays, and is renamed if its name is needed.
"""

import json
import os
import zlib
from contextlib import suppress
from itertools import count
from pathlib import Path

from ....common.files import path_inside
from .renames import Move

MANIFEST = ".fareline-files.json"
SUMMARY = "summary.json"

# Merely opening a GeoPackage in QGIS changes counters in its header.
_SQLITE_HEADER_BYTES = 100


def plan_moves(folder: Path, staging: Path, discarded: Path) -> list[Move]:
    """The renames that publish `staging`, to which this adds the new manifest.

    All old files leave before a new one arrives, and the summary is first out and last in.
    So the folder never holds a mixed set, and holds a whole one whenever it has a summary.
    """
    new = {
        path.relative_to(staging).as_posix(): _fingerprint(path)
        for path in sorted(staging.rglob("*"))
        if path.is_file()
    }
    earlier = _untouched(folder, _inputs(staging))
    staying = {} if SUMMARY in new else {n: mark for n, mark in earlier.items() if n not in new}
    (staging / MANIFEST).write_text(json.dumps(staying | new, indent=1), encoding="utf-8")

    leaving = {*earlier, *new, MANIFEST} - set(staying)
    moves = []
    for name in sorted(leaving, key=lambda name: (name != SUMMARY, name)):
        path = path_inside(folder, name)
        if os.path.lexists(path):
            ours = name in earlier or name == MANIFEST or _matches(path, new[name])
            moves.append((path, discarded / name if ours else spare_name(path)))
        moves += [(file, (discarded / name).with_name(file.name)) for file in _sqlite_logs(path)]
    arriving = sorted([*new, MANIFEST], key=lambda name: name == SUMMARY)
    return moves + [(staging / name, folder / name) for name in arriving]


def _untouched(folder: Path, inputs: set[Path]) -> dict[str, str]:
    """The manifest's entries for files that are as they were written, and are not inputs."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_text(encoding="utf-8")))
    except (FileNotFoundError, ValueError, TypeError):
        return {}
    untouched = {}
    for name, fingerprint in listed.items():
        with suppress(OSError, ValueError, TypeError):
            path = path_inside(folder.resolve(), name)
            if inputs.isdisjoint((path, *path.parents)) and _matches(path, fingerprint):
                untouched[name] = fingerprint
    return untouched


def _inputs(staging: Path) -> set[Path]:
    """The files that the new run read, which may be results of an earlier one."""
    try:
        inputs = json.loads((staging / SUMMARY).read_text(encoding="utf-8"))["inputs"]
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return set()
    return {Path(entry["path"]).resolve() for entry in inputs}


def _matches(path: Path, fingerprint: str) -> bool:
    return path.is_file() and not path.is_symlink() and _fingerprint(path) == fingerprint


def _fingerprint(path: Path) -> str:
    checksum = 0
    with path.open("rb") as file:
        file.seek(_SQLITE_HEADER_BYTES if path.suffix == ".gpkg" else 0)
        while block := file.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
    return f"{path.stat().st_size}:{checksum:08x}"


def spare_name(path: Path) -> Path:
    """An unused name beside a file, such as `study.kept-1.toml` for `study.toml`."""
    names = (path.with_name(f"{path.stem}.kept-{n}{path.suffix}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _sqlite_logs(path: Path) -> list[Path]:
    """The files beside an open GeoPackage. Left there, they would corrupt its successor."""
    if path.suffix != ".gpkg":
        return []
    log, *others = (path.with_name(path.name + end) for end in ("-wal", "-shm", "-journal"))
    if path.exists() and log.exists() and log.stat().st_size:
        raise PermissionError(f"{path.name} is being edited; close the program that has it open")
    return [file for file in (log, *others) if os.path.lexists(file)]
