"""Concessions and passes."""

from __future__ import annotations

from ..study.catalogue import CLASS_SETTINGS
from ..study.feed import InspectedFeed
from ..study.model import EditableStudy
from ..text import tr
from .named_rows import NamedDialog, NamedTable
from .parts import Note, button
from .section import Box

KEY = "classes"
TITLE = tr("Classes of rider")
HINT = tr(
    "Give each class its share of today's trips, and either a fare factor or the price of a trip "
    "on a pass. Trips that no class takes pay the posted fare."
)
FROM_FEED = tr("These are the feed's rider categories. Empty the name of any that you do not want.")


class ClassesBox(Box):
    def __init__(self, study: EditableStudy, feed: InspectedFeed) -> None:
        super().__init__(TITLE)
        self.study, self.feed = study, feed
        self.said = Note()
        self.edit = button(tr("Concessions and passes…"), HINT, self._edit)
        self.edit.setObjectName(KEY)
        self.form.addRow(self.said)
        self.form.addRow(self.edit)
        study.changed.connect(self._refresh)
        feed.changed.connect(self._refresh)
        self._refresh()

    def _categories(self) -> dict[str, float]:
        return dict(self.feed.findings.facts.get("rider_categories", {}))

    def _refresh(self) -> None:
        given, offered = ", ".join(self.study.get(KEY, {})), ", ".join(self._categories())
        self.said.say(
            given or (offered and tr("None yet. The feed has fares for {}.").format(offered))
        )

    def _edit(self) -> None:
        given = self.study.get(KEY, {})
        offered = {name: {"fare_factor": factor} for name, factor in self._categories().items()}
        hint = f"{FROM_FEED} {HINT}" if offered and not given else HINT
        table = NamedTable(CLASS_SETTINGS, given or offered)
        dialog = NamedDialog(self, TITLE, hint, table)
        dialog.accepted.connect(lambda: self.study.set(KEY, dialog.entries))
        dialog.open()
