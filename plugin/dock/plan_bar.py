"""Chooses the run, the plan, the map and its period."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QInputDialog,
    QLabel,
    QMenu,
    QMessageBox,
    QToolButton,
    QWidget,
)

from ..forms.field import ComboBox
from ..forms.parts import call_now_and_on, tool_button
from ..results.layers import VIEWS
from ..results.plans import EditedPlan, ListedPlan, ListedRun
from ..results.reading import period_title
from ..session import Session
from ..text import tr


class PlanBar(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        abouts = (
            tr("The run. Each is kept, and comes back with the project."),
            tr("The plan on the map and in the route table."),
            tr("What the map shows."),
            tr("The period on the map and in the route charts."),
        )
        self.run, self.plan, self.view, self.period = (ComboBox(one, one) for one in abouts)
        self.view.offer({key: view.title for key, view in VIEWS.items()})
        self.run.chosen.connect(self._choose_run)
        self.plan.chosen.connect(self._choose_plan)
        self.view.chosen.connect(self.shown.choose_view)
        self.period.chosen.connect(self.shown.choose_period)
        self.menu, more = QMenu(self), tool_button("…", tr("Rename or remove."))
        self.menu.aboutToShow.connect(self._list_actions)
        more.setMenu(self.menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setStyleSheet("QToolButton::menu-indicator { image: none; }")
        self._when = QLabel(tr("Period"))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        first_row = QLabel(tr("Run")), self.run, QLabel(tr("Plan")), self.plan, more
        for column, widget in enumerate(first_row):
            grid.addWidget(widget, 0, column)
        for column, widget in enumerate((QLabel(tr("Map")), self.view, self._when)):
            grid.addWidget(widget, 1, column)
        grid.addWidget(self.period, 1, 3, 1, 2)
        grid.setColumnStretch(1, 8)
        grid.setColumnStretch(3, 7)
        call_now_and_on(self.refresh, self.shown.changed)

    def refresh(self) -> None:
        shown, plan = self.shown, self.shown.current
        self.setVisible(bool(shown.runs))
        self.run.offer({run: run.name for run in shown.runs}, plan and plan.run)
        self.plan.offer({one: _listed_as(one) for one in plan.run.plans} if plan else {}, plan)
        periods = plan.run.span.periods if plan else {}
        self.period.offer({name: period_title(name) for name in periods}, shown.period)
        self.view.show_value(shown.view)
        self.view.setEnabled(shown.tables is not None)
        for widget in (self._when, self.period):
            widget.setVisible(bool(periods))

    def _choose_run(self, run: ListedRun) -> None:
        if self.shown.current is None or run is not self.shown.current.run:
            self._choose_plan(run.main_plan)

    def _choose_plan(self, plan: ListedPlan) -> None:
        if plan is not self.shown.current:
            self.session.attempt(partial(self.shown.choose, plan))
        self.refresh()

    def _list_actions(self) -> None:
        self.menu.clear()
        plan = self.shown.current
        if isinstance(plan, EditedPlan):
            self.menu.addAction(tr("Rename this plan…"), partial(self._rename, plan))
            self.menu.addAction(tr("Delete this plan…"), partial(self._delete, plan))
            self.menu.addSeparator()
        if plan is not None:
            self.menu.addAction(tr("Rename this run…"), partial(self._rename, plan.run))
            self.menu.addAction(tr("Take this run off the list"), partial(self._remove, plan.run))

    def _rename(self, listed: ListedRun | EditedPlan) -> None:
        name, given = QInputDialog.getText(self, tr("Rename"), tr("Name"), text=listed.name)
        if given and name.strip():
            self.session.attempt(partial(self.session.rename, listed, name.strip()))

    def _delete(self, plan: EditedPlan) -> None:
        answer = QMessageBox.question(self, tr("Fareline"), tr("Delete this plan and its edits?"))
        if answer == QMessageBox.StandardButton.Yes:
            self._remove(plan)

    def _remove(self, listed: ListedRun | EditedPlan) -> None:
        self.session.attempt(partial(self.session.remove, listed))


def _listed_as(plan: ListedPlan) -> str:
    summary = plan.run.results.summary
    best = None if summary.get("bounds_decide") else summary.get("recommended")
    is_best = plan.key == best and not isinstance(plan, EditedPlan)
    return tr("{} (best)").format(plan.name) if is_best else plan.name
