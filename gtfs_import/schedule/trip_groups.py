"""Sorts periods' departures into groups: the trips of a route that make the same calls."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from . import Schedule
from .blocks import NO_TRIP

MAX_STOPS_PER_PATTERN = 1_000
_LEAST_HOP_SECONDS = 1.0

# Columns by name, which are far quicker to slice than a table.
Departures = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class TripGroup:
    """The trips of a route that make the same calls, from which a `Pattern` is made.

    Attributes:
        route: row of the schedule's routes, and later of the timetable's. Likewise `stops`.
        direction: as the feed gives it.
        departures: for each period, its rows of `Schedule.vehicles_after` for these trips, with
            `member`, the trip's place in `trip_ids`, and `onward`, the group of `stays_on`.
        number: among the trip groups of its feed.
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
    departures: tuple[Departures, ...]
    number: int
    times: Floats
    shapes: dict[str, list[str]]

    @cached_property
    def weights(self) -> Ints:
        """The departures of each trip (columns) in each period."""
        count = len(self.trip_ids)
        return np.array([np.bincount(own["member"], minlength=count) for own in self.departures])

    def all_times(self, km: Floats) -> Floats:
        """`times` with no blanks. The time between timed stops is shared out by distance."""
        along = np.append(0, np.cumsum(np.maximum(km, 0.001)))
        times = self.times.copy()
        for trip in np.flatnonzero(~(np.diff(times) > 0).all(axis=1)):
            times[trip] = _interpolate(times[trip], along)
        return times

    def hop_minutes(self, times: Floats) -> Floats:
        """The mean minutes of each hop (columns) in each period (rows), given `all_times`.

        A period with no departures takes the mean over all periods.
        """
        weights = np.where(
            self.weights.any(axis=1, keepdims=True), self.weights, self.weights.sum(axis=0)
        )
        seconds = np.diff([own @ times / own.sum() for own in weights])
        return np.asarray(np.maximum(seconds, _LEAST_HOP_SECONDS) / 60)


def group_trips(
    schedule: Schedule, feed: int, by_period: Sequence[pd.DataFrame]
) -> list[TripGroup]:
    """Group one feed's trips by route, direction and calls, given each period's departures."""
    departures = pd.concat([own.assign(period=n) for n, own in enumerate(by_period)])
    counts = departures["trip"].value_counts()
    onward = departures.get("stays_on", pd.Series([NO_TRIP])).unique()
    trips = schedule.trips.iloc[np.union1d(counts.index, onward[onward != NO_TRIP]).astype(int)]
    trips = trips.assign(weight=counts.reindex(trips.index, fill_value=0))
    calls = {name: column.to_numpy() for name, column in schedule.calls.items()}
    numbers: dict[tuple[object, ...], int] = {}
    members: dict[int, list[Any]] = {}
    group, member = np.full((2, len(schedule.trips) + 1), NO_TRIP)
    for trip in trips.sort_values("trip_id").itertuples():
        number = group[trip.Index] = numbers.setdefault(
            _calling_at(schedule, trip, calls), len(numbers)
        )
        if trip.weight:
            member[trip.Index] = len(members.setdefault(number, []))
            members[number].append(trip)

    columns = {name: departures[name].to_numpy() for name in departures}
    columns["member"] = member[columns["trip"]]
    columns["onward"] = group[columns.get("stays_on", np.full(len(departures), NO_TRIP))]
    rows = departures.groupby(group[columns["trip"]]).indices

    def departures_of(number: int) -> Iterator[Departures]:
        for period in range(len(by_period)):
            own = rows[number][columns["period"][rows[number]] == period]
            yield {name: column[own] for name, column in columns.items()}

    return [_trip_group(feed, n, own, calls, tuple(departures_of(n))) for n, own in members.items()]


def _calling_at(
    schedule: Schedule, trip: Any, calls: dict[str, NDArray[Any]]
) -> tuple[object, ...]:
    if trip.calls > MAX_STOPS_PER_PATTERN:
        raise InputError(
            f"{schedule.feed.path.name}: trip {trip.trip_id} calls at {trip.calls:,} stops and "
            f"the limit is {MAX_STOPS_PER_PATTERN:,}; split it or remove it from the feed."
        )
    rows = _rows(trip)
    # Nobody boards at the last stop or alights at the first, whatever the feed allows.
    shape = (calls["stop"][rows], calls["can_board"][rows][:-1], calls["can_alight"][rows][1:])
    return trip.route, trip.direction, *(part.tobytes() for part in shape)


def _rows(trip: Any) -> slice:
    return slice(trip.first_call, trip.first_call + trip.calls)


def _trip_group(
    feed: int,
    number: int,
    trips: list[Any],
    calls: dict[str, NDArray[Any]],
    departures: tuple[Departures, ...],
) -> TripGroup:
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
        departures=departures,
        number=number,
        times=times - times[:, :1],
        shapes={shape: list(travelled[shape]) for shape, _ in shapes.most_common() if shape},
    )


def _interpolate(times: Floats, along: Floats) -> Floats:
    """Replace times that are blank, or no later than an earlier stop's, keeping both ends."""
    known = np.where(times < times[-1], times, -np.inf)
    trusted = known > np.append(-np.inf, np.maximum.accumulate(known)[:-1])
    trusted[[0, -1]] = True
    return np.interp(along, along[trusted], times[trusted])
