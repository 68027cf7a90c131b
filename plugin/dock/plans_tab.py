"""Today beside each plan."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ..forms.parts import CAUTION, Note, Page, bullets
from ..results import figures, wording
from ..results.run import Results
from ..session import Session
from ..text import tooltip, tr

ROWS = (
    ("profit", tr("Profit"), figures.amount),
    ("revenue", tr("Revenue"), figures.amount),
    ("operating_cost", tr("Cost"), figures.amount),
    ("cost_recovery", tr("Cost recovery"), figures.percent),
    ("surplus_change", tr("Riders' gain"), figures.signed),
    ("trips", tr("Trips"), figures.amount),
    ("fleet", tr("Vehicles"), figures.tenths),
    ("average_fare", tr("Mean fare"), figures.fare),
    ("average_wait_minutes", tr("Mean wait, min"), figures.tenths),
    ("max_load_factor", tr("Highest load"), figures.percent),
)


class PlansTab(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        self.headline = Note(style="QLabel { font-weight: bold; }")
        self.units, self.findings, self.assumed = Note(), Note(), Note(style=CAUTION)
        self.table = _comparison_table()
        self.table.cellClicked.connect(lambda row, column: self._choose(column))
        self.table.horizontalHeader().sectionClicked.connect(self._choose)
        self.add(self.headline, self.table, self.units, self.findings, self.assumed)
        self.shown.changed.connect(self._refresh)
        self._refresh()

    def _choose(self, column: int) -> None:
        if self.shown.results:
            plan = list(self.shown.results.plans)[column]
            self.session.attempt(partial(self.shown.choose_plan, plan))

    def _refresh(self) -> None:
        results, plan = self.shown.results, self.shown.plan
        if results is None:
            return
        self._fill(results)
        self.table.selectColumn(list(results.plans).index(plan))
        self.headline.say(wording.headline(results, plan))
        self.units.say(
            tr("Totals are an hour. Money is in {}.").format(wording.money_unit(results))
        )
        self.findings.say(bullets(wording.findings(results, plan)))
        assumed = bullets(results.summary["assumed"])
        self.assumed.say(assumed and tr("Assumed, not given:") + "\n" + assumed)

    def _fill(self, results: Results) -> None:
        table = self.table
        table.setColumnCount(len(results.plans))
        for column, (name, plan) in enumerate(results.plans.items()):
            heading = QTableWidgetItem(
                wording.plan_name(name) + ("" if plan["converged"] else " ⚠")
            )
            if not plan["converged"]:
                heading.setToolTip(tooltip(tr("Did not converge.")))
            table.setHorizontalHeaderItem(column, heading)
            for row, (key, _, written) in enumerate(ROWS):
                cell = QTableWidgetItem(written(plan.get(key)))
                cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                table.setItem(row, column, cell)
        # Stretched columns must never cut a figure short.
        widest = max(map(table.sizeHintForColumn, range(table.columnCount())))
        table.horizontalHeader().setMinimumSectionSize(widest)
        chrome = table.horizontalHeader().sizeHint().height() + 2 * table.frameWidth()
        scroll_bar = table.horizontalScrollBar().sizeHint().height() * (table.columnCount() > 4)
        table.setFixedHeight(table.verticalHeader().length() + chrome + scroll_bar)


def _comparison_table() -> QTableWidget:
    table = QTableWidget(len(ROWS), 0)
    table.setVerticalHeaderLabels([label for _, label, _ in ROWS])
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    table.setShowGrid(False)
    table.setAlternatingRowColors(True)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    table.horizontalHeader().setHighlightSections(False)
    table.verticalHeader().setHighlightSections(False)
    table.verticalHeader().setMinimumSectionSize(0)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 5)
    return table
