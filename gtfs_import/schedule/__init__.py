"""The usable trips of one feed, and when they leave."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Ints
from ...common.errors import InputError, concerning
from ...schema.notices import Notice
from ..feed import Feed, fields
from ..window import DAY, Window
from .blocks import NO_TRIP, follow_vehicles
from .calendars import Calendar, read_calendar
from .calls import read_calls
from .headways import read_headways
from .routes import read_routes
from .screening import TripScreen
from .stops import read_stops

MAX_DEPARTURES = 2_000_000
NO_DIRECTION = -1


@dataclass(frozen=True, eq=False)
class Schedule:
    """One feed's service on all its days.

    Attributes:
        stops: from `read_stops`.
        routes: from `read_routes`.
        trips: `trip_id`, `service_id`, `shape_id`, `block_id`, `trip_headsign`, `route` (row of
            `routes`), `direction` (0, 1 or `NO_DIRECTION`), `start` and `end` (seconds),
            `by_headway`, `timing` (equal for trips with the same calls at the same intervals),
            `first_stop`, the `lon` and `lat` of the `first_` and `last_` stop, and `first_call`
            and `calls`, which say where its rows of `calls` begin and how many there are.
        calls: from `read_calls`, less its `trip` column.
        headways: from `read_headways`.
        warnings: the feed's own, and what was left out here.
    """

    feed: Feed
    calendar: Calendar
    stops: pd.DataFrame
    routes: pd.DataFrame
    trips: pd.DataFrame
    calls: pd.DataFrame
    headways: pd.DataFrame
    warnings: tuple[str, ...]
    _running_on: dict[dt.date, Bools] = field(default_factory=dict)

    def departures(self, date: dt.date, window: Window) -> pd.DataFrame:
        """As `listed_departures`, with each duplicate counted once."""
        listed = self.listed_departures(date, window)
        return listed[~listed["duplicate"]]

    def listed_departures(self, date: dt.date, window: Window) -> pd.DataFrame:
        """Every departure from a first stop within the window, whichever day's service it is.

        Columns `trip` (row of `trips`), `trip_id`, `seconds` (after the date's first midnight),
        `days_back` (1 for yesterday's service running past 24:00, -1 for tomorrow's), and
        `duplicate`: another trip of the route makes the same calls at the same times.
        """
        trip, start, end, headway, days_back = self._periods_around(date, window).T
        skipped = np.maximum(_ceiling(window.start - start, headway), 0)
        counts = np.maximum(_ceiling(np.minimum(end, window.end) - start, headway) - skipped, 0)
        if counts.sum() > MAX_DEPARTURES:
            raise InputError(
                f"{self.feed.path.name} has {counts.sum():,} departures in {window} and the limit "
                f"is {MAX_DEPARTURES:,}; check headway_secs, or choose a shorter window.",
                "window",
            )
        period = np.repeat(np.arange(len(counts)), counts)
        nth = np.arange(len(period)) - (np.cumsum(counts) - counts)[period] + skipped[period]
        listed = pd.DataFrame(
            {
                "trip": trip[period],
                "trip_id": self.trips["trip_id"].to_numpy()[trip[period]],
                "seconds": start[period] + nth * headway[period],
                "days_back": days_back[period],
            }
        )
        return listed.assign(duplicate=self._duplicates(listed))

    def departures_between(self, date: dt.date, start: int, end: int) -> pd.DataFrame:
        """As `listed_departures`, over any length of time, in order and with columns of `trips`."""
        parts = []
        for days in range((end - 1) // DAY + 1):
            window = Window(max(start - days * DAY, 0), min(end - days * DAY, DAY))
            part = self.listed_departures(date + dt.timedelta(days), window)
            later = {"seconds": part["seconds"] + days * DAY, "days_back": part["days_back"] - days}
            parts.append(part.assign(**later))
        listed = pd.concat(parts).sort_values(["seconds", "trip_id"], ignore_index=True)
        return listed.join(self.trips.drop(columns="trip_id"), on="trip")

    def vehicles_after(self, date: dt.date, departures: pd.DataFrame) -> pd.DataFrame:
        """The departures, with the columns of `follow_vehicles`."""
        parts = [departures.iloc[:0].assign(layover=np.nan, stays_on=NO_TRIP, stay=0.0)]
        for back, own in departures.groupby("days_back"):
            following = follow_vehicles(
                self.feed, self.trips, self._running(date - dt.timedelta(back))
            )
            parts.append(own.join(following, on="trip"))
        return pd.concat(parts)

    def daily_departures(self) -> pd.Series:
        """The departures of each service day that has any, by day number."""
        trip, start, end, headway = self.headways.to_numpy().T
        services = self.trips["service_id"].to_numpy()[trip]
        per_service = pd.Series(_ceiling(end - start, headway)).groupby(services).sum()
        return self.calendar.daily_totals(per_service)

    def _running(self, date: dt.date) -> Bools:
        if date not in self._running_on:
            services = self.calendar.services_on(date)
            self._running_on[date] = self.trips["service_id"].isin(services).to_numpy()
        return self._running_on[date]

    def _duplicates(self, listed: pd.DataFrame) -> Bools:
        """Which departures repeat another's calls and times.

        Two trips of one service in different blocks are two vehicles, and so not duplicates.
        """
        trips = self.trips.iloc[listed["trip"]].assign(seconds=listed["seconds"].to_numpy())
        alike = ["route", "timing", "seconds"]
        repeated = trips.duplicated(alike)
        own_vehicle = trips.duplicated([*alike, "service_id"]) & (trips["block_id"] != "")
        own_vehicle &= ~trips.duplicated([*alike, "block_id"])
        return np.asarray(repeated & ~own_vehicle)

    def _periods_around(self, date: dt.date, window: Window) -> Ints:
        """The periods that run and touch the window, on the clock of `date`, with `days_back`."""
        found = [np.empty((0, 5), dtype=np.int64)]
        trip, start, end, headway = self.headways.to_numpy().T
        for back in range(-1, int(end.max(initial=0)) // DAY + 1):
            touches = (start - back * DAY < window.end) & (end - back * DAY > window.start)
            if touches.any() and 1 <= date.toordinal() - back <= dt.date.max.toordinal():
                runs = touches & self._running(date - dt.timedelta(back))[trip]
                shifted = [trip, start - back * DAY, end - back * DAY, headway, 0 * trip + back]
                found.append(np.column_stack(shifted)[runs])
        return np.vstack(found)


def read_schedule(feed: Feed) -> Schedule:
    """Interpret a feed's tables, leaving out with a warning what cannot be modelled."""
    with concerning(prefix=f"{feed.path.name}: "):
        return _read_schedule(feed)


def _read_schedule(feed: Feed) -> Schedule:
    calendar, stops, routes = read_calendar(feed), read_stops(feed), read_routes(feed)
    trips = _read_trips(feed, routes)
    warnings = list(feed.warnings)
    screen = TripScreen(trips, read_calls(feed, trips["trip_id"], stops["stop_id"], warnings))
    screen.drop_trips(trips["route"].to_numpy() < 0, "of a route that is not in routes.txt")
    services = {*calendar.weekly["service_id"], *calendar.exceptions["service_id"]}
    screen.drop_trips(~trips["service_id"].isin(services).to_numpy(), "that no calendar mentions")
    screen.drop_broken_trips(stops)
    screen.drop_private_trips(routes["on_demand"].to_numpy()[trips["route"]])
    screen.drop_impossible_trips(stops, routes["mode"].iloc[trips["route"]])

    calls = screen.calls
    warnings += screen.warnings
    kept, first_call, counts = np.unique(calls["trip"], return_index=True, return_counts=True)
    trips = trips.iloc[kept].reset_index(drop=True)
    trips = trips.assign(
        first_call=first_call, calls=counts, **_trip_ends_and_timing(calls, stops, first_call)
    )
    trips["by_headway"] = trips["trip_id"].isin(feed.table("frequencies")["trip_id"])
    periods = read_headways(feed, trips, warnings)
    if periods.empty:
        keys = (key for warning in warnings for key in Notice(warning).settings)
        raise InputError(" ".join(["no trip can be used.", *warnings]), *keys)
    calls = calls.drop(columns="trip")
    return Schedule(feed, calendar, stops, routes, trips, calls, periods, tuple(warnings))


def _trip_ends_and_timing(
    calls: pd.DataFrame, stops: pd.DataFrame, first_call: Ints
) -> dict[str, Any]:
    """Where and when each trip begins and ends, and a hash of its calls and running times."""
    last_call = np.append(first_call[1:], len(calls))[: len(first_call)] - 1
    stop, departure = calls["stop"].to_numpy(), calls["departure"].to_numpy()
    first = np.repeat(first_call, last_call - first_call + 1)
    relative = {"nth": np.arange(len(stop)) - first, "after": departure - departure[first]}
    each = calls[["stop", "can_board", "can_alight"]].assign(**relative)
    hashes = pd.util.hash_pandas_object(each, index=False).to_numpy()
    places = {
        f"{end}_{axis}": stops[axis].to_numpy()[stop[call]]
        for end, call in (("first", first_call), ("last", last_call))
        for axis in ("lon", "lat")
    }
    return {
        "start": departure[first_call],
        "end": calls["arrival"].to_numpy()[last_call],
        "timing": np.add.reduceat(hashes, first_call) if len(hashes) else hashes,
        "first_stop": stop[first_call],
        **places,
    }


def _read_trips(feed: Feed, routes: pd.DataFrame) -> pd.DataFrame:
    trips = feed.table("trips", "trip_id", "service_id", "shape_id", "block_id", "trip_headsign")
    links = feed.table("trips", "route_id", "direction_id")
    directions = {"0": 0, "0.0": 0, "0,0": 0, "1": 1, "1.0": 1, "1,0": 1}
    return trips.assign(
        route=fields.rows_of(routes["route_id"], links["route_id"]),
        direction=[directions.get(cell, NO_DIRECTION) for cell in links["direction_id"]],
    )


def _ceiling(numerator: Ints, denominator: Ints) -> Ints:
    return -(-numerator // denominator)
