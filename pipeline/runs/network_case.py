"""From a network file to a case. The study's settings override the file's."""

from typing import Any

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.wording import counted
from ...engine.assignment.behaviour import PRESETS, Behaviour
from ...engine.assignment.calibration import scale_elasticities
from ...engine.assignment.demand import Demand
from ...engine.assignment.model import Model, RiderClass, Solver
from ...engine.assignment.year import YearModel
from ...engine.fares import FLAT, STRUCTURES
from ...engine.network.lines import Line, Network, Walks
from ...engine.network.tickets import Tickets
from ..demand.classes import RiderGroup, settle_classes, split_curves
from ..settings.demand import DemandSettings
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.service import ServiceSettings
from ..settings.study import Study
from ..settings.year import YearSettings
from ..supply.network_file import NetworkFile, Pair, Route
from ..supply.route_settings import STUDY_WIDE, merge_route_settings
from .case import Case

_FOR_FEEDS_ONLY = {
    *ServiceSettings.model_fields,
    *DemandSettings.model_fields,
    *("today_fare", "journey_fares", "optimize_agencies", "own_agencies", "modes"),
    *("walk_weight", "walk_kmh", "agencies", "layover_share", "currency", "whole_vehicles"),
    *YearSettings.model_fields,
} - {"source", "demand_scale", "fare_elasticity", "classes", "max_class_fare_rise"}


def build_network_case(study: Study, file: NetworkFile, solver: Solver, notes: Notes) -> Case:
    for key in sorted(_FOR_FEEDS_ONLY):
        # A network file's curves are linear, and its saved studies may say so.
        if getattr(study, key) not in (Study.model_fields[key].default, "linear"):
            raise InputError(
                f"{key} applies to GTFS feeds, and {study.source.name} is not one.", key
            )
    file = _overridden(file, study, notes)
    directions = _directions(file, study)
    settings = merge_route_settings(study, directions, notes)
    if any(route.fare is not None for route in settings.values()):
        raise InputError(
            "A network file holds its own fares: change them there, or use what_if.",
            "routes",
            "what_if",
        )
    if any(route.ticket_group or route.route_group for route in settings.values()):
        raise InputError(
            "ticket_group and route_group apply to GTFS feeds, not to network files.",
            "routes",
            "ticket_group",
            "route_group",
        )
    file = _with_route_settings(file, settings)
    discount = file.parameters.transfer_discount or 0.0
    by_km = any(route.fare_per_km for route in file.routes)
    if by_km and discount and STRUCTURES.get(study.fares, FLAT).follows_today:
        raise InputError(
            "A transfer_discount spares the file's fare_per_km, and would not spare a multiple of "
            "it; optimise distance fares instead.",
            "transfer_discount",
        )

    number = {stop: index for index, stop in enumerate(file.stops)}
    stops, rate = np.arange(len(number)), file.parameters.cost_per_km
    network = Network(
        lines=tuple(_line(index, route, number, rate) for index, route in enumerate(file.routes)),
        stop_count=len(stops),
        zone_count=len(stops),
        connectors=Walks(stops, stops, np.zeros(len(stops))),
        tickets=Tickets.with_discount(discount),
    )
    model = Model(network, [RiderClass(_behaviour(file), _demand(file, number))], file.plan, solver)
    _note_stranded(model, file, notes)
    if study.fare_elasticity is not None:
        model = _with_elasticity(model, study.fare_elasticity)
        file = _with_curves(file, model.demand, notes)
    classes = settle_classes(study, {}, notes)
    if study.classes:
        model = _in_classes(model, classes, notes)
    year = YearModel.of(model)
    today = year.assign(year.today)
    return Case(
        model=year,
        today=today,
        classes=classes,
        directions=directions,
        way=np.arange(len(directions)),
        stops=pd.DataFrame({"stop_id": file.stops, "stop_name": file.stops}),
        position_stop=network.calls.stop,
        zones=pd.DataFrame({"zone_id": file.stops, "zone_name": file.stops}),
        route_settings=settings,
        typical_fare=today.revenue / (today.boardings or 1.0) or file.bounds.fare[1] or 1.0,
        network_file=file,
    )


def _overridden(file: NetworkFile, study: Study, notes: Notes) -> NetworkFile:
    """The file with the study's settings in it, so that a plan's own file gives its figures."""
    given = file.parameters
    same_name = ("theta", "crowding_minutes", "crowding_power", "cost_per_km")
    parameters: dict[str, Any] = {key: notes.resolve(key, getattr(given, key)) for key in same_name}
    for key in ("transfer_discount", "fare_yield", "transfer_penalty_minutes", "model"):
        parameters[key] = (
            getattr(given, key) if getattr(study, key) is None else getattr(study, key)
        )
    walking = PRESETS[notes.resolve("model", given.model or "paper")].walking
    if walking and parameters["transfer_penalty_minutes"] is None:
        parameters["transfer_penalty_minutes"] = notes.setting("transfer_penalty_minutes")
    if study.value_of_time is not None or study.wait_weight is not None:
        wait_weight = notes.resolve("wait_weight", given.value_of_wait / given.value_of_ride)
        per_minute = notes.resolve("value_of_time", 60 * given.value_of_ride) / 60
        parameters |= {"value_of_ride": per_minute, "value_of_wait": wait_weight * per_minute}
    bounds = {key: notes.resolve(f"{key}_bounds", value) for key, value in file.bounds}
    scale = study.demand_scale
    demand = [
        pair.model_copy(update={"base": scale * pair.base, "slope": scale * pair.slope})
        for pair in file.demand
    ]
    return file.model_copy(
        update={
            "parameters": given.model_copy(update=parameters),
            "bounds": file.bounds.model_copy(update=bounds),
            "demand": demand,
        }
    )


