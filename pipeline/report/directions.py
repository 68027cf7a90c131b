"""One direction of a route: its fare table, fare ladder and load profile.

The charts are plain SVG paths. A city needs thousands, and a plotting library would take a tenth
of a second over each.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...common.arrays import Floats, max_by
from ...common.round_numbers import AXIS_TOPS, round_above
from ...schema.labels import BY_BOARDING_STOP, DIRECTION_KEY, period_in_words
from .featured_plan import FeaturedPlan
from .formats import NONE, Money, fixed, minutes, number

# The plot's size in the units of the `steps` macro. Whole units are exact enough on paper.
WIDTH, HEIGHT = 500, 80

_STOP_COLUMNS = (
    *("stop_name", "stop_id", "km", "fare", "fare_today"),
    *("load", "load_today", "capacity"),
)
# Capacity is charted only up to this multiple of the peak load, which it would otherwise flatten.
_MOST_HEADROOM = 2.5

Stops = dict[str, list[Any]]


class StepChart(NamedTuple):
    """An SVG path for each series, on axes that run from zero to `top` and to `km`."""

    top: str
    km: str
    paths: dict[str, str]


def step_chart(
    edges: Sequence[float], series: Mapping[str, Sequence[float]], greatest: float
) -> StepChart:
    """Chart values that each hold from their edge, in km, to the next, up to about `greatest`."""
    top = round_above(0.999 * greatest, AXIS_TOPS) if greatest > 0.01 else 1.0
    length = edges[-1]
    along = edges if length > 0 else range(len(edges))
    across = [round(WIDTH * edge / along[-1]) for edge in along]
    paths = {name: _path(across, values, top) for name, values in series.items()}
    return StepChart(f"{top:,.10g}", f"{length:.1f}", {k: v for k, v in paths.items() if v})


def _path(across: Sequence[int], values: Sequence[float], top: float) -> str:
    """One series as an SVG path, with a gap wherever a value is missing or off the chart."""
    commands, last = [], None
    for x, value in zip(across, values, strict=False):
        y = round(HEIGHT * (1 - value / top)) if value <= 1.002 * top else None
        if y != last:
            commands.append(f"M{x} {y}" if last is None else f"H{x}" if y is None else f"H{x}V{y}")
            last = y
    return "".join(commands) + ("" if last is None else f"H{WIDTH}")


class FareRow(NamedTuple):
    """The fare from a stop until the next row's."""

    stop: str
    km: str
    today: str
    fare: str


@dataclass(frozen=True)
class DirectionSheet:
    """What the report shows of one direction of a route.

    `rule` says how a fare that depends on the ride is worked out. `headways` are by period.
    """

    headsign: str
    service: str
    headways: dict[str, str]
    fares: list[FareRow]
    rule: str
    shows_dearest: bool
    ladder: StepChart
    loads: StepChart


def describe_directions(featured: FeaturedPlan) -> list[DirectionSheet]:
    """A sheet for each row of the featured plan's `routes`."""
    tables = featured.tables
    columns = {column: tables.fare_stops[column].tolist() for column in _STOP_COLUMNS}
    first = np.flatnonzero(tables.fare_stops["sequence"] == 1)
    steps = tables.plan.groupby(DIRECTION_KEY)["fare_step"].first()
    routes = tables.routes[tables.routes.columns.drop("geometry", errors="ignore")].assign(
        structure_today=_structure_today(featured),
        fare_step=steps.reindex(pd.MultiIndex.from_frame(tables.routes[DIRECTION_KEY])).to_numpy(),
        end_km=_end_km(featured),
        **_chart_tops(featured),
    )
    spans = pairwise([*first.tolist(), len(tables.fare_stops)])
    headways = _headways(featured) if featured.has_periods else {}
    sheets = []
    for route, (start, end) in zip(routes.itertuples(), spans, strict=True):
        stops = {key: column[start:end] for key, column in columns.items()}
        by_period = headways.get((route.route_id, route.direction, route.variant), {})
        sheets.append(_direction(route, stops, by_period, featured))
    return sheets


def _structure_today(featured: FeaturedPlan) -> np.ndarray:
    routes, today = featured.tables.routes, featured.all_tables["today"].routes
    if not featured.is_scenario:
        return np.asarray(today["fare_structure"])
    by_route = today.groupby("route_id")["fare_structure"].first()
    return np.asarray(routes["former_id"].map(by_route).fillna(routes["fare_structure"]))


