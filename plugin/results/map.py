"""Fareline's group in the layer tree, and the marks on the canvas. Main thread only."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgisInterface, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from .chart import HIGHLIGHT
from .layers import ROLE, STYLED_AS, is_ours, local_crs

GROUP = "fareline/group"
DEGREES = QgsCoordinateReferenceSystem("EPSG:4326")
# Room for labels. A chosen route's are all round it, and the network's are east of their stops.
ROUTE_MARGIN, NETWORK_MARGIN, EAST_MARGIN = 1.6, 1.15, 0.3
# A network that spans less than this share of the canvas is as good as out of sight.
LEAST_VISIBLE_SHARE = 0.02


class MapLayers:
    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._marks: list[QgsRubberBand] = []
        self._crs_given = QgsCoordinateReferenceSystem()

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Fareline's layers on the map, by role."""
        return {node.layer().customProperty(ROLE): node.layer() for node in self._nodes()}

    def show(self, title: str, layers: list[QgsVectorLayer], visible: Collection[str]) -> None:
        """Replace Fareline's layers, and no others. Each keeps what the user set on the last."""
        project, earlier = QgsProject.instance(), self.layers()
        was_empty = not project.mapLayers()
        for layer in layers:
            if layer.customProperty(ROLE) in earlier:
                _copy_user_settings(layer, earlier[layer.customProperty(ROLE)])
        if set(earlier) == {layer.customProperty(ROLE) for layer in layers}:
            ticked = (node for node in self._nodes() if node.itemVisibilityChecked())
            visible = [node.layer().customProperty(ROLE) for node in ticked]
        self._remove_layers()
        group = self._group() or project.layerTreeRoot().insertGroup(0, title)
        group.setName(title)
        group.setCustomProperty(GROUP, True)
        group.setItemVisibilityChecked(True)
        for layer in layers:
            _unfold_legend(group.addLayer(project.addMapLayer(layer, False)))
        self.reveal(visible)
        if not earlier:
            _expand(group, True)
        if was_empty:
            # Left to itself, QGIS would later give the project these layers' degrees, and zoom.
            chosen = project.crs()
            self._iface.layerTreeCanvasBridge().setCanvasLayers()
            project.setCrs(chosen)
            self._frame()

    def rename(self, title: str) -> None:
        if (group := self._group()) is not None:
            group.setName(title)

    def reveal(self, roles: Collection[str]) -> None:
        for node in self._nodes():
            role = node.layer().customProperty(ROLE)
            node.setItemVisibilityChecked(role in roles)
            # The corridors have the same legend as the routes above them.
            _expand(node, role in roles and role != "corridors")

    def set_variables(self, values: Mapping[str, str]) -> None:
        """Set the layer variables that tell the styles which period and route to show."""
        for layer in self.layers().values():
            scope = QgsExpressionContextUtils.layerScope(layer)
            for name, value in values.items():
                if scope.variable(name) != value:
                    QgsExpressionContextUtils.setLayerVariable(layer, name, value)
                    layer.triggerRepaint()

    def clear(self) -> None:
        self.mark()
        self._remove_layers()
        group = self._group()
        if group is not None and not group.children():
            group.parent().removeChildNode(group)

    def mark(self, *shapes: QgsGeometry) -> None:
        """Highlight these lines and points, in place of those highlighted before."""
        for mark in self._marks:
            if not sip.isdeleted(mark):
                sip.delete(mark)
        self._marks = [QgsRubberBand(self._iface.mapCanvas(), one.type()) for one in shapes]
        for mark, shape in zip(self._marks, shapes):
            is_point = shape.type() == QgsWkbTypes.GeometryType.PointGeometry
            mark.setColor(HIGHLIGHT)
            mark.setWidth(2 if is_point else 12)
            mark.setIconSize(20)
            mark.setToGeometry(shape, DEGREES)

    def zoom_to(self, degrees: QgsRectangle, margin: float = ROUTE_MARGIN) -> None:
        self._iface.mapCanvas().setExtent(self._on_canvas(degrees).scaled(margin))
        self._iface.mapCanvas().refresh()

    def can_see(self, degrees: QgsRectangle) -> bool:
        view, extent = self._iface.mapCanvas().extent(), self._on_canvas(degrees)
        is_too_small = max(extent.width(), extent.height()) < LEAST_VISIBLE_SHARE * view.width()
        return bool(view.intersects(extent)) and not is_too_small

    def bring_into_view(self) -> None:
        """Zoom to the network, unless the user can already see some of it."""
        if self.layers() and not self.can_see(self._network_extent()):
            self._frame()

    def _frame(self) -> None:
        """Zoom to the network, in a local CRS unless the user or their layers have set one."""
        project, network = QgsProject.instance(), self._network_extent()
        is_unchosen = not project.crs().isValid() or project.crs() in (DEGREES, self._crs_given)
        if is_unchosen and all(map(is_ours, project.mapLayers().values())):
            self._crs_given = local_crs(network)
            project.setCrs(self._crs_given)
        network.setXMaximum(network.xMaximum() + EAST_MARGIN * network.width())
        self.zoom_to(network, NETWORK_MARGIN)

    def _network_extent(self) -> QgsRectangle:
        routes = self.layers().get("frequency")
        return QgsRectangle() if routes is None else routes.extent()

    def _on_canvas(self, degrees: QgsRectangle) -> QgsRectangle:
        routes = self.layers().get("frequency")
        return self._iface.mapCanvas().mapSettings().layerExtentToOutputExtent(routes, degrees)

    def _group(self) -> QgsLayerTreeGroup | None:
        groups = QgsProject.instance().layerTreeRoot().findGroups(True)
        return next((group for group in groups if group.customProperty(GROUP)), None)

    def _nodes(self) -> list[QgsLayerTreeLayer]:
        """The nodes of Fareline's layers, without those that the user has dragged elsewhere."""
        group = self._group()
        nodes = group.findLayers() if group is not None else []
        return [n for n in nodes if n.layer() is not None and is_ours(n.layer())]

    def _remove_layers(self) -> None:
        QgsProject.instance().removeMapLayers([node.layerId() for node in self._nodes()])


def _copy_user_settings(layer: QgsVectorLayer, earlier: QgsVectorLayer) -> None:
    """Copy the earlier layer's filter and opacity, and its restyling if the classes match."""
    styled_as = layer.customProperty(STYLED_AS)
    if styled_as and styled_as == earlier.customProperty(STYLED_AS):
        style = QDomDocument()
        earlier.exportNamedStyle(style)
        kinds = QgsMapLayer.StyleCategory
        layer.importNamedStyle(style, kinds.Symbology | kinds.Labeling | kinds.Rendering)
    layer.setOpacity(earlier.opacity())
    if earlier.subsetString():
        layer.setSubsetString(earlier.subsetString())


def _expand(node: QgsLayerTreeGroup | QgsLayerTreeLayer, expanded: bool) -> None:
    """Fold or unfold a node. The tree follows only a change of state, so this makes one."""
    node.setExpanded(not expanded)
    node.setExpanded(expanded)


def _unfold_legend(node: QgsLayerTreeLayer) -> None:
    """Unfold the classes under a heading, which QGIS would hide with their colours."""
    rules = [item.ruleKey() for item in node.layer().renderer().legendSymbolItems()]
    node.setCustomProperty("expandedLegendNodes", rules)
