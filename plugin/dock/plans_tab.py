"""The plans side by side, and what can be said of the chosen one."""

from __future__ import annotations

from functools import partial

from ..forms.parts import CAUTION, Note, Page, bullets
from ..results import wording
from ..session import Session
from ..text import tr
from .comparison import Comparison


class PlansTab(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        self.headline = Note(style="QLabel { font-weight: bold; }")
        self.units, self.findings, self.assumed = Note(), Note(), Note(style=CAUTION)
        self.table = Comparison()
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
        self.table.fill(results)
        self.table.selectColumn(list(results.plans).index(plan))
        self.headline.say(wording.headline(results, plan))
        self.units.say(
            tr("Totals are an hour. Money is in {}.").format(wording.money_unit(results))
        )
        self.findings.say(bullets(wording.findings(results, plan)))
        assumed = bullets(results.summary["assumed"])
        self.assumed.say(assumed and tr("Assumed, not given:") + "\n" + assumed)
