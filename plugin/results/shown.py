"""Which results, plan and view the user is looking at."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..text import tr
from .layers import NETWORK_THEMES, VIEWS, network_layers, plan_layers
from .map import Map
from .run import Results
from .wording import plan_name


class Shown(QObject):
    """Keeps the map in step. `outdated` means that settings have changed since the run."""

    changed = pyqtSignal()
    became_outdated = pyqtSignal()

    def __init__(self, iface: QgisInterface, parent: QObject) -> None:
        super().__init__(parent)
        self.map = Map(iface)
        self.results: Results | None = None
        self.plan, self.view, self.outdated = "today", "fares", False

    def show(self, results: Results) -> None:
        self._draw(results, results.leading_plan)
        self.outdated = False
        self.changed.emit()

    def choose_plan(self, plan: str) -> None:
        if self.results and plan != self.plan:
            self._draw(self.results, plan)
            self.changed.emit()

    def choose_view(self, view: str) -> None:
        self.view = view
        self.map.reveal(VIEWS[view].roles)

    def preview(self, network: Path) -> None:
        """Today's network, until there are results."""
        if self.results is None:
            self.map.show(tr("Fareline: today's network"), network_layers(network), NETWORK_THEMES)

    def mark_outdated(self) -> None:
        self.outdated = True
        self.became_outdated.emit()

    def clear(self) -> None:
        self.map.clear()
        self.resume(None)

    def state(self) -> dict[str, Any] | None:
        looking_at = {"plan": self.plan, "view": self.view, "outdated": self.outdated}
        return {"folder": str(self.results.folder), **looking_at} if self.results else None

    def resume(self, state: dict[str, Any] | None) -> None:
        """The project has brought back the layers itself, with any restyling."""
        self.map.highlight(None)
        self.results = None
        try:
            if state:
                self.results = Results.open(Path(state["folder"]))
                self.plan = state["plan"] if state["plan"] in self.results.plans else "today"
                self.view, self.outdated = state["view"], state["outdated"]
        finally:
            self.changed.emit()

    def _draw(self, results: Results, plan: str) -> None:
        if results.has_maps:
            title = tr("Fareline: {}").format(plan_name(plan))
            if not results.plans[plan]["converged"]:
                title += " " + tr("(not converged)")
            self.map.show(title, plan_layers(results.geopackage(plan)), VIEWS[self.view].roles)
        else:
            self.map.clear()
        self.results, self.plan = results, plan
