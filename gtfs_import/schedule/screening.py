"""Leaves out the trips that cannot be modelled, and says which and why."""

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats
from ...common.earth import rough_step_metres
from ...common.wording import counted

_TOP_KM_PER_HOUR = {"rail": 500, "monorail": 500, "other": 1000}
_USUAL_TOP_KM_PER_HOUR = 160
# Timetables round to the minute, so a short run may seem to take no time.
_ROUNDING_SECONDS = 60


def furthest_metres(mode: str, seconds: Floats) -> Floats:
    """How far a vehicle could possibly go in the time that a timetable gives it."""
    return _TOP_KM_PER_HOUR.get(mode, _USUAL_TOP_KM_PER_HOUR) / 3.6 * (seconds + _ROUNDING_SECONDS)


class TripScreen:
    """Removes the calls of unusable trips from a feed's calls, with a warning for each reason.

    Attributes:
        calls: as `read_calls` gives them, less those left out so far.
        warnings: one for each reason. A trip is counted under the first that applies.
    """

    def __init__(self, trips: pd.DataFrame, calls: pd.DataFrame) -> None:
        self._trip_ids = trips["trip_id"].to_numpy()
        self._kept = np.ones(len(trips), dtype=bool)
        strays = calls["trip"] < 0
        rows = (f"row {row}" for row in calls.index[strays])
        self.warnings = counted("Left out {} of stop_times.txt with an unknown trip", "row", rows)
        self.calls = calls[~strays]

    def drop_trips(self, faulty: Bools, reason: str) -> None:
        """Drop the trips that `faulty` marks, and warn of them with this reason."""
        dropped = self._kept & faulty
        if dropped.any():
            self.warnings += counted(f"Left out {{}} {reason}", "trip", self._trip_ids[dropped])
            self._kept &= ~dropped
            self.calls = self.calls[self._kept[self.calls["trip"]]]

    def drop_broken_trips(self, stops: pd.DataFrame) -> None:
        self._drop_trips_with(self.calls["flexible"], "of flexible, on-demand service")
        self._drop_trips_with(self.calls["stop"] < 0, "calling at a stop that is not in stops.txt")
        tied = (self.calls["sequence"].diff() == 0) & ~self._is_first()
        unordered = tied | self.calls["sequence"].isna()
        self._drop_trips_with(unordered, "with a blank or repeated stop_sequence")
        self._drop_unplaced_stops(stops)
        self.drop_trips(self._per_trip(np.ones(len(self.calls))) < 2, "with fewer than two stops")
        untimed_end = (self._is_first() | self._is_last()) & self.calls["arrival"].isna()
        self._drop_trips_with(untimed_end, "with no time at the first or last stop")

    def drop_private_trips(self, on_demand: Bools) -> None:
        """Drop the trips that the public cannot simply board. `on_demand` is by trip."""
        calls, trip = self.calls, self.calls["trip"].to_numpy()
        boards = calls["can_board"] & ~self._is_last()
        boarded_before = (boards.groupby(trip).cumsum() - boards) > 0
        rides = self._per_trip((boarded_before & calls["can_alight"]).to_numpy(float))
        unbooked = self._per_trip((boards & ~calls["by_phone"]).to_numpy(float))
        self.drop_trips(rides == 0, "that nobody can board, such as dead runs")
        self.drop_trips(on_demand | (unbooked == 0), "of dial-a-ride service, booked on demand")

    def drop_impossible_trips(self, stops: pd.DataFrame, modes: pd.Series) -> None:
        """Drop trips that end before they start, or are too fast overall. `modes` is by trip."""
        ends = self._per_trip(np.where(self._is_last(), self.calls["arrival"], 0))
        seconds = ends - self._per_trip(np.where(self._is_first(), self.calls["departure"], 0))
        lon, lat = stops[["lon", "lat"]].to_numpy()[self.calls["stop"]].T
        steps = np.append(0, rough_step_metres(lon, lat))[: len(lon)]
        metres = self._per_trip(np.where(self._is_first(), 0, steps))
        too_fast = np.zeros(len(modes), dtype=bool)
        for mode in modes.unique():
            too_fast |= (modes == mode).to_numpy() & (metres > furthest_metres(mode, seconds))
        self.drop_trips(seconds < 0, "ending earlier than the start")
        self.drop_trips(too_fast, "at an impossible speed")

    def _drop_unplaced_stops(self, stops: pd.DataFrame) -> None:
        unplaced = stops["lon"].isna().to_numpy()[self.calls["stop"]]
        if unplaced.any():
            names = stops["stop_id"].iloc[np.unique(self.calls["stop"][unplaced])]
            sentence = "Left out {} at 0,0 or with no valid position; trips pass without calling"
            self.warnings += counted(sentence, "stop", names)
            self.calls = self.calls[~unplaced]

    def _drop_trips_with(self, faulty_calls: pd.Series, reason: str) -> None:
        self.drop_trips(self._per_trip(faulty_calls.to_numpy(dtype=float)) > 0, reason)

    def _per_trip(self, values: Floats) -> Floats:
        return np.bincount(self.calls["trip"], values, len(self._kept)).astype(np.float64)

    def _is_first(self) -> Bools:
        return np.asarray(np.diff(self.calls["trip"], prepend=-1) != 0)

    def _is_last(self) -> Bools:
        return np.asarray(np.diff(self.calls["trip"], append=-1) != 0)
