"""A box for the chosen route's headway in each period."""

from __future__ import annotations

import re
from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ..editing import what_if
from ..editing.what_if import CLOSED, Headway
from ..forms.parts import RIGHT, RefreshOnSignal, empty
from ..results.reading import period_title
from ..session import Session
from ..study import numerals
from ..study.kinds import Number
from ..text import tr
from .number_edit import NumberEdit

HEADWAY = Number(
    "headway",
    tr("Headway"),
    tr(
        "Minutes between vehicles in the busier direction, or in each, as in 15/30. The first and "
        "last trips of the day stay. Type “off” for no service, or empty the box to take "
        "the edit back."
    ),
    words={CLOSED: tr("off"), "today": tr("today")},
)
SHORTEST_MINUTES = 0.5
PERIODS_IN_A_ROW = 3


class HeadwayEditor(QWidget):
    """The headway boxes. `edits` holds them by period, or under None for a single window."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown, self.editor = session, session.shown, session.editor
        self.edits: dict[str | None, NumberEdit] = {}
        self._today = QLabel()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        RefreshOnSignal(self, self._refresh, self.shown.changed, self.shown.chosen)

    def _lay_out(self, periods: list[str | None]) -> None:
        empty(self._grid)
        self.edits = {
            name: NumberEdit(self.session, HEADWAY, SHORTEST_MINUTES, "/") for name in periods
        }
        self._today = QLabel()
        for number, (period, edit) in enumerate(self.edits.items()):
            edit.typed.connect(partial(self._set, period))
            edit.entered.connect(partial(self._show_period, period))
            label = QLabel(self._shortened(period) if period else tr("Runs every"))
            label.setTextFormat(Qt.TextFormat.PlainText)
            row, column = divmod(number, PERIODS_IN_A_ROW)
            self._grid.addWidget(label, row + 1, 2 * column)
            self._grid.addWidget(edit, row + 1, 2 * column + 1)
            if period:
                label.setAlignment(RIGHT)
                label.setMinimumWidth(20)
        is_one = periods == [None]
        self._grid.addWidget(self._today, *((1, 2, 1, 4) if is_one else (0, 0, 1, 6)))
        for column in range(PERIODS_IN_A_ROW):
            self._grid.setColumnStretch(2 * column, 0 if is_one and not column else 1)

    def _shortened(self, period: str) -> str:
        title = re.sub(r"^(Sat|Sun)\w*day (?=\w)", r"\1 ", period_title(period))
        width = 11 * self.fontMetrics().averageCharWidth()
        return str(self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, width))

    def _refresh(self) -> None:
        plan, route = self.shown.current, self.shown.route
        if plan is None or route is None:
            return
        periods: list[str | None] = [*plan.run.span.periods] or [None]
        if periods != list(self.edits):
            self._lay_out(periods)
        for period, edit in self.edits.items():
            given = what_if.headway(plan.what_if, route, period)
            runs = bool(route.in_period(period))
            minutes = given or route.headway(period) or CLOSED
            edit.setEnabled(runs)
            edit.show_value(_written(minutes) if runs else "", given is not None)
        period, today = self.shown.period, route.headway(self.shown.period, "_today")
        if period is None:
            self._today.setText(tr("minutes. Today: {}.").format(_written(today)))
        else:
            said = tr("Minutes between vehicles. {} today: {}.")
            self._today.setText(said.format(period_title(period), _written(today or CLOSED)))
        self._today.setTextFormat(Qt.TextFormat.PlainText)
        self._today.setMinimumWidth(20)

    def _show_period(self, period: str | None) -> None:
        if period and period != self.shown.period:
            self.shown.choose_period(period)

    def _set(self, period: str | None, minutes: Headway) -> None:
        if route := self.shown.route:
            self.editor.change_to(what_if.with_headway(self.editor.what_if, route, period, minutes))


def _written(minutes: Headway) -> str:
    if isinstance(minutes, list):
        return "/".join(map(_written, minutes))
    return numerals.show(HEADWAY, round(minutes, 1) if isinstance(minutes, float) else minutes)
