"""The plans side by side, and what can be said of the chosen one."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QLabel

from ..forms.field import ComboBox
from ..forms.parts import ALARM, BOLD, CAUTION, Note, Page, bullets, row
from ..results import wording
from ..results.difference import covers_same_time
from ..results.layers import DIFFERENCES
from ..results.plans import EditedPlan, ListedPlan
from ..results.time_span import TimeSpan
from ..session import Session
from ..text import tr
from .comparison import ComparisonTable, PlanColumn
from .refreshing import RefreshOnSignal


class PlansTab(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        self.bounds, self.headline = Note(style=ALARM), Note(style=BOLD)
        self.units, self.findings, self.assumed = Note(), Note(), Note(style=CAUTION)
        self.flags, self.unlike = Note(style=ALARM), Note(style=CAUTION)
        self.against = ComboBox()
        self.against.setToolTip(tr("Any other plan of any run, in the table and on the map."))
        self.against.chosen.connect(self._compare)
        self.table = ComparisonTable()
        self.table.chosen.connect(self._choose)
        self.add(self.bounds, self.headline, self.flags)
        self.add(row(QLabel(tr("Compare with")), self.against), self.unlike, self.table)
        self.add(self.units, self.findings, self.assumed)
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

        def column(one: ListedPlan) -> PlanColumn:
            totals = (one.run.span if is_alike else TimeSpan()).totals(one.figures)
            return PlanColumn(one, self.shown.name_of(one), totals, one is plan)

        columns = [column(other), column(plan)] if other else _run_columns(plan)
        self.table.fill(columns, with_difference=other is not None)
        self.unlike.say(_comparison_caveat(plan, other) if other else "")
        units = (
            (plan.run.span if is_alike else TimeSpan()).per,
            wording.money_unit(plan.run.results),
        )
        self.units.say(tr("Totals are for {}. Money is in {}.").format(*units))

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
