"""The study's objective, limits and bounds in the engine's terms."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints, max_by, min_by, ratio
from ...common.errors import InputError
from ...common.round_numbers import COINS, round_below
from ...engine.assignment.gradient import Criterion
from ...engine.fares.bounds import FareRules
from ...engine.optimise.decisions import DecisionBounds
from ...engine.optimise.goal import (
    OBJECTIVES,
    ClassFareLimit,
    FleetLimit,
    Goal,
    Limit,
    LoadLimit,
    mean_fares,
    size_of,
)
from ...engine.optimise.rounding.moves import RoundNumbers
from ...engine.variables import FIXED, Span
from ...schema import labels
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import Study
from .case import Case
from .plan_editor import Kept
from .plan_table import kept_changes

# A search on log frequencies cannot reach zero; this is one vehicle in about six weeks.
LEAST_FREQUENCY = 1e-3


class LimitKind(NamedTuple):
    """How the setting of a limit becomes the engine's `Limit`."""

    criterion: Criterion
    is_floor: bool = False
    limit: type[Limit] = Limit


# By study key.
LIMITS = {
    "max_subsidy": LimitKind(Criterion(profit=-1.0)),
    "min_profit": LimitKind(Criterion(profit=1.0), is_floor=True),
    "max_fleet": LimitKind(Criterion(fleet=1.0), limit=FleetLimit),
    "min_trips": LimitKind(Criterion(trips=1.0), is_floor=True),
    "max_load": LimitKind(Criterion(), limit=LoadLimit),
}


def goal_of(study: Study, case: Case) -> Goal:
    today, limits = case.today, []
    for key, kind in LIMITS.items():
        if (given := getattr(study, key)) is not None:
            limit = kind.limit(
                key, kind.criterion, 0.0, kind.is_floor, size_of(kind.criterion, today)
            )
            bound = limit.values(today).max() if given == "today" else given / hours_in(key, case)
            limits.append(replace(limit, bound=float(bound)))
    for number, (group, fare) in enumerate(zip(case.classes, mean_fares(today), strict=True)):
        own = group.settings.max_fare_rise
        if (rise := study.max_class_fare_rise if own is None else own) is not None and fare:
            limits.append(
                ClassFareLimit("max_class_fare_rise", Criterion(), rise, False, 1.0, number, fare)
            )
    objective = OBJECTIVES[study.objective]
    return Goal(objective, size_of(objective, today), tuple(limits))


def hours_in(limit: str, case: Case) -> float:
    """The factor from the engine's hourly value of a limit to the study's value."""
    return case.hours if labels.LIMITS[limit].is_total else 1.0


def round_numbers_of(study: Study, case: Case, notes: Notes) -> RoundNumbers:
    step = study.fare_step or 0.0
    if step == "auto":
        # No coarser than the cheapest fare, whose bounds must hold a multiple of it too.
        fares = case.model.today.fares.price(case.model.rides).fare
        step = round_below(float(fares[fares > 0].min(initial=case.typical_fare / 15)), COINS)
        notes.assume("fare_step", f"fare_step = {step:g} (suits today's fares)")
    return RoundNumbers(study.max_sections, step, study.headways)


def bounds_of(study: Study, case: Case, notes: Notes) -> DecisionBounds:
    if study.area and not case.directions["optimised"].any():
        raise InputError(
            "Every route that plans might change crosses the edge of the area. Give a larger area, "
            "set optimize_crossing, or name routes in optimize_routes.",
            "area",
            "optimize_crossing",
            "optimize_routes",
        )
    routes, kept = _settings_by_direction(study, case), kept_changes(study, case)
    routes["lock_fare"] |= kept.fares
    file = case.network_file
    multiples = None
    if file:
        routes = routes.fillna({"min_fare": file.bounds.fare[0], "max_fare": file.bounds.fare[1]})
    elif study.vary != "frequencies":
        multiples = study.fare_bounds or notes.setting("fare_bounds")
    for kind in ("fare", "frequency"):
        for route in routes.loc[routes[f"min_{kind}"] > routes[f"max_{kind}"], "route_id"]:
            raise InputError(f"The lowest {kind} allowed on route {route} is above the highest.")
    if study.distance_cap is not None and study.boarding_charge > study.distance_cap:
        raise InputError(
            "boarding_charge is above distance_cap.", "boarding_charge", "distance_cap"
        )
    factors = _frequency_factors(study, case, routes, kept.frequency, notes)
    alike = _alike_directions(case)
    group = _fare_groups(study, routes, alike)
    fares = FareRules(
        group=group,
        route_group=_fare_groups(study, routes, case.version),
        stays_flat=pd.Series(alike).groupby(group).transform("nunique").to_numpy() > 1,
        least=routes["min_fare"].fillna(-np.inf).to_numpy(float),
        most=routes["max_fare"].fillna(np.inf).to_numpy(float),
        multiples=multiples,
        max_rise=study.max_fare_rise,
        boarding_charge=study.boarding_charge,
        distance_cap=study.distance_cap,
        off_peak=_off_peak_bounds(study, case, multiples),
    )
    way = case.way[case.model.network.direction]
    return DecisionBounds(*factors, way, fares, _pass_bounds(study, case, kept), kept.plan)


