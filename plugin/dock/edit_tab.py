"""The chosen route's service and fares, to change by hand, under the totals that follow."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QLabel, QWidget

from ...schema.labels import fleet_keys
from ..editing import what_if
from ..forms.field import ComboBox
from ..forms.parts import ALARM, BOLD, RIGHT, Note, Page, RefreshOnSignal, bullets, button, stack
from ..results import figures
from ..results.plans import EditedPlan, ListedPlan
from ..results.wording import figure_name, money_unit, plan_name
from ..session import Session
from ..text import tooltip, tr
from .fare_editor import FareEditor
from .headway_editor import HeadwayEditor
from .route_charts import DirectionChoice, RouteCharts

HINT = tr(
    "Click a route on the map, or choose it here. Then type a headway or a fare, or click one of "
    "its stops to start a new fare there.\n\nThe run's own plans stay as they are. Your edits make "
    "a new plan beside them."
)
NOT_EDITABLE = tr(
    "To change a scenario, edit its feed. Or choose Today as the plan, and edit that."
)

# The vehicles follow these.
KEYS = ("trips", "profit")


class EditTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown, self.editor = session, session.shown, session.editor
        self.totals, self.flags, self.hint = TotalsGrid(), Note(style=ALARM), Note(HINT)
        about = tr("The route to edit. A dot marks those that have edits.")
        self.route = ComboBox(tr("Route"), tooltip(about))
        self.route.chosen.connect(self._choose)
        self.closed = self._switch(tr("Closed"), tr("The route does not run."), "closed")
        about = tr("Optimise the rest leaves all of this route as it is.")
        self.locked = self._switch(tr("Locked"), about, "locked")
        self.reset = button(tr("Reset"), tr("Take back all edits of this route."), self._reset)
        self.headways, self.direction = HeadwayEditor(session), DirectionChoice(self.shown)
        self.fares, self.charts = FareEditor(session, self.direction), RouteCharts(session)
        self._lay_out()
        signals = self.shown.changed, self.shown.chosen, self.editor.state_changed
        RefreshOnSignal(self, self._refresh, *signals)
        RefreshOnSignal(self, self.editor.warm_up, self.shown.chosen)

    def _lay_out(self) -> None:
        heading = QHBoxLayout()
        heading.addWidget(self.route, 1)
        for widget in (self.closed, self.locked, self.reset):
            heading.addWidget(widget)
        self.reset.setFixedWidth(self.fontMetrics().horizontalAdvance(self.reset.text()) + 20)
        self.page = Page(self.hint, self.headways, self.fares, self.charts)
        self.page.column.setContentsMargins(0, 0, 0, 0)
        self.page.column.setSpacing(4)
        column = stack(self, self.totals, margins=(4, 4, 4, 2), spacing=4)
        column.addLayout(heading)
        column.addWidget(self.page, 1)
        column.addWidget(self.flags)

    def _switch(self, text: str, about: str, key: str) -> QCheckBox:
        box = QCheckBox(text)
        box.setToolTip(tooltip(about))
        box.clicked.connect(lambda checked: self.editor.set(key, checked or None))
        return box

    def _choose(self, route_id: str | None) -> None:
        self.shown.choose_route(self.shown.route_with(route_id or ""), in_view=True)

    def _reset(self) -> None:
        if route := self.shown.route:
            self.editor.change_to(what_if.without_route(self.editor.what_if, route))

    def _refresh(self) -> None:
        plan, route, edits = self.shown.current, self.shown.route, self.editor.what_if
        if plan is None:
            return
        self.totals.fill(plan)
        faults = self.editor.plan.faults if self.editor.plan else []
        more = tr("{} {} more are listed under Plans.")
        self.flags.say(more.format(faults[0], len(faults) - 1) if faults[2:] else bullets(faults))
        self.flags.setToolTip(tooltip(bullets(faults)))

        edited = [one.ids for one in self.shown.routes if edits.keys() & set(one.ids)]
        listed = {one.ids[0]: "• " * (one.ids in edited) + one.title for one in self.shown.routes}
        self.route.offer({None: tr("Choose a route"), **listed}, route and route.ids[0])
        self.hint.say(("" if route else HINT) if plan.is_editable else NOT_EDITABLE)
        for editor in (self.closed, self.locked, self.reset, self.headways, self.fares):
            editor.setVisible(route is not None and plan.is_editable)
        self.charts.setVisible(route is not None)
        if route is not None:
            self.closed.setChecked(bool(what_if.setting(edits, route, "closed")))
            self.locked.setChecked(bool(what_if.setting(edits, route, "locked")))
            self.reset.setEnabled(route.ids in edited)
            self.headways.setEnabled(not self.closed.isChecked())


class TotalsGrid(QWidget):
    """A grid of totals. Its rows are always there, so that nothing moves at the first edit."""

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(2, 0, 2, 0)
        grid.setVerticalSpacing(0)
        self.cells = [[QLabel() for _ in range(2 + len(KEYS))] for _ in range(4)]
        for row, cells in enumerate(self.cells):
            for column, cell in enumerate(cells):
                cell.setTextFormat(Qt.TextFormat.PlainText)
                cell.setMinimumWidth(20)
                cell.setStyleSheet(BOLD if row == 1 else "")
                cell.setAlignment(RIGHT if column else Qt.AlignmentFlag.AlignLeft)
                grid.addWidget(cell, row, column)
                grid.setColumnStretch(column, 2 if column else 3)

    def fill(self, plan: ListedPlan) -> None:
        span, is_edited = plan.run.span, isinstance(plan, EditedPlan)
        others = {"today": plan.today} if is_edited or plan.key != "today" else {}
        if isinstance(plan, EditedPlan) and plan.key != "today":
            others[plan.key] = plan.start
        keys = [*KEYS, fleet_keys([plan.figures, *others.values()])[0]]
        own = [*map(span.totals(plan.figures).get, keys)]
        headings = {key: figure_name(key) for key in keys}
        headings["profit"] += f", {money_unit(plan.run.results)}"
        rows = [[span.per.capitalize(), *headings.values()]]
        rows.append([plan.name, *map(figures.total, keys, own)])
        for name, other in others.items():
            changes = map(figures.difference, keys, own, map(span.totals(other).get, keys))
            rows.append([tr("against {}").format(plan_name(name)), *changes])
        for number, cells in enumerate(self.cells):
            for column, cell in enumerate(cells):
                cell.setText(rows[number][column] if number < len(rows) else "")
        self.setEnabled(plan.is_ready)
