"""What `fareline inspect` found in a feed, and a quick check that a file may be one."""

from __future__ import annotations

import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..errors import Problem
from ..text import tr

CORE = {"stops", "routes", "trips", "stop_times"}


class InspectedFeed(QObject):
    """The `facts` of the study's feed, with a signal. They are empty until it has been read."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.facts: Mapping[str, Any] = {}

    def set(self, facts: Mapping[str, Any]) -> None:
        self.facts = facts
        self.changed.emit()

    def names(self, of: str) -> dict[str, str]:
        """The feed's `routes`, `agencies` or `modes`: a name for each id."""
        routes = self.facts.get("route_list", [])
        if of == "routes":
            return {route["route_id"]: route["name"] or route["route_id"] for route in routes}
        if of == "modes":
            return {route["mode"]: route["mode"] for route in routes}
        agencies = self.facts.get("agencies", [])
        return {one["agency_id"]: one["agency_name"] or one["agency_id"] for one in agencies}


def check_feed(path: Path) -> None:
    """Raises Problem for what cannot be a feed or a network file."""
    try:
        is_plausible = _is_network_file(path) or any(map(_belongs_to_a_feed, _members(path)))
    except (OSError, zipfile.BadZipFile):
        is_plausible = False
    if not is_plausible:
        message = tr("{} is not a GTFS feed, a study or a folder of results.")
        raise Problem(message.format(path.name))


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
