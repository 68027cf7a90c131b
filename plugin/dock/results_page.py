"""The results: which plan and view, what cannot be trusted, and the details beneath."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QLabel, QTabWidget, QVBoxLayout, QWidget

from ..forms.field import ComboBox
from ..forms.parts import ALARM, CAUTION, Note, row
from ..results import wording
from ..results.layers import VIEWS
from ..results.run import Results
from ..session import Session
from ..text import tr
from .export_tab import ExportTab
from .notes_tab import NotesTab
from .plans_tab import PlansTab
from .routes_tab import RoutesTab
from .what_if import WhatIfTab


class ResultsPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        self.empty = Note(tr("Press Optimise, or open earlier results from the toolbar."))
        self.failures, self.caution = Note(style=ALARM), Note(style=CAUTION)
        self.plan, self.view = ComboBox(), ComboBox()
        self.plan.setToolTip(tr("The plan on the map and in the route table."))
        self.view.setToolTip(tr("What the map shows."))
        for key, view in VIEWS.items():
            self.view.addItem(view.title, key)
        self.plan.activated.connect(self._choose_plan)
        self.view.activated.connect(self._choose_view)
        self.choices = row(QLabel(tr("Plan")), self.plan, QLabel(tr("Map")), self.view)
        self.plans, self.routes = PlansTab(session), RoutesTab(session)
        self.what_if, self.export = WhatIfTab(session), ExportTab(session)
        self._lay_out()
        self.shown.changed.connect(self._refresh)
        self.shown.became_outdated.connect(self._refresh_caution)
        session.results_arrived.connect(self._show_plans)
        self._refresh()

    def _lay_out(self) -> None:
        self.tabs = QTabWidget()
        self.tabs.addTab(self.plans, tr("Plans"))
        self.tabs.addTab(self.routes, tr("Routes"))
        self.tabs.addTab(NotesTab(self.shown), tr("Notes"))
        self.tabs.addTab(self.what_if, tr("What-if"))
        self.tabs.addTab(self.export, tr("Export"))
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 0)
        column.setSpacing(4)
        for widget in (self.empty, self.failures, self.caution, self.choices):
            column.addWidget(widget)
        column.addWidget(self.tabs, 1)
        column.addStretch()

    def _choose_plan(self) -> None:
        self.session.attempt(partial(self.shown.choose_plan, self.plan.currentData()))
        self.plan.setCurrentIndex(self.plan.findData(self.shown.plan))

    def _choose_view(self) -> None:
        self.shown.choose_view(self.view.currentData())

    def _show_plans(self) -> None:
        self.tabs.setCurrentWidget(self.plans)

    def _refresh(self) -> None:
        results = self.shown.results
        self.empty.setVisible(results is None)
        self.choices.setVisible(results is not None)
        self.tabs.setVisible(results is not None)
        self.failures.say("\n".join(wording.failures(results)) if results else "")
        self._refresh_caution()
        if results:
            self._list_plans(results)
            self.view.setCurrentIndex(self.view.findData(self.shown.view))
            for needs_maps in (self.view, self.routes, self.what_if):
                needs_maps.setEnabled(results.has_maps)

    def _list_plans(self, results: Results) -> None:
        self.plan.clear()
        for plan in results.plans:
            name, best = wording.plan_name(plan), plan == results.summary.get("recommended")
            self.plan.addItem(tr("{} (best)").format(name) if best else name, plan)
        self.plan.setCurrentIndex(self.plan.findData(self.shown.plan))

    def _refresh_caution(self) -> None:
        results = self.shown.results
        sentences = wording.cautions(results) if results else []
        if results and self.shown.outdated:
            sentences.append(tr("Settings have changed since this run."))
        self.caution.say(" ".join(sentences))
