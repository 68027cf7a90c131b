"""A chart as a widget."""

from __future__ import annotations

from typing import Callable

from qgis.PyQt.QtCore import QRectF, pyqtSignal
from qgis.PyQt.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from qgis.PyQt.QtWidgets import QToolTip, QWidget

from ..forms.parts import is_dark
from ..results.chart import Chart, paint


class ChartView(QWidget):
    """A widget that draws a chart, and is hidden while it has none.

    `clicked` gives a value of the x axis, and `describe` turns one into a tooltip.
    """

    clicked = pyqtSignal(float)

    def __init__(self, lines_high: float) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.describe: Callable[[float], str] = lambda _: ""
        self._value_at: Callable[[float], float] = lambda _: 0.0
        self.setMinimumHeight(int(lines_high * self.fontMetrics().height()))
        self.setMouseTracking(True)
        self.hide()

    def draw(self, chart: Chart | None) -> None:
        self.chart = chart
        self.setAccessibleName(chart.title if chart else "")
        self.setVisible(chart is not None)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.chart:
            ink, paper = map(QColor, ("#eeeeee", "#262626") if is_dark() else ("#111111", "white"))
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), paper)
                area = QRectF(self.rect()).adjusted(4, 3, -4, 0)
                self._value_at = paint(painter, area, self.chart, ink)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if tip := self.describe(self._value_at(event.pos().x())):
            QToolTip.showText(self.mapToGlobal(event.pos()), tip, self)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit(self._value_at(event.pos().x()))
