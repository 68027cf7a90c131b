"""A table of today beside each plan."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QResizeEvent
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from ..results import figures, wording
from ..results.run import Results
from ..study.catalogue import FIGURES
from ..text import tooltip, tr

ROWS = (
    *("profit", "revenue", "operating_cost", "cost_recovery", "surplus_change", "trips"),
    *("fleet", "average_fare", "average_wait_minutes", "max_load_factor"),
)


class Comparison(QTableWidget):
    def __init__(self) -> None:
        super().__init__(len(ROWS), 0)
        self.setVerticalHeaderLabels([FIGURES[key] for key in ROWS])
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def fill(self, results: Results) -> None:
        self.setColumnCount(len(results.plans))
        for column, (name, plan) in enumerate(results.plans.items()):
            heading = QTableWidgetItem(
                wording.plan_name(name) + ("" if plan["converged"] else " ⚠")
            )
            if not plan["converged"]:
                heading.setToolTip(tooltip(tr("Did not converge.")))
            self.setHorizontalHeaderItem(column, heading)
            for row, key in enumerate(ROWS):
                cell = QTableWidgetItem(figures.total(key, plan.get(key)))
                cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(row, column, cell)
        self._fit()

    def _fit(self) -> None:
        """Share out the width, but scroll rather than cut a figure or a name short."""
        header = self.horizontalHeader()
        columns = range(self.columnCount())
        needed = [max(self.sizeHintForColumn(i), header.sectionSizeHint(i)) for i in columns]
        spare = self.viewport().width() - sum(needed)
        for column, width in enumerate(needed):
            self.setColumnWidth(column, width + max(spare, 0) // len(needed))
        chrome = header.sizeHint().height() + 2 * self.frameWidth()
        scroll_bar = self.horizontalScrollBar().sizeHint().height() if spare < 0 else 0
        self.setFixedHeight(self.verticalHeader().length() + chrome + scroll_bar)
