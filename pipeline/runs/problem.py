"""The study's objective, limits and bounds in the engine's terms."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints, ratio
from ...common.errors import InputError
from ...common.round_numbers import COINS, round_below
from ...engine.assignment.equilibrium import Assignment
from ...engine.assignment.gradient import Criterion
from ...engine.fares.bounds import FareRules
from ...engine.optimise.decisions import DecisionBounds
from ...engine.optimise.goal import OBJECTIVES, Goal, Limit, LoadLimit, size_of
from ...engine.optimise.rounding.neighbourhood import RoundNumbers
from ...engine.variables import FIXED
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import Study
from .case import Case

# A search on log frequencies cannot reach zero; this is one vehicle in about six weeks.
LEAST_FREQUENCY = 1e-3


class LimitKind(NamedTuple):
    criterion: Criterion
    is_floor: bool = False
    limit: type[Limit] = Limit


# By study key.
LIMITS = {
    "max_subsidy": LimitKind(Criterion(profit=-1.0)),
    "min_profit": LimitKind(Criterion(profit=1.0), is_floor=True),
    "max_fleet": LimitKind(Criterion(fleet=1.0)),
    "min_trips": LimitKind(Criterion(trips=1.0), is_floor=True),
    "max_load": LimitKind(Criterion(), limit=LoadLimit),
}


def goal_of(study: Study, today: Assignment) -> Goal:
    limits = []
    for key, (criterion, is_floor, limit) in LIMITS.items():
        if (bound := getattr(study, key)) is not None:
            bound = criterion.of(today) if bound == "today" else bound
            limits.append(limit(key, criterion, bound, is_floor, size_of(criterion, today)))
    objective = OBJECTIVES[study.objective]
    return Goal(objective, size_of(objective, today), tuple(limits))


def round_numbers_of(study: Study, case: Case, notes: Notes) -> RoundNumbers:
    step = study.fare_step or 0.0
    if step == "auto":
        # No coarser than the cheapest fare, whose bounds must hold a multiple of it too.
        fares = case.model.today.fares.price(case.model.choices.rides).fare
        step = round_below(float(fares[fares > 0].min(initial=case.typical_fare / 15)), COINS)
        notes.assume("fare_step", f"fare_step = {step:g} (suits today's fares)")
    return RoundNumbers(study.max_sections, step, study.headways)


def bounds_of(study: Study, case: Case, notes: Notes) -> DecisionBounds:
    routes = _settings_by_direction(study, case)
    file = case.network_file
    multiples = None
    if file:
        routes = routes.fillna({"min_fare": file.bounds.fare[0], "max_fare": file.bounds.fare[1]})
    elif study.vary != "frequencies":
        multiples = notes.setting("fare_bounds")
    for kind in ("fare", "frequency"):
        for route in routes.loc[routes[f"min_{kind}"] > routes[f"max_{kind}"], "route_id"]:
            raise InputError(f"The lowest {kind} allowed on route {route} is above the highest.")
    if study.distance_cap is not None and study.boarding_charge > study.distance_cap:
        raise InputError("boarding_charge is above distance_cap.")
    factors = _frequency_factors(study, case, routes, notes)
    fares = FareRules(
        group=_fare_groups(study, routes, routes.index),
        route_group=_fare_groups(study, routes, routes["route_id"]),
        least=routes["min_fare"].fillna(-np.inf).to_numpy(float),
        most=routes["max_fare"].fillna(np.inf).to_numpy(float),
        multiples=multiples,
        max_rise=study.max_fare_rise,
        boarding_charge=study.boarding_charge,
        distance_cap=study.distance_cap,
    )
    return DecisionBounds(*factors, fares)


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
    study: Study, case: Case, routes: pd.DataFrame, notes: Notes
) -> tuple[Floats, Floats]:
    """Each route's least and most frequency, as multiples of today's."""
    network = case.model.network
    routes = routes.assign(today=network.by_direction(case.model.today.frequency))
    columns = ["today", "min_frequency", "max_frequency", "lock_frequency"]
    by_route = routes[columns].iloc[network.direction].astype(float).groupby(network.route).max()
    busiest, least, most, locked = by_route.to_numpy().T
    per_vehicle = ratio(np.ones(len(busiest)), busiest)
    least, most = least * per_vehicle, most * per_vehicle

    if case.network_file:
        low, high = np.outer(case.network_file.bounds.frequency, per_vehicle)
    elif study.vary == "fares":
        low = high = 1.0
    else:
        low, high = notes.setting("frequency_bounds")
    # A route's own bounds displace the general ones, and push them aside if they must.
    low = np.where(np.isnan(least), np.fmin(low, most), least)
    high = np.where(np.isnan(most), np.fmax(high, least), most)
    low, high = np.where(locked, 1.0, np.maximum([low, high], LEAST_FREQUENCY * per_vehicle))
    return low, high


def _fare_groups(study: Study, routes: pd.DataFrame, unit: pd.Series | pd.Index) -> Ints:
    """Directions that name no group share a fare only with those of the same `unit`."""
    alone = pd.Series([f"unit {name}" for name in unit])
    named = ("group " + routes["fare_group"].astype("string")).fillna(alone)
    group = np.zeros(len(routes), int) if study.single_fare else pd.factorize(named)[0]
    return np.where(routes["lock_fare"], FIXED, group)
