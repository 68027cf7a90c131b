"""A table of plans side by side."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import cast

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QResizeEvent
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidgetItem

from ..forms.parts import CHOSEN, ON_CHOSEN, ReadOnlyTable, figure_cell
from ..results import figures
from ..results.plans import ListedPlan
from ..results.reading import Row
from ..results.wording import figure_name
from ..text import tooltip, tr

ROWS = (
    *("profit", "revenue", "operating_cost", "cost_recovery", "surplus_change", "trips"),
    *("boardings", "fleet", "average_fare", "average_wait_minutes", "max_load_factor"),
)
CLASS_ROWS = ("trips", "revenue", "average_fare", "surplus_change")
# Widths are in letters. Headings wrap early, so that four plans fit.
LONGEST_HEADING = 15
HEADING_WRAPPER = textwrap.TextWrapper(9, max_lines=4, placeholder="…", break_long_words=False)


@dataclass(frozen=True)
class PlanColumn:
    plan: ListedPlan
    heading: str
    totals: Row
    is_shown: bool

    def value(self, riders: str | None, key: str) -> float | None:
        own = self.totals.get("classes", {}).get(riders, {}) if riders else self.totals
        return cast("float | None", own.get(key))


class ComparisonTable(ReadOnlyTable):
    """A table with a column for each plan. It never scrolls, which could cut a figure short."""

    chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._columns: list[PlanColumn] = []
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAutoScroll(False)
        self.cellClicked.connect(lambda row, column: self._choose(column))
        self.horizontalHeader().sectionClicked.connect(self._choose)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def fill(self, columns: list[PlanColumn], with_difference: bool = False) -> None:
        self._columns = columns
        names = dict.fromkeys(name for one in columns for name in one.totals.get("classes", {}))
        rows: list[tuple[str | None, str]] = [(None, key) for key in ROWS]
        for name in names if len(names) > 1 else ():
            rows += [(name, key) for key in ("", *CLASS_ROWS)]
        self.clear()
        self.setRowCount(len(rows))
        self.setColumnCount(len(columns) + with_difference)
        for number, column in enumerate(columns):
            self.setHorizontalHeaderItem(number, self._heading(column))
        if with_difference:
            self.setHorizontalHeaderItem(len(columns), QTableWidgetItem(tr("Difference")))
        for number, (riders, key) in enumerate(rows):
            self.setVerticalHeaderItem(number, self._label(riders, key))
            values = [column.value(riders, key) for column in columns]
            for place, (column, value) in enumerate(zip(columns, values)):
                cell = figure_cell(figures.total(key, value) if key else "")
                if column.is_shown:
                    cell.setBackground(QColor(CHOSEN))
                    cell.setForeground(QColor(ON_CHOSEN))
                self.setItem(number, place, cell)
            if with_difference and key:
                change = figures.difference(key, values[1], values[0])
                self.setItem(number, len(columns), figure_cell(change))
        self._fit()

    def _label(self, riders: str | None, key: str) -> QTableWidgetItem:
        if key:
            return QTableWidgetItem(("  " if riders else "") + figure_name(key))
        label, font = QTableWidgetItem(self._shortened(str(riders))), self.font()
        font.setBold(True)
        label.setFont(font)
        return label

    def _heading(self, column: PlanColumn) -> QTableWidgetItem:
        has_converged = column.totals.get("converged", True)
        text = "\n".join(map(self._shortened, HEADING_WRAPPER.wrap(column.heading)))
        heading = QTableWidgetItem(text if has_converged else f"{text} ⚠")
        heading.setToolTip(tooltip(column.heading if has_converged else tr("Did not converge.")))
        return heading

    def _shortened(self, text: str) -> str:
        width = LONGEST_HEADING * self.fontMetrics().averageCharWidth()
        return str(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, width))

    def _choose(self, column: int) -> None:
        if column < len(self._columns):
            self.chosen.emit(self._columns[column].plan)

    def _fit(self) -> None:
        """Share out the width. If it is short, hide plans other than today and the one shown."""
        header, room = self.horizontalHeader(), self.viewport().width()
        for column in range(self.columnCount()):
            self.setColumnHidden(column, False)
        needed = {
            i: max(self.sizeHintForColumn(i), header.sectionSizeHint(i))
            for i in range(self.columnCount())
        }
        spare = [i for i, column in enumerate(self._columns) if i and not column.is_shown]
        while spare and sum(needed.values()) > room:
            self.setColumnHidden(spare[-1], True)
            del needed[spare.pop()]
        for column, width in needed.items():
            self.setColumnWidth(column, width + (room - sum(needed.values())) // len(needed))
        chrome = header.sizeHint().height() + 2 * self.frameWidth()
        self.setFixedHeight(self.verticalHeader().length() + chrome)
