"""Sorts a window's departures into groups: the trips of a route that make the same calls."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from . import Schedule

MAX_STOPS_PER_PATTERN = 1_000
_LEAST_HOP_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class TripGroup:
    """A pattern before it has a place in a direction, or a length.

    Attributes:
        route: row of the schedule's routes, and later of the timetable's. Likewise `stops`.
        direction: as the feed gives it.
        weights: the departures of each trip.
        times: for each trip and call, seconds from leaving the first stop until leaving this one
            (until reaching the last); NaN where blank.
        shapes: for each shape id, most used first, `shape_dist_traveled` of the calls, as text.
    """

    feed: int
    route: int
    direction: int
    headsign: str
    stops: Ints
    can_board: Bools
    can_alight: Bools
    trip_ids: tuple[str, ...]
    weights: Ints
    times: Floats
    shapes: dict[str, list[str]]

    def hop_minutes(self, km: Floats) -> Floats:
        """Mean minutes of each hop. Distance shares out the time between timed stops."""
        along = np.append(0, np.cumsum(np.maximum(km, 0.001)))
        times = self.times.copy()
        for trip in np.flatnonzero(~(np.diff(times) > 0).all(axis=1)):
            times[trip] = _interpolate(times[trip], along)
        seconds = np.diff(self.weights @ times / self.weights.sum())
        return np.asarray(np.maximum(seconds, _LEAST_HOP_SECONDS) / 60)


def group_trips(schedule: Schedule, feed: int, departures: pd.DataFrame) -> list[TripGroup]:
    counts = departures["trip"].value_counts()
    trips = schedule.trips.iloc[counts.index].assign(weight=counts.to_numpy())
    calls = {name: column.to_numpy() for name, column in schedule.calls.items()}
    alike: dict[tuple[object, ...], list[Any]] = {}
    for trip in trips.sort_values("trip_id").itertuples():
        if trip.calls > MAX_STOPS_PER_PATTERN:
            raise InputError(
                f"{schedule.feed.path.name}: trip {trip.trip_id} calls at {trip.calls:,} stops and "
                f"the limit is {MAX_STOPS_PER_PATTERN:,}; split it or remove it from the feed."
            )
        rows = _rows(trip)
        # Nobody boards at the last stop or alights at the first, whatever the feed allows.
        shape = (calls["stop"][rows], calls["can_board"][rows][:-1], calls["can_alight"][rows][1:])
        key = (trip.route, trip.direction, *(part.tobytes() for part in shape))
        alike.setdefault(key, []).append(trip)
    return [_trip_group(feed, group, calls) for group in alike.values()]


def _rows(trip: Any) -> slice:
    return slice(trip.first_call, trip.first_call + trip.calls)


def _trip_group(feed: int, trips: list[Any], calls: dict[str, NDArray[Any]]) -> TripGroup:
    """`trips` are rows of `Schedule.trips` with a `weight`; `calls` are columns of its calls."""
    rows = np.array([trip.first_call for trip in trips])[:, None] + np.arange(trips[0].calls)
    times = calls["departure"][rows]
    times[:, -1] = calls["arrival"][rows[:, -1]]
    shapes: Counter[str] = Counter()
    headsigns: Counter[str] = Counter()
    for trip in trips:
        shapes[trip.shape_id] += trip.weight
        headsigns[trip.trip_headsign] += trip.weight
    travelled = {trip.shape_id: calls["travelled"][_rows(trip)] for trip in trips}
    return TripGroup(
        feed=feed,
        route=trips[0].route,
        direction=trips[0].direction,
        headsign=headsigns.most_common(1)[0][0],
        stops=calls["stop"][rows[0]],
        can_board=np.append(calls["can_board"][rows[0, :-1]], False),
        can_alight=np.append(False, calls["can_alight"][rows[0, 1:]]),
        trip_ids=tuple(trip.trip_id for trip in trips),
        weights=np.array([trip.weight for trip in trips]),
        times=times - times[:, :1],
        shapes={shape: list(travelled[shape]) for shape, _ in shapes.most_common() if shape},
    )


def _interpolate(times: Floats, along: Floats) -> Floats:
    """Replace times that are blank, or no later than an earlier stop's, keeping both ends."""
    known = np.where(times < times[-1], times, -np.inf)
    trusted = known > np.append(-np.inf, np.maximum.accumulate(known)[:-1])
    trusted[[0, -1]] = True
    return np.interp(along, along[trusted], times[trusted])