def _settings_by_direction(study: Study, case: Case) -> pd.DataFrame:
    ids = case.directions["route_id"]
    rows = [dict(case.route_settings.get(route, RouteSettings())) for route in ids]
    bounds = dict.fromkeys(("min_fare", "max_fare", "min_frequency", "max_frequency"), float)
    routes = pd.DataFrame(rows).astype(bounds).assign(route_id=ids.to_numpy())
    fixed = ~case.directions["optimised"].to_numpy(bool)
    routes["lock_fare"] = routes["lock_fare"].eq(True) | fixed | (study.vary == "frequencies")
    routes["lock_frequency"] = routes["lock_frequency"].eq(True) | fixed | (study.vary == "fares")
    everywhere = study.model_dump(include={"min_fare", "max_fare"}, exclude_none=True)
    return routes.fillna(everywhere)


def _frequency_factors(
    study: Study, case: Case, routes: pd.DataFrame, kept: Bools, notes: Notes
) -> tuple[Floats, Floats]:
    """Each route's least and most frequency in each period, as multiples of today's."""
    network, route = case.model.network, case.model.network.route
    columns = ["min_frequency", "max_frequency", "lock_frequency"]
    by_route = routes[columns].iloc[network.direction].astype(float).groupby(route).max()
    least, most, locked = by_route.to_numpy().T
    ways = [case.way_frequency(today)[network.direction] for today in case.model.today.frequency]
    busiest = np.array([max_by(route, way, len(least)) for way in ways])
    running = [
        case.way_frequency(one)[network.direction]
        for one in case.model.trunk_frequency(case.model.today)
    ]
    quietest = np.array(
        [min_by(route, np.where(one > 0, one, np.inf), len(least)) for one in running]
    )
    per_vehicle = ratio(np.ones(busiest.shape), busiest)
    least, most = least * per_vehicle, most * per_vehicle

    if case.network_file:
        low, high = np.multiply.outer(case.network_file.bounds.frequency, per_vehicle)
    elif study.vary == "fares":
        low = high = 1.0
    else:
        low, high = notes.setting("frequency_bounds")
    # A route's own bounds displace the general ones, and push them aside if they must.
    low = np.where(np.isnan(least), np.fmin(low, most), least)
    high = np.where(np.isnan(most), np.fmax(high, least), most)
    if study.max_headway:
        low = np.maximum(low, np.minimum(60 / study.max_headway / quietest, np.minimum(high, 1.0)))
    bounded = np.maximum([low, high], LEAST_FREQUENCY * per_vehicle)
    locked = locked + [max_by(route, 1.0 * row[network.direction], len(locked)) for row in kept]
    low, high = np.where((locked > 0) | (busiest == 0), 1.0, bounded)
    return low, high


def _fare_groups(study: Study, routes: pd.DataFrame, unit: Iterable[object]) -> Ints:
    """Number the directions that share a fare: by their `fare_group`, or else by `unit`."""
    alone = pd.Series([f"unit {name}" for name in unit])
    named = ("group " + routes["fare_group"].astype("string")).fillna(alone)
    group = np.zeros(len(routes), int) if study.single_fare else pd.factorize(named)[0]
    return np.where(routes["lock_fare"], FIXED, group)


def _alike_directions(case: Case) -> Ints:
    """One number for the `route_id`s of a line that call at the same stops for the same fares."""
    network, numbers = case.model.network, dict[object, int]()
    stops = np.split(case.position_stop, network.first_position[1:-1])
    tables = {line.direction: line.fare_table for line in reversed(network.lines)}
    keys = (
        (case.way[row], stops[row].tobytes(), np.asarray(tables[row]).tobytes())
        for row in range(network.direction_count)
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _off_peak_bounds(
    study: Study, case: Case, multiples: tuple[float, float] | None
) -> tuple[float, float] | None:
    factor = study.off_peak_factor
    if factor is None:
        return None
    if not any(case.model.off_peak):
        raise InputError(
            "off_peak_factor needs an off-peak period: use periods, and mark one off_peak.",
            "off_peak_factor",
        )
    return (min((multiples or (1.0,))[0], 1.0), 1.0) if factor == "optimise" else (factor, factor)


def _pass_bounds(study: Study, case: Case, kept: Kept) -> Span:
    today = kept.plan.pass_price
    low, high = np.transpose([group.settings.pass_bounds or (1.0, 1.0) for group in case.classes])
    if study.max_fare_rise is not None:
        high = np.minimum(high, 1 + study.max_fare_rise)
    low, high = np.where(kept.passes, 1.0, [np.minimum(low, high), high])
    return Span(low * today, high * today, today)
