"""Turns trip groups into the timetable's directions and patterns."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints
from ..geometry.hops import Hops
from ..schedule import NO_DIRECTION
from ..schedule.trip_groups import TripGroup
from . import Direction, Pattern
from .stop_order import merge_orders

# Comparing with a few long patterns is as good as with all, and rail routes have hundreds.
_REFERENCES = 8


def arrange(
    trip_groups: Sequence[TripGroup], hops: Sequence[Hops], stops: pd.DataFrame
) -> tuple[tuple[Direction, ...], tuple[Pattern, ...]]:
    """`trip_groups` are sorted by route, then longest first, and `hops` has an entry for each."""
    hops_of = dict(zip(trip_groups, hops, strict=True))
    names = stops["stop_name"].tolist()
    directions: list[Direction] = []
    patterns: list[Pattern] = []
    for route, way, own in _by_direction(trip_groups, stops):
        order, positions = merge_orders([trips.stops for trips in own])
        patterns += [
            _pattern(trips, hops_of[trips], len(directions), position)
            for trips, position in zip(own, positions, strict=True)
        ]
        directions.append(Direction(route, way, _headsign(own, names), order))
    return tuple(directions), tuple(patterns)


def _by_direction(
    trip_groups: Sequence[TripGroup], stops: pd.DataFrame
) -> Iterator[tuple[int, int, list[TripGroup]]]:
    group, xy = stops["group"].to_numpy(), stops[["x", "y"]].to_numpy()
    for route, members in groupby(trip_groups, key=lambda trips: trips.route):
        own = list(members)
        ways = infer_directions(own, group, xy)
        for way in sorted(set(ways)):
            yield route, way, [trips for trips, its in zip(own, ways, strict=True) if its == way]


def _pattern(trips: TripGroup, hops: Hops, direction: int, positions: Ints) -> Pattern:
    return Pattern(
        direction=direction,
        stops=trips.stops,
        positions=positions,
        can_board=trips.can_board,
        can_alight=trips.can_alight,
        minutes=trips.hop_minutes(hops.km),
        km=hops.km,
        hops=hops.lines,
        departures=int(trips.weights.sum()),
        trip_ids=trips.trip_ids,
    )


def _headsign(trip_groups: Sequence[TripGroup], stop_names: list[str]) -> str:
    """The commonest headsign, taking the last stop's name for a blank one."""
    shown: Counter[str] = Counter()
    for trips in trip_groups:
        shown[trips.headsign or stop_names[trips.stops[-1]]] += int(trips.weights.sum())
    return shown.most_common(1)[0][0]


def infer_directions(trip_groups: Sequence[TripGroup], group: Ints, xy: Floats) -> list[int]:
    """0 or 1 for each trip group of one route, longest first. `group` and `xy` are by stop."""
    directions = [trips.direction for trips in trip_groups]
    settled = [number for number, way in enumerate(directions) if way != NO_DIRECTION]
    for number, trips in enumerate(trip_groups):
        if trips.direction != NO_DIRECTION:
            continue
        votes = np.zeros(2)
        for other in settled[:_REFERENCES]:
            sign = 1 if directions[other] == 0 else -1
            votes += sign * _agreement(trips.stops, trip_groups[other].stops, group, xy)
        by_order, by_heading = votes
        directions[number] = int((by_order or by_heading) < 0)
        settled.append(number)
    return directions


def _agreement(ours: Ints, theirs: Ints, group: Ints, xy: Floats) -> Floats:
    """Two measures that are positive for trips going the same way: by order and by heading."""
    our_places, their_places = _passed_once(group[ours]), _passed_once(group[theirs])
    _, here, there = np.intersect1d(our_places, their_places, return_indices=True)
    by_order = np.sign(np.diff(there[np.argsort(here)])).sum()
    by_heading = (xy[ours[-1]] - xy[ours[0]]) @ (xy[theirs[-1]] - xy[theirs[0]])
    return np.array([by_order, by_heading])


def _passed_once(places: Ints) -> Ints:
    """A place that is passed twice says nothing about order."""
    _, which, counts = np.unique(places, return_inverse=True, return_counts=True)
    return np.compress(counts[which] == 1, places)
