"""A plan's layers, with the styles that its GeoPackage holds."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsMapLayerStyle, QgsVectorLayer

from ..compat import stored_styles
from ..text import tr
from .run import open_layer

ROLE = "fareline/role"


@dataclass(frozen=True)
class Theme:
    table: str
    style: str
    title: str


@dataclass(frozen=True)
class View:
    title: str
    roles: tuple[str, ...]


# By role, from the top of the map down.
THEMES = {
    "fares": Theme("fare_stops", "fares", tr("Fares")),
    "boardings": Theme("stops", "boardings", tr("Boardings")),
    "frequency": Theme("routes", "frequency", tr("Frequency")),
    "change": Theme("routes", "change", tr("Change in frequency")),
    "load": Theme("segments", "load", tr("Load")),
    "zones": Theme("zones", "change", tr("Change by zone")),
}
NETWORK_THEMES = {
    "stops": Theme("stops", "stops", tr("Stops")),
    "frequency": THEMES["frequency"],
}
VIEWS = {
    "fares": View(tr("Frequency and fares"), ("fares", "frequency")),
    "change": View(tr("Change in frequency"), ("change",)),
    "load": View(tr("Load"), ("load",)),
    "boardings": View(tr("Boardings by stop"), ("boardings", "frequency")),
    "zones": View(tr("Change by zone"), ("zones",)),
}


def plan_layers(geopackage: Path) -> list[QgsVectorLayer]:
    return [_marked(styled_layer(geopackage, theme), role) for role, theme in THEMES.items()]


def network_layers(geopackage: Path) -> list[QgsVectorLayer]:
    """Copies in memory, since the file is a temporary one and is quickly made again."""
    themes = NETWORK_THEMES.items()
    return [_marked(_in_memory(styled_layer(geopackage, theme)), role) for role, theme in themes]


def styled_layer(geopackage: Path, theme: Theme) -> QgsVectorLayer:
    layer = open_layer(geopackage, theme.table, theme.title)
    QgsMapLayerStyle(stored_styles(layer).get(theme.style, "")).writeToLayer(layer)
    return layer


def is_ours(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(ROLE))


def _marked(layer: QgsVectorLayer, role: str) -> QgsVectorLayer:
    layer.setCustomProperty(ROLE, role)
    # An edit would make the map disagree with the figures.
    layer.setReadOnly(True)
    return layer


def _in_memory(layer: QgsVectorLayer) -> QgsVectorLayer:
    copy = layer.materialize(QgsFeatureRequest())
    style = QgsMapLayerStyle()
    style.readFromLayer(layer)
    style.writeToLayer(copy)
    copy.setCustomProperty("skipMemoryLayersCheck", 1)
    return copy