def _headways(featured: FeaturedPlan) -> dict[tuple[Any, ...], dict[str, str]]:
    """By direction and period, today's headway and the plan's, as text."""
    routes = featured.results.by_period[featured.name].routes
    rows = routes[[*DIRECTION_KEY, "period", "headway_today", "headway"]].to_numpy()
    found: dict[tuple[Any, ...], dict[str, str]] = defaultdict(dict)
    for *key, period, today, new in rows:
        shown = dict.fromkeys(map(minutes, (today, new)))
        found[tuple(key)][period_in_words(period)] = " → ".join(shown)
    return found


def _end_km(featured: FeaturedPlan) -> Floats:
    """The km to each direction's last stop, which `fare_stops` leaves out."""
    tables = featured.tables
    start = tables.fare_stops["km"].to_numpy()[featured.hop_stop]
    ends = start + tables.segments["length_km"].to_numpy()
    return max_by(featured.hop_direction, ends, len(tables.routes))


def _chart_tops(featured: FeaturedPlan) -> dict[str, Floats]:
    """The tops of the fare and load axes. A route's directions share them, so that they compare."""
    routes, stops = featured.tables.routes, featured.tables.fare_stops
    greatest = stops.groupby("route_id")[["fare", "fare_today", "load", "load_today", "capacity"]]
    most = greatest.max().loc[routes["route_id"]]
    peak, room = most[["load", "load_today"]].max(axis=1), most["capacity"]
    return {
        "top_fare": most[["fare", "fare_today"]].max(axis=1).to_numpy(),
        "top_load": np.where(room.between(peak, _MOST_HEADROOM * peak), room, peak),
    }


def _direction(
    route: Any, stops: Stops, headways: dict[str, str], featured: FeaturedPlan
) -> DirectionSheet:
    runs, money = route.frequency > 0, featured.money
    edges = [*stops["km"], route.end_km]
    fares = {"today": stops["fare_today"], "plan": stops["fare"] if runs else []}
    loads = {"room": stops["capacity"], "plan": stops["load"], "today": stops["load_today"]}
    return DirectionSheet(
        headsign=route.headsign or "",
        service=_service(route, featured.has_year),
        headways=headways,
        fares=_fare_table(route, stops, money),
        rule=_rule(route, money) if runs else "",
        shows_dearest=not {route.fare_structure, route.structure_today} <= set(BY_BOARDING_STOP),
        ladder=step_chart(edges, fares, route.top_fare),
        loads=step_chart(edges, loads, route.top_load),
    )


def _service(route: Any, names_period: bool) -> str:
    today = f"today {number(route.headway_today)}" if route.frequency_today else "not run today"
    service = f"every {number(route.headway)} min, {today}" if route.frequency else "closed"
    if names_period:
        service = f"{period_in_words(route.period)}: {service}"
    return f"pattern {route.variant}, {service}" if route.variant else service


def _fare_table(route: Any, stops: Stops, money: Money) -> list[FareRow]:
    if route.sections == 1 or not route.frequency:
        today = money.fares(route.fare_min_today, route.fare_max_today)
        fare = money.fares(route.fare_min, route.fare_max) if route.frequency else NONE
        return [FareRow("Any stop", "", today, fare)]
    rows = []
    shown = [money.fare(fare) for fare in stops["fare"]]
    # Sections that have the same fare once it is rounded are shown as one.
    for fare, section in groupby(range(len(shown)), shown.__getitem__):
        places = list(section)
        before = [stops["fare_today"][place] for place in places]
        before = list(filter(math.isfinite, before))
        today = money.fares(min(before), max(before)) if before else NONE
        if before and route.structure_today not in BY_BOARDING_STOP:
            today = f"up to {money.fare(max(before))}"
        name = stops["stop_name"][places[0]] or stops["stop_id"][places[0]]
        rows.append(FareRow(name, fixed(stops["km"][places[0]], 1), today, fare))
    return rows


def _rule(route: Any, money: Money) -> str:
    if route.fare_structure in BY_BOARDING_STOP:
        return ""
    if math.isnan(route.fare_per_km):
        return "The fare depends on both stops."
    rule = f"{fixed(route.fare_per_km, money.fare_decimals + 2)} per km"
    if route.boarding_charge > 0:
        rule = f"{money.fare(route.boarding_charge)} plus {rule}"
    if route.fare_step > 0:
        rule += f", in steps of {money.fare(route.fare_step)}"
    if math.isfinite(route.fare_cap):
        rule += f", up to {money.fare(route.fare_cap)}"
    return f"{rule}."
