"""A review's changes, best first, with the totals so far."""

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidgetItem, QWidget

from ...schema.summary import ChangeRecord
from ..forms.parts import ALARM, Note, ReadOnlyTable, RefreshOnSignal, figure_cell, stack
from ..results import figures, wording
from ..results.shown import Shown
from ..text import tr

UNSURE = tr("⚠ marks a change that may not help if riders or costs are not as assumed.")


class ChangesTab(QWidget):
    opened = pyqtSignal()

    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self.shown = shown
        self._changes: list[ChangeRecord] = []
        self.bounds, self.note, self.table = Note(style=ALARM), Note(), ReadOnlyTable()
        table = self.table
        table.setWordWrap(True)
        table.setColumnCount(3)
        table.setHorizontalHeaderLabels([tr("Change"), tr("Trips"), tr("Net cost")])
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        # A stretched column announces its new width before it has it.
        table.horizontalHeader().sectionResized.connect(
            table.resizeRowsToContents, Qt.ConnectionType.QueuedConnection
        )
        table.itemSelectionChanged.connect(self._choose)
        table.doubleClicked.connect(self._open)
        column = stack(self, self.bounds, self.note, margins=(2, 2, 2, 2), spacing=2)
        column.addWidget(table, 1)
        RefreshOnSignal(self, self._refresh, shown.changed)
        RefreshOnSignal(self, self._follow, shown.changed, shown.chosen)

    def _refresh(self) -> None:
        plan = self.shown.current
        if plan is None:
            return
        changes = plan.figures.get("changes", [])
        self.bounds.say(wording.bounds_decide(plan.run.results, plan.key))
        if changes:
            about = tr("Totals are for {}, against today, with all changes so far.")
            about = about.format(plan.run.span.per)
            self.note.say(about if all(one["robust"] for one in changes) else f"{about} {UNSURE}")
        elif "changes" in plan.figures:
            self.note.say(tr("No change was found that is worth making."))
        else:
            self.note.say(tr("Choose one of the review's own plans to see its changes."))
        if changes != self._changes:
            self.table.setRowCount(0)
            self._changes = changes
            self._list(changes)

    def _list(self, changes: list[ChangeRecord]) -> None:
        self.table.setRowCount(len(changes))
        for row, change in enumerate(changes):
            text = change["change"] + ("" if change["robust"] else " ⚠")
            self.table.setItem(row, 0, QTableWidgetItem(text))
            for column, total in enumerate((change["trips"], change["net_cost"]), 1):
                self.table.setItem(row, column, figure_cell(figures.signed(total)))
        self.table.resizeRowsToContents()

    def _choose(self) -> None:
        for cell in self.table.selectedItems()[:1]:
            route = self.shown.route_with(self._changes[cell.row()]["route_id"])
            self.shown.choose_route(route, in_view=True)

    def _open(self) -> None:
        if self.shown.route:
            self.opened.emit()

    def _follow(self) -> None:
        """Select the change of a route that was chosen elsewhere."""
        ids = self.shown.route.ids if self.shown.route else [""]
        rows = [row for row, change in enumerate(self._changes) if change["route_id"] in ids]
        if self.shown.route and rows:
            self.table.selectRow(rows[0])
        elif self.table.currentRow() not in rows:
            self.table.clearSelection()
