"""Asks the engine how it reads the study's trip table and counts, whenever that may change."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from .. import jobs
from ..errors import Problem
from ..runtime.installation import Installation, State
from ..runtime.tasks import DelayedWorker
from ..session import Session
from ..study.catalogue import GROUPS, SERVICE_KEYS
from ..study.draft import Draft
from ..text import tr

TABLES = ("demand", "counts")
KEYS = {
    *SERVICE_KEYS,
    *(one.key for name in ("reading", "trips", "zones", "counts") for one in GROUPS[name].settings),
    # With either of these, a feed's own ridership files are not used.
    *("ridership", "boardings_per_vehicle_hour"),
    "assumed",
}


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
