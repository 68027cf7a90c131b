"""The timetable's patterns as the engine's lines, and the names of their directions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints
from ...engine.network.lines import Line
from ...gtfs_import.schedule.routes import route_names
from ...gtfs_import.timetable import Timetable
from ...gtfs_import.timetable.pairing import sides
from ...schema.labels import DIRECTION_KEY
from ..settings.operator import RouteSettings
from ..timetabling import Timetabler
from .prices import Prices
from .scope import Scope
from .vehicles import Vehicle

# The values of `DIRECTION_KEY`.
Key = tuple[str, int, int]
# Two directions match if they agree in one of these sets of columns, which are tried in order.
# Names come before ids, since scheduling tools renumber routes.
_MATCHING_COLUMNS = (
    ["route_name", "mode", "headsign", "route_id", "direction"],
    ["route_name", "mode", "headsign"],
    ["route_name", "route_id", "direction"],
    ["route_name", "mode", "direction"],
    ["route_id", "mode", "direction"],
)


def split_by_pattern(timetable: Timetable) -> Timetable:
    """The timetable with a direction for each pattern, as the `paper` preset treats lines."""
    directions = tuple(
        replace(timetable.directions[pattern.direction], stops=pattern.stops)
        for pattern in timetable.patterns
    )
    patterns = tuple(
        replace(pattern, direction=number, positions=np.arange(len(pattern.stops)))
        for number, pattern in enumerate(timetable.patterns)
    )
    return replace(timetable, directions=directions, patterns=patterns)


def build_lines(
    timetable: Timetable,
    vehicles: Sequence[Vehicle],
    layover_minutes: Floats,
    prices: Prices,
    scope: Scope,
    split: bool,
) -> tuple[Line, ...]:
    """One line for each pattern. If `split`, each is a route of its own and none runs on."""
    group, patterns = timetable.stops["group"].to_numpy(), timetable.patterns
    route_group = pd.factorize(timetable.routes["route_group"])[0]
    lines = []
    for number, pattern in enumerate(patterns):
        route = timetable.directions[pattern.direction].route
        vehicle = vehicles[route]
        hours = float(pattern.minutes.sum() + layover_minutes[number]) / 60
        onward = (one for one in pattern.continues_as if patterns[one.line].departures)
        line = Line(
            stops=group[pattern.stops],
            minutes=pattern.minutes,
            km=pattern.km,
            capacity=vehicle.capacity,
            cost_per_departure=vehicle.cost_per_hour * hours
            + vehicle.cost_per_km * float(pattern.km.sum()),
            hours_per_departure=hours,
            route=number if split else route_group[route],
            direction=pattern.direction,
            positions=pattern.positions,
            can_board=pattern.can_board,
            can_alight=pattern.can_alight,
            owned=bool(scope.owned[route]),
            fare_table=prices.tables[number],
            legs=prices.legs[number],
            runs=pattern.departures > 0,
            continues_as=() if split else tuple(onward),
        )
        lines.append(line)
    return tuple(lines)


def with_spans(
    lines: Sequence[Line], timetabler: Timetabler, period: int, today: Sequence[Line], match: Ints
) -> tuple[Line, ...]:
    """The lines with the part of the period in which each runs.

    A scenario's riders also travel whenever `today`'s did. `match` is from `match_directions`.
    """
    wanted = {int(match[line.direction]): line.riders_slots for line in today if line.runs}
    found = []
    on_trunk = timetabler.lines.on_trunk[period].tolist()
    for line, way, passes in zip(lines, timetabler.way.tolist(), on_trunk, strict=True):
        if span := timetabler.spans.get((period, way)):
            riders_slots = span.riders_slots | wanted.get(line.direction, 0)
            found.append(
                replace(line, slots=span.slots, riders_slots=riders_slots, on_trunk=passes)
            )
        else:
            found.append(line)
    return tuple(found)


def regrouped(timetable: Timetable, settings: Sequence[RouteSettings]) -> Timetable:
    """The timetable with the study's `route_group`s in place of those inferred from the feed."""
    routes = timetable.routes
    named = pd.Series([one.route_group for one in settings], routes.index, dtype=object)
    # An inferred group is named after its first route, which the study may have moved elsewhere.
    inferred = routes["route_id"].groupby([routes["route_group"], named.isna()]).transform("first")
    return replace(timetable, routes=routes.assign(route_group=named.fillna(inferred).astype(str)))


def describe_ways(timetable: Timetable, split: bool) -> Ints:
    """A number for each direction, equal for those whose departures make up one headway."""
    if split:
        return np.arange(len(timetable.directions))
    group = pd.factorize(timetable.routes["route_group"])[0]
    side = sides(timetable.directions, group, timetable.stops)
    ways = 2 * group[[direction.route for direction in timetable.directions]] + side
    return np.unique(ways, return_inverse=True)[1]


def direction_keys(timetable: Timetable, split: bool) -> list[Key]:
    """Each direction's route id, direction and variant. Variants count from 1 if `split`."""
    route_ids = timetable.routes["route_id"].tolist()
    variants: Counter[tuple[str, int]] = Counter()
    keys = []
    for direction in timetable.directions:
        way = route_ids[direction.route], direction.direction
        variants[way] += split
        keys.append((*way, variants[way]))
    return keys


def describe_directions(timetable: Timetable, scope: Scope, split: bool) -> pd.DataFrame:
    """The table that `Case.directions` documents."""
    rows = [direction.route for direction in timetable.directions]
    routes = timetable.routes.iloc[rows].reset_index(drop=True)
    keys = pd.DataFrame(direction_keys(timetable, split), columns=DIRECTION_KEY)
    return pd.DataFrame(
        {
            **keys,
            "route_name": route_names(routes),
            "headsign": [direction.headsign for direction in timetable.directions],
            "agency_id": routes["agency_id"],
            "mode": routes["mode"],
            "colour": routes["colour"],
            "route_group": routes["route_group"],
            "optimised": scope.optimised[rows],
        }
    )


def match_directions(today: pd.DataFrame, scenario: pd.DataFrame) -> Ints:
    """For each of today's directions, its row among the scenario's, or -1."""
    match = np.full(len(today), -1)
    today, scenario = (one.assign(row=np.arange(len(one))) for one in (today, scenario))
    for columns in _MATCHING_COLUMNS:
        key = [*columns, "variant"]
        old = today[match < 0].drop_duplicates(key, keep=False)
        new = scenario.drop(match[match >= 0]).drop_duplicates(key, keep=False)
        found = old.merge(new, on=key)
        match[found["row_x"]] = found["row_y"]
    return match
