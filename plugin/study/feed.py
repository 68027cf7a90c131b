"""What `fareline inspect` found in a feed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal


@dataclass(frozen=True)
class FeedFacts:
    facts: Mapping[str, Any] = field(default_factory=dict)

    def names(self, of: str) -> dict[str, str]:
        """The feed's `routes`, `agencies` or `modes`: a name for each id."""
        routes = self.facts.get("route_list", [])
        if of == "routes":
            return {route["route_id"]: route["name"] or route["route_id"] for route in routes}
        if of == "modes":
            return {route["mode"]: route["mode"] for route in routes}
        agencies = self.facts.get("agencies", [])
        return {one["agency_id"]: one["agency_name"] or one["agency_id"] for one in agencies}


class InspectedFeed(QObject):
    """The facts of the study's feed, with a signal. They are empty until it has been read."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.findings = FeedFacts()

    def set(self, findings: FeedFacts) -> None:
        self.findings = findings
        self.changed.emit()
