"""The study that the dock is editing."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..errors import Problem
from ..text import tr
from .catalogue import ANNUAL_KEYS, GIVEN_PLANS, TABLES
from .draft import Draft
from .snapshot import Snapshot

# The dock's defaults, which give fares that an operator can publish. The command line has none.
ROUND_NUMBERS = {"max_sections": 4, "fare_step": "auto"}
# These name the days, routes or agencies of one feed.
FEED_SPECIFIC = (
    "date",
    "encoding",
    "currency",
    "routes",
    "optimize_routes",
    "optimize_agencies",
    "own_agencies",
    "only_agencies",
    *GIVEN_PLANS,
    "scenario",
    "observed",
    "observed_where",
    "assumed",
    "agencies",
)


class EditableStudy(QObject):
    """The study that the dock edits. It holds every key given, even those that no widget shows.

    Attributes:
        layers: for keys that name a table, the id of the loaded layer chosen in place of a file.
        mistakes: by key, why what was typed could not be taken. Nothing runs while there is one.
    """

    changed = pyqtSignal(list)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._settings: dict[str, Any] = dict(ROUND_NUMBERS)
        self.layers: dict[str, str] = {}
        self.mistakes: dict[str, str] = {}

    def get(self, key: str, default: Any = None) -> Any:
        return copy.deepcopy(self._settings.get(key, default))

    def settings(self) -> dict[str, Any]:
        return copy.deepcopy(self._settings)

    def is_assumed(self, key: str) -> bool:
        """Whether the key still has the value that an earlier run assumed."""
        value = self._settings.get(key)
        return value is not None and self._settings.get("assumed", {}).get(key) == value

    @property
    def is_annual(self) -> bool:
        """Whether its totals and limits are for a year, and not for an hour."""
        return any(self._settings.get(key) for key in ANNUAL_KEYS)

    def set(self, key: str, value: Any) -> None:
        self.update({key: value})

    def update(self, changes: Mapping[str, Any]) -> None:
        """Set several keys. None, or anything empty, removes a key."""
        for key, value in changes.items():
            self.layers.pop(key, None)
            self.mistakes.pop(key, None)
            if value in (None, "", [], {}):
                self._settings.pop(key, None)
            else:
                self._settings[key] = value
        self.changed.emit(list(changes))

    def replace(self, settings: Mapping[str, Any], layers: Mapping[str, str] | None = None) -> None:
        """Replace all settings, leaving out those that an earlier run read from the feed."""
        keys = {*self._settings, *self.layers, *self.mistakes, *settings, *(layers or {})}
        read = {**settings.get("from_source", {}), "from_source": settings.get("from_source")}
        self._settings = {key: one for key, one in settings.items() if read.get(key) != one}
        self.layers, self.mistakes = dict(layers or {}), {}
        self.changed.emit(list(keys))

    def choose_feed(self, feed: Path) -> None:
        """Change the feed, and drop the settings that were assumed or that name its contents."""
        assumed = [key for key in self._settings if self.is_assumed(key)]
        self.update({**dict.fromkeys([*assumed, *FEED_SPECIFIC]), "source": str(feed)})

    def choose_table(self, key: str, table: QgsVectorLayer | Path | None) -> None:
        file = str(table) if isinstance(table, Path) else None
        self.update({**dict.fromkeys(TABLES[key].describers), key: file})
        if isinstance(table, QgsVectorLayer):
            self.layers[key] = table.id()
            self.changed.emit([key])

    def layer(self, key: str) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(self.layers.get(key, ""))

    def draft(self) -> Draft:
        """The study as it is now. Raises Problem if it cannot be run."""
        if "source" not in self._settings:
            raise Problem(tr("Choose a GTFS feed first."), fields=["source"])
        if self.mistakes:
            raise Problem(" ".join(self.mistakes.values()), fields=list(self.mistakes))
        return Draft(self.settings(), {key: self.snapshot(key) for key in self.layers})

    def snapshot(self, key: str) -> Snapshot:
        layer, table = self.layer(key), TABLES[key]
        if layer is None or not layer.isValid():
            message = tr("{}: the layer is no longer available. Choose again.")
            raise Problem(message.format(table.label), fields=[key])
        return Snapshot.of(layer, table.spatial)
