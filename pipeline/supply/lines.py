"""The timetable's patterns as the engine's lines, and the names of their directions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common.arrays import Floats
from ...engine.network.lines import Line
from ...gtfs_import.timetable import Timetable
from ..settings.labels import DIRECTION_KEY
from .scope import Scope
from .vehicles import Vehicle

# The values of `DIRECTION_KEY`.
Key = tuple[str, int, int]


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
    fare_tables: Sequence[Floats],
    scope: Scope,
    split: bool,
) -> tuple[Line, ...]:
    """Line i is pattern i. If `split`, each is a route of its own."""
    group = timetable.stops["group"].to_numpy()
    lines = []
    for number, pattern in enumerate(timetable.patterns):
        route = timetable.directions[pattern.direction].route
        vehicle, minutes = vehicles[route], float(pattern.minutes.sum())
        line = Line(
            stops=group[pattern.stops],
            minutes=pattern.minutes,
            km=pattern.km,
            capacity=vehicle.capacity,
            cost_per_departure=vehicle.cost(minutes, float(pattern.km.sum())),
            hours_per_departure=vehicle.hours(minutes),
            route=number if split else route,
            direction=pattern.direction,
            positions=pattern.positions,
            can_board=pattern.can_board,
            can_alight=pattern.can_alight,
            owned=bool(scope.owned[route]),
            fare_table=fare_tables[number],
        )
        lines.append(line)
    return tuple(lines)


def direction_keys(timetable: Timetable, split: bool) -> list[Key]:
    """Where directions are `split` by pattern, variants count from 1."""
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
    names = routes["short_name"].where(routes["short_name"] != "", routes["long_name"])
    keys = pd.DataFrame(direction_keys(timetable, split), columns=DIRECTION_KEY)
    return pd.DataFrame(
        {
            **keys,
            "route_name": names.where(names != "", routes["route_id"]),
            "headsign": [direction.headsign for direction in timetable.directions],
            "agency_id": routes["agency_id"],
            "mode": routes["mode"],
            "colour": routes["colour"],
            "optimised": scope.optimised[rows],
        }
    )
