"""A review's changes, best first, each with its own effects."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidgetItem, QWidget

from ...schema.summary import ChangeRecord, changes_in, why_no_changes
from ..forms.parts import Note, ReadOnlyTable, RefreshOnSignal, figure_cell, stack
from ..results import figures, wording
from ..results.shown import Shown
from ..text import tr

PERIODS_IN_VIEW = 4
UNSURE = tr("⚠ marks a change that may not help if riders or costs are not as assumed.")


class ChangesTab(QWidget):
    opened = pyqtSignal()

    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self.shown = shown
        self._changes: list[ChangeRecord] = []
        self.bounds, self.note, self.so_far, self.table = Note(), Note(), Note(), ReadOnlyTable()
        self.periods = ReadOnlyTable()
        self.periods.setColumnCount(3)
        self.periods.verticalHeader().hide()
        self.periods.setHorizontalHeaderLabels([tr("Minutes apart"), tr("Today"), tr("Plan")])
        table = self.table
        table.setWordWrap(True)
        table.setColumnCount(4)
        table.setHorizontalHeaderLabels([tr("Change"), tr("Trips"), tr("Net cost"), tr("Vehicles")])
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        for header in table.horizontalHeader(), self.periods.horizontalHeader():
            header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        # A stretched column announces its new width before it has it.
        table.horizontalHeader().sectionResized.connect(
            table.resizeRowsToContents, Qt.ConnectionType.QueuedConnection
        )
        table.itemSelectionChanged.connect(self._choose)
        table.doubleClicked.connect(self._open)
        column = stack(self, self.note, margins=(2, 2, 2, 2), spacing=2)
        column.addWidget(table, 1)
        for widget in self.periods, self.so_far, self.bounds:
            column.addWidget(widget)
        self.periods.hide()
        RefreshOnSignal(self, self._refresh, shown.changed)
        RefreshOnSignal(self, self._follow, shown.changed, shown.chosen)

    def _refresh(self) -> None:
        plan = self.shown.current
        if plan is None:
            return
        changes = changes_in(plan.figures)
        self.bounds.say(wording.bounds_decide(plan.run.results, plan.key))
        if changes:
            about = tr("Figures are for {}, for each change by itself.")
            about = about.format(plan.run.span.per)
            self.note.say(about if all(one["robust"] for one in changes) else f"{about} {UNSURE}")
        elif "changes" in plan.figures:
            self.note.say(why_no_changes(plan.figures))
        else:
            self.note.say(tr("Choose one of the review's own plans to see its changes."))
        if changes != self._changes:
            self.table.setRowCount(0)
            self._changes = changes
            self._list(changes)

    def _list(self, changes: list[ChangeRecord]) -> None:
        self.table.setRowCount(len(changes))
        for row, change in enumerate(changes):
            text = change["title"] + ("" if change["robust"] else " ⚠")
            self.table.setItem(row, 0, QTableWidgetItem(text))
            own = change["own_trips"], change["own_net_cost"], change["own_vehicles"]
            for column, figure in enumerate(own, 1):
                self.table.setItem(
                    row, column, figure_cell(figures.signed(figure, figures.estimate))
                )
        self.table.resizeRowsToContents()

    def _choose(self) -> None:
        chosen = [self._changes[cell.row()] for cell in self.table.selectedItems()[:1]]
        self._describe(chosen[0] if chosen else None)
        for change in chosen:
            self.shown.choose_route(self.shown.route_with(change["route_id"]), in_view=True)

    def _describe(self, change: ChangeRecord | None) -> None:
        """Show a change's periods and fares, and the totals with all the changes down to it."""
        rows, table = change["headways"] if change else [], self.periods
        table.setRowCount(len(rows))
        for row, one in enumerate(rows):
            for column, text in enumerate((one["when"], one["before"], one["after"])):
                table.setItem(row, column, QTableWidgetItem(text))
        height = table.verticalHeader().defaultSectionSize() * min(len(rows), PERIODS_IN_VIEW)
        table.setFixedHeight(height + table.horizontalHeader().sizeHint().height() + 4)
        table.setVisible(bool(rows))
        said = ""
        if change:
            totals = (
                figures.signed(change[key], figures.estimate) for key in ("trips", "net_cost")
            )
            said = tr("With all changes so far: trips {}, net cost {}.").format(*totals)
        self.so_far.say(f"{change['fares']} {said}".strip() if change else "")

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
