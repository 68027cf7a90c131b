"""Today's service: everything that a model needs but its zones and trips."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.wording import counted
from ...engine.assignment.behaviour import Behaviour
from ...engine.fares import Fares
from ...engine.network.lines import Line, Network, Walks
from ...engine.plan import PeriodPlan
from ...gtfs_import.fares import TodayFares
from ...gtfs_import.timetable import Timetable
from ...schema.notices import Notice
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import Study
from .lines import build_lines, describe_directions, describe_ways, regrouped, split_by_pattern
from .prices import Prices, settle_prices
from .route_settings import merge_route_settings
from .scope import Scope, choose_scope, scope_as_today
from .tastes import choose_behaviour
from .vehicles import SIZE, choose_vehicles, layovers


@dataclass(frozen=True, eq=False)
class Service:
    """One period's. The engine's stops are the timetable's stop groups; its lines, the patterns.

    The lines' costs have been multiplied by `cost_factor`, to meet the annual report.
    """

    timetable: Timetable
    lines: tuple[Line, ...]
    behaviour: Behaviour
    prices: Prices
    directions: pd.DataFrame
    route_settings: dict[str, RouteSettings]
    way: Ints
    walk_kmh: float
    scope: Scope
    cost_factor: float = 1.0

    @cached_property
    def today(self) -> PeriodPlan:
        first_position = np.cumsum([0, *(len(one.stops) for one in self.timetable.directions)])
        return PeriodPlan(Fares.from_tables(first_position), self.timetable.frequency)

    @cached_property
    def call_stop(self) -> Ints:
        """The row of the timetable's stops at each of the engine's calls."""
        return np.concatenate([pattern.stops for pattern in self.timetable.patterns])

    @property
    def vehicle_hours(self) -> float:
        """Running time an hour, without layovers."""
        return float(self.today.frequency @ [line.minutes.sum() for line in self.lines]) / 60

    @property
    def bus_hours(self) -> float:
        """As `vehicle_hours`, with a train counting as several buses."""
        size = self.directions["mode"].map(SIZE).to_numpy()
        minutes = [size[line.direction] * line.minutes.sum() for line in self.lines]
        return float(self.today.frequency @ minutes) / 60

    @property
    def fleet(self) -> float:
        return self._of_operator([line.hours_per_departure for line in self.lines])

    @property
    def running_cost(self) -> float:
        return self._of_operator([line.cost_per_departure for line in self.lines])

    def with_costs_times(self, factor: float) -> "Service":
        lines = (
            replace(line, cost_per_departure=factor * line.cost_per_departure)
            for line in self.lines
        )
        return replace(self, lines=tuple(lines), cost_factor=factor)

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
        return Network(
            self.lines,
            stop_count,
            zone_count,
            connectors,
            transfers,
            self.prices.tickets,
            self.timetable.barred_groups,
        )

    def _of_operator(self, per_departure: list[float]) -> float:
        return float((self.today.frequency * per_departure) @ [line.owned for line in self.lines])

    def _minutes(self, metres: Floats) -> Floats:
        return metres * 60 / (1000 * self.walk_kmh)


def build_services(
    study: Study,
    timetables: Sequence[Timetable],
    fares: Sequence[TodayFares],
    notes: Notes,
    today: Service | None = None,
) -> list[Service]:
    """One for each period. A scenario takes its operator, rates and tastes from `today`."""
    preset = notes.resolve("model", "planning")
    split = preset == "paper"
    settings = merge_route_settings(study, timetables[0].routes, notes, timetables[0].all_route_ids)
    by_route = list(settings.values())
    timetables = [
        regrouped(split_by_pattern(one) if split else one, by_route) for one in timetables
    ]
    first, routes = timetables[0], timetables[0].routes
    _note_route_groups(routes, notes)
    if today:
        scope = scope_as_today(routes, today.timetable.routes, today.scope)
    else:
        scope = choose_scope(study, routes, notes)
    prices = settle_prices(study, timetables, fares, by_route, scope, notes)
    typical_fare = (today.prices if today else prices[0]).typical
    vehicles = choose_vehicles(routes, settings, scope.owned, typical_fare, notes)
    rests = layovers(timetables, vehicles, scope.owned, notes)
    behaviour = today.behaviour if today else choose_behaviour(preset, prices[0], notes)
    directions, way = describe_directions(first, scope, split), describe_ways(first, split)
    services = [
        Service(
            timetable=timetable,
            lines=build_lines(timetable, vehicles, rest, own, scope, split),
            behaviour=behaviour,
            prices=own,
            directions=directions,
            route_settings=settings,
            way=way,
            walk_kmh=study.walk_kmh,
            scope=scope,
        )
        for timetable, rest, own in zip(timetables, rests, prices, strict=True)
    ]
    if not study.annual_cost:
        return services
    if today:
        notes.settle("cost_per_hour", "Costs are scaled by the same factor as today's.")
        return [service.with_costs_times(today.cost_factor) for service in services]
    return _at_annual_cost(study, services, notes)


def _note_route_groups(routes: pd.DataFrame, notes: Notes) -> None:
    ids = routes.groupby("route_group", sort=False)["route_id"].agg(list)
    joined = [" + ".join([*own[:2], *["…"] * (len(own) > 2)]) for own in ids if len(own) > 1]
    sentence = (
        "Several route_ids are taken as one for frequency and fleet on {}; route_group sets that"
    )
    for said in counted(sentence, "route", joined, "route_group"):
        notes.assume("route_group", said)


def _at_annual_cost(study: Study, services: list[Service], notes: Notes) -> list[Service]:
    """All running costs times the one factor that gives the annual report's figure."""
    hours = np.array([service.timetable.period.hours_per_year for service in services])
    running = hours @ [service.running_cost for service in services]
    fleets = [service.fleet for service in services]
    left = (study.annual_cost or 0.0) - study.cost_per_vehicle_year * max(fleets)
    if not running:
        raise InputError(
            "annual_cost cannot be met: the costs per hour and per km are all zero.", "annual_cost"
        )
    if left <= 0:
        raise InputError(
            f"annual_cost cannot be met: {max(fleets):.0f} vehicles at cost_per_vehicle_year use "
            "it all.",
            "annual_cost",
            "cost_per_vehicle_year",
        )
    rate = f"{left / (hours @ fleets):,.4g} a vehicle-hour"
    said = Notice(f"Costs are scaled to annual_cost, which makes {rate}.", "annual_cost")
    notes.settle("cost_per_hour", said)
    return [service.with_costs_times(left / running) for service in services]
