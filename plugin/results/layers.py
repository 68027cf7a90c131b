"""A plan's layers, with the styles that its GeoPackage holds, and the CRS to draw them in."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsRectangle,
    QgsVectorLayer,
)

from ..text import tr
from .reading import open_layer
from .tables import Tables, in_memory, stored_styles

ROLE = "fareline/role"
# Layers with the same value here began with the same style.
STYLED_AS = "fareline/styled_as"


@dataclass(frozen=True)
class Theme:
    """One layer of the map: a table of the GeoPackage, and the stored style that draws it."""

    table: str
    style: str
    title: str


@dataclass(frozen=True)
class View:
    """One choice of the dock's Map list, with the roles of the layers that it shows."""

    title: str
    roles: tuple[str, ...]


# The layers by role, from the top of the map down.
THEMES = {
    "fares": Theme("fare_stops", "fares", tr("Fares")),
    "boardings": Theme("stops", "boardings", tr("Boardings")),
    "frequency": Theme("routes", "frequency", tr("Frequency")),
    "corridors": Theme("corridors", "frequency", tr("Frequency by street")),
    "change": Theme("routes", "change", tr("Change in frequency")),
    "load": Theme("segments", "load", tr("Load")),
    "zones": Theme("zones", "change", tr("Change by zone")),
}
NETWORK_THEMES = {
    "stops": Theme("stops", "stops", tr("Stops")),
    "frequency": THEMES["frequency"],
    "corridors": THEMES["corridors"],
}
VIEWS = {
    "fares": View(tr("Frequency and fares"), ("fares", "frequency", "corridors")),
    "change": View(tr("Change in frequency"), ("change",)),
    "load": View(tr("Load"), ("load",)),
    "boardings": View(tr("Boardings by stop"), ("boardings", "frequency", "corridors")),
    "zones": View(tr("Change by zone"), ("zones",)),
}
# The roles that show a difference between two plans.
DIFFERENCES = ("change", "zones")


def plan_layer(tables: Tables, role: str, copied: bool = False) -> QgsVectorLayer:
    layer = tables.layer(THEMES[role].table)
    styles = tables.styles[THEMES[role].table]
    return _styled(in_memory(layer) if copied else layer, styles, role, THEMES[role])


def network_layers(geopackage: Path) -> list[QgsVectorLayer]:
    """The layers of today's network, copied to memory since their file is temporary."""
    styles = stored_styles(geopackage)
    return [
        _styled(in_memory(open_layer(geopackage, theme.table)), styles[theme.table], role, theme)
        for role, theme in NETWORK_THEMES.items()
        if theme.table in styles
    ]


def is_ours(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(ROLE))


def _styled(
    layer: QgsVectorLayer, styles: dict[str, str], role: str, theme: Theme
) -> QgsVectorLayer:
    style = styles.get(theme.style, "")
    QgsMapLayerStyle(style).writeToLayer(layer)
    layer.setCustomProperty(STYLED_AS, hashlib.sha256(style.encode()).hexdigest())
    layer.setName(theme.title)
    layer.setCustomProperty(ROLE, role)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)
    # An edit would make the map disagree with the figures.
    layer.setReadOnly(True)
    return layer


def local_crs(degrees: QgsRectangle) -> QgsCoordinateReferenceSystem:
    """The UTM zone at the middle of an extent in longitude and latitude."""
    middle = degrees.center()
    zone = int((middle.x() + 180) // 6) % 60 + 1
    return QgsCoordinateReferenceSystem(f"EPSG:{(32600 if middle.y() >= 0 else 32700) + zone}")


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """A CRS as text for the engine: its public id, or else its WKT."""
    public = crs.authid() and not crs.authid().startswith("USER:")
    return str(crs.authid() if public else crs.toWkt())
