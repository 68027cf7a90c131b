"""A route's fare tables, fare ladders and load profiles as one picture.

A PNG, because QGIS turns the text of an SVG into outlines, which makes a PDF several times larger.
"""

from dataclasses import replace
from pathlib import Path

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter

from ..errors import Problem
from ..results.chart import BLUE, VERMILION, Chart, paint
from ..results.figures import amount, fare
from ..results.reading import Row
from ..results.routes import Profile, heading_for
from ..text import capitalised, tr

DIRECTION_COLOURS = (BLUE, VERMILION)
INK = "#222222"
# Four units to the millimetre, and two dots to the unit: about 200 to the inch.
SHARPNESS = 2
WIDTH, HEIGHT, GUTTER, HEADING, LINE = 600, 420, 24, 20, 13
# A longer fare table would crowd out the charts.
MOST_SECTIONS = 6


def draw_charts(directions: list[Profile], path: Path) -> None:
    """Save a picture with a column for each direction, in its colour on the map."""
    picture = QImage(WIDTH * SHARPNESS, HEIGHT * SHARPNESS, QImage.Format.Format_RGB32)
    picture.setDevicePixelRatio(SHARPNESS)
    picture.fill(QColor("white"))
    width = (WIDTH + GUTTER) / len(directions) - GUTTER
    colours = [DIRECTION_COLOURS[profile.route["way"]] for profile in directions]
    ladders = _on_one_scale([*map(Profile.fare_ladder, directions, colours)])
    loads = _on_one_scale([*map(Profile.load_profile, directions, colours)])
    tables = [_fare_table(profile) for profile in directions]
    top = HEADING + LINE * max(map(len, tables)) + 6
    with QPainter(picture) as painter:
        for i, profile in enumerate(directions):
            column = QRectF(i * (width + GUTTER), 0, width, HEIGHT)
            _draw_heading(painter, column, heading_for(profile.route), colours[i])
            _draw_lines(painter, column.adjusted(0, HEADING, 0, 0), tables[i])
            _draw_stack(painter, column.adjusted(0, top, 0, 0), [ladders[i], loads[i]])
    if not picture.save(str(path)):
        raise Problem(tr("{} could not be written.").format(path))


def _fare_table(profile: Profile) -> list[str]:
    starts = [stop for stop in profile.stops if stop["section_start"]]
    if not profile.pays_by_boarding_stop:
        return _distance_fare(profile.route)
    if len(starts) > MOST_SECTIONS:
        return [tr("{} fare sections").format(len(starts))]
    return [tr("{} from {}").format(fare(stop["fare"]), stop["stop_name"]) for stop in starts]


def _distance_fare(route: Row) -> list[str]:
    """The parts of a distance fare. There are none if fares are by pair of stops."""
    parts = (
        ("boarding_charge", tr("{} to board"), fare),
        ("fare_per_km", tr("{} a km"), amount),
        ("fare_cap", tr("{} at most"), fare),
    )
    return [text.format(written(route[key])) for key, text, written in parts if route[key]]


def _on_one_scale(charts: list[Chart]) -> list[Chart]:
    ceiling = max(chart.highest for chart in charts)
    return [replace(chart, ceiling=ceiling) for chart in charts]


def _draw_heading(painter: QPainter, area: QRectF, text: str, colour: str) -> None:
    painter.setFont(_font(13, bold=True))
    painter.setPen(QColor(colour))
    _draw_line(painter, area, LINE, capitalised(text))


def _draw_lines(painter: QPainter, area: QRectF, lines: list[str]) -> None:
    painter.setFont(_font(11, bold=False))
    painter.setPen(QColor(INK))
    for number, line in enumerate(lines, 1):
        _draw_line(painter, area, number * LINE - 3, line)


def _draw_line(painter: QPainter, area: QRectF, baseline: float, text: str) -> None:
    fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
    painter.drawText(area.topLeft() + QPointF(0, baseline), fitted)


def _draw_stack(painter: QPainter, area: QRectF, charts: list[Chart]) -> None:
    painter.setFont(_font(10, bold=False))
    height = area.height() / len(charts)
    for row, chart in enumerate(charts):
        cell = QRectF(area.left(), area.top() + row * height, area.width(), height - 8)
        paint(painter, cell, chart, QColor(INK))


def _font(pixels: int, bold: bool) -> QFont:
    font = QFont()
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    return font
