"""The plans side by side, and what can be said of the chosen one."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from functools import partial
from typing import cast

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QResizeEvent
from qgis.PyQt.QtWidgets import QAbstractItemView, QLabel, QTableWidgetItem

from ...schema.labels import fleet_keys
from ..forms.field import ComboBox
from ..forms.parts import (
    ALARM,
    BOLD,
    CAUTION,
    CHOSEN,
    ON_CHOSEN,
    Note,
    Page,
    ReadOnlyTable,
    RefreshOnSignal,
    bullets,
    figure_cell,
    row,
)
from ..results import figures, wording
from ..results.difference import covers_same_time
from ..results.layers import DIFFERENCES
from ..results.plans import EditedPlan, ListedPlan
from ..results.reading import Row, TimeSpan
from ..results.wording import figure_name
from ..session import Session
from ..text import tooltip, tr

ROWS = (
    *("profit", "revenue", "operating_cost", "cost_recovery", "surplus_change", "trips"),
    *("boardings", "fleet", "average_fare", "average_wait_minutes", "max_load_factor"),
)
CLASS_ROWS = ("trips", "revenue", "average_fare", "surplus_change")
# Widths are in letters. Headings wrap early, so that four plans fit.
LONGEST_HEADING = 15
HEADING_WRAPPER = textwrap.TextWrapper(9, max_lines=4, placeholder="…", break_long_words=False)


class PlansTab(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        self.bounds, self.headline = Note(), Note(style=BOLD)
        self.units, self.findings, self.assumed = Note(), Note(), Note(style=CAUTION)
        self.flags, self.unlike = Note(style=ALARM), Note(style=CAUTION)
        about = tr("Any other plan of any run, in the table and on the map.")
        self.against = ComboBox(about=about)
        self.against.chosen.connect(self._compare)
        self.table = ComparisonTable()
        self.table.chosen.connect(self._choose)
        self.add(self.headline, self.flags)
        self.add(row(QLabel(tr("Compare with")), self.against), self.unlike, self.table)
        self.add(self.units, self.bounds, self.findings, self.assumed)
        RefreshOnSignal(self, self._refresh, self.shown.changed)

    def _choose(self, plan: ListedPlan) -> None:
        if plan is not self.shown.current and self.shown.against is None:
            self.session.attempt(partial(self.shown.choose, plan))

    def _compare(self, other: ListedPlan | None) -> None:
        self.session.attempt(partial(self.shown.compare_with, other))
        if other:
            # A chosen route would dim the differences of all the rest.
            self.shown.choose_route(None)
        if other and self.shown.view not in DIFFERENCES:
            self.shown.choose_view(DIFFERENCES[0])

    def _refresh(self) -> None:
        shown, plan = self.shown, self.shown.current
        if plan is None:
            return
        results = plan.run.results
        listed: dict[ListedPlan | None, str] = {None: tr("the run's other plans")}
        others = (one for run in shown.runs for one in run.plans if one is not plan)
        listed.update({one: shown.name_of(one) for one in others if one.is_ready})
        self.against.offer(listed, shown.against)
        self._fill_table(plan, shown.against)
        self.bounds.say(wording.bounds_decide(results, plan.key))
        self.headline.say(self._headline(plan, shown.against) if plan.figures else "")
        self.flags.say(bullets(plan.faults) if isinstance(plan, EditedPlan) else "")
        for widget in (self.headline, self.table):
            widget.setEnabled(plan.is_ready)
        self.findings.say(bullets(wording.findings(results, plan.figures)))
        headings = {"warnings": tr("Warnings:"), "assumed": tr("Assumed, not given:")}
        lists = {title: bullets(wording.notes(results, key)) for key, title in headings.items()}
        self.assumed.say("\n".join(f"{title}\n{text}" for title, text in lists.items() if text))

    def _fill_table(self, plan: ListedPlan, other: ListedPlan | None) -> None:
        is_alike = other is None or covers_same_time(plan.run, other.run)

        def span(one: ListedPlan) -> TimeSpan:
            return one.run.span if is_alike else TimeSpan()

        def column(one: ListedPlan) -> PlanColumn:
            totals = span(one).totals(one.figures)
            return PlanColumn(one, self.shown.name_of(one), totals, one is plan)

        columns = [column(other), column(plan)] if other else _run_columns(plan)
        self.table.fill(columns, with_difference=other is not None)
        self.unlike.say(_comparison_caveat(plan, other) if other else "")
        units = tr("Totals are for {}. Money is in {}.")
        self.units.say(units.format(span(plan).per, wording.money_unit(plan.run.results)))

    def _headline(self, plan: ListedPlan, other: ListedPlan | None) -> str:
        if other and not _comparison_caveat(plan, other):
            beside = other.figures, self.shown.name_of(other)
        elif plan is not plan.run.own_plans["today"]:
            beside = plan.today, tr("today")
        else:
            return ""
        return wording.headline(plan.run.results, plan.name, plan.figures, *beside)


def _run_columns(plan: ListedPlan) -> list[PlanColumn]:
    """A column for each of the run's plans, or for today, an edited plan and its start."""
    run = plan.run
    figures = {one: one.figures for one in run.own_plans.values()}
    if isinstance(plan, EditedPlan):
        figures = {run.own_plans["today"]: plan.today, run.own_plans[plan.key]: plan.start}
        figures[plan] = plan.figures
    return [
        PlanColumn(one, one.name, run.span.totals(own), one is plan) for one, own in figures.items()
    ]


def _comparison_caveat(plan: ListedPlan, other: ListedPlan) -> str:
    sentences = []
    if not covers_same_time(plan.run, other.run):
        sentences.append(
            tr("These runs are of different times, so the table sets an hour of each side by side.")
        )
    if len({wording.money_unit(one.run.results) for one in (plan, other)}) > 1:
        sentences.append(tr("Their money is in different units."))
    return " ".join(sentences)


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
        vehicles = fleet_keys([one.totals for one in columns])
        keys = (own for key in ROWS for own in (vehicles if key == "fleet" else [key]))
        rows: list[tuple[str | None, str]] = [(None, key) for key in keys]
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
