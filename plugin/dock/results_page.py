"""The Results page: the choice of plan and map, any warnings, and the tabs beneath."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QTabWidget, QWidget

from ..forms.parts import ALARM, CAUTION, Note, button, call_now_and_on, is_dark, row, stack
from ..results import wording
from ..results.plans import EditedPlan
from ..session import Session
from ..text import tr
from .changes_tab import ChangesTab
from .edit_tab import EditTab
from .export_tab import ExportTab
from .notes_tab import NotesTab
from .plan_bar import PlanBar
from .plans_tab import PlansTab
from .routes_tab import RoutesTab


class ResultsPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown, self.editor = session, session.shown, session.editor
        self.empty = Note(tr("Press Review, or open earlier results from the toolbar."))
        self.failures, self.caution = Note(style=ALARM), Note(style=CAUTION)
        self.halted = Note(style=ALARM)
        about = tr("Start the engine again. No edit has been lost.")
        self.resume = button(tr("Work it out"), about, self.editor.catch_up)
        self._stopped = row(self.halted, self.resume)
        self.resume.setMaximumWidth(self.resume.sizeHint().width())
        self.choices = PlanBar(session)
        self.plans, self.routes = PlansTab(session), RoutesTab(session)
        self.edit, self.export = EditTab(session), ExportTab(session)
        self.changes, self.notes = ChangesTab(self.shown), NotesTab(self.shown)
        self._lay_out()
        self.routes.opened.connect(self.show_route)
        self.changes.opened.connect(self.show_route)
        session.results_arrived.connect(self._show_plans)
        signals = self.shown.changed, self.editor.state_changed, session.study.changed
        call_now_and_on(self._refresh, *signals)

    def show_route(self) -> None:
        self.tabs.setCurrentWidget(self.edit)

    def _lay_out(self) -> None:
        self.tabs = QTabWidget()
        if is_dark():
            # These themes pad tabs so much that the last would be out of sight.
            self.tabs.tabBar().setStyleSheet("QTabBar::tab { padding: 3px 6px; }")
        self.tabs.addTab(self.plans, tr("Plans"))
        self.tabs.addTab(self.changes, tr("Changes"))
        self.tabs.addTab(self.routes, tr("Routes"))
        self.tabs.addTab(self.edit, tr("Edit"))
        self.tabs.addTab(self.notes, "")
        self.tabs.addTab(self.export, tr("Export"))
        above = self.empty, self.failures, self._stopped, self.caution, self.choices
        column = stack(self, *above, margins=(6, 4, 6, 0), spacing=4)
        column.addWidget(self.tabs, 1)
        column.addStretch()

    def _show_plans(self) -> None:
        self.tabs.setCurrentWidget(self.plans)

    def _refresh(self) -> None:
        plan = self.shown.current
        self.empty.setVisible(plan is None)
        self.tabs.setVisible(plan is not None)
        self.failures.say("\n".join(wording.failures(plan.run.results)) if plan else "")
        halted = self.editor.halted if self.editor.is_behind else ""
        lacking = tr("The map and figures lack your latest edits. {}")
        self.halted.say(halted and lacking.format(halted))
        self._stopped.setVisible(bool(halted))
        sentences = [wording.placeholder_warning(plan.run.results)] if plan else []
        if plan and self.session.changed_since(plan.run):
            sentences.append(tr("Settings have changed since this run."))
        if isinstance(plan, EditedPlan) and plan.inputs_have_changed:
            sentences.append(tr("An input has changed since this run. Edits use it as it is now."))
        self.caution.say(" ".join(filter(None, sentences)))
        self.tabs.setTabText(self.tabs.indexOf(self.notes), self.notes.title())
        is_review = plan is not None and plan.run.results.is_review
        # Setting it to what it is makes Qt 5 forget to lay the tabs out.
        if self.tabs.isTabVisible(self.tabs.indexOf(self.changes)) != is_review:
            self.tabs.setTabVisible(self.tabs.indexOf(self.changes), is_review)
        for needs_maps in (self.routes, self.edit):
            needs_maps.setEnabled(self.shown.tables is not None)
