"""Sorts lines into the series of departures that each keep a headway of their own.

Mostly that is all of a route's trips in one direction. But short trips that join halfway, or a
second leg that begins where the first ends, leave other stops at other minutes. Their departures
and the others' make no one series, so in this package each such group is a way of its own.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...gtfs_import.timetable import Timetable
from .spans import breaks_in

# Lines whose trips take within this many seconds of each other to reach the trunk start together.
_SAME_START = 5 * 60
# Lines are a way of their own if they have so many trips in a day, and this share of those leave
# while the main lines are running too.
_LEAST_TRIPS, _SIDE_BY_SIDE = 4, 0.75


class LineWays(NamedTuple):
    """For each line, its part in its route's headway.

    The trunk is the stop at which most of a direction's trips pick up. Its headway is the route's.

    Attributes:
        whole_way: the study's way, which is one direction of a route.
        way: the same number for the main lines of that, and a higher one for any others.
        to_trunk: the seconds from its first stop to the trunk, or NaN if it does not pass there.
        on_trunk: for each period (rows), whether it passes that period's trunk.
    """

    whole_way: Ints
    way: Ints
    to_trunk: Floats
    on_trunk: Bools


def sort_lines(timetables: Sequence[Timetable], whole_way: Ints) -> LineWays:
    patterns, group = timetables[0].patterns, timetables[0].stops["group"].to_numpy()
    departures = np.array([[one.departures for one in own.patterns] for own in timetables])
    way, to_trunk = whole_way.copy(), np.zeros(len(patterns))
    on_trunk = np.ones(departures.shape, bool)
    for number in np.flatnonzero(np.bincount(whole_way) > 1):
        lines = np.flatnonzero(whole_way == number)
        calls = [group[patterns[line].stops[:-1]].tolist() for line in lines]
        for period, own in enumerate(departures[:, lines]):
            trunk = _trunk(calls, own)
            on_trunk[period, lines] = [trunk in stops for stops in calls]
        trunk = _trunk(calls, departures[:, lines].sum(axis=0))
        for line, stops in zip(lines, calls, strict=True):
            minutes = (
                patterns[line].minutes[: stops.index(trunk)].sum() if trunk in stops else np.nan
            )
            to_trunk[line] = 60 * minutes
        by_size = lines[np.argsort(-departures[:, lines].sum(axis=0), kind="stable")]
        main, *others = _starting_together(
            by_size, to_trunk, [group[one.stops[0]] for one in patterns]
        )
        for own_lines in others:
            if _run_side_by_side(timetables, main, own_lines):
                way[own_lines] = way.max() + 1
    return LineWays(whole_way, way, to_trunk, on_trunk)


def _trunk(calls: Sequence[list[int]], departures: Ints) -> int:
    """The first of the stop groups at which most trips pick up."""
    trips = Counter[int]()
    for line in np.argsort(-departures, kind="stable"):
        trips.update(dict.fromkeys(calls[line], int(departures[line])))
    return max(trips, key=trips.__getitem__)


def _starting_together(lines: Ints, to_trunk: Floats, first_stop: Sequence[int]) -> list[list[int]]:
    """Group each line with the first that starts at its stop, or as far from the trunk."""
    groups: dict[int, list[int]] = defaultdict(list)
    for line in lines.tolist():
        alike = (
            first
            for first in groups
            if first_stop[first] == first_stop[line]
            or abs(to_trunk[first] - to_trunk[line]) <= _SAME_START
        )
        groups[next(alike, line)].append(line)
    return list(groups.values())


def _run_side_by_side(timetables: Sequence[Timetable], main: list[int], others: list[int]) -> bool:
    def leaving(lines: list[int], day: list[Timetable]) -> Ints:
        times = [one.patterns[line].call_times[:, :1].ravel() for one in day for line in lines]
        return np.sort(np.concatenate(times))

    beside = total = most = 0
    for date in {one.date for one in timetables}:
        day = [one for one in timetables if one.date == date]
        usual, own = leaving(main, day), leaving(others, day)
        in_a_gap = np.concatenate([[False], ~breaks_in(usual), [False]])[usual.searchsorted(own)]
        beside, total, most = beside + int(in_a_gap.sum()), total + len(own), max(most, len(own))
    return most >= _LEAST_TRIPS and beside >= _SIDE_BY_SIDE * total
