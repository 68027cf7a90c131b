"""What each ride of a feed costs under a plan."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....common.arrays import Floats
from ....common.wording import counted
from ....engine.fares import SCALED, Terms, structure_in
from ....engine.fares.structure import Amounts
from ....gtfs_import.timetable import Pattern
from ...results import PlanTables
from ...settings.labels import DIRECTION_KEY
from ...supply.lines import Key
from .rides import RIDE, list_rides
from .source import Source

_TERMS = ["fare", "fare_factor", "fare_per_km", "boarding_charge", "fare_cap", "fare_step"]
_DECIMALS = 6
# Every distinct price is a row of fare_attributes.txt, and a city has a million distances.
_DISTANCE_DECIMALS = 4


def repriced_routes(source: Source, plan: PlanTables, today: PlanTables) -> set[str]:
    """The feed's own ids of those of its routes whose fares the plan changes."""
    new, old = plan.plan[_TERMS], today.plan[_TERMS]
    differs = ~np.isclose(new, old, rtol=1e-9, atol=0, equal_nan=True).all(axis=1)
    changed = set(plan.plan["route_id"][differs]) & {route for route, _, _ in source.patterns}
    routes = source.timetable.routes
    return set(routes["feed_route_id"][routes["route_id"].isin(changed)])


def price_rides(
    source: Source,
    plan: PlanTables,
    repriced: set[str],
    gap_fare: float | None,
    warnings: list[str],
) -> pd.DataFrame:
    """`source.rides` at the plan's prices. `gap_fare` is the study's for rides that had none."""
    planned = _planned_rides(source, plan, gap_fare)
    prices = planned.groupby(RIDE, sort=False)["price"].agg(["min", "max"])
    torn = prices.index[prices["max"] > prices["min"]].get_level_values("route_id")
    warnings += counted(
        "GTFS has one fare for a pair of stops, so the lowest is written where {} can be ridden "
        "between them in two ways",
        "route",
        torn,
    )
    rides = source.rides.join(prices["min"].rename("planned"), on=RIDE)
    is_repriced = rides["route_id"].isin(repriced)
    extended = _extended(rides).where(is_repriced | rides["price"].isna())
    price = rides["planned"].fillna(extended)
    warnings += counted(
        "Rides that run only outside the window keep the feed's fare, if any, on {}",
        "route",
        rides["route_id"][is_repriced & price.isna()],
    )
    return rides[RIDE].assign(price=price.fillna(rides["price"]))


def _extended(rides: pd.DataFrame) -> pd.Series:
    """For rides of other hours: the fare of their route, or else their stop, if it has just one."""
    found = []
    for scope in (["route_id"], ["route_id", "origin_id"]):
        planned = rides.groupby(scope, sort=False)["planned"]
        lowest = planned.transform("min")
        found.append(lowest.where(lowest == planned.transform("max")))
    return found[0].fillna(found[1])


def _planned_rides(source: Source, plan: PlanTables, gap_fare: float | None) -> pd.DataFrame:
    """A row for each ride of each pattern that was studied."""
    by_terms, by_table, steps = [], [], []
    for patterns, rows, route in _directions(source, plan):
        factor, step = rows[["fare_factor", "fare_step"]].iloc[0]
        for pattern in patterns:
            calls = (len(pattern.stops),) * 2
            if np.isnan(factor):
                by_terms.append((pattern, _fares(pattern, rows)))
            elif route.fare_min == route.fare_max:
                # The study may have given the route a fare in place of the feed's.
                by_terms.append((pattern, np.full(calls, route.fare_max)))
            else:
                by_table.append((pattern, np.full(calls, factor)))
                steps.append((pattern, np.full(calls, np.nan_to_num(step))))
    parts = [list_rides(source.timetable, by_terms)] if by_terms else []
    if by_table:
        scaled = list_rides(source.timetable, by_table)
        published = scaled[RIDE].merge(source.rides, how="left", on=RIDE)["price"]
        today = (published if gap_fare is None else published.fillna(gap_fare)).to_numpy()
        coins = list_rides(source.timetable, steps)["price"].to_numpy()
        terms = Terms(scaled["price"].to_numpy(), step=coins)
        parts.append(scaled.assign(price=SCALED.price(terms, np.zeros(len(today)), today, 1.0)[0]))
    return pd.concat(parts).round({"price": _DECIMALS})


def _directions(
    source: Source, plan: PlanTables
) -> Iterator[tuple[list[Pattern], pd.DataFrame, pd.Series]]:
    """Each direction's patterns, its rows of the plan table, and its row of `routes`."""
    rows: dict[Key, pd.DataFrame] = dict(iter(plan.plan.groupby(DIRECTION_KEY)))
    for route in plan.routes.itertuples():
        key = (route.route_id, route.direction, route.variant)
        if key in source.patterns:
            yield source.patterns[key], rows[key], route


def _fares(pattern: Pattern, rows: pd.DataFrame) -> Floats:
    """From call to call, as the direction's rows of the plan table say."""
    cells: dict[str, Amounts] = dict(rows[_TERMS].iloc[0].dropna())
    if "fare" in cells:
        # The table has no row for the last stop.
        cells["fare"] = np.append(rows["fare"], rows["fare"].iloc[-1])[pattern.positions]
    structure, terms = structure_in(cells)
    fares = structure.table(terms, np.append(0, np.cumsum(pattern.km)))
    return fares if "fare" in cells else fares.round(_DISTANCE_DECIMALS)
