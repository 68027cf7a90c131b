"""The dock: pages in the order of the work, above a bar that starts and stops it."""

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsApplication
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsDockWidget, QgsMapTool, QgsMapToolPan
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize, Qt, QTimer
from qgis.PyQt.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from qgis.PyQt.QtWidgets import QAction, QScrollArea, QTabWidget, QToolBar, QWidget

from ..errors import Problem
from ..forms import dialogs
from ..forms.field import Field
from ..forms.parts import call_now_and_on, finish_typing, stack
from ..results.folders import results_root
from ..session import Session
from ..study.catalogue import GIVEN_PLANS
from ..text import tr
from .costs_page import CostsPage
from .demand_page import DemandPage
from .engine_setup import EngineBanner, EngineDialog
from .feed_page import FeedPage
from .map_tool import RouteTool
from .results_page import ResultsPage
from .run_bar import RunBar
from .run_page import RunPage


class Panel(QgsDockWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(tr("Fareline"))
        self.setObjectName("FarelinePanel")
        self.setAcceptDrops(True)
        self.session = session
        self.tool = RouteTool(session)
        self.toolbar = Toolbar(session, self.tool)
        self.banner, self.bar = EngineBanner(session), RunBar(session)
        self.feed, self.demand = FeedPage(session), DemandPage(session)
        self.run, self.results = RunPage(session), ResultsPage(session)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(self.feed, tr("Feed"))
        self.tabs.addTab(self.demand, tr("Demand"))
        self.tabs.addTab(CostsPage(session), tr("Costs and limits"))
        self.tabs.addTab(self.run, tr("Run"))
        self.tabs.addTab(self.results, tr("Results"))
        self.tabs.setUsesScrollButtons(False)
        self.setWidget(_Content(self.toolbar, self.banner, self.tabs, self.bar))
        self.bar.optimising.connect(self._show_run_page)
        self.tabs.currentChanged.connect(self._note_page)
        self.addActions([self.toolbar.undo, self.toolbar.redo])
        self.tool.route_picked.connect(self._show_route)
        self.tool.fare_wanted.connect(self._ask_for_a_fare)
        self.feed.reader.failed.connect(partial(point_to, self.tabs, go=False))
        session.refused.connect(partial(point_to, self.tabs))
        session.results_arrived.connect(self._show_results)
        # No engine starts for a project's edited plan until the dock has been opened.
        call_now_and_on(self._follow_plan, session.shown.plan_chosen)
        if session.shown.current:
            self._show_results()

    def shut_down(self) -> None:
        self.feed.reader.shut_down()
        self.demand.reader.shut_down()
        self._release_route_tool()
        sip.delete(self.tool)

    def closeEvent(self, event: QCloseEvent) -> None:
        super().closeEvent(event)
        self._release_route_tool()
        self.session.shown.choose_route(None)
        self.session.editor.stop_if_idle()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        """Open what was dropped. Several feeds together make one study."""
        urls = event.mimeData().urls()
        paths = [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]
        self.session.attempt(partial(self._open, paths))
        event.acceptProposedAction()

    def _open(self, paths: list[Path]) -> None:
        self.session.open(*paths)
        if not (paths[0] / "summary.json").is_file():
            self.tabs.setCurrentWidget(self.feed)

    def _note_page(self) -> None:
        self.bar.offer_optimise(self.tabs.currentWidget() is self.run)

    def _follow_plan(self) -> None:
        self.session.editor.catch_up()
        if self.session.shown.tables is None:
            self._release_route_tool()

    def _release_route_tool(self) -> None:
        if self.session.iface.mapCanvas().mapTool() is self.tool:
            self.session.iface.actionPan().trigger()

    def _show_route(self) -> None:
        self.setUserVisible(True)
        self.tabs.setCurrentWidget(self.results)
        if self.results.tabs.currentWidget() not in (self.results.routes, self.results.changes):
            self.results.show_route()

    def _ask_for_a_fare(self, sequence: int) -> None:
        self.results.show_route()
        self.results.edit.fares.type_at(sequence)

    def _show_run_page(self) -> None:
        self.tabs.setCurrentWidget(self.run)
        self.run.verticalScrollBar().setValue(0)

    def _show_results(self) -> None:
        """Go to the results, and activate the route tool unless another tool is in use."""
        self.tabs.setCurrentWidget(self.results)
        active = self.session.iface.mapCanvas().mapTool()
        if self.session.shown.tables and (active is None or isinstance(active, QgsMapToolPan)):
            self.toolbar.activate_route_tool()


class _Content(QWidget):
    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        stack(self, *widgets, margins=(0, 0, 0, 0), spacing=2)

    def sizeHint(self) -> QSize:
        """A size that is wide enough for the five tabs, and for today beside three plans."""
        return QSize(self.fontMetrics().horizontalAdvance("0" * 54), 500)


def point_to(pages: QTabWidget, problem: Problem, go: bool = True) -> None:
    """Mark the field at fault and, with `go`, turn to its page and give it the focus."""
    # One note stands for all the keys that give plans, and some keys have no widget.
    names = (GIVEN_PLANS[0] if key in GIVEN_PLANS else key for key in problem.fields)
    widgets = (pages.findChild(QWidget, name) for name in names)
    widget = next((one for one in widgets if one is not None), None)
    if isinstance(widget, Field):
        widget.mark_refused(problem.message)
    if widget is None or not go:
        return
    parent = widget.parentWidget()
    while parent is not None:
        if isinstance(parent, QgsCollapsibleGroupBoxBasic):
            parent.setCollapsed(False)
        elif isinstance(parent, QScrollArea):
            pages.setCurrentWidget(parent)
            # The page has its new length only once the box has unfolded.
            QTimer.singleShot(0, lambda page=parent: page.ensureWidgetVisible(widget))
        parent = parent.parentWidget()
    widget.setFocus()


class Toolbar(QToolBar):
    def __init__(self, session: Session, tool: QgsMapTool) -> None:
        super().__init__()
        self.session, self._tool = session, tool
        self.setIconSize(session.iface.iconSize(True))
        self._add("mActionFileNew.svg", tr("New study"), session.new_study)
        self._add("mActionFileOpen.svg", tr("Open study…"), self._open_study)
        self._add("mActionFileSave.svg", tr("Save study…"), self._save_study)
        self.addSeparator()
        self._add("mActionAddGroup.svg", tr("Open results…"), self._open_results)
        self.addSeparator()
        pick = tr("Click routes and stops")
        self.pick = self._add("mActionSelect.svg", pick, self.activate_route_tool)
        self.pick.setCheckable(True)
        tool.setAction(self.pick)
        self.undo = self._add("mActionUndo.svg", tr("Undo the edit"), session.editor.undo)
        self.redo = self._add("mActionRedo.svg", tr("Redo the edit"), session.editor.redo)
        for action, keys in ((self.undo, "Undo"), (self.redo, "Redo")):
            action.setShortcuts(getattr(QKeySequence.StandardKey, keys))
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.addSeparator()
        self._add("mActionOptions.svg", tr("Engine…"), self._open_engine)
        call_now_and_on(self._refresh, session.shown.changed)

    def activate_route_tool(self) -> None:
        self.session.iface.mapCanvas().setMapTool(self._tool)
        self.pick.setChecked(True)

    def _refresh(self) -> None:
        plan = self.session.editor.plan
        self.pick.setEnabled(self.session.shown.tables is not None)
        self.undo.setEnabled(bool(plan and plan.undo_stack))
        self.redo.setEnabled(bool(plan and plan.redo_stack))

    def _add(self, icon: str, text: str, action: Callable[[], None]) -> QAction:
        added = self.addAction(QgsApplication.getThemeIcon(icon), text)
        added.triggered.connect(lambda: self.session.attempt(action))
        return added

    def _open_study(self) -> None:
        if file := dialogs.open_file(self, tr("Study"), "*.toml"):
            self.session.open(file)

    def _save_study(self) -> None:
        finish_typing()
        draft = self.session.study.draft()
        file = dialogs.save_file(self, tr("Save the study"), "study.toml")
        if file and self.session.runner.is_free():
            self.session.runner.start(tr("Saving"), partial(draft.write, file), self._note_saved)

    def _note_saved(self, file: Path) -> None:
        self.session.messages.success(tr("Saved {}.").format(file.name))

    def _open_results(self) -> None:
        if folder := dialogs.choose_folder(self, tr("Open results"), results_root()):
            self.session.open_results(folder)

    def _open_engine(self) -> None:
        EngineDialog(self, self.session).open()
