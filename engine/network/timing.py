"""What the timetable adds to the rides: timed changes, and lines that run for part of a period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.arrays import Ints, group_starts
from .lines import Network
from .rides import UNTIMED, Rides


def with_timed_changes(network: Network, rides: Rides) -> tuple[Network, Rides]:
    """Add a stop for each arrival that has timed changes, and copy some rides to and from it.

    Only the arriving lines reach that stop, and only the lines timed to meet them leave it.
    """
    if not network.timed_changes:
        return network, rides
    arrivals = list(dict.fromkeys(change.alight for change in network.timed_changes))
    first, count = network.stop_count, network.stop_count + len(arrivals)
    start, end = np.divmod(rides.stop_pair, first)
    rides = replace(rides, stop_pair=start * count + end)

    row, number = _rides_at(network, rides.alight, arrivals)
    rides = Rides.joined(
        [rides, replace(rides[row], stop_pair=start[row] * count + first + number)]
    )
    row, number = _rides_at(network, rides.board, [one.board for one in network.timed_changes])
    stop = first + np.array([arrivals.index(one.alight) for one in network.timed_changes])
    stop_pair = stop[number] * count + rides.stop_pair[row] % count
    timed = replace(rides[row], stop_pair=stop_pair, timed=number.astype(np.int32))
    rides = Rides.joined([rides, timed])
    return replace(network, stop_count=count), rides[np.lexsort((rides.minutes, rides.stop_pair))]


def with_shared_spans(network: Network, rides: Rides) -> Rides:
    """Count each line's departures over the time in which any line joins the same two stops."""
    own, wider = np.array([(line.slots, line.riders_slots) for line in network.lines], np.int64).T
    if not len(rides) or (own == np.bitwise_or.reduce(wider)).all():
        return rides
    starts = np.diff(rides.stop_pair, prepend=-1) != 0
    any_line = np.bitwise_or.reduceat(wider[rides.line], np.flatnonzero(starts))
    share = np.bitwise_count(own)[rides.line] / np.bitwise_count(any_line)[np.cumsum(starts) - 1]
    return replace(rides, portion=rides.portion * np.where(rides.timed == UNTIMED, share, 1.0))


def _rides_at(
    network: Network, call: Ints, places: Sequence[Sequence[tuple[int, int]]]
) -> tuple[Ints, Ints]:
    """Each ride whose `call` is at one of these places, and the number of that place."""
    order, starts = np.argsort(call, kind="stable"), group_starts(call, network.first_call[-1])
    calls = [(n, network.first_call[line] + at) for n, own in enumerate(places) for line, at in own]
    rows = [order[starts[one] : starts[one + 1]] for _, one in calls]
    return np.concatenate(rows), np.repeat([n for n, _ in calls], list(map(len, rows)))