def _with_route_settings(file: NetworkFile, settings: dict[str, RouteSettings]) -> NetworkFile:
    routes = [
        route.model_copy(
            update=settings[route.id].model_dump(include={*STUDY_WIDE}, exclude_none=True)
        )
        for route in file.routes
    ]
    return file.model_copy(update={"routes": routes})


def _with_curves(file: NetworkFile, demand: Demand, notes: Notes) -> NetworkFile:
    if (demand.base < 0).any():
        notes.warn("theta is so low that the plans' own network files cannot hold their demand.")
    stops, base = file.stops, demand.base.clip(0)
    curves = demand.origin, demand.destination, base, demand.slope
    pairs = [
        Pair.model_construct(origin=stops[start], destination=stops[end], base=base, slope=slope)
        for start, end, base, slope in zip(*(column.tolist() for column in curves), strict=True)
    ]
    return file.model_copy(update={"demand": pairs})


def _directions(file: NetworkFile, study: Study) -> pd.DataFrame:
    ids = [route.id for route in file.routes]
    for unknown in sorted(set(study.optimize_routes) - set(ids)):
        raise InputError(
            f"optimize_routes names {unknown!r}, which is not a route.", "optimize_routes"
        )
    return pd.DataFrame(
        {
            "route_id": ids,
            "direction": 0,
            "variant": 0,
            "route_name": ids,
            "headsign": [route.stops[-1] for route in file.routes],
            "agency_id": "",
            "mode": "bus",
            "colour": "",
            "route_group": ids,
            "optimised": [
                route.frequency > 0 and route.id in (study.optimize_routes or ids)
                for route in file.routes
            ],
        }
    )


def _line(index: int, route: Route, number: dict[str, int], cost_per_km: float) -> Line:
    hours = (sum(route.minutes) + (route.layover_minutes or 0.0)) / 60
    per_km = cost_per_km if route.cost_per_km is None else route.cost_per_km
    calls, (structure, terms) = len(route.stops), route.fares
    return Line(
        stops=np.array([number[stop] for stop in route.stops]),
        minutes=np.array(route.minutes),
        km=np.array(route.km),
        capacity=route.capacity,
        cost_per_departure=per_km * sum(route.km) + (route.cost_per_hour or 0.0) * hours,
        hours_per_departure=hours,
        route=index,
        direction=index,
        positions=np.arange(calls),
        can_board=np.ones(calls, bool),
        can_alight=np.ones(calls, bool),
        fare_table=structure.table(terms, np.cumsum([0.0, *route.km])),
    )


def _behaviour(file: NetworkFile) -> Behaviour:
    given = file.parameters
    rules = PRESETS[given.model or "paper"]
    penalty = (given.transfer_penalty_minutes or 0.0) * rules.walking
    return Behaviour(
        rules=rules,
        theta=given.theta,
        value_of_ride=given.value_of_ride,
        value_of_wait=given.value_of_wait,
        transfer_penalty=penalty * given.value_of_ride,
        crowding_minutes=given.crowding_minutes,
        crowding_power=given.crowding_power,
        fare_yield=given.fare_yield or 1.0,
    )


def _demand(file: NetworkFile, number: dict[str, int]) -> Demand:
    pairs = sorted(file.demand, key=lambda pair: number[pair.destination])
    pairs = [pair for pair in pairs if pair.origin != pair.destination]
    if not pairs:
        raise InputError("Every pair in the demand starts and ends at the same stop.")
    return Demand(
        origin=np.array([number[pair.origin] for pair in pairs]),
        destination=np.array([number[pair.destination] for pair in pairs]),
        base=np.array([pair.base for pair in pairs]),
        slope=np.array([pair.slope for pair in pairs]),
    )


def _note_stranded(model: Model, file: NetworkFile, notes: Notes) -> None:
    stops = file.stops
    circular = (pair.origin for pair in file.demand if pair.origin == pair.destination)
    notes.warn(*counted("Left out demand that starts and ends at {}", "stop", circular))
    demand, connected = model.demand, model.connected
    if not connected.any():
        raise InputError("No pair in the demand has a path from its origin to its destination.")
    ends = zip(demand.origin[~connected], demand.destination[~connected], strict=True)
    stranded = (f"{stops[origin]} to {stops[destination]}" for origin, destination in ends)
    notes.warn(*counted("No trips are made by {} with no path", "pair", stranded))


def _with_elasticity(model: Model, wanted: float) -> Model:
    year = YearModel.of(model)
    today = year.assign(year.today)
    riders = today.periods[0].riders
    lost = float(model.demand.trips_slope(riders.pair_trips) @ riders.pair_fare)
    if not lost:
        raise InputError(
            "fare_elasticity cannot be set: today's fares or slopes are all zero.",
            "fare_elasticity",
        )
    factor = wanted * today.trips / lost
    return scale_elasticities(today, factor, factor).periods[0]


def _in_classes(model: Model, classes: list[RiderGroup], notes: Notes) -> Model:
    notes.warn("A network file holds no classes of rider, so its plans' files leave them out.")
    return split_curves(model, classes)
