"""A route's fare ladders and load profiles as one SVG picture."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QPointF, QRect, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QFont, QPainter
from qgis.PyQt.QtSvg import QSvgGenerator

from ..results.chart import BLUE, VERMILION, paint
from ..results.profiles import Profile, heading_for

DIRECTION_COLOURS = (BLUE, VERMILION)
FONT_FAMILY = "Arial"
# Four to the millimetre.
WIDTH, HEIGHT, GUTTER, HEADING = 600, 400, 24, 22


def draw_charts(directions: list[Profile], path: Path) -> None:
    """A column for each direction, in the colour that it has on the map."""
    picture = QSvgGenerator()
    picture.setFileName(str(path))
    picture.setSize(QSize(WIDTH, HEIGHT))
    picture.setViewBox(QRect(0, 0, WIDTH, HEIGHT))
    width = (WIDTH + GUTTER) / len(directions) - GUTTER
    with QPainter(picture) as painter:
        for column, profile in enumerate(directions):
            _draw_direction(painter, QRectF(column * (width + GUTTER), 0, width, HEIGHT), profile)


def _draw_direction(painter: QPainter, area: QRectF, profile: Profile) -> None:
    colour = DIRECTION_COLOURS[profile.route["direction"] % 2]
    painter.setFont(_font(13, bold=True))
    painter.setPen(QColor(colour))
    heading = heading_for(profile.route)
    heading = heading[0].upper() + heading[1:]
    fitted = painter.fontMetrics().elidedText(
        heading, Qt.TextElideMode.ElideRight, int(area.width())
    )
    painter.drawText(area.topLeft() + QPointF(0, 13), fitted)
    painter.setFont(_font(10, bold=False))
    height = (area.height() - HEADING) / 2
    for row, chart in enumerate((profile.fare_ladder(colour), profile.load_profile(colour))):
        cell = QRectF(area.left(), HEADING + row * height, area.width(), height - 8)
        paint(painter, cell, chart, QColor("#222222"))


def _font(pixels: int, bold: bool) -> QFont:
    font = QFont(FONT_FAMILY)
    font.setPixelSize(pixels)
    font.setBold(bold)
    return font
