"""Which services run on which days."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints
from ..feed import Feed, fields
from ..window import WEEKDAYS

_ADDED, _REMOVED = 1, 2
_Days = TypeVar("_Days", int, Ints)


@dataclass(frozen=True, eq=False)
class Calendar:
    """A feed's two calendar tables, with dates as `datetime.date.toordinal` numbers.

    Attributes:
        weekly: `service_id`, a 0 or 1 for each weekday, `start_date` and `end_date`.
        exceptions: `service_id`, `date` and `exception_type`.
    """

    weekly: pd.DataFrame
    exceptions: pd.DataFrame

    def services_on(self, date: dt.date) -> set[str]:
        # Importing gtfs-kit takes half a second, which a cached study need not spend.
        import gtfs_kit

        day = date.toordinal()
        today = self.exceptions[self.exceptions["date"] == day].assign(date=_stamp(day))
        feed = gtfs_kit.Feed("km", calendar=self._weekly_as_text, calendar_dates=today)
        return set(feed.get_active_services(_stamp(day)))

    def daily_totals(self, weights: pd.Series) -> pd.Series:
        """For each day number on which any runs, the summed `weights` (by id) of its services.

        Asking `services_on` about each day in turn takes minutes for feeds that end in 2099.
        """
        days = np.r_[self.weekly["start_date"], self.weekly["end_date"], self.exceptions["date"]]
        first = int(days.min())
        totals = self._weekly_totals(weights, first, int(days.max()) - first + 1)
        changes = self._real_changes()
        weight = weights.reindex(changes["service_id"], fill_value=0).to_numpy()
        sign = np.where(changes["exception_type"] == _ADDED, 1, -1)
        np.add.at(totals, changes["date"].to_numpy() - first, sign * weight)
        running = np.flatnonzero(totals > 0)
        return pd.Series(totals[running], index=running + first)

    def running(self, services: pd.Index, days: Ints) -> Bools:
        """Whether each of these services (columns) runs on each of these days."""
        days, order = np.unique(days, return_inverse=True)
        runs = np.zeros((len(days), len(services)), bool)
        weekly = self.weekly[self.weekly["service_id"].isin(services)]
        start, end = weekly[["start_date", "end_date"]].to_numpy(int).T
        flags = weekly[list(WEEKDAYS)].to_numpy(bool).T[weekday_of(days)]
        day, row = np.nonzero(flags & (start <= days[:, None]) & (days[:, None] <= end))
        runs[day, services.get_indexer(weekly["service_id"])[row]] = True
        for kind in (_ADDED, _REMOVED):
            own = self.exceptions[self.exceptions["exception_type"] == kind]
            day, column = (
                pd.Index(days).get_indexer(own["date"]),
                services.get_indexer(own["service_id"]),
            )
            is_asked = (day >= 0) & (column >= 0)
            runs[day[is_asked], column[is_asked]] = kind == _ADDED
        return runs[order]

    @cached_property
    def _weekly_as_text(self) -> pd.DataFrame:
        return self.weekly.assign(
            **{end: _stamps(self.weekly[end]) for end in ("start_date", "end_date")}
        )

    def _weekly_totals(self, weights: pd.Series, first: int, length: int) -> Floats:
        weekly = self.weekly[self.weekly["start_date"] <= self.weekly["end_date"]]
        weight = weights.reindex(weekly["service_id"], fill_value=0).to_numpy()
        totals = np.zeros(length)
        for number, weekday in enumerate(WEEKDAYS):
            runs = weight * weekly[weekday].to_numpy()
            opened = np.bincount(weekly["start_date"] - first, runs, length + 1)
            closed = np.bincount(weekly["end_date"] - first + 1, runs, length + 1)
            those_days = slice((number - weekday_of(first)) % 7, length, 7)
            totals[those_days] = np.cumsum(opened - closed)[those_days]
        return totals

    def _real_changes(self) -> pd.DataFrame:
        """The exceptions that add a service on a day off or remove it on a day on."""
        exceptions = self.exceptions.sort_values("exception_type")
        exceptions = exceptions.drop_duplicates(["service_id", "date"], keep="last")
        both = exceptions.reset_index(names="row").merge(self.weekly, on="service_id")
        flags = both[list(WEEKDAYS)].to_numpy()
        on_weekday = flags[np.arange(len(both)), weekday_of(both["date"].to_numpy())] == 1
        in_range = both["date"].between(both["start_date"], both["end_date"])
        usually_runs = exceptions.index.isin(both.loc[on_weekday & in_range, "row"])
        return exceptions[usually_runs == (exceptions["exception_type"] == _REMOVED)]


def read_calendar(feed: Feed) -> Calendar:
    weekly = feed.table("calendar", "service_id", *WEEKDAYS, "start_date", "end_date")
    for weekday in WEEKDAYS:
        weekly[weekday] = fields.choices(weekly[weekday], "calendar.txt", (0, 1), blank=0)
    for column in ("start_date", "end_date"):
        weekly[column] = fields.day_numbers(weekly[column], "calendar.txt")
    file = "calendar_dates.txt"
    exceptions = feed.table("calendar_dates", "service_id", "date", "exception_type")
    exceptions["date"] = fields.day_numbers(exceptions["date"], file)
    exceptions["exception_type"] = fields.choices(
        exceptions["exception_type"], file, (_ADDED, _REMOVED), blank=None
    )
    return Calendar(weekly, exceptions)


def weekday_of(day: _Days) -> _Days:
    """The day of the week of a day number, from 0 for Monday."""
    return (day - 1) % 7


def _stamp(day: int) -> str:
    return dt.date.fromordinal(day).isoformat().replace("-", "")


def _stamps(days: pd.Series) -> pd.Series:
    return pd.Series([_stamp(day) for day in days], index=days.index, dtype=object)
