"""Changes to the trips of single days, and the GTFS tables that say the same."""

import datetime as dt
from collections.abc import Iterable
from itertools import count

import numpy as np
import pandas as pd

from ....gtfs_import.feed import Feed, fields
from ....gtfs_import.window import DAY, HOUR

# Start, end and headway, in seconds.
Period = tuple[int, int, int]

_ADDED, _REMOVED = "1", "2"
_TIMES = ("arrival_time", "departure_time")


class TripEdits:
    """A withdrawn trip keeps its id and its other days. A new trip is a copy that runs once."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._trips = feed.table("trips")
        headways = feed.table("frequencies", "trip_id", "exact_times")
        self._exact_times = dict(headways.to_numpy().tolist())
        calendars = (feed.table(name)["service_id"] for name in ("calendar", "calendar_dates"))
        self._ids = {*self._trips["trip_id"], *pd.concat(calendars)}
        self._days_off: dict[str, set[dt.date]] = {}
        self._service_of_day: dict[dt.date, str] = {}
        self._copies: list[tuple[str, str, str, float]] = []
        self._periods: list[dict[str, str]] = []

    def has_headways(self, trip_id: str) -> bool:
        return trip_id in self._exact_times

    def withdraw(self, trip_id: str, day: dt.date) -> None:
        self._days_off.setdefault(trip_id, set()).add(day)

    def add_timetabled(self, trip_id: str, day: dt.date, leaves: int) -> None:
        self._copy(trip_id, day, leaves)

    def add_by_headway(self, trip_id: str, day: dt.date, periods: Iterable[Period]) -> None:
        copy_id = self._copy(trip_id, day, np.nan)
        self._periods += [
            {
                "trip_id": copy_id,
                "start_time": _clock(start),
                "end_time": _clock(end),
                "headway_secs": str(headway),
                "exact_times": self._exact_times[trip_id],
            }
            for start, end, headway in periods
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        if not self._days_off:
            return {}
        copies = pd.DataFrame(self._copies, columns=["trip_id", "copy_id", "day_id", "leaves"])
        trips, calendar, dates = self._without_days_off()
        one_day = _exceptions(self._service_of_day.items(), _ADDED)
        added = {
            "trips": (trips, self._copied_trips(copies)),
            "stop_times": (self._feed.table("stop_times"), self._copied_calls(copies)),
            "frequencies": (self._feed.table("frequencies"), pd.DataFrame(self._periods)),
            "calendar": calendar,
            "calendar_dates": (*dates, one_day),
        }
        return {
            name: pd.concat([part.astype(object) for part in parts])
            for name, parts in added.items()
        }

    def _copy(self, trip_id: str, day: dt.date, leaves: float) -> str:
        if day not in self._service_of_day:
            self._service_of_day[day] = self._new_id(f"{day:%Y%m%d}")
        copy_id = self._new_id(trip_id)
        self._copies.append((trip_id, copy_id, self._service_of_day[day], leaves))
        return copy_id

    def _new_id(self, stem: str) -> str:
        new = next(name for n in count(1) if (name := f"{stem}-plan{n}") not in self._ids)
        self._ids.add(new)
        return new

    def _without_days_off(self) -> tuple[pd.DataFrame, list[pd.DataFrame], list[pd.DataFrame]]:
        """Withdrawn trips move to a twin of their service that lacks those days.

        Returns the trips, and the parts of the two calendar tables.
        """
        trips = self._trips.copy()
        calendar, dates = [self._feed.table("calendar")], [self._feed.table("calendar_dates")]
        twins: dict[tuple[str, tuple[dt.date, ...]], list[int]] = {}
        for row, trip_id, service_id in trips[["trip_id", "service_id"]].itertuples():
            if days := self._days_off.get(trip_id):
                twins.setdefault((service_id, tuple(sorted(days))), []).append(row)
        exception_days = fields.day_numbers(dates[0]["date"], "calendar_dates.txt")
        for (service_id, days_off), rows in twins.items():
            twin = self._new_id(service_id)
            trips.loc[rows, "service_id"] = twin
            weekly = calendar[0][calendar[0]["service_id"] == service_id]
            other_day = ~np.isin(exception_days, [day.toordinal() for day in days_off])
            exceptions = dates[0][(dates[0]["service_id"] == service_id) & other_day]
            calendar.append(weekly.assign(service_id=twin))
            dates.append(exceptions.assign(service_id=twin))
            dates.append(_exceptions(((day, twin) for day in days_off), _REMOVED))
        return trips, calendar, dates

    def _copied_trips(self, copies: pd.DataFrame) -> pd.DataFrame:
        trips = copies.astype({"trip_id": object}).merge(self._trips, on="trip_id")
        trips = trips.assign(trip_id=trips["copy_id"], service_id=trips["day_id"])
        # A copy is run by no known vehicle, and has no train number.
        return trips[self._trips.columns.drop(["block_id", "trip_short_name"], errors="ignore")]

    def _copied_calls(self, copies: pd.DataFrame) -> pd.DataFrame:
        original = self._feed.table("stop_times")
        calls = copies.astype({"trip_id": object}).merge(original, on="trip_id")
        order = fields.numbers(calls["stop_sequence"], "stop_times.txt")
        calls = calls.iloc[np.lexsort((order, pd.factorize(calls["copy_id"])[0]))]
        columns = [column for column in _TIMES if column in calls]
        times = {
            c: pd.Series(fields.seconds(calls[c], "stop_times.txt"), calls.index) for c in columns
        }
        departs = times[columns[-1]].fillna(times[columns[0]])
        start = departs.groupby(calls["copy_id"]).transform("first")
        for column, seconds in times.items():
            # Some feeds start again from 00:00 in the middle of a trip.
            elapsed = (seconds - start).mask(seconds - start < -DAY / 2, seconds - start + DAY)
            moved = (calls["leaves"].fillna(start) + elapsed).clip(lower=0)
            calls[column] = moved.map({time: _clock(int(time)) for time in moved.dropna().unique()})
        return calls.assign(trip_id=calls["copy_id"])[original.columns]


def _exceptions(services: Iterable[tuple[dt.date, str]], kind: str) -> pd.DataFrame:
    rows = [(service_id, f"{day:%Y%m%d}", kind) for day, service_id in services]
    return pd.DataFrame(rows, columns=["service_id", "date", "exception_type"])


def _clock(seconds: int) -> str:
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
