"""The Demand page: where today's trips come from, who makes them, and how riders choose."""

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QWidget

from .. import jobs
from ..errors import Problem
from ..forms.by_route import NamedDialog, NamedTable
from ..forms.parts import CAUTION, Note, Page, button, call_now_and_on
from ..forms.section import Box, Section
from ..runtime.installation import Installation, State
from ..runtime.runner import DelayedWorker
from ..session import Session
from ..study.catalogue import CLASS_SETTINGS, GROUPS, SERVICE_KEYS
from ..study.draft import Draft
from ..study.feed import InspectedFeed
from ..study.model import EditableStudy
from ..text import tr
from .file_preview import FilePreview

NO_DATA = tr(
    "A feed holds no demand. Without a trip table or counts, Fareline guesses where riders go, "
    "and its figures are an illustration, not a forecast."
)
IN_FEED = tr("The feed has its own ridership, in {}. It is used unless you give other riders.")

KEY = "classes"
TITLE = tr("Classes of rider")
HINT = tr(
    "Give each class its share of today's trips, and either a fare factor or the price of a trip "
    "on a pass. Trips that no class takes pay the posted fare."
)
FROM_FEED = tr("These are the feed's rider categories. Empty the name of any that you do not want.")

TABLES = ("demand", "counts")
KEYS = {
    *SERVICE_KEYS,
    *(one.key for name in ("reading", "trips", "zones", "counts") for one in GROUPS[name].settings),
    # With either of these, a feed's own ridership files are not used.
    *("ridership", "boardings_per_vehicle_hour"),
    "assumed",
}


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
        call_now_and_on(self._refresh, self.study.changed, self.reader.changed)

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


class ClassesBox(Box):
    def __init__(self, study: EditableStudy, feed: InspectedFeed) -> None:
        super().__init__(TITLE)
        self.study, self.feed = study, feed
        self.said = Note()
        self.edit = button(tr("Concessions and passes…"), HINT, self._edit)
        self.edit.setObjectName(KEY)
        self.form.addRow(self.said)
        self.form.addRow(self.edit)
        call_now_and_on(self._refresh, study.changed, feed.changed)

    def _categories(self) -> dict[str, float]:
        return dict(self.feed.facts.get("rider_categories", {}))

    def _refresh(self) -> None:
        given, offered = ", ".join(self.study.get(KEY, {})), ", ".join(self._categories())
        none_yet = offered and tr("None yet. The feed has fares for {}.").format(offered)
        self.said.say(given or none_yet)

    def _edit(self) -> None:
        given = self.study.get(KEY, {})
        offered = {name: {"fare_factor": factor} for name, factor in self._categories().items()}
        hint = f"{FROM_FEED} {HINT}" if offered and not given else HINT
        table = NamedTable(CLASS_SETTINGS, given or offered)
        dialog = NamedDialog(self, TITLE, hint, table)
        dialog.accepted.connect(lambda: self.study.set(KEY, dialog.entries))
        dialog.open()


class FileReader(DelayedWorker):
    """A worker that reads the riders' files, but only while `page` is in view.

    Attributes:
        files: by `demand` and `counts`, what `fareline inspect` says of each.
        status: why they are not there or not up to date, if so.
    """

    changed = pyqtSignal()

    def __init__(self, session: Session, page: QWidget) -> None:
        super().__init__(page)
        self.session, self._page = session, page
        self.files: dict[str, dict[str, Any]] = {}
        self.status, self._is_stale = "", True
        self.failed.connect(self._note_problem)
        self.cancelled.connect(partial(self._note_problem, Problem(tr("Cancelled."))))
        session.study.changed.connect(self._note_change)
        session.runner.engine_changed.connect(self._mark_stale)

    def catch_up(self) -> None:
        if self._is_stale and self._page.isVisible():
            self.timer.start()

    def _note_change(self, keys: list[str]) -> None:
        gone = TABLES if "source" in keys else keys
        self.files = {key: file for key, file in self.files.items() if key not in gone}
        if KEYS.intersection(keys):
            self._mark_stale()

    def _mark_stale(self) -> None:
        self.abandon()
        self._is_stale = True
        self._say(tr("Reading the file…"))
        self.catch_up()

    def begin(self) -> None:
        study, installation = self.session.study, Installation.current()
        if installation.state is not State.READY:
            self._say(tr("Set up the engine to see how this file is read."))
            return
        self._is_stale = False
        try:
            whole = study.draft()
        except Problem as problem:
            self._note_problem(problem)
            return
        draft = Draft(
            {key: value for key, value in whole.settings.items() if key in KEYS},
            {key: layer for key, layer in whole.layers.items() if key in KEYS},
        )
        folder = Path(QgsProcessingUtils.generateTempFilename("files"))
        work = partial(jobs.preview, draft, folder, installation.engine())
        self.start(tr("Reading the riders"), work, self._show)

    def _show(self, facts: dict[str, Any]) -> None:
        self.files = {key: facts[key] for key in TABLES if key in facts}
        self._say("")

    def _note_problem(self, problem: Problem) -> None:
        self.files = {}
        self._say(problem.message)

    def _say(self, status: str) -> None:
        self.status = status
        self.changed.emit()
