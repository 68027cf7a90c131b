"""A chart as a widget."""

from __future__ import annotations

from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QPainter, QPaintEvent
from qgis.PyQt.QtWidgets import QWidget

from ..results.chart import Chart, paint


class ChartView(QWidget):
    """It takes no room while it has no chart."""

    def __init__(self, lines_high: float) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.setMinimumHeight(int(lines_high * self.fontMetrics().height()))
        self.hide()

    def draw(self, chart: Chart | None) -> None:
        self.chart = chart
        self.setAccessibleName(chart.title if chart else "")
        self.setVisible(chart is not None)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.chart:
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), self.palette().base())
                area = QRectF(self.rect()).adjusted(4, 3, -4, 0)
                paint(painter, area, self.chart, self.palette().text().color())
