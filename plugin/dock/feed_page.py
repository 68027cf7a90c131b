"""The first page: which feed, which day and hours, and what was found."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import QDir, QObject
from qgis.PyQt.QtWidgets import QLineEdit

from .. import jobs
from ..errors import Problem
from ..forms import dialogs
from ..forms.parts import ALARM, CAUTION, Note, Page, bullets, button, call_now_and_on, row
from ..forms.section import Box, Section, make_field
from ..forms.service import DayField, FeedPart, MoreFeeds, PeriodsField
from ..results.figures import amount, whole
from ..results.reading import period_title
from ..runtime.engine import notices_in
from ..runtime.installation import Installation, State
from ..runtime.runner import DelayedWorker
from ..session import Session
from ..study.catalogue import BY_KEY, GROUPS, SERVICE_KEYS
from ..study.draft import Draft
from ..study.feed import InspectedFeed
from ..study.rewording import in_dock_words
from ..text import tooltip, tr


class FeedPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        study, feed = session.study, session.feed
        self.reader = FeedReader(session, self)
        self.source = QLineEdit()
        self.source.setPlaceholderText(tr("Drop a GTFS zip here, or choose one"))
        self.source.setAccessibleName(tr("GTFS feed"))
        self.source.setObjectName("source")
        self.source.setAcceptDrops(False)
        self.source.setReadOnly(True)
        self.choose = button(tr("Choose feed…"), tr("A GTFS zip."), self._choose_file)
        folder = button(tr("Folder…"), tr("A feed that has been unzipped."), self._choose_folder)
        self.sample = button(tr("Sample town"), tr("An invented town to try."), session.open_sample)
        self.found, self.error, self.warnings = Note(), Note(style=ALARM), Note(style=CAUTION)
        self.part = FeedPart(session)
        when = Box(GROUPS["when"].title)
        self.window_field = make_field(BY_KEY["window"], study, feed)
        when.add(BY_KEY["periods"].label, PeriodsField(study, feed))
        when.add(BY_KEY["date"].label, DayField(study, feed))
        when.add(BY_KEY["window"].label, self.window_field)
        self.add(self.source, row(self.choose, folder, self.sample), self.error)
        self.add(self.part, Section(GROUPS["annual"], study, feed), when, self.found, self.warnings)
        self.add(MoreFeeds(study), Section(GROUPS["reading"], study, feed, folded=True))
        study.changed.connect(self._show_source)
        feed.changed.connect(self._show_findings)
        self.reader.busy_changed.connect(self._show_reading)
        self.reader.failed.connect(self._show_problem)
        self._show_source()

    def _choose_file(self) -> None:
        self._open(dialogs.open_file(self, tr("GTFS feed"), "*.zip"))

    def _choose_folder(self) -> None:
        self._open(dialogs.choose_folder(self, tr("GTFS folder")))

    def _open(self, path: Path | None) -> None:
        if path:
            self.session.attempt(partial(self.session.open, path))

    def _show_source(self) -> None:
        study = self.session.study
        source = study.get("source", "")
        # A window that was given stays within reach, so that it can be cleared.
        self.window_field.setEnabled(not study.get("periods") or bool(study.get("window")))
        self.source.setText(QDir.toNativeSeparators("/".join(Path(source).parts[-2:])))
        self.source.setToolTip(tooltip(source or tr("The GTFS feed of the study.")))

    def _show_reading(self) -> None:
        self.found.say(tr("Reading the feed…") if self.reader.busy else "")
        self.error.say("")
        self.warnings.say("")

    def _show_findings(self) -> None:
        feed = self.session.feed
        self.error.say("")
        self.found.say(_describe(feed) if feed.facts else "")
        self.warnings.say(bullets(map(in_dock_words, notices_in(feed.facts, "warnings"))))

    def _show_problem(self, problem: Problem) -> None:
        self.error.say(problem.message)
        if {"area", "only_agencies"} & set(problem.fields):
            self.part.setCollapsed(False)


def _describe(feed: InspectedFeed) -> str:
    facts, agencies = feed.facts, list(feed.names("agencies").values())
    counts = (whole(facts[key]) for key in ("routes", "stops", "departures"))
    running = amount(facts["vehicle_hours"]), amount(facts["vehicle_km"])
    periods = [f"{period_title(one['name'])} {one['window']}" for one in facts.get("periods", [])]
    when = tr("On {}, {}:").format(facts["date"], facts["window"])
    lines = [
        ", ".join(agencies) if len(agencies) <= 3 else tr("{} agencies").format(len(agencies)),
        tr("The feed covers {} to {}.").format(facts["first_date"], facts["last_date"]),
        tr("In one day of each period ({}):").format(", ".join(periods)) if periods[1:] else when,
        tr("{} routes, {} stops, {} departures,").format(*counts),
        tr("{} vehicle-hours and {} vehicle-km.").format(*running),
    ]
    return "\n".join(filter(None, lines))


class FeedReader(DelayedWorker):
    """A worker of its own for reading the feed, so that a run need not wait for it."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session = session
        self._feeds: list[str] = []
        self.failed.connect(session.messages.problem)
        session.study.changed.connect(self._note_change)
        call_now_and_on(self._schedule, session.runner.engine_changed)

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
            self.session.feed.set({})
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

    def _show(self, folder: Path, facts: dict[str, Any]) -> None:
        self.session.feed.set(facts)
        self.session.shown.preview(folder / "network.gpkg")
