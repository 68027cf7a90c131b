"""The chosen route's fare ladder and load profile, with the names of its stops."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QWidget

from ..forms.field import ComboBox
from ..forms.parts import Note, RefreshOnSignal, is_dark, stack
from ..results import figures
from ..results.chart import BLUE, SKY, VERMILION, Chart, Series
from ..results.plans import EditedPlan
from ..results.reading import Row
from ..results.routes import Profile, direction_key, heading_for, profiles_in
from ..results.shown import Shown
from ..results.tables import Tables
from ..results.wording import money_unit, plan_name
from ..session import Session
from ..text import capitalised, tooltip, tr
from .chart_view import ChartView


class DirectionChoice(ComboBox):
    def __init__(self, shown: Shown) -> None:
        super().__init__(tr("Direction"))
        self.shown = shown
        self.chosen.connect(self._choose)
        RefreshOnSignal(self, self._refresh, shown.changed, shown.chosen)

    def _directions(self) -> dict[tuple[object, ...], Row]:
        route = self.shown.route
        return {direction_key(row): row for row in route.directions()} if route else {}

    def _refresh(self) -> None:
        names = {key: capitalised(heading_for(row)) for key, row in self._directions().items()}
        if len(set(names.values())) < len(names):
            names = {key: f"{name} ({n})" for n, (key, name) in enumerate(names.items(), 1)}
        self.offer(names, self.shown.direction)

    def _choose(self, key: tuple[object, ...]) -> None:
        self.shown.choose_direction(self._directions()[key])


class RouteCharts(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        self.idle = Note()
        self.ladder, self.loads = ChartView(lines_high=7), ChartView(lines_high=7)
        self._profile: Profile | None = None
        self._only: ChartView | None = None
        column = stack(self, self.idle, margins=(0, 0, 0, 0), spacing=2)
        for view in (self.ladder, self.loads):
            column.addWidget(view, 1)
            view.clicked.connect(self._choose_stop)
            view.describe = self._describe
        refresh = partial(session.attempt, self._refresh)
        RefreshOnSignal(self, refresh, self.shown.changed, self.shown.chosen)

    def show_only(self, view: ChartView | None) -> None:
        """Show one of the two charts, or both for None."""
        self._only = view
        for one in (self.ladder, self.loads):
            one.setVisible(one.chart is not None and view in (None, one))

    def _refresh(self) -> None:
        shown, plan = self.shown, self.shown.current
        is_edited = isinstance(plan, EditedPlan) and shown.is_drawn
        name = tr("Edited") if is_edited else shown.plan
        profile = self._profile = self._read(shown.tables, name)
        is_idle = shown.route and not profile
        self.idle.say(tr("It does not run this way in this period.") if is_idle else "")
        if plan is None or profile is None:
            self.ladder.draw(None)
            self.loads.draw(None)
            return
        shows_start = is_edited and plan.key != "today"
        start = self._read(shown.start_tables, plan.key) if shows_start else None
        colour = SKY if is_dark() else BLUE
        by_fare = [stop for stop in profile.stops if stop["section_start"]]
        by_riders = sorted(profile.stops, key=lambda stop: -stop["boardings"] - stop["alightings"])
        named = partial(self._named, profile, start)
        self.ladder.draw(named(profile.fare_ladder(colour), by_fare, "fare"))
        self.loads.draw(named(profile.load_profile(colour), by_riders[:4], "load"))
        self.show_only(self._only)

    def _read(self, tables: Tables | None, name: str) -> Profile | None:
        shown = self.shown
        if tables is None or shown.direction is None or shown.results is None:
            return None
        rows = partial(tables.rows, route_id=str(shown.direction[0]), period=shown.period)
        profiles = profiles_in(rows, name, money_unit(shown.results))
        return next((one for one in profiles if direction_key(one.route) == shown.direction), None)

    def _named(
        self, profile: Profile, start: Profile | None, chart: Chart, stops: list[Row], column: str
    ) -> Chart:
        chosen = self.shown.stop
        places = [(stop["km"], stop["stop_name"]) for stop in [*filter(None, [chosen]), *stops]]
        first, last = profile.stops[0]["stop_name"], profile.route["headsign"] or ""
        places += [(0.0, first), (profile.end_km, last)]
        series = list(chart.series)
        if start:
            name, line = plan_name(start.plan), start.along(column)
            series.insert(1, Series(name, line, VERMILION, Qt.PenStyle.DashDotLine))
        cursor = chosen["km"] if chosen else None
        return replace(chart, series=series, places=list(dict(places).items()), cursor=cursor)

    def _stop_near(self, km: float) -> Row | None:
        stops = self._profile.stops if self._profile else []
        return min(stops, key=lambda stop: abs(stop["km"] - km), default=None)

    def _choose_stop(self, km: float) -> None:
        if stop := self._stop_near(km):
            self.shown.choose_direction(stop, stop)

    def _describe(self, km: float) -> str:
        stop = self._stop_near(km)
        if stop is None:
            return ""
        text = tr("{}, {} km\nFare {}, and {} today\n{} board an hour, and {} ride on")
        fares = (figures.fare(stop[column]) for column in ("fare", "fare_today"))
        riders = (figures.amount(stop[column]) for column in ("boardings", "load"))
        return tooltip(text.format(stop["stop_name"], figures.tenths(stop["km"]), *fares, *riders))
