"""Feeds that hold several versions of a timetable, one after another."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from ...common.arrays import Ints
from ..feed import Feed
from . import Schedule, read_schedule
from .calendars import weekday_of
from .routes import route_names

# Only so many days of a calendar are compared.
_MOST_DAYS = 4 * 365
# A new timetable differs from today's on this share of the days from its start, and on so many.
_MOSTLY_NEW, _LEAST_NEW_DAYS = 0.6, 5


def first_versions(schedule: Schedule) -> Ints:
    """For each route, the row of the first that has its name and runs in other weeks, or its own.

    Such routes are one route in several versions of a timetable.
    """
    routes, trips = schedule.routes, schedule.trips
    first, keys = np.arange(len(routes)), [routes["agency_id"], routes["mode"], route_names(routes)]
    namesakes = [rows for rows in routes.groupby(keys).indices.values() if len(rows) > 1]
    if not (namesakes and len(days := schedule.daily_departures().index.to_numpy()[:_MOST_DAYS])):
        return first
    service, ids = pd.factorize(trips["service_id"])
    of_route = sparse.csr_array(
        (np.ones(len(trips)), (service, trips["route"])), (len(ids), len(routes))
    )
    new_week = np.flatnonzero(np.diff((days - 1) // 7, prepend=-1))
    weeks = (
        np.add.reduceat(schedule.calendar.running(pd.Index(ids), days) @ of_route, new_week).T > 0
    )
    for rows in namesakes:
        together = weeks[rows].astype(int) @ weeks[rows].T
        # Versions may change in the middle of a week.
        is_other = together <= 0.2 * np.minimum.outer(together.diagonal(), together.diagonal())
        # Where a version has several ids, nothing says which of them a later id follows.
        if is_other.sum() == len(rows) * (len(rows) - 1) and together.diagonal().all():
            first[rows] = rows[0]
    return first


def dates_of_new_timetable(today: Feed, proposed: Feed, dates: Sequence[dt.date]) -> list[dt.date]:
    """The dates, with any that come before the proposed feed's new timetable moved into that.

    Each moves to the commonest timetable of its day of the week.
    """
    old, new = (_marks(read_schedule(feed)) for feed in (today, proposed))
    new = new[new.index >= min(dates).toordinal()].iloc[:_MOST_DAYS]
    # Beyond the end of today's feed, a day is new unless today's has one just like it.
    then = old.reindex(new.index)
    is_new = (new != then) & (then.notna() | ~new.isin(old))
    start = is_new.idxmax() if is_new.sum() >= _LEAST_NEW_DAYS else None
    if start is None or is_new.loc[start:].mean() < _MOSTLY_NEW:
        return list(dates)
    new, studied = new.loc[start:], {date.weekday() for date in dates if date.toordinal() >= start}

    def moved(date: dt.date) -> dt.date:
        own = new[weekday_of(new.index.to_numpy()) == date.weekday()]
        # A later date of that day of the week shows that the study follows both timetables.
        if date.weekday() in studied or own.empty:
            return date
        return dt.date.fromordinal(own.index[own == own.mode().iloc[0]][0])

    return list(map(moved, dates))


def _marks(schedule: Schedule) -> pd.Series:
    """By day, a number that is equal on days with the same trips, whatever their ids."""
    trips = schedule.trips.iloc[schedule.headways["trip"]].reset_index(drop=True)
    runs = trips[["first_lon", "first_lat", "last_lon", "last_lat", "calls"]].join(
        schedule.headways[["start", "end", "headway"]].reset_index(drop=True)
    )
    marks = pd.util.hash_pandas_object(
        runs.assign(length=trips["end"] - trips["start"]), index=False
    )
    return schedule.calendar.daily_totals(
        (1 + marks % 2**30).astype(float).groupby(trips["service_id"]).sum()
    )
