"""A small line chart, painted the same way in the dock and on the atlas's pages."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF

from .figures import fixed

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#8a8a8a"
SKY = "#56b4e9"
HIGHLIGHT = QColor(0, 200, 255, 110)
NAME_ROWS = 2
Point = tuple[float, float]
# Names along the x axis, each with its value there.
Places = Sequence[tuple[float, str]]


@dataclass(frozen=True)
class Series:
    """One line of a chart, drawn as steps: each value holds until the next point."""

    name: str
    points: Sequence[Point]
    colour: str
    style: Qt.PenStyle = Qt.PenStyle.SolidLine

    @property
    def pen(self) -> QPen:
        solid = self.style == Qt.PenStyle.SolidLine
        return QPen(QColor(self.colour), 2.2 if solid else 1.4, self.style)


@dataclass(frozen=True)
class Chart:
    """What a chart shows. Its y axis reaches at least `ceiling`, so that two can share a scale.

    Attributes:
        places: names to stand along the bottom in place of numbers, the most needed first.
        cursor: where to draw an upright line.
    """

    title: str
    x_unit: str
    series: Sequence[Series]
    ceiling: float = 0
    places: Places = ()
    cursor: float | None = None

    @property
    def highest(self) -> float:
        return max([self.ceiling, *(y for series in self.series for _, y in series.points)])


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    step: float

    @classmethod
    def covering(cls, values: Sequence[float], ticks: int, to_a_tick: bool) -> Axis:
        """An axis that covers the values and zero, so that a small change does not look large."""
        low, high = min(0.0, *values), max(0.0, *values)
        rough = (high - low or 1) / max(ticks, 1)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        low = math.floor(low / step) * step
        high = math.ceil(high / step) * step if to_a_tick else high
        return cls(low, max(high, low + step), step)

    def ticks(self) -> list[tuple[float, str]]:
        decimals = max(0, -math.floor(math.log10(self.step)))
        count = math.floor((self.high - self.low) / self.step + 1e-9) + 1
        values = (self.low + self.step * i for i in range(count))
        return [(value, fixed(value, decimals)) for value in values]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def paint(painter: QPainter, area: QRectF, chart: Chart, ink: QColor) -> Callable[[float], float]:
    """Draw the chart, and return a function from a pixel's x to the x axis's value there."""
    points = [point for series in chart.series for point in series.points]
    if not points:
        return lambda _: 0.0
    metrics = painter.fontMetrics()
    line = metrics.height()
    x = Axis.covering([p[0] for p in points], int(area.width() / (3.5 * line)), to_a_tick=False)
    heights = [chart.highest, *(p[1] for p in points)]
    y = Axis.covering(heights, max(3, int(area.height() / (2.2 * line))), to_a_tick=True)
    left = max(2.4 * line, *(metrics.horizontalAdvance(text) + 6 for _, text in y.ticks()))
    right = 4 if chart.places else metrics.horizontalAdvance(chart.x_unit) + line
    bottom = (NAME_ROWS + 0.3 if chart.places else 1.3) * line
    plot = area.adjusted(left, 1.7 * line, -right, -bottom)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    _paint_heading(painter, area, chart, ink)
    _paint_y_axis(painter, plot, x, y, ink)
    if chart.places:
        _paint_places(painter, area, plot, x, chart.places, ink)
    else:
        for value, text in x.ticks():
            offset = QPointF(-metrics.horizontalAdvance(text) / 2, line)
            painter.drawText(_place(plot, x, y, (value, y.low)) + offset, text)
        painter.drawText(QPointF(plot.right() + 0.9 * line, plot.bottom() + line), chart.x_unit)
    if chart.cursor is not None:
        painter.setPen(QPen(HIGHLIGHT, 5))
        painter.drawLine(*(_place(plot, x, y, (chart.cursor, end)) for end in (y.low, y.high)))
    for series in chart.series:
        painter.setPen(series.pen)
        painter.drawPolyline(_staircase([_place(plot, x, y, point) for point in series.points]))
    return lambda across: x.low + (x.high - x.low) * (across - plot.left()) / plot.width()


def _paint_heading(painter: QPainter, area: QRectF, chart: Chart, ink: QColor) -> None:
    """Draw the legend on the right, and the title in the space that is left."""
    metrics = painter.fontMetrics()
    baseline, sample, edge = area.top() + metrics.ascent(), metrics.height(), area.right()
    for series in reversed(chart.series):
        edge -= metrics.horizontalAdvance(series.name) + 2
        painter.setPen(ink)
        painter.drawText(QPointF(edge, baseline), series.name)
        painter.setPen(series.pen)
        middle = baseline - metrics.ascent() / 3
        painter.drawLine(QPointF(edge - sample - 4, middle), QPointF(edge - 4, middle))
        edge -= 1.6 * sample
    painter.setPen(ink)
    title = metrics.elidedText(chart.title, Qt.TextElideMode.ElideRight, int(edge - area.left()))
    painter.drawText(QPointF(area.left(), baseline), title)


def _paint_y_axis(painter: QPainter, plot: QRectF, x: Axis, y: Axis, ink: QColor) -> None:
    metrics = painter.fontMetrics()
    for value, text in y.ticks():
        start = _place(plot, x, y, (x.low, value))
        painter.setPen(QColor(ink.red(), ink.green(), ink.blue(), 120 if value == 0 else 35))
        painter.drawLine(start, QPointF(plot.right(), start.y()))
        painter.setPen(ink)
        offset = QPointF(-metrics.horizontalAdvance(text) - 5, metrics.ascent() / 2.6)
        painter.drawText(start + offset, text)


def _paint_places(
    painter: QPainter, area: QRectF, plot: QRectF, x: Axis, places: Places, ink: QColor
) -> None:
    """Draw names under the x axis, each in the first row with room for it, or not at all."""
    metrics, taken = painter.fontMetrics(), list[QRectF]()
    line, longest = metrics.height(), int(area.width() / (min(len(places), 3) + 0.2))
    for value, name in places:
        name = metrics.elidedText(name, Qt.TextElideMode.ElideRight, longest)
        across, width = plot.left() + x.share(value) * plot.width(), metrics.horizontalAdvance(name)
        left = min(max(across - width / 2, area.left()), area.right() - width)
        for row in range(NAME_ROWS):
            box = QRectF(left - 4, plot.bottom() + 3 + row * line, width + 8, line - 1)
            stem = QRectF(across - 1, plot.bottom(), 2, 2 + row * line)
            if not any(other.intersects(box) or other.intersects(stem) for other in taken):
                taken += [box, stem]
                painter.setPen(QColor(ink.red(), ink.green(), ink.blue(), 70))
                painter.drawLine(QPointF(across, plot.top()), QPointF(across, box.top() + 1))
                painter.setPen(ink)
                painter.drawText(QPointF(left, box.top() + metrics.ascent() - 1), name)
                break


def _place(plot: QRectF, x: Axis, y: Axis, point: Point) -> QPointF:
    across, up = x.share(point[0]) * plot.width(), y.share(point[1]) * plot.height()
    return QPointF(plot.left() + across, plot.bottom() - up)


def _staircase(points: list[QPointF]) -> QPolygonF:
    corners = points[:1]
    for before, after in zip(points, points[1:]):
        corners += [QPointF(after.x(), before.y()), after]
    return QPolygonF(corners)
