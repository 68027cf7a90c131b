"""What the feeds know of whole days, for the files that need it. They are read on first use."""

import datetime as dt
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .....common.arrays import Bools, Floats, Ints
from .....gtfs_import.feed import Feed
from .....gtfs_import.window import DAY, WEEKDAYS, Window
from ....settings.study import Study
from ....supply.feed_cache import read_feeds
from ..places import find_routes

if TYPE_CHECKING:
    from .....gtfs_import.schedule import Schedule

# A weekday with less than this share of its week's usual service is a holiday.
_HOLIDAY_SERVICE = 0.8


class FeedDays:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._days: dict[dt.date, pd.DataFrame] = {}

    @cached_property
    def time_zone(self) -> str:
        zones = self._feeds[0].table("agency", "agency_timezone")["agency_timezone"]
        return str(next(filter(None, zones), ""))

    @cached_property
    def trip_ids(self) -> list[str]:
        return [trip for schedule in self._schedules for trip in schedule.trips["trip_id"]]

    @cached_property
    def single_trip_ids(self) -> list[str]:
        """Without those that `frequencies.txt` repeats, whose ids do not say when they ran."""
        every = (schedule.trips for schedule in self._schedules)
        return [trip for trips in every for trip in trips["trip_id"][~trips["by_headway"]]]

    def service_days(self, service_id: str) -> int | None:
        """The days of the week on which a service runs, as `weekdays` writes them."""
        for feed in self._feeds:
            for service, *runs in feed.table("calendar", "service_id", *WEEKDAYS).to_numpy():
                if service == service_id:
                    return sum(1 << day for day, flag in enumerate(runs) if flag == "1")
        return None

    def trips_in(self, date: dt.date, window: Window) -> list[str]:
        """An id for each departure, so that one of `frequencies.txt` repeats."""
        found = (schedule.departures(date, window) for schedule in self._schedules)
        return [trip for departures in found for trip in departures["trip_id"]]

    def departures(self, date: dt.date, start: Floats | float, end: Floats | float) -> Floats:
        """How many leave between these seconds of the day, which may run past midnight."""
        seconds = np.sort(self._day(date)["seconds"].to_numpy())
        around = np.concatenate([seconds + days * DAY for days in (-1, 0, 1, 2)])
        return np.asarray(np.searchsorted(around, end) - np.searchsorted(around, start), float)

    def shares(self, date: dt.date, window: Window, routes: list[str]) -> Floats:
        """The window's share of each route's departures; that of all, for an unknown route."""
        day = self._day(date)
        inside = ((day["seconds"] - window.start) % DAY < window.end - window.start).to_numpy()
        found = find_routes(routes, self._routes, "", "").rows
        own = (inside[day["route"].isin(found.get(route, ()))] for route in routes)
        return np.array([(one if len(one) else inside).mean() if len(day) else 0 for one in own])

    def are_holidays(self, days: Ints, workdays: tuple[int, ...]) -> Bools:
        """For day numbers. Where the feeds do not reach, no day is known to be one."""
        week = (days - (days - 1) % 7)[:, None] + np.array(workdays)
        service = self._service(week)
        first, last = self._daily.index.min(), self._daily.index.max()
        is_weekday = np.isin((days - 1) % 7, workdays) & (first <= days) & (days <= last)
        is_thin = self._service(days) < _HOLIDAY_SERVICE * np.median(service, axis=1)
        return np.asarray(is_weekday & is_thin)

    def week(self, date: dt.date) -> Floats:
        """The usual departures of each day from Monday on, as a multiple of those of `date`."""
        monday = date.toordinal() - date.weekday()
        service = self._service(monday + np.arange(-21, 28).reshape(7, 7))
        running = service[service.any(axis=1)]
        usual = np.quantile(running, 0.5, axis=0, method="higher") if len(running) else np.zeros(7)
        return np.asarray(usual / usual[date.weekday()]) if usual[date.weekday()] else np.ones(7)

    def _service(self, days: Ints) -> Floats:
        totals = self._daily.reindex(days.ravel(), fill_value=0)
        return np.asarray(totals, float).reshape(days.shape)

    def _day(self, date: dt.date) -> pd.DataFrame:
        if date not in self._days:
            parts, before = [], 0
            for schedule in self._schedules:
                found = schedule.departures(date, Window(0, DAY))
                route = before + schedule.trips["route"].to_numpy()[found["trip"]]
                parts.append(found.assign(route=route))
                before += len(schedule.routes)
            self._days[date] = pd.concat(parts)
        return self._days[date]

    @cached_property
    def _routes(self) -> pd.DataFrame:
        routes = pd.concat([schedule.routes for schedule in self._schedules], ignore_index=True)
        return routes.assign(feed_route_id=routes["route_id"])

    @cached_property
    def _daily(self) -> pd.Series:
        totals = pd.concat([schedule.daily_departures() for schedule in self._schedules])
        return totals.groupby(level=0).sum()

    @cached_property
    def _feeds(self) -> list[Feed]:
        return read_feeds(self._study)

    @cached_property
    def _schedules(self) -> list["Schedule"]:
        from .....gtfs_import.schedule import read_schedule

        return [read_schedule(feed) for feed in self._feeds]
