"""Which run, plan, period and route the user is looking at."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from qgis.core import QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..text import tr
from .difference import Baseline, reword
from .layers import (
    DIFFERENCES,
    NETWORK_THEMES,
    STYLED_AS,
    THEMES,
    VIEWS,
    network_layers,
    plan_layer,
)
from .map import MapLayers
from .plans import EditedPlan, ListedPlan, ListedRun
from .reading import ResultsFolder, Row, period_title
from .routes import RouteGroup, direction_key, routes_in
from .tables import Cells, LiveTables, Tables, change_cells

ROUTE_VARIABLE, PERIOD_VARIABLE = "fareline_route", "fareline_period"


class Shown(QObject):
    """The run, plan, period and route that the user has chosen. It keeps the map in step.

    Attributes:
        tables: what the map shows. Until the engine has answered for an edited plan, they are the
            `start_tables`, of the run's plan that it began from.
        direction, stop: the key of the chosen route's direction, and a stop's row along it.
    """

    # Emitted for another plan, period or view, and for new figures.
    changed = pyqtSignal()
    plan_chosen = pyqtSignal()
    # Emitted for another route, direction or stop.
    chosen = pyqtSignal()

    def __init__(self, iface: QgisInterface, parent: QObject) -> None:
        super().__init__(parent)
        self.map = MapLayers(iface)
        self.runs: list[ListedRun] = []
        self.current: ListedPlan | None = None
        self.against: ListedPlan | None = None
        self.tables: Tables | None = None
        self.start_tables: Tables | None = None
        self.routes: list[RouteGroup] = []
        self.view = "fares"
        self.period: str | None = None
        self.direction: tuple[object, ...] | None = None
        self.stop: Row | None = None
        self._live_plan: ListedPlan | None = None
        self._baseline: Baseline | None = None

    @property
    def results(self) -> ResultsFolder | None:
        return self.current.run.results if self.current else None

    @property
    def plan(self) -> str:
        """The name in the run's files of the plan shown, or of the one that it was edited from."""
        return self.current.key if self.current else "today"

    @property
    def route(self) -> RouteGroup | None:
        return self.route_with(str(self.direction[0])) if self.direction else None

    @property
    def is_drawn(self) -> bool:
        """Whether the map is of the plan chosen, and not of the one that it began from."""
        return not isinstance(self.current, EditedPlan) or self._live_plan is self.current

    def route_with(self, route_id: str) -> RouteGroup | None:
        return next((route for route in self.routes if route_id in route.ids), None)

    def add(self, run: ListedRun) -> None:
        """List a run, in place of any of the same folder, and show its leading plan."""
        tables = _tables_of(run.main_plan)
        self.runs = [*(one for one in self.runs if one.results.folder != run.results.folder), run]
        self._show(run.main_plan, tables)
        self.map.bring_into_view()

    def remove(self, unwanted: ListedRun | EditedPlan) -> None:
        """Take a run or an edited plan off the list. No file is deleted."""
        if isinstance(unwanted, EditedPlan):
            unwanted.run.edited.remove(unwanted)
            self.choose(unwanted.run.own_plans[unwanted.key])
            return
        self.runs.remove(unwanted)
        if self.runs:
            self.choose(self.runs[-1].main_plan)
        else:
            self.clear()

    def choose(self, plan: ListedPlan) -> None:
        """Show a plan. Raises Problem, and changes nothing, if its GeoPackage cannot be opened."""
        self._show(plan, _tables_of(plan))

    def note_edit(self, plan: EditedPlan) -> None:
        """Make a newly edited plan the current one. The map stays until the engine answers."""
        self.current = plan
        self.changed.emit()

    def follow_edit(self, tables: LiveTables, changes: Mapping[str, Cells]) -> None:
        """Update the map, after `changes` have brought `tables` up to the current plan."""
        is_on_map = tables is self.tables
        self._take(self.current, tables)
        self._live_plan = self.current
        if is_on_map:
            self._patch(changes)
        else:
            self._draw()
        self.changed.emit()

    def compare_with(self, plan: ListedPlan | None) -> None:
        """Choose the baseline of the maps of change. None is the run's own today."""
        self._baseline, self.against = _baseline_of(plan), plan
        self._draw()
        self.changed.emit()

    def choose_view(self, view: str) -> None:
        self.view = view
        self.map.reveal(VIEWS[view].roles)
        self.changed.emit()

    def choose_period(self, period: str) -> None:
        self.period = period
        self._highlight_choice()
        self.retitle()

    def choose_route(self, route: RouteGroup | None, in_view: bool = False) -> None:
        """Choose a route. With `in_view`, the map moves to it if it is out of sight."""
        if route is None:
            self.choose_direction(None)
        elif route != self.route:
            self.choose_direction((route.in_period(self.period) or route.rows)[0])
        if route and in_view and not self.map.can_see(self.route_extent()):
            self.map.zoom_to(self.route_extent())

    def choose_direction(self, row: Row | None, stop: Row | None = None) -> None:
        self.direction, self.stop = direction_key(row) if row else None, stop
        self._highlight_choice()
        self.chosen.emit()

    def route_extent(self) -> QgsRectangle:
        return self._route_shape().boundingBox()

    def preview(self, network: Path) -> None:
        """Show today's network, unless there are results to show."""
        if self.current is None:
            self.map.show(tr("Fareline: today's network"), network_layers(network), NETWORK_THEMES)
            self.map.bring_into_view()

    def retitle(self) -> None:
        self.map.rename(self._title())
        self.changed.emit()

    def clear(self) -> None:
        """Show no plan. The runs stay in the list."""
        self._show(None, None)

    def state(self) -> Row | None:
        """What the project stores of the view. A plan is its run's number and its key or name."""

        def place(plan: ListedPlan | None) -> list[object] | None:
            return None if plan is None else [self.runs.index(plan.run), _saved_name(plan)]

        plans = {"plan": place(self.current), "against": place(self.against)}
        return {**plans, "view": self.view, "period": self.period} if self.current else None

    def resume(self, runs: Mapping[int, ListedRun], state: Row) -> None:
        """Restore a saved `state`. Layers in memory come back empty, and are drawn again."""
        listed = {(n, _saved_name(plan)): plan for n, run in runs.items() for plan in run.plans}
        plan, against = (listed.get(tuple(state.get(key) or ())) for key in ("plan", "against"))
        self.runs, self.against, self._baseline = list(runs.values()), None, None
        self.view, self.period = state.get("view", self.view), state.get("period")
        self._take(None, None)
        try:
            if plan:
                self._take(plan, _tables_of(plan))
                self.against, self._baseline = against, _baseline_of(against)
                if any(layer.featureCount() <= 0 for layer in self.map.layers().values()):
                    self._draw()
        finally:
            self._highlight_choice()
            self.changed.emit()
            self.plan_chosen.emit()

    def _show(self, plan: ListedPlan | None, tables: Tables | None) -> None:
        others = [one for run in self.runs for one in run.plans if one is not plan]
        if plan is None or self.against not in others:
            self.against = self._baseline = None
        self._take(plan, tables)
        self._draw()
        self.changed.emit()
        self.plan_chosen.emit()

    def _take(self, plan: ListedPlan | None, tables: Tables | None) -> None:
        self.current, self.tables, self._live_plan = plan, tables, None
        if not isinstance(tables, LiveTables):
            self.start_tables = tables
        self.routes = routes_in(tables.rows("routes")) if tables else []
        if plan and self.period not in plan.run.span.periods:
            self.period = plan.run.span.busiest
        route = self.route
        if route is None or self.direction not in [direction_key(row) for row in route.rows]:
            self.direction = self.stop = None

    def _draw(self) -> None:
        if self.tables is None:
            self.map.clear()
            return
        roles = [role for role, theme in THEMES.items() if theme.table in self.tables.styles]
        layers = [self._layer(self.tables, role) for role in roles]
        self.map.show(self._title(), layers, VIEWS[self.view].roles)
        self._highlight_choice()

    def _layer(self, tables: Tables, role: str) -> QgsVectorLayer:
        baseline = self._baseline if role in DIFFERENCES else None
        layer = plan_layer(tables, role, copied=baseline is not None)
        if baseline and self.current:
            baseline.fill(layer, self.current, tables, THEMES[role].table)
            layer.removeCustomProperty(STYLED_AS)
            reword(layer, self.name_of(baseline.plan))
        return layer

    def _patch(self, changes: Mapping[str, Cells]) -> None:
        for role, layer in self.map.layers().items():
            # The user may have dragged an earlier layer, and its file, back into the group.
            if role not in THEMES or layer.providerType() != "memory":
                continue
            table = THEMES[role].table
            if role in DIFFERENCES and self._baseline and self.current and self.tables:
                self._baseline.fill(layer, self.current, self.tables, table)
            else:
                change_cells(layer, changes.get(table, {}))
            layer.triggerRepaint()
        self.map.rename(self._title())

    def _highlight_choice(self) -> None:
        route_id = str(self.direction[0]) if self.direction else ""
        self.map.set_variables({ROUTE_VARIABLE: route_id, PERIOD_VARIABLE: self.period or ""})
        # The styles of older results do not pick out a route themselves.
        styles = self.tables.styles["routes"].values() if self.tables else ()
        traced = route_id and not any(ROUTE_VARIABLE in style for style in styles)
        marks = [self._route_shape()] if traced else []
        self.map.mark(*marks, *([self.stop["geometry"]] if self.stop else []))

    def _route_shape(self) -> QgsGeometry:
        rows = self.route.directions() if self.route else []
        return QgsGeometry.collectGeometry([row["geometry"] for row in rows])

    def name_of(self, plan: ListedPlan) -> str:
        """A plan's name, with its run's if that is not the run shown."""
        is_near = self.current is not None and plan.run is self.current.run
        return plan.name if is_near else tr("{} of {}").format(plan.name, plan.run.name)

    def _title(self) -> str:
        plan = self.current
        if plan and not self.is_drawn:
            plan = plan.run.own_plans[plan.key]
        title = tr("Fareline: {}").format(plan.name if plan else "")
        title += f", {period_title(self.period)}" if self.period else ""
        has_converged = plan is None or plan.figures.get("converged", True)
        return title if has_converged else f"{title} " + tr("(not converged)")


def _saved_name(plan: ListedPlan) -> str:
    return f"edited {plan.name}" if isinstance(plan, EditedPlan) else plan.key


def _tables_of(plan: ListedPlan) -> Tables | None:
    """A plan's tables, or None for the results of a network file."""
    results = plan.run.results
    return Tables(results.geopackage(plan.key)) if results.has_maps else None


def _baseline_of(plan: ListedPlan | None) -> Baseline | None:
    return Baseline(plan) if plan and plan.run.results.has_maps else None
