"""The route table, and the chosen route's fare ladder and load profile."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ..forms.parts import Note
from ..results.profiles import direction_key, read_profiles
from ..session import Session
from ..text import tr
from .chart_view import ChartView
from .route_table import RouteTable


class RoutesTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        self.table = RouteTable()
        self.hint = Note(tr("Click a route for its fares and loads. Double-click to zoom to it."))
        self.ladder, self.loads = ChartView(lines_high=6), ChartView(lines_high=6)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 2, 2, 2)
        column.setSpacing(2)
        for widget, stretch in ((self.table, 3), (self.hint, 0), (self.ladder, 2), (self.loads, 2)):
            column.addWidget(widget, stretch)
        self.table.itemSelectionChanged.connect(lambda: session.attempt(self._show_route))
        self.table.doubleClicked.connect(lambda: self.shown.map.zoom_to_highlight())
        self.shown.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.session.attempt(self._list_routes)

    def _list_routes(self) -> None:
        results = self.shown.results
        mapped = results is not None and results.has_maps
        self.table.fill(results.rows(self.shown.plan, "routes") if results and mapped else [])

    def _show_route(self) -> None:
        results, route, profile = self.shown.results, self.table.chosen(), None
        if results and route:
            directions = read_profiles(results, self.shown.plan, route["route_id"])
            profile = {direction_key(one.route): one for one in directions}.get(
                direction_key(route)
            )
        self.hint.setVisible(profile is None)
        self.ladder.draw(profile.fare_ladder() if profile else None)
        self.loads.draw(profile.load_profile() if profile else None)
        self.shown.map.highlight(profile.route["geometry"] if profile else None)
