"""Timed connections: where the riders of one way meet a departure of another on most trips."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...engine.assignment.behaviour import regular_wait
from ...gtfs_import.window import HOUR, Window
from .trips import nearest, within

# A meeting takes at most this many seconds, beyond the walk.
LONGEST_WAIT = 15 * 60
# A connection is made on at least this share of the less frequent way's trips.
MOST_TRIPS = 0.75


class Side(NamedTuple):
    """When one way's trips pass the place of a connection.

    Attributes:
        leaves, after: today's departures, and the time from each to the place, or else NaN.
        calls: the pattern and the number of each call there.
    """

    way: int
    group: int
    leaves: Ints
    after: Floats
    calls: tuple[tuple[int, int], ...]

    def passing(self, leaves: Ints) -> Floats:
        """The times there of these departures, each of which runs as today's nearest does."""
        times = leaves + self.after[nearest(self.leaves, leaves)]
        return np.sort(times[~np.isnan(times)])


class Meetings(NamedTuple):
    """How two timetables connect.

    Attributes:
        met: the departures that an arrival connects with.
        possible: the trips of the less frequent way.
        wait: the mean time from the arrival to the departure of a meeting.
    """

    met: int
    possible: int
    arrivals: int
    wait: float


@dataclass(frozen=True, eq=False)
class Connection:
    """A timed connection in one period, from the way of `arriving` to that of `leaving`.

    Attributes:
        walk: the least time between an arrival and a departure.
        longest_wait: the most time, beyond the walk.
    """

    period: int
    window: Window
    arriving: Side
    leaving: Side
    walk: float
    longest_wait: float

    def meetings(self, arriving: Ints, leaving: Ints) -> Meetings:
        """The meetings of the trips that leave in the period, given both ways' departures."""
        ready = self.arriving.passing(arriving[within(arriving, self.window)]) + self.walk
        onward = self.leaving.passing(leaving)
        if not len(ready):
            return Meetings(0, 0, 0, 0.0)
        onward = onward[(onward >= ready[0]) & (onward <= ready[-1] + LONGEST_WAIT)]
        waits = onward - ready[ready.searchsorted(onward, "right") - 1]
        waits = waits[waits <= self.longest_wait]
        wait = self.walk + float(waits.mean()) if len(waits) else 0.0
        return Meetings(min(len(waits), len(ready)), min(len(ready), len(onward)), len(ready), wait)

    def is_kept(self, today: Meetings, planned: Meetings, share_run: float) -> bool:
        """Whether a plan still connects. The less frequent way has `share_run` of today's trips."""
        return planned.met >= round(MOST_TRIPS * today.met * min(share_run, 1.0))


def felt_wait(meetings: Meetings, arriving_headway: float, leaving_headway: float) -> float:
    """The minutes that a rider waits for a timed change, and never more than for an untimed one.

    Where only some arrivals connect, it includes the longer wait for one of those at the start.
    """
    untimed = float(regular_wait(HOUR / leaving_headway))
    if not meetings.met:
        return untimed
    frequency = HOUR / arriving_headway
    longer = regular_wait(frequency * meetings.met / meetings.arrivals) - regular_wait(frequency)
    return min(max(meetings.wait / 60 + float(longer), 1.0), untimed)
