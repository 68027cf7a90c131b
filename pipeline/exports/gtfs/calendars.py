"""Services for any set of days, and ids and times as a feed writes them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np
import pandas as pd

from ....common.arrays import Ints
from ....gtfs_import.feed.schema import TABLES
from ....gtfs_import.schedule.calendars import weekday_of
from ....gtfs_import.window import HOUR, WEEKDAYS
from .source import SourceFeed

_ADDED, _REMOVED = "1", "2"


class NewIds:
    """Makes ids such as `stem-plan1` that the feed does not use yet."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))

    def after(self, stem: str) -> str:
        names = (f"{stem}-plan{number}" for number in self._numbers[stem])
        return next(name for name in names if name not in self._taken)


class Calendars:
    """Adds services to a feed's calendar files, and leaves its own services as they are."""

    def __init__(self, source: SourceFeed) -> None:
        self._source = source
        self._old = {name: source.feed.table(name) for name in ("calendar", "calendar_dates")}
        self._new: dict[str, list[tuple[str, ...]]] = {name: [] for name in self._old}
        self._ids = NewIds(pd.concat(table["service_id"] for table in self._old.values()))
        self._service_of: dict[bytes, str] = {}
        self._days_of_new: dict[str, Ints] = {}

    def days_of(self, service_id: str) -> Ints:
        if service_id in self._days_of_new:
            return self._days_of_new[service_id]
        services, days, runs = self._source.running
        return np.asarray(days[runs[:, services.get_loc(service_id)]])

    def service_on(self, days: Ints) -> str:
        """The id of a service that runs on just these days, which are in order."""
        key = days.astype(np.int64).tobytes()
        if key not in self._service_of:
            self._service_of[key] = self._ids.after(_gtfs_date(days[0]))
            self._add(self._service_of[key], days)
        return self._service_of[key]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            name: pd.concat([self._old[name], pd.DataFrame(rows, columns=TABLES[name].columns)])
            for name, rows in self._new.items()
            if rows
        }

    def _add(self, service_id: str, days: Ints) -> None:
        """Add a service as the weekdays on which it mostly runs, and the exceptions to those."""
        self._days_of_new[service_id] = days
        span = np.arange(days[0], days[-1] + 1)
        running, possible = (np.bincount(weekday_of(d), minlength=7) for d in (days, span))
        mostly = running > np.maximum(possible / 2, 1)
        if mostly.any():
            flags = (str(int(mostly[day])) for day in range(len(WEEKDAYS)))
            self._new["calendar"].append(
                (service_id, *flags, _gtfs_date(days[0]), _gtfs_date(days[-1]))
            )
        usual = span[mostly[weekday_of(span)]]
        exceptions = {_ADDED: np.setdiff1d(days, usual), _REMOVED: np.setdiff1d(usual, days)}
        self._new["calendar_dates"] += [
            (service_id, _gtfs_date(day), kind) for kind, own in exceptions.items() for day in own
        ]


def clock(seconds: int) -> str:
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _gtfs_date(day: int) -> str:
    return dt.date.fromordinal(day).isoformat().replace("-", "")
