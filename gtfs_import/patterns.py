"""Turns runs into the timetable's directions and patterns."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import pandas as pd

from ..engine.arrays import Ints
from .directions import infer_directions
from .hops import Hops
from .ordering import merge_orders
from .runs import Run
from .timetable import Direction, Pattern


def arrange(
    runs: Sequence[Run], hops: Sequence[Hops], stops: pd.DataFrame
) -> tuple[tuple[Direction, ...], tuple[Pattern, ...]]:
    """`runs` are sorted by route and then longest first, and `hops` has an entry for each."""
    hops_of = dict(zip(runs, hops, strict=True))
    names = stops["stop_name"].tolist()
    directions: list[Direction] = []
    patterns: list[Pattern] = []
    for route, way, own in _by_direction(runs, stops):
        order, positions = merge_orders([run.stops for run in own])
        patterns += [
            _pattern(run, hops_of[run], len(directions), position)
            for run, position in zip(own, positions, strict=True)
        ]
        directions.append(Direction(route, way, _headsign(own, names), order))
    return tuple(directions), tuple(patterns)


def _by_direction(runs: Sequence[Run], stops: pd.DataFrame) -> Iterator[tuple[int, int, list[Run]]]:
    group, xy = stops["group"].to_numpy(), stops[["x", "y"]].to_numpy()
    for route, members in groupby(runs, key=lambda run: run.route):
        own = list(members)
        ways = infer_directions(own, group, xy)
        for way in sorted(set(ways)):
            yield route, way, [run for run, its in zip(own, ways, strict=True) if its == way]


def _pattern(run: Run, hops: Hops, direction: int, positions: Ints) -> Pattern:
    return Pattern(
        direction=direction,
        stops=run.stops,
        positions=positions,
        can_board=run.can_board,
        can_alight=run.can_alight,
        minutes=run.hop_minutes(hops.km),
        km=hops.km,
        hops=hops.lines,
        departures=int(run.weights.sum()),
        trip_ids=run.trip_ids,
    )


def _headsign(runs: Sequence[Run], stop_names: list[str]) -> str:
    """The commonest headsign, taking the last stop's name for a blank one."""
    shown: Counter[str] = Counter()
    for run in runs:
        shown[run.headsign or stop_names[run.stops[-1]]] += int(run.weights.sum())
    return shown.most_common(1)[0][0]
