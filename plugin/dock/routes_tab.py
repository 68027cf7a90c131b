"""The route table, and the chosen route's fare ladder and load profile."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Callable, cast

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QResizeEvent
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidgetItem, QWidget

from ..forms.field import ComboBox
from ..forms.parts import RIGHT, Note, ReadOnlyTable, RefreshOnSignal, row, stack
from ..results import figures
from ..results.reading import TimeSpan
from ..results.routes import RouteGroup
from ..results.wording import bound_names
from ..session import Session
from ..text import natural_order, tooltip, tr
from .route_charts import DirectionChoice, RouteCharts

LINES_FOR_BOTH_CHARTS = 34
HINT = tr("Click a route, here or on the map, for its fares and loads. Double-click to edit it.")

NAME_LETTERS = 15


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


@dataclass(frozen=True)
class RouteRow:
    """A route as one row: its service in one period, and its totals for the run's whole time."""

    route: RouteGroup
    span: TimeSpan
    period: str | None

    def values(self, column: str) -> list[Any]:
        rows = self.route.in_period(self.period)
        return [row[column] for row in rows if row[column] is not None]

    def headway(self, suffix: str = "") -> tuple[Any, str]:
        minutes = self.route.headway(self.period, suffix)
        does_not_run = minutes is None and self.route.in_period(self.period)
        word = tr("new") if suffix else tr("closed")
        return minutes, word if does_not_run else figures.minutes(minutes)

    def fares(self) -> tuple[Any, str]:
        highest = max(self.values("fare_max"), default=None)
        return highest, figures.fare_range(min(self.values("fare_min"), default=None), highest)

    def total(self, column: str) -> tuple[Any, str]:
        value = self.span.column_total(self.route.rows, column)
        return value, figures.compact(value)

    def load(self) -> tuple[Any, str]:
        fullest = max(self.values("load_factor"), default=None)
        return fullest, figures.percent(fullest)

    def bounds(self) -> tuple[Any, str]:
        names = bound_names(",".join(self.values("at_bound")))
        return names, names


@dataclass(frozen=True)
class RouteColumn:
    """A column. `cell` gives a sort key and a text, and `{}` in `help` is the span of time."""

    title: str
    help: str
    cell: Callable[[RouteRow], tuple[Any, str]]


COLUMNS = (
    RouteColumn(
        tr("Every"),
        tr("Minutes between vehicles while they run, in the busier direction."),
        RouteRow.headway,
    ),
    RouteColumn(
        tr("Today"), tr("Minutes between vehicles today."), lambda one: one.headway("_today")
    ),
    RouteColumn(tr("Fares"), tr("The cheapest and dearest ride, either way."), RouteRow.fares),
    RouteColumn(tr("Boardings"), tr("Boardings {}."), lambda one: one.total("boardings")),
    RouteColumn(tr("Profit"), tr("Profit {}."), lambda one: one.total("profit")),
    RouteColumn(tr("Load"), tr("Riders ÷ capacity, where fullest."), RouteRow.load),
    RouteColumn(tr("Bound"), tr("The bounds that it sits on."), RouteRow.bounds),
)


class _Cell(QTableWidgetItem):
    def __init__(self, order: Any, text: str, route: RouteGroup) -> None:
        super().__init__(text)
        self.order, self.route = (order is not None, order), route

    def __lt__(self, other: _Cell) -> bool:
        return self.order < other.order


class RouteTable(ReadOnlyTable):
    chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setColumnCount(1 + len(COLUMNS))
        self.setHorizontalHeaderLabels([tr("Route"), *(column.title for column in COLUMNS)])
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        self.verticalHeader().hide()
        self.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        self.itemSelectionChanged.connect(self._announce)
        self._is_following = False

    def fill(self, routes: list[RouteGroup], span: TimeSpan, period: str | None) -> None:
        """List the routes. The sort order stays, so that plans can be compared."""
        self._is_following = True
        self.setSortingEnabled(False)
        self.setRowCount(len(routes))
        for index, route in enumerate(routes):
            for column, cell in enumerate(_cells(RouteRow(route, span, period))):
                self.setItem(index, column, cell)
        for index, about in enumerate(COLUMNS, 1):
            self.horizontalHeaderItem(index).setToolTip(about.help.format(span.per))
        self.resizeColumnsToContents()
        self._fit_names()
        self.setSortingEnabled(True)
        self._is_following = False

    def follow(self, route: RouteGroup | None) -> None:
        """Select the route that was chosen elsewhere."""
        self._is_following = True
        rows = [i for i in range(self.rowCount()) if route and self._route(i).ids == route.ids]
        if rows:
            self.setCurrentCell(rows[0], 0)
            self.selectRow(rows[0])
        else:
            self.clearSelection()
        self._is_following = False

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_names()

    def _fit_names(self) -> None:
        """Give the names the width that is left by the columns of figures that fit whole."""
        room, least = self.viewport().width(), NAME_LETTERS * self.fontMetrics().averageCharWidth()
        taken = accumulate(self.columnWidth(column) for column in range(1, self.columnCount()))
        self.setColumnWidth(0, room - max((one for one in taken if one <= room - least), default=0))

    def _route(self, row: int) -> RouteGroup:
        return cast(_Cell, self.item(row, 0)).route

    def _announce(self) -> None:
        if not self._is_following:
            cells = self.selectedItems()
            self.chosen.emit(self._route(cells[0].row()) if cells else None)


def _cells(listed: RouteRow) -> list[_Cell]:
    route = listed.route
    cells = [_Cell(natural_order(route.title), route.title, route)]
    cells[0].setToolTip(tooltip(route.title))
    for column in COLUMNS:
        cells.append(_Cell(*column.cell(listed), route))
        cells[-1].setTextAlignment(RIGHT)
    return cells
