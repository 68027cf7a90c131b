"""Inspects the study's feed whenever it changes, and puts today's network on the map."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import QObject

from .. import jobs
from ..errors import Problem
from ..runtime.installation import Installation, State
from ..runtime.tasks import DelayedWorker
from ..session import Session
from ..study.catalogue import SERVICE_KEYS
from ..study.draft import Draft
from ..study.feed import FeedFacts
from ..text import tr


class FeedReader(DelayedWorker):
    """A worker of its own for reading the feed, so that a run need not wait for it."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session = session
        self._feeds: list[str] = []
        self.failed.connect(session.messages.problem)
        session.study.changed.connect(self._note_change)
        session.runner.engine_changed.connect(self._schedule)
        self._schedule()

    def _note_change(self, keys: list[str]) -> None:
        if set(keys).intersection(SERVICE_KEYS):
            self._schedule()

    def _schedule(self) -> None:
        self.abandon()
        study = self.session.study
        feeds = [study.get("source", ""), *study.get("extra_feeds", [])]
        # After a day with no service, the feed's days and routes are still needed.
        if feeds != self._feeds:
            self._feeds = feeds
            self.session.feed.set(FeedFacts())
        self.timer.start()

    def begin(self) -> None:
        study, installation = self.session.study, Installation.current()
        source = study.get("source", "")
        is_feed = source and not source.lower().endswith(".json")
        if is_feed and installation.state is State.READY:
            try:
                layers = {key: study.snapshot(key) for key in SERVICE_KEYS if key in study.layers}
            except Problem as problem:
                self.failed.emit(problem)
                return
            draft = Draft({key: study.get(key) for key in SERVICE_KEYS}, layers)
            folder = Path(QgsProcessingUtils.generateTempFilename("feed"))
            work = partial(jobs.inspect, draft, folder, installation.engine())
            self.start(tr("Reading the feed"), work, partial(self._show, folder))

    def _show(self, folder: Path, findings: FeedFacts) -> None:
        self.session.feed.set(findings)
        self.session.shown.preview(folder / "network.gpkg")
