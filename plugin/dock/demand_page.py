"""Where today's trips come from, and how riders choose."""

from __future__ import annotations

from ..forms.parts import CAUTION, Note, Page
from ..forms.section import Section
from ..session import Session
from ..study.catalogue import GROUPS
from ..text import tr

NO_DATA = tr(
    "A feed holds no demand. Without a trip table or counts, Fareline guesses where riders go, "
    "and its figures are an illustration, not a forecast."
)


class DemandPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.study, feed = session.study, session.feed
        self.caution = Note(style=CAUTION)
        self.add(self.caution, Section(GROUPS["level"], self.study, feed))
        for group in (GROUPS["trips"], GROUPS["zones"], GROUPS["counts"], GROUPS["behaviour"]):
            self.add(Section(group, self.study, feed, folded=True))
        self.study.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        given = {*self.study.settings(), *self.study.layers}
        self.caution.say("" if given & {"demand", "counts"} else NO_DATA)
