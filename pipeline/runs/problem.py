"""The optimiser's brief: the study's objective, limits and bounds in the engine's terms."""

import math

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints, ratio
from ...common.errors import InputError
from ...engine.fares.bounds import Freedom
from ...engine.fares.pricing import price_rides
from ...engine.optimise.goal import Goal, set_goal
from ...engine.optimise.rounding.neighbourhood import RoundNumbers
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import Study
from .case import Case

# A search on log frequencies cannot reach zero; this is one vehicle in about six weeks.
LEAST_FREQUENCY = 1e-3
NEAR_TODAY = "elasticities hold only near today"


def goal_of(study: Study, case: Case) -> Goal:
    limits = ("max_subsidy", "min_profit", "max_fleet", "min_trips", "max_load")
    return set_goal(case.today, study.objective, **{key: getattr(study, key) for key in limits})


def round_numbers_of(study: Study, case: Case, notes: Notes) -> RoundNumbers:
    step = study.fare_step or 0.0
    if step == "auto":
        # No coarser than the cheapest fare, whose bounds must hold a multiple of it too.
        fares = price_rides(case.model.today, case.model.choices.rides).fare
        step = round_step(float(fares[fares > 0].min(initial=case.typical_fare / 15)))
        notes.assume("fare_step", f"fare_step = {step:g} (suits today's fares)")
    return RoundNumbers(study.max_sections, step, study.headways)


def round_step(most: float) -> float:
    """The largest of 0.01, 0.05, 0.1, 0.5, 1 and so on that is no more than `most`."""
    power = 10.0 ** math.floor(math.log10(most) + 1e-9)
    return 5 * power if 5 * power <= most * (1 + 1e-9) else power


def freedom_of(study: Study, case: Case, notes: Notes) -> Freedom:
    routes = _settings_by_direction(study, case)
    file = case.network_file
    multiples = None
    if file:
        routes = routes.fillna({"min_fare": file.bounds.fare[0], "max_fare": file.bounds.fare[1]})
    elif study.vary != "frequencies":
        basis = f"times today's mean fare on the route or at the stop; {NEAR_TODAY}"
        multiples = notes.setting("fare_bounds", (0.5, 1.5), basis)
    for kind in ("fare", "frequency"):
        for route in routes.loc[routes[f"min_{kind}"] > routes[f"max_{kind}"], "route_id"]:
            raise InputError(f"The lowest {kind} allowed on route {route} is above the highest.")
    if study.distance_cap is not None and study.boarding_charge > study.distance_cap:
        raise InputError("boarding_charge is above distance_cap.")
    return Freedom(
        *_frequency_factors(study, case, routes, notes),
        fare_group=_fare_groups(study, routes),
        least_fare=routes["min_fare"].to_numpy(float),
        most_fare=routes["max_fare"].to_numpy(float),
        fare_multiples=multiples,
        max_rise=study.max_fare_rise,
        boarding_charge=study.boarding_charge,
        distance_cap=study.distance_cap,
    )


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
        low, high = notes.setting("frequency_bounds", (0.5, 2.0), f"times today's; {NEAR_TODAY}")
    # A route's own bounds displace the general ones, and push them aside if they must.
    low = np.where(np.isnan(least), np.fmin(low, most), least)
    high = np.where(np.isnan(most), np.fmax(high, least), most)
    low, high = np.where(locked, 1.0, np.maximum([low, high], LEAST_FREQUENCY * per_vehicle))
    return low, high


def _fare_groups(study: Study, routes: pd.DataFrame) -> Ints:
    alone = pd.Series([f"direction {row}" for row in range(len(routes))])
    named = ("group " + routes["fare_group"].astype("string")).fillna(alone)
    group = np.zeros(len(routes), int) if study.single_fare else pd.factorize(named)[0]
    return np.where(routes["lock_fare"], -1, group)
