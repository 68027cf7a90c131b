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
from ...engine.assignment.year import Operations
from ...engine.fares import Fares
from ...engine.network.lines import Line, Network, TimedChange, Walks
from ...engine.plan import PeriodPlan, Plan
from ...gtfs_import.fares import TodayFares
from ...gtfs_import.timetable import Timetable
from ...schema.notices import Notice
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import Study
from ..timetabling import Timetabler
from ..timetabling.costing import BlockCosts, Rates
from .behaviour import choose_behaviour
from .lines import (
    build_lines,
    describe_directions,
    describe_ways,
    match_directions,
    regrouped,
    split_by_pattern,
    with_spans,
)
from .prices import Prices, build_prices
from .route_settings import merge_route_settings
from .scope import Scope, choose_scope, scope_as_today
from .vehicles import SIZE, Vehicle, choose_vehicles, layovers, layovers_as_today


@dataclass(frozen=True, eq=False)
class Service:
    """One period's service. The engine's stops are its stop groups, and its lines its patterns.

    Attributes:
        layover_minutes: after a run of each line.
        number: its place among the periods.
        block_costs: of the trips of all periods. The `paper` preset has no trips.
        cost_factor: what the lines' costs have been multiplied by, to meet the annual report.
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
    layover_minutes: Floats
    number: int
    block_costs: BlockCosts | None
    cost_factor: float = 1.0

    @cached_property
    def today(self) -> PeriodPlan:
        first_position = np.cumsum([0, *(len(one.stops) for one in self.timetable.directions)])
        plan = PeriodPlan(Fares.from_tables(first_position), self.timetable.frequency)
        if not (timetabler := self.timetabler):
            return plan
        return replace(
            plan,
            headway_factor=timetabler.headway_factor[self.number],
            connection_factor=timetabler.connection_factor[self.number],
        )

    @property
    def timetabler(self) -> Timetabler | None:
        return self.block_costs.timetabler if self.block_costs else None

    @cached_property
    def call_stop(self) -> Ints:
        """The row of the timetable's stops at each of the engine's calls."""
        return np.concatenate([pattern.stops for pattern in self.timetable.patterns])

    @property
    def vehicle_hours(self) -> float:
        """Vehicle-hours of running in each hour, without layovers."""
        return float(self.today.frequency @ [line.minutes.sum() for line in self.lines]) / 60

    @property
    def bus_hours(self) -> float:
        """As `vehicle_hours`, with a train counting as several buses."""
        size = self.directions["mode"].map(SIZE).to_numpy()
        minutes = [size[line.direction] * line.minutes.sum() for line in self.lines]
        return float(self.today.frequency @ minutes) / 60

    def with_costs_times(self, factor: float) -> "Service":
        lines = (
            replace(line, cost_per_departure=factor * line.cost_per_departure)
            for line in self.lines
        )
        block_costs = self.block_costs and self.block_costs.times(factor)
        return replace(self, lines=tuple(lines), block_costs=block_costs, cost_factor=factor)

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
        connections = self.timetabler.connections[self.number] if self.timetabler else ()
        return Network(
            self.lines,
            stop_count,
            zone_count,
            connectors,
            transfers,
            self.prices.tickets,
            self.timetable.barred_groups,
            tuple(TimedChange(one.arriving.calls, one.leaving.calls) for one in connections),
        )

    def _minutes(self, metres: Floats) -> Floats:
        return metres * 60 / (1000 * self.walk_kmh)


def build_services(
    study: Study,
    timetables: Sequence[Timetable],
    fares: Sequence[TodayFares],
    notes: Notes,
    as_today: Sequence[Service] = (),
) -> list[Service]:
    """Each period's service. A scenario takes its operator, costs and behaviour from today's."""
    today = as_today[0] if as_today else None
    preset = notes.resolve("model", "planning")
    split = preset == "paper"
    if split and study.whole_vehicles:
        cause = "The paper preset has no timetable, so it cannot count whole vehicles."
        raise InputError(cause, "whole_vehicles", "model")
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
    prices = build_prices(study, timetables, fares, by_route, scope, notes)
    typical_fare = (today.prices if today else prices[0]).typical
    vehicles = choose_vehicles(routes, settings, scope.owned, typical_fare, notes)
    behaviour = today.behaviour if today else choose_behaviour(preset, prices[0], notes)
    directions, way = describe_directions(first, scope, split), describe_ways(first, split)
    match = match_directions(today.directions, directions) if today else np.empty(0, int)
    if today:
        stood = [(one.timetable, one.layover_minutes) for one in as_today]
        layover_minutes = layovers_as_today(timetables, vehicles, stood, match)
    else:
        layover_minutes = layovers(timetables, vehicles, scope.owned, notes)
    matched = (today.timetabler, match) if today and today.timetabler else None
    block_costs = None if split else _block_costs(study, timetables, vehicles, scope, matched)
    services = []
    for number, (timetable, own) in enumerate(zip(timetables, prices, strict=True)):
        lines = build_lines(timetable, vehicles, layover_minutes[number], own, scope, split)
        if block_costs:
            before = as_today[number].lines if number < len(as_today) else ()
            lines = with_spans(lines, block_costs.timetabler, number, before, match)
        service = Service(
            timetable=timetable,
            lines=lines,
            behaviour=behaviour,
            prices=own,
            directions=directions,
            route_settings=settings,
            way=way,
            walk_kmh=study.walk_kmh,
            scope=scope,
            layover_minutes=layover_minutes[number],
            number=number,
            block_costs=block_costs,
        )
        services.append(service)
    if not study.annual_cost:
        return services
    if today:
        notes.settle("cost_per_hour", "Costs are scaled by the same factor as today's.")
        return [service.with_costs_times(today.cost_factor) for service in services]
    return _at_annual_cost(study, services, notes)


def operations_of(services: Sequence[Service], study: Study) -> Operations:
    """What it takes to run today's service, with whole vehicles if the study asks for them."""
    plan = Plan.of([service.today for service in services], 1)
    if operator := operator_of(services, study):
        return operator(plan)
    nowhere = np.empty(0, int)
    networks = [service.network(0, nowhere, nowhere, np.empty(0)) for service in services]
    return Operations.in_proportion(networks, plan.frequency)


