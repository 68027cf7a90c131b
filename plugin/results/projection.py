"""A projection in which a town keeps its shape."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle


def local_crs(degrees: QgsRectangle) -> QgsCoordinateReferenceSystem:
    """The UTM zone at the middle of an extent in longitude and latitude."""
    middle = degrees.center()
    zone = int((middle.x() + 180) // 6) % 60 + 1
    return QgsCoordinateReferenceSystem(f"EPSG:{(32600 if middle.y() >= 0 else 32700) + zone}")


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """A CRS as text for the engine: its public id, or else its WKT."""
    public = crs.authid() and not crs.authid().startswith("USER:")
    return str(crs.authid() if public else crs.toWkt())
