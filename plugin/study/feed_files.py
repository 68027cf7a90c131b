"""A quick check that a dropped file may be a feed, before it replaces the study."""

from __future__ import annotations

import zipfile
from pathlib import Path, PurePath

from ..errors import Problem
from ..text import tr

CORE = {"stops", "routes", "trips", "stop_times"}


def check_feed(path: Path) -> None:
    """Raises Problem for what cannot be a feed or a network file."""
    try:
        is_plausible = _is_network_file(path) or any(map(_belongs_to_a_feed, _members(path)))
    except (OSError, zipfile.BadZipFile):
        is_plausible = False
    if not is_plausible:
        raise Problem(
            tr("{} is not a GTFS feed, a study or a folder of results.").format(path.name)
        )


def _is_network_file(path: Path) -> bool:
    if path.suffix.lower() != ".json" or path.name == "summary.json":
        return False
    return b"routes" in path.read_bytes().replace(b"\0", b"")


def _members(path: Path) -> list[PurePath]:
    if path.is_dir():
        return [file for level in ("*", "*/*", "*/*/*") for file in path.glob(level)]
    with zipfile.ZipFile(path) as archive:
        return [PurePath(name.replace("\\", "/")) for name in archive.namelist()]


def _belongs_to_a_feed(file: PurePath) -> bool:
    """Whether a file is one of a feed's main tables, or a zip that may hold them."""
    name = file.name.strip().lower()
    return name.endswith(".zip") or (name.split(".")[0] in CORE and name.endswith((".txt", ".csv")))
