"""The dock: pages in the order of the work, above a bar that starts and stops it."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ..session import Session
from ..text import tr
from .costs_page import CostsPage
from .demand_page import DemandPage
from .engine_setup import EngineBanner
from .feed_page import FeedPage
from .results_page import ResultsPage
from .run_bar import RunBar
from .run_page import RunPage
from .toolbar import Toolbar


class Panel(QgsDockWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(tr("Fareline"))
        self.setObjectName("FarelinePanel")
        self.setAcceptDrops(True)
        self.session = session
        self.toolbar, self.banner, self.bar = (
            Toolbar(session),
            EngineBanner(session),
            RunBar(session),
        )
        self.feed, self.run, self.results = (
            FeedPage(session),
            RunPage(session),
            ResultsPage(session),
        )
        self.demand = DemandPage(session)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(self.feed, tr("Feed"))
        self.tabs.addTab(self.demand, tr("Demand"))
        self.tabs.addTab(CostsPage(session), tr("Costs and limits"))
        self.tabs.addTab(self.run, tr("Run"))
        self.tabs.addTab(self.results, tr("Results"))
        self.tabs.setUsesScrollButtons(False)
        self.setWidget(_Content(self.toolbar, self.banner, self.tabs, self.bar))
        self.bar.optimising.connect(self._watch_the_search)
        session.results_arrived.connect(self._show_results)

    def shut_down(self) -> None:
        self.feed.reader.shut_down()
        self.demand.reader.shut_down()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        """Several feeds dropped together make one study."""
        urls = event.mimeData().urls()
        first, *others = (Path(url.toLocalFile()) for url in urls if url.isLocalFile())
        self.tabs.setCurrentWidget(self.feed)
        self.session.attempt(partial(self.session.open, first))
        if others:
            self.session.study.set("extra_feeds", [str(path) for path in others])
        event.acceptProposedAction()

    def _watch_the_search(self) -> None:
        self.tabs.setCurrentWidget(self.run)
        self.run.verticalScrollBar().setValue(0)

    def _show_results(self) -> None:
        self.tabs.setCurrentWidget(self.results)


class _Content(QWidget):
    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        for widget in widgets:
            column.addWidget(widget)

    def sizeHint(self) -> QSize:
        """Wide enough for the five tabs, and for today beside three plans."""
        return QSize(self.fontMetrics().averageCharWidth() * 64, 500)
