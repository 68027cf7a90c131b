"""A plan's main totals, against today and against the plan that it was edited from."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ..forms.parts import BOLD, RIGHT
from ..results import figures
from ..results.plans import EditedPlan, ListedPlan
from ..results.wording import figure_name, money_unit, plan_name
from ..text import tr

KEYS = ("trips", "profit", "fleet")


class Totals(QWidget):
    """A grid of totals. Its rows are always there, so that nothing moves at the first edit."""

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(2, 0, 2, 0)
        grid.setVerticalSpacing(0)
        self.cells = [[QLabel() for _ in range(1 + len(KEYS))] for _ in range(4)]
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
        own = [*map(span.totals(plan.figures).get, KEYS)]
        headings = {key: figure_name(key) for key in KEYS}
        headings["profit"] += f", {money_unit(plan.run.results)}"
        rows = [[span.per.capitalize(), *headings.values()]]
        rows.append([plan.name, *map(figures.total, KEYS, own)])
        for name, other in others.items():
            changes = map(figures.difference, KEYS, own, map(span.totals(other).get, KEYS))
            rows.append([tr("against {}").format(plan_name(name)), *changes])
        for number, cells in enumerate(self.cells):
            for column, cell in enumerate(cells):
                cell.setText(rows[number][column] if number < len(rows) else "")
        self.setEnabled(plan.is_ready)
