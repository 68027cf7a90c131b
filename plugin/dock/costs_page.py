"""Costs, limits, today's fares, and which routes may change."""

from functools import partial

from ..forms.by_route import ByRouteDialog, ByRouteTable
from ..forms.parts import Note, Page, button, call_now_and_on
from ..forms.section import Section
from ..session import Session
from ..study.catalogue import GROUPS, ROUTE_SETTINGS
from ..text import tr

PER = tr("* A year in a review, and an hour for Optimise. Choose periods to make both a year.")
HINT = tr("An empty cell takes the setting for the whole network.")


class CostsPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.study, self.feed = session.study, session.feed
        section = partial(Section, study=self.study, feed=self.feed)
        scope = section(GROUPS["scope"], folded=True)
        for key, label in (("routes", tr("By route")), ("modes", tr("By mode"))):
            edit = button(tr("Locks, bounds and costs…"), HINT, partial(self._edit, key, label))
            edit.setObjectName(key)
            scope.add_setting(key, label, edit)
        limits, self.per = section(GROUPS["limits"]), Note()
        limits.form.addRow(self.per)
        self.add(section(GROUPS["costs"]), limits)
        self.add(section(GROUPS["more_limits"], folded=True), scope)
        self.add(section(GROUPS["fares_today"], folded=True))
        call_now_and_on(self._show_time_unit, self.study.changed)

    def _show_time_unit(self) -> None:
        self.per.say("" if self.study.is_annual else PER)

    def _edit(self, key: str, title: str) -> None:
        table = ByRouteTable(self.feed.names(key), ROUTE_SETTINGS, self.study.get(key, {}))
        hint = HINT if table.rowCount() else tr("Choose a feed first.")
        dialog = ByRouteDialog(self, title, hint, table)
        dialog.accepted.connect(lambda: self.study.set(key, dialog.entries))
        dialog.open()
