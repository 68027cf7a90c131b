"""Fareline's group in the layer tree, and the highlight on the canvas. Main thread only."""

from __future__ import annotations

from collections.abc import Collection

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgisInterface, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from .layers import ROLE, is_ours
from .projection import local_crs

GROUP = "fareline/group"
HIGHLIGHT = QColor(0, 200, 255, 110)
# Room for the labels at the ends of routes.
MARGIN = 1.3


class Map:
    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._highlight: QgsRubberBand | None = None

    def show(self, title: str, layers: list[QgsVectorLayer], visible: Collection[str]) -> None:
        """Replace Fareline's layers, and no others. The first to arrive are zoomed to."""
        project = QgsProject.instance()
        first, alone = not self._nodes(), all(map(is_ours, project.mapLayers().values()))
        self._remove_layers()
        group = self._group() or project.layerTreeRoot().insertGroup(0, title)
        group.setName(title)
        group.setCustomProperty(GROUP, True)
        group.setItemVisibilityChecked(True)
        for layer in layers:
            _unfold_legend(group.addLayer(project.addMapLayer(layer, False)))
        self.reveal(visible)
        if first:
            # The tree shows a group that began empty as folded, whatever its own state says.
            group.setExpanded(False)
            group.setExpanded(True)
            self._frame(
                next(one for one in layers if one.customProperty(ROLE) == "frequency"), alone
            )

    def reveal(self, roles: Collection[str]) -> None:
        for node in self._nodes():
            shown = node.layer().customProperty(ROLE) in roles
            node.setItemVisibilityChecked(shown)
            node.setExpanded(shown)

    def clear(self) -> None:
        self.highlight(None)
        self._remove_layers()
        group = self._group()
        if group is not None and not group.children():
            group.parent().removeChildNode(group)

    def highlight(self, route: QgsGeometry | None) -> None:
        canvas = self._iface.mapCanvas()
        if self._highlight is not None and not sip.isdeleted(self._highlight):
            sip.delete(self._highlight)
        self._highlight = None
        if route is not None:
            self._highlight = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
            self._highlight.setColor(HIGHLIGHT)
            self._highlight.setWidth(12)
            self._highlight.setToGeometry(route, QgsCoordinateReferenceSystem("EPSG:4326"))

    def zoom_to_highlight(self) -> None:
        if self._highlight is not None:
            extent = self._highlight.asGeometry().boundingBox()
            self._iface.mapCanvas().setExtent(extent.scaled(MARGIN))
            self._iface.mapCanvas().refresh()

    def _frame(self, routes: QgsVectorLayer, alone: bool) -> None:
        # Left to itself, QGIS would later give an empty project this layer's degrees, and zoom.
        self._iface.layerTreeCanvasBridge().setCanvasLayers()
        if alone:
            QgsProject.instance().setCrs(local_crs(routes.extent()))
        canvas = self._iface.mapCanvas()
        extent = canvas.mapSettings().layerExtentToOutputExtent(routes, routes.extent())
        canvas.setExtent(extent.scaled(MARGIN))
        canvas.refresh()

    def _group(self) -> QgsLayerTreeGroup | None:
        groups = QgsProject.instance().layerTreeRoot().findGroups(True)
        return next((group for group in groups if group.customProperty(GROUP)), None)

    def _nodes(self) -> list[QgsLayerTreeLayer]:
        """A layer that the user has dragged out of the group is theirs to keep."""
        group = self._group()
        nodes = group.findLayers() if group is not None else []
        return [node for node in nodes if node.layer() is not None and is_ours(node.layer())]

    def _remove_layers(self) -> None:
        QgsProject.instance().removeMapLayers([node.layerId() for node in self._nodes()])


def _unfold_legend(node: QgsLayerTreeLayer) -> None:
    """QGIS folds classes that are under a heading, and colours would then have no key."""
    rules = [item.ruleKey() for item in node.layer().renderer().legendSymbolItems()]
    node.setCustomProperty("expandedLegendNodes", rules)
