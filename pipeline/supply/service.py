"""Today's service: everything that a model needs but its zones and trips."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints
from ...engine.assignment.behaviour import Behaviour
from ...engine.fares import Fares
from ...engine.network.lines import Line, Network, Walks
from ...engine.plan import Plan
from ...gtfs_import.fares import TodayFares
from ...gtfs_import.timetable import Timetable
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import Study
from .lines import build_lines, describe_directions, split_by_pattern
from .prices import Prices, settle_prices
from .route_settings import merge_route_settings
from .scope import choose_scope
from .tastes import choose_behaviour
from .vehicles import choose_vehicles


@dataclass(frozen=True, eq=False)
class Service:
    """The engine's stops are the timetable's stop groups, and its lines are the patterns."""

    timetable: Timetable
    lines: tuple[Line, ...]
    behaviour: Behaviour
    prices: Prices
    directions: pd.DataFrame
    route_settings: dict[str, RouteSettings]
    walk_kmh: float

    @cached_property
    def today(self) -> Plan:
        departures = np.array([pattern.departures for pattern in self.timetable.patterns])
        fares = Fares.from_tables(
            np.cumsum([0, *(len(d.stops) for d in self.timetable.directions)])
        )
        return Plan(fares, departures / self.timetable.window.hours)

    @cached_property
    def call_stop(self) -> Ints:
        """The row of the timetable's stops at each of the engine's calls."""
        return np.concatenate([pattern.stops for pattern in self.timetable.patterns])

    @property
    def vehicle_hours(self) -> float:
        """Running time an hour, without layovers."""
        return float(self.today.frequency @ [line.minutes.sum() for line in self.lines]) / 60

    def network(self, zone_count: int, zone: Ints, group: Ints, metres: Floats) -> Network:
        """The network with these walks between zones and stop groups."""
        walks = self.timetable.walks
        transfers = Walks(
            walks["from_group"].to_numpy(),
            walks["to_group"].to_numpy(),
            np.maximum(
                self._minutes(walks["metres"].to_numpy()), walks["least_minutes"].to_numpy()
            ),
        )
        stop_count = int(self.timetable.stops["group"].max()) + 1
        connectors = Walks(zone, group, self._minutes(metres))
        return Network(self.lines, stop_count, zone_count, connectors, transfers)

    def _minutes(self, metres: Floats) -> Floats:
        return metres * 60 / (1000 * self.walk_kmh)


def build_service(study: Study, timetable: Timetable, fares: TodayFares, notes: Notes) -> Service:
    preset = notes.resolve("model", "planning")
    split = preset == "paper"
    if split:
        timetable = split_by_pattern(timetable)
    routes = timetable.routes
    settings = merge_route_settings(study, routes, notes, timetable.all_route_ids)
    scope = choose_scope(study, routes, notes)
    prices = settle_prices(study, timetable, fares, list(settings.values()), scope, notes)
    vehicles = choose_vehicles(routes, settings, scope.owned, prices.typical, notes)
    return Service(
        timetable=timetable,
        lines=build_lines(timetable, vehicles, prices.tables, scope, split),
        behaviour=choose_behaviour(preset, prices, notes),
        prices=prices,
        directions=describe_directions(timetable, scope, split),
        route_settings=settings,
        walk_kmh=study.walk_kmh,
    )
