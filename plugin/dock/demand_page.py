"""Where today's trips come from, and how riders choose."""

from __future__ import annotations

from qgis.PyQt.QtGui import QShowEvent

from ..forms.classes import ClassesBox
from ..forms.parts import CAUTION, Note, Page
from ..forms.section import Section
from ..session import Session
from ..study.catalogue import GROUPS
from ..text import tr
from .file_preview import FilePreview
from .file_reader import FileReader

NO_DATA = tr(
    "A feed holds no demand. Without a trip table or counts, Fareline guesses where riders go, "
    "and its figures are an illustration, not a forecast."
)
IN_FEED = tr("The feed has its own ridership, in {}. It is used unless you give other riders.")


class DemandPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.study, feed = session.study, session.feed
        self.caution = Note(style=CAUTION)
        self.add(self.caution, Section(GROUPS["level"], self.study, feed))
        self.reader = FileReader(session, self)
        self.previews = {key: FilePreview(key, self.study) for key in ("demand", "counts")}
        self.boxes = {
            name: Section(GROUPS[name], self.study, feed, folded=True)
            for name in ("trips", "zones", "counts", "behaviour")
        }
        self.add(ClassesBox(self.study, feed), *self.boxes.values())
        for preview, box in zip(self.previews.values(), ("trips", "counts")):
            # Under the file and its scale, and above the settings that few files need.
            self.boxes[box].form.insertRow(2, preview)
        self.study.changed.connect(self._refresh)
        self.reader.changed.connect(self._refresh)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.reader.catch_up()

    def _refresh(self) -> None:
        given, reader = {*self.study.settings(), *self.study.layers}, self.reader
        own = [file["file"] for file in reader.files.values() if not file["problem"]]
        is_given = given & {"demand", "counts"}
        self.caution.say("" if is_given else IN_FEED.format(", ".join(own)) if own else NO_DATA)
        for key, preview in self.previews.items():
            preview.show_file(reader.files.get(key), reader.status if key in given else "")
