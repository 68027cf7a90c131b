"""Chooses routes and stops by a click on the map. Dragging still pans."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsRectangle
from qgis.gui import QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QMenu, QWidgetAction

from ..editing.fares import EditableFares
from ..forms.parts import BOLD, Note, finish_typing
from ..results import figures
from ..results.reading import Row, rows_of
from ..results.routes import RouteGroup, direction_key, heading_for
from ..session import Session
from ..text import tr

# How far from a click to look. Routes are drawn in lanes, some way off their street.
NEAR_MM, LANES_MM = 2.5, 8.0
LONGEST_LIST = 20


class RouteTool(QgsMapTool):
    route_picked = pyqtSignal()
    # Emitted with the `sequence` of the stop at which the fare begins.
    fare_wanted = pyqtSignal(int)

    def __init__(self, session: Session) -> None:
        super().__init__(session.iface.mapCanvas())
        self.session, self.shown = session, session.shown
        self.menu = QMenu(self.canvas())
        self.destroyed.connect(self.menu.deleteLater)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._pressed: QPoint | None = None
        self._is_dragging = False

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        self._pressed = event.pos() if event.button() == Qt.MouseButton.LeftButton else None

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._pressed is not None:
            moved = (event.pos() - self._pressed).manhattanLength()
            self._is_dragging |= moved >= QApplication.startDragDistance()
        if self._is_dragging:
            self.canvas().panAction(event)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if self._is_dragging:
            self.canvas().panActionEnd(event.pos())
        elif self._pressed is not None and self.shown.tables is not None:
            finish_typing()
            self._pick(event.mapPoint(), self.canvas().mapToGlobal(event.pos()))
        self._pressed, self._is_dragging = None, False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.shown.choose_route(None)
        elif event.matches(QKeySequence.StandardKey.Undo):
            self.session.editor.undo()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self.session.editor.redo()

    def _pick(self, point: QgsPointXY, on_screen: QPoint) -> None:
        routes, chosen = self._routes_at(point), self.shown.route
        stops = self._stops_at(point)
        self.menu.clear()
        if stops:
            self._show_stop(stops[0])
            for stop in stops:
                self._offer_fares(stop)
            self._offer_routes([one for one in routes if one != chosen], tr("Other routes here"))
        elif len(routes) > 1:
            self._offer_routes(routes, "")
        else:
            self._choose(routes[0] if routes else None)
            return
        self.menu.popup(on_screen)

    def _choose(self, route: RouteGroup | None) -> None:
        self.shown.choose_route(route)
        if route:
            self.route_picked.emit()

    def _show_stop(self, stop: Row) -> None:
        self.shown.choose_direction(stop, stop)
        self.route_picked.emit()

    def _offer_routes(self, routes: list[RouteGroup], heading: str) -> None:
        if routes and heading:
            self._add_heading(heading)
        for route in routes[:LONGEST_LIST]:
            self._add(route.title, partial(self._choose, route))
        if len(routes) > LONGEST_LIST:
            self._add_heading(tr("Zoom in for {} more").format(len(routes) - LONGEST_LIST))

    def _offer_fares(self, stop: Row) -> None:
        fares = EditableFares(self.shown, self.session.editor, direction_key(stop))
        here, starts = stop["sequence"], sorted(fares.breaks)
        self._add_heading(f"{stop['stop_name']}, {heading_for(fares.row)}")

        def offer(text: str, edit: Callable[[], None] | None, then_type: bool) -> None:
            self._add(text, partial(self._edit, stop, edit, then_type))

        if self.shown.current and not self.shown.current.is_editable:
            return
        if not starts:
            offer(tr("Change these fares…"), None, True)
        elif here in starts:
            offer(tr("Change the fare of {}…").format(figures.fare(fares.breaks[here])), None, True)
            if here != starts[0]:
                offer(tr("Remove this fare break"), partial(fares.remove_break, here), False)
        else:
            offer(tr("Start a new fare here…"), partial(fares.add_break, here), True)
            before = [start for start in starts[1:] if start < here][-1:]
            for start in before + [start for start in starts if start > here][:1]:
                text = tr("Move the break at {} here").format(fares.stops[start]["stop_name"])
                offer(text, partial(fares.move_break, start, here), False)

    def _edit(self, stop: Row, edit: Callable[[], None] | None, then_type: bool) -> None:
        self._show_stop(stop)
        if edit:
            edit()
        if then_type:
            self.fare_wanted.emit(stop["sequence"])

    def _add(self, text: str, action: Callable[[], None]) -> None:
        added = self.menu.addAction(text.replace("&", "&&"))
        added.triggered.connect(lambda: self.session.attempt(action))

    def _add_heading(self, text: str) -> None:
        self.menu.addSeparator()
        label, heading = Note(text, BOLD), QWidgetAction(self.menu)
        label.setWordWrap(False)
        label.setMargin(5)
        label.setMinimumWidth(label.sizeHint().width())
        heading.setDefaultWidget(label)
        self.menu.addAction(heading)

    def _routes_at(self, point: QgsPointXY) -> list[RouteGroup]:
        """The routes near a point in the period shown, in the order of the route list."""
        found = self._near("frequency", point, LANES_MM)
        reach = max(NEAR_MM, found[0][0] + 1) if found else 0
        ids = {row["route_id"] for millimetres, row in found if millimetres <= reach}
        # Without shapes, a corridor may carry an express far from the express's own straight line.
        for _, corridor in self._near("corridors", point, NEAR_MM)[:1]:
            every_id = (one for route in self.shown.routes for one in route.ids)
            ids.update(one for one in every_id if f"|{one}|" in corridor["route_ids"])
        return [route for route in self.shown.routes if ids.intersection(route.ids)]

    def _stops_at(self, point: QgsPointXY) -> list[Row]:
        """The chosen route's nearest stop in each direction, with the dock's direction first."""
        route, nearest = self.shown.route, dict[object, Row]()
        for _, stop in self._near("fares", point, NEAR_MM) if route else ():
            if route and stop["route_id"] in route.ids:
                nearest.setdefault(direction_key(stop), stop)
        shown = self.shown.direction
        return sorted(nearest.values(), key=lambda stop: direction_key(stop) != shown)

    def _near(self, role: str, point: QgsPointXY, millimetres: float) -> list[tuple[float, Row]]:
        """Rows of a layer on the map with their distances, the nearest first."""
        layer, settings = self.shown.map.layers().get(role), self.canvas().mapSettings()
        if layer is None:
            return []
        per_mm = settings.mapUnitsPerPixel() * settings.outputDpi() / 25.4
        around = QgsRectangle(point, point).buffered(millimetres * per_mm)
        request = QgsFeatureRequest(settings.outputExtentToLayerExtent(layer, around))
        found = []
        for row in rows_of(layer, request):
            if row.get("period") == self.shown.period:
                shape = QgsGeometry(row["geometry"])
                shape.transform(settings.layerTransform(layer))
                found.append((shape.distance(QgsGeometry.fromPointXY(point)) / per_mm, row))
        return sorted((one for one in found if one[0] <= millimetres), key=lambda one: one[0])
