"""A sortable table of a plan's routes, a row for each direction."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Callable, cast

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from ..results import figures
from ..results.profiles import direction_key, heading_for, route_title
from ..results.run import Row
from ..results.wording import bound_names
from ..text import natural_order, tooltip, tr


@dataclass(frozen=True)
class Column:
    """It sorts by the field `key`, and shows that as `written`."""

    title: str
    help: str
    key: str
    written: Callable[[Any], str]


def _change(per_cent: float | None) -> str:
    return ("+" if round(per_cent or 0) > 0 else "") + figures.whole(per_cent) + "%"


COLUMNS = (
    Column(tr("Veh/h"), tr("Vehicles an hour."), "frequency", figures.tenths),
    Column(tr("Change"), tr("Frequency against today."), "frequency_change", _change),
    Column(tr("Top fare"), tr("The dearest ride."), "fare_max", figures.fare),
    Column(tr("Profit"), tr("Profit an hour."), "profit", figures.whole),
    Column(tr("Boardings"), tr("Boardings an hour."), "boardings", figures.whole),
    Column(tr("Load"), tr("Riders ÷ capacity, where fullest."), "load_factor", figures.percent),
    Column(tr("Headway"), tr("Minutes between vehicles."), "headway", figures.tenths),
    Column(tr("Bound"), tr("The bounds that it sits on."), "at_bound", bound_names),
)


class _Cell(QTableWidgetItem):
    def __init__(self, text: str, order: Any, route: Row) -> None:
        super().__init__(text)
        self.order, self.route = (order is not None, order), route

    def __lt__(self, other: _Cell) -> bool:
        return self.order < other.order


class RouteTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__(0, 1 + len(COLUMNS))
        self.setHorizontalHeaderLabels([tr("Route"), *(column.title for column in COLUMNS)])
        for index, column in enumerate(COLUMNS, 1):
            self.horizontalHeaderItem(index).setToolTip(column.help)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)

    def chosen(self) -> Row | None:
        cells = self.selectedItems()
        return cast(_Cell, cells[0]).route if cells else None

    def fill(self, routes: Iterable[Row]) -> None:
        """The order and the chosen route stay, so that plans can be compared."""
        chosen, rows = self.chosen(), list(routes)
        self.setSortingEnabled(False)
        self.setRowCount(0)
        self.setRowCount(len(rows))
        for index, route in enumerate(rows):
            for column, cell in enumerate(_cells(route)):
                self.setItem(index, column, cell)
        self.resizeColumnsToContents()
        self.setColumnWidth(0, min(self.columnWidth(0), 21 * self.fontMetrics().averageCharWidth()))
        self.setSortingEnabled(True)
        if chosen:
            self._choose(chosen)

    def _choose(self, route: Row) -> None:
        for index in range(self.rowCount()):
            if direction_key(cast(_Cell, self.item(index, 0)).route) == direction_key(route):
                self.selectRow(index)


def _cells(route: Row) -> list[_Cell]:
    name = f"{route_title(route)} {heading_for(route)}"
    cells = [_Cell(name, natural_order(name), route)]
    cells[0].setToolTip(tooltip(name))
    for column in COLUMNS:
        cells.append(_Cell(column.written(route[column.key]), route[column.key], route))
        cells[-1].setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return cells
