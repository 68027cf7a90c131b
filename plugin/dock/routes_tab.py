"""The route table, and the chosen route's fare ladder and load profile."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QResizeEvent
from qgis.PyQt.QtWidgets import QWidget

from ..forms.field import ComboBox
from ..forms.parts import Note, row, stack
from ..results.routes import RouteGroup
from ..session import Session
from ..text import tr
from .refreshing import RefreshOnSignal
from .route_charts import DirectionChoice, RouteCharts
from .route_table import RouteTable

LINES_FOR_BOTH_CHARTS = 34
HINT = tr("Click a route, here or on the map, for its fares and loads. Double-click to edit it.")


class RoutesTab(QWidget):
    opened = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.shown = shown = session.shown
        self.table, self.hint = RouteTable(), Note(HINT)
        self.direction, self.charts = DirectionChoice(shown), RouteCharts(session)
        self.which = ComboBox()
        views = {self.charts.ladder: tr("Fares"), self.charts.loads: tr("Load")}
        self.which.offer(views, self.charts.ladder)
        self.which.chosen.connect(self.charts.show_only)
        self._choices = row(self.direction, self.which)
        column = stack(self, self.hint, self._choices, margins=(2, 2, 2, 2), spacing=2)
        column.insertWidget(0, self.table, 3)
        column.addWidget(self.charts, 2)
        self.table.chosen.connect(self._choose)
        self.table.doubleClicked.connect(self._open)
        RefreshOnSignal(self, self._list_routes, shown.changed)
        RefreshOnSignal(self, self._follow, shown.changed, shown.chosen)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Show only one chart if both would leave no room for the list."""
        has_room = self.height() > LINES_FOR_BOTH_CHARTS * self.fontMetrics().height()
        self.which.setVisible(not has_room)
        views = self.charts.ladder, self.charts.loads
        self.charts.show_only(None if has_room else views[self.which.currentIndex()])

    def _choose(self, route: RouteGroup | None) -> None:
        self.shown.choose_route(route, in_view=True)

    def _open(self) -> None:
        if self.shown.route:
            self.shown.map.zoom_to(self.shown.route_extent())
            self.opened.emit()

    def _list_routes(self) -> None:
        shown = self.shown
        if shown.current:
            self.table.fill(shown.routes, shown.current.run.span, shown.period)
            self.table.setEnabled(shown.is_drawn)
            self.table.follow(shown.route)

    def _follow(self) -> None:
        route = self.shown.route
        self.hint.setVisible(route is None)
        for widget in (self._choices, self.charts):
            widget.setVisible(route is not None)
        self.table.follow(route)
