"""One window, the whole week, or periods of the user's own."""

from __future__ import annotations

import datetime as dt
from typing import cast

from ..study.catalogue import BY_KEY, PERIOD_SETTINGS
from ..study.feed import InspectedFeed
from ..study.kinds import Choice
from ..study.model import EditableStudy
from ..text import tr
from .by_route import Entries
from .field import ComboBox, Field
from .named_rows import NamedDialog, NamedTable

PERIODS = cast(Choice, BY_KEY["periods"])
OWN = "own"
HINT = tr(
    "A day is weekday, saturday, sunday, the name of a day, or a date. Hours that no period covers "
    "are left out of the year. Put a semicolon between a file's periods."
)


class PeriodsField(Field):
    def __init__(self, study: EditableStudy, feed: InspectedFeed) -> None:
        super().__init__(PERIODS, study)
        self.feed = feed
        self.watched.add("window")
        self.combo = ComboBox()
        self.combo.chosen.connect(self._choose)
        self.add_editor(self.combo, PERIODS.label)
        self.refresh()

    def refresh(self) -> None:
        given = self.study.get(self.key)
        is_own = isinstance(given, dict)
        own = tr("my own periods ({})…").format(len(given)) if is_own else tr("my own periods…")
        # With neither periods nor a window, a review covers the week.
        usual = {} if given or self.study.get("window") else {None: tr("the week, in a review")}
        self.combo.offer({**PERIODS.options, **usual, OWN: own}, OWN if is_own else given)

    def _choose(self, choice: str | None) -> None:
        if choice == OWN:
            given = self.study.get(self.key)
            table = NamedTable(PERIOD_SETTINGS, given if isinstance(given, dict) else self._found())
            dialog = NamedDialog(self, PERIODS.label, HINT, table)
            dialog.accepted.connect(lambda: self._set(dialog.entries))
            dialog.rejected.connect(self.refresh)
            dialog.open()
        else:
            self._set(choice)

    def _set(self, periods: Entries | str | None) -> None:
        self.study.update({self.key: periods, **({"window": None} if periods else {})})

    def _found(self) -> Entries:
        """The periods of the feed as it was last read, for the user's own to start from."""
        days = {5: "saturday", 6: "sunday"}
        return {
            period["name"]: {
                "day": days.get(dt.date.fromisoformat(period["date"]).weekday(), "weekday"),
                "window": period["window"],
                "off_peak": period["off_peak"] or None,
            }
            for period in self.feed.findings.facts.get("periods", [])
        }