def operator_of(services: Sequence[Service], study: Study) -> BlockCosts | None:
    """What costs a plan, where its cost is not in proportion to its frequencies."""
    return services[0].block_costs if study.whole_vehicles else None


def timetabler_of(
    study: Study,
    timetables: Sequence[Timetable],
    layover_minutes: Sequence[float | None],
    today: tuple[Timetabler, Ints] | None = None,
) -> Timetabler:
    """`layover_minutes` are those that the study gives for each row of the routes."""
    ways, seconds = describe_ways(timetables[0], split=False), 60 * np.array(layover_minutes, float)
    return Timetabler(timetables, ways, seconds, study.walk_kmh, today)


def _block_costs(
    study: Study,
    timetables: Sequence[Timetable],
    vehicles: Sequence[Vehicle],
    scope: Scope,
    today: tuple[Timetabler, Ints] | None,
) -> BlockCosts:
    first, layover_minutes = timetables[0], [vehicle.layover_minutes for vehicle in vehicles]
    timetabler = timetabler_of(study, timetables, layover_minutes, today)
    rows = [first.directions[pattern.direction].route for pattern in first.patterns]
    rates = Rates(
        np.array([vehicles[row].cost_per_hour for row in rows]),
        np.array([vehicles[row].cost_per_km for row in rows]),
        np.array([pattern.km.sum() for pattern in first.patterns]),
    )
    return BlockCosts(timetabler, rates, scope.owned[rows])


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
    operations = operations_of(services, study)
    running = hours @ operations.cost @ [line.owned for line in services[0].lines]
    fleets = operations.vehicles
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
    in_service = operations_of(
        services, study.model_copy(update={"whole_vehicles": False})
    ).vehicles
    rate = f"{left / (hours @ in_service):,.4g} a vehicle-hour"
    said = Notice(f"Costs are scaled to annual_cost, which makes {rate}.", "annual_cost")
    notes.settle("cost_per_hour", said)
    return [service.with_costs_times(left / running) for service in services]
