"""The layers of an atlas page: its own route in colour, over the rest of the network in grey."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRuleBasedLabeling,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor, QFont

from ..results.reading import open_layer
from ..text import tr
from .charts import DIRECTION_COLOURS, INK

# The fields of a page that list the directions which run each way along its route.
WAYS = ("one_way", "other_way")
ON_WAY = "strpos(attribute(@atlas_feature, '{}'), concat('|', route_id, ':', direction, '|')) > 0"
ON_PAGE = f"({' OR '.join(map(ON_WAY.format, WAYS))})"
# To 0.2 mm on paper, in degrees. Every bend of a city's network on every page would swell the PDF.
COARSE = "simplify(line_merge($geometry), @map_scale * 0.0002 / 111000)"
FARE = "format_number(fare, if(fare >= 100 AND fare = round(fare), 0, 2))"
STOP_LABEL = f"concat({FARE}, if(section = 1, '\\n' || wordwrap(stop_name, 20), ''))"


def page_layers(geopackage: Path, period: str | None) -> list[QgsVectorLayer]:
    """The layers of an atlas page, from the top of the map down."""
    stops = open_layer(geopackage, "fare_stops", tr("The page's stops"))
    stops.setRenderer(_rules(_stop_symbols()))
    stops.setLabeling(_fare_labels())
    stops.setLabelsEnabled(True)
    route = open_layer(geopackage, "routes", tr("The page's route"))
    route.setRenderer(_rules({where: _line(colour) for where, colour in _directions().items()}))
    route.setLabeling(_label_obstacle())
    route.setLabelsEnabled(True)
    network = open_layer(geopackage, "routes", tr("Other routes"))
    network.setRenderer(QgsSingleSymbolRenderer(_background_line()))
    layers = [stops, route, network]
    if period is not None:
        # A filter is SQL, in which a backslash is plain text.
        quoted = period.replace("'", "''")
        for layer in layers:
            layer.setSubsetString(f"period = '{quoted}'")
    return layers


def text_format(points: float, colour: str = INK, bold: bool = False) -> QgsTextFormat:
    font = QFont()
    font.setBold(bold)
    made = QgsTextFormat()
    made.setFont(font)
    made.setSize(points)
    made.setColor(QColor(colour))
    return made


def _directions() -> dict[str, str]:
    """The colour of each way along the page's route, by the filter that selects it."""
    return dict(zip(map(ON_WAY.format, WAYS), DIRECTION_COLOURS))


def _line(colour: str) -> QgsLineSymbol:
    """A line offset to the right, so that both directions of a street are seen."""
    look = {"width": "0.8", "offset": "0.4", "joinstyle": "round", "capstyle": "round"}
    return QgsLineSymbol.createSimple({"color": colour, **look})


def _background_line() -> QgsLineSymbol:
    coarse = {"geometryModifier": COARSE, "SymbolType": "Line"}
    outline = QgsGeometryGeneratorSymbolLayer.create(coarse)
    outline.setSubSymbol(QgsLineSymbol.createSimple({"color": "#dadada", "width": "0.25"}))
    symbol = QgsLineSymbol()
    symbol.changeSymbolLayer(0, outline)
    return symbol


def _stop_symbols() -> dict[str, QgsSymbol]:
    plain = {"color": "white", "outline_color": "#444444", "outline_width": "0.15", "size": "1.2"}
    symbols = {f"{ON_PAGE} AND NOT section_start": QgsMarkerSymbol.createSimple(plain)}
    # Where both directions begin a section at one stop, the smaller diamond sits in the larger.
    for (where, colour), size in zip(_directions().items(), ("4.6", "3.2")):
        diamond = {"name": "diamond", "color": colour, "outline_color": "white", "size": size}
        symbols[f"{where} AND section_start"] = QgsMarkerSymbol.createSimple(diamond)
    return symbols


def _rules(symbols: dict[str, QgsSymbol]) -> QgsRuleBasedRenderer:
    """A renderer with a symbol for each filter. Later ones are drawn over earlier ones."""
    root = QgsRuleBasedRenderer.Rule(None)
    for level, (where, symbol) in enumerate(symbols.items()):
        symbol.symbolLayer(0).setRenderingPass(level)
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=where))
    return QgsRuleBasedRenderer(root)


def _fare_labels() -> QgsRuleBasedLabeling:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.7)
    root = QgsRuleBasedLabeling.Rule(None)
    for where, colour in _directions().items():
        style = text_format(8, colour, bold=True)
        style.setBuffer(halo)
        label = QgsPalLayerSettings()
        label.fieldName, label.isExpression, label.dist = STOP_LABEL, True, 2.5
        label.placement = QgsPalLayerSettings.Placement.OrderedPositionsAroundPoint
        label.setFormat(style)
        root.appendChild(QgsRuleBasedLabeling.Rule(label, filterExp=f"{where} AND section_start"))
    return QgsRuleBasedLabeling(root)


def _label_obstacle() -> QgsVectorLayerSimpleLabeling:
    obstacle = QgsPalLayerSettings()
    obstacle.fieldName, obstacle.drawLabels = "route_id", False
    # Low, so that a label crosses the line rather than go missing.
    obstacle.obstacleSettings().setFactor(0.5)
    return QgsVectorLayerSimpleLabeling(obstacle)
