"""Change routes by hand, and see that beside today and the optimum."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.PyQt.QtWidgets import QLabel

from .. import jobs
from ..errors import Problem
from ..forms.by_route import ByRouteDialog, ByRouteTable
from ..forms.field import ComboBox
from ..forms.parts import Note, Page, bullets, button, row
from ..results.figures import fare_range, tenths
from ..results.folders import results_root
from ..results.profiles import route_title
from ..results.run import Results, Row
from ..results.wording import plan_name
from ..session import Session
from ..study import numerals
from ..study.catalogue import ROUTE_CHANGES
from ..study.kinds import Number
from ..text import natural_order, tr

ABOUT = tr(
    "Change a route's frequency or fares, or close it. Fareline evaluates that under this "
    "run's settings, and shows it beside the other plans."
)


class WhatIfTab(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.study, self.shown = session, session.study, session.shown
        self.base = ComboBox()
        self.base.setToolTip(tr("The plan that the changes are made to."))
        self.base.activated.connect(self._choose_base)
        self.changes = Note()
        attempt = session.attempt
        self.edit = button(tr("Change routes…"), ABOUT, partial(attempt, self._edit))
        self.evaluate = button(tr("Evaluate"), ABOUT, partial(attempt, self._evaluate))
        self.clear = button(tr("Clear"), tr("Leave the what-if out of later runs."), self._clear)
        self.add(Note(ABOUT), row(QLabel(tr("Start from")), self.base))
        self.add(row(self.edit, self.evaluate, self.clear), self.changes)
        self.shown.changed.connect(self._refresh)
        self.study.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        changes, base = self.study.get("what_if", {}), self.study.get("what_if_base")
        self.changes.say(bullets([_describe(*change) for change in changes.items()]))
        self.clear.setEnabled(bool(changes or base))
        self.base.clear()
        self.base.addItem(plan_name("today"))
        results = self.shown.results
        for plan in results.plans if results else ():
            if results and plan not in ("today", "what_if"):
                self.base.addItem(plan_name(plan), str(results.plan_table(plan)))
        if base and self.base.findData(base) < 0:
            self.base.addItem(tr("{} of an earlier run").format(plan_name(_plan_of(base))), base)
        self.base.setCurrentIndex(self.base.findData(base) if base else 0)

    def _choose_base(self) -> None:
        self.study.set("what_if_base", self.base.currentData())

    def _clear(self) -> None:
        self.study.update({"what_if": None, "what_if_base": None})

    def _edit(self) -> None:
        if results := self.shown.results:
            base = _plan_of(self.base.currentData() or "today")
            names = _route_names(results, base if base in results.plans else "today")
            table = ByRouteTable(names, ROUTE_CHANGES, self.study.get("what_if", {}))
            hint = tr("An empty cell changes nothing.")
            dialog = ByRouteDialog(self, tr("What-if"), hint, table)
            dialog.accepted.connect(lambda: self.study.set("what_if", dialog.entries))
            dialog.open()

    def _evaluate(self) -> None:
        changes = {key: self.study.get(key) for key in ("what_if", "what_if_base")}
        if not (changes["what_if"] and self.shown.results):
            raise Problem(tr("Change a route first."))
        job = partial(jobs.what_if, self.shown.results, changes, results_root())
        self.session.runner.run(tr("Evaluating the what-if"), job, self._show)

    def _show(self, results: Results) -> None:
        outdated = self.shown.outdated
        self.session.show(results)
        if outdated:
            self.shown.mark_outdated()


def _plan_of(table: str) -> str:
    return Path(table).name.removesuffix(".plan.csv")


def _route_names(results: Results, plan: str) -> dict[str, str]:
    """Each with what it has in the plan, in its busier direction."""
    busiest_last = sorted(results.rows(plan, "routes"), key=lambda route: route["frequency"])
    names = {
        route["route_id"]: tr("{}  ({} veh/h, fare {})").format(
            route_title(route),
            tenths(route["frequency"]),
            fare_range(route["fare_min"], route["fare_max"]),
        )
        for route in busiest_last
    }
    return dict(sorted(names.items(), key=lambda item: natural_order(item[1])))


def _describe(route_id: str, change: Row) -> str:
    parts = [
        f"{setting.label} {numerals.show(setting, change[setting.key])}"
        if isinstance(setting, Number)
        else setting.label
        for setting in ROUTE_CHANGES
        if change.get(setting.key) is not None and change[setting.key] is not False
    ]
    return tr("Route {}: {}").format(route_id, ", ".join(parts).lower())
