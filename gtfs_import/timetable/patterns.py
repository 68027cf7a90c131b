"""Turns trip groups into the timetable's directions and patterns."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints
from ...engine.network.lines import Onward
from ..geometry.hops import Hops
from ..schedule import NO_DIRECTION
from ..schedule.trip_groups import Departures, TripGroup
from . import Direction, Pattern
from .stop_order import merge_orders

# A direction is inferred from this many of a route's patterns. Rail routes have hundreds.
_PATTERNS_COMPARED = 8
# Riders stay aboard only if this share of a pattern's vehicles go on as the same next pattern.
_LEAST_ONWARD_SHARE = 0.25


def arrange(
    trip_groups: Sequence[TripGroup], hops: Sequence[Hops], stops: pd.DataFrame
) -> tuple[tuple[Direction, ...], list[tuple[Pattern, ...]]]:
    """The directions, and each period's patterns.

    `trip_groups` are sorted by route, then longest first, and `hops` has an entry for each.
    """
    hops_of = dict(zip(trip_groups, hops, strict=True))
    names = stops["stop_name"].tolist()
    directions: list[Direction] = []
    placed: list[tuple[TripGroup, int, Ints]] = []
    for route, way, own in _by_direction(trip_groups, stops):
        order, positions = merge_orders([trips.stops for trips in own])
        placed += [(trips, len(directions), at) for trips, at in zip(own, positions, strict=True)]
        directions.append(Direction(route, way, _headsign(own, names), order))
    numbers = {(trips.feed, trips.number): n for n, (trips, _, _) in enumerate(placed)}
    by_pattern = (_patterns(trips, hops_of[trips], n, at, numbers) for trips, n, at in placed)
    return tuple(directions), list(zip(*by_pattern, strict=True))


def _by_direction(
    trip_groups: Sequence[TripGroup], stops: pd.DataFrame
) -> Iterator[tuple[int, int, list[TripGroup]]]:
    group, xy = stops["group"].to_numpy(), stops[["x", "y"]].to_numpy()
    for route, members in groupby(trip_groups, key=lambda trips: trips.route):
        own = list(members)
        ways = infer_directions(own, group, xy)
        for way in sorted(set(ways)):
            yield route, way, [trips for trips, its in zip(own, ways, strict=True) if its == way]


def _patterns(
    trips: TripGroup,
    hops: Hops,
    direction: int,
    positions: Ints,
    numbers: dict[tuple[int, int], int],
) -> Iterator[Pattern]:
    """The trip group's pattern in each period."""
    ids, times = np.array(trips.trip_ids, object), trips.all_times(hops.km)
    for own, weights, minutes in zip(
        trips.departures, trips.weights, trips.hop_minutes(times), strict=True
    ):
        stands = own["layover"][np.isfinite(own["layover"])]
        yield Pattern(
            direction=direction,
            stops=trips.stops,
            positions=positions,
            can_board=trips.can_board,
            can_alight=trips.can_alight,
            minutes=minutes,
            km=hops.km,
            hops=hops.lines,
            departures=int(weights.sum()),
            trip_ids=tuple(ids[weights > 0]),
            call_times=(own["seconds"][:, None] + times[own["member"]]).round().astype(np.int32),
            layover_minutes=float(stands.mean() / 60) if len(stands) else np.nan,
            continues_as=tuple(_onward(own, trips.feed, numbers)),
        )


def _onward(own: Departures, feed: int, numbers: dict[tuple[int, int], int]) -> Iterator[Onward]:
    for group in np.unique(own["onward"]).tolist():
        goes_on = own["onward"] == group
        if (feed, group) in numbers and goes_on.mean() >= _LEAST_ONWARD_SHARE:
            minutes = float(own["stay"][goes_on].mean() / 60)
            yield Onward(numbers[feed, group], float(goes_on.mean()), minutes)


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
        for other in settled[:_PATTERNS_COMPARED]:
            sign = 1 if directions[other] == 0 else -1
            votes += sign * agreement(trips.stops, trip_groups[other].stops, group, xy)
        by_order, by_heading = votes
        directions[number] = int((by_order or by_heading) < 0)
        settled.append(number)
    return directions


def agreement(ours: Ints, theirs: Ints, group: Ints, xy: Floats) -> Floats:
    """Two measures that are positive for trips going the same way: by order and by heading."""
    our_places, their_places = _passed_once(group[ours]), _passed_once(group[theirs])
    _, here, there = np.intersect1d(our_places, their_places, return_indices=True)
    by_order = np.sign(np.diff(there[np.argsort(here)])).sum()
    by_heading = (xy[ours[-1]] - xy[ours[0]]) @ (xy[theirs[-1]] - xy[theirs[0]])
    return np.array([by_order, by_heading])


def _passed_once(places: Ints) -> Ints:
    """The places that are passed just once. The others say nothing about order."""
    _, which, counts = np.unique(places, return_inverse=True, return_counts=True)
    return np.compress(counts[which] == 1, places)
