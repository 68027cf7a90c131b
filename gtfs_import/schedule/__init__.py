"""All the sound trips of one feed, and when they leave."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...common.errors import InputError
from ..feed import Feed, fields
from ..window import DAY, Window
from .calendars import Calendar, read_calendar
from .calls import read_calls
from .headways import read_periods
from .routes import read_routes
from .screening import Screen
from .stops import read_stops

MAX_DEPARTURES = 2_000_000
NO_DIRECTION = -1


@dataclass(frozen=True, eq=False)
class Schedule:
    """One feed's service on all its days.

    Attributes:
        stops: from `read_stops`.
        routes: from `read_routes`.
        trips: `trip_id`, `service_id`, `shape_id`, `trip_headsign`, `route` (row of `routes`),
            `direction` (0, 1 or `NO_DIRECTION`), `start` (seconds), and `first_call` and `calls`,
            which say where its rows of `calls` begin and how many there are.
        calls: from `read_calls`, less its `trip` column.
        periods: from `read_periods`.
        warnings: the feed's own, and what was left out here.
    """

    feed: Feed
    calendar: Calendar
    stops: pd.DataFrame
    routes: pd.DataFrame
    trips: pd.DataFrame
    calls: pd.DataFrame
    periods: pd.DataFrame
    warnings: tuple[str, ...]

    def departures(self, date: dt.date, window: Window) -> pd.DataFrame:
        """Every departure from a first stop within the window, whichever day's service it is.

        Columns `trip` (row of `trips`), `trip_id`, `seconds` (after the midnight that opens `date`)
        and `days_back` (1 for yesterday's service running past 24:00, -1 for tomorrow's).
        """
        trip, start, end, headway, days_back = self._periods_around(date, window).T
        skipped = np.maximum(_ceiling(window.start - start, headway), 0)
        counts = np.maximum(_ceiling(np.minimum(end, window.end) - start, headway) - skipped, 0)
        if counts.sum() > MAX_DEPARTURES:
            raise InputError(
                f"{self.feed.path.name} has {counts.sum():,} departures in {window} and the limit "
                f"is {MAX_DEPARTURES:,}; check headway_secs, or choose a shorter window."
            )
        period = np.repeat(np.arange(len(counts)), counts)
        nth = np.arange(len(period)) - (np.cumsum(counts) - counts)[period] + skipped[period]
        return pd.DataFrame(
            {
                "trip": trip[period],
                "trip_id": self.trips["trip_id"].to_numpy()[trip[period]],
                "seconds": start[period] + nth * headway[period],
                "days_back": days_back[period],
            }
        )

    def daily_departures(self) -> pd.Series:
        """The departures of each service day that has any, by day number."""
        trip, start, end, headway = self.periods.to_numpy().T
        services = self.trips["service_id"].to_numpy()[trip]
        per_service = pd.Series(_ceiling(end - start, headway)).groupby(services).sum()
        return self.calendar.daily_totals(per_service)

    def _periods_around(self, date: dt.date, window: Window) -> Ints:
        """The periods that run and touch the window, on the clock of `date`, with `days_back`."""
        found = [np.empty((0, 5), dtype=np.int64)]
        trip, start, end, headway = self.periods.to_numpy().T
        for back in range(-1, int(end.max(initial=0)) // DAY + 1):
            touches = (start - back * DAY < window.end) & (end - back * DAY > window.start)
            if touches.any() and 1 <= date.toordinal() - back <= dt.date.max.toordinal():
                services = self.calendar.services_on(date - dt.timedelta(back))
                runs = touches & self.trips["service_id"].isin(services).to_numpy()[trip]
                shifted = [trip, start - back * DAY, end - back * DAY, headway, 0 * trip + back]
                found.append(np.column_stack(shifted)[runs])
        return np.vstack(found)


def read_schedule(feed: Feed) -> Schedule:
    """Interpret a feed's tables, leaving out with a warning what cannot be modelled."""
    try:
        return _read_schedule(feed)
    except InputError as error:
        raise InputError(f"{feed.path.name}: {error}") from None


def _read_schedule(feed: Feed) -> Schedule:
    calendar, stops, routes = read_calendar(feed), read_stops(feed), read_routes(feed)
    trips = _read_trips(feed, routes)
    warnings = list(feed.warnings)
    screen = Screen(trips, read_calls(feed, trips["trip_id"], stops["stop_id"], warnings))
    screen.drop_trips(trips["route"].to_numpy() < 0, "of a route that is not in routes.txt")
    services = {*calendar.weekly["service_id"], *calendar.exceptions["service_id"]}
    screen.drop_trips(~trips["service_id"].isin(services).to_numpy(), "that no calendar mentions")
    screen.drop_broken_trips(stops)
    screen.drop_impossible_trips(stops, routes["mode"].iloc[trips["route"]])

    calls = screen.calls
    warnings += screen.warnings
    kept, first_call, counts = np.unique(calls["trip"], return_index=True, return_counts=True)
    trips = trips.iloc[kept].reset_index(drop=True)
    trips = trips.assign(
        first_call=first_call, calls=counts, start=calls["departure"].to_numpy()[first_call]
    )
    periods = read_periods(feed, trips, warnings)
    if periods.empty:
        raise InputError(" ".join(["no trip can be used.", *warnings]))
    calls = calls.drop(columns="trip")
    return Schedule(feed, calendar, stops, routes, trips, calls, periods, tuple(warnings))


def _read_trips(feed: Feed, routes: pd.DataFrame) -> pd.DataFrame:
    trips = feed.table("trips", "trip_id", "service_id", "shape_id", "trip_headsign")
    links = feed.table("trips", "route_id", "direction_id")
    directions = {"0": 0, "0.0": 0, "0,0": 0, "1": 1, "1.0": 1, "1,0": 1}
    return trips.assign(
        route=fields.rows_of(routes["route_id"], links["route_id"]),
        direction=[directions.get(cell, NO_DIRECTION) for cell in links["direction_id"]],
    )


def _ceiling(numerator: Ints, denominator: Ints) -> Ints:
    return -(-numerator // denominator)
