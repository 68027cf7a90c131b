"""The figures that `fareline inspect` prints."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...schema.labels import days_in_words
from ...schema.summary import DayTypeRecord, PeriodRecord
from ..feed import Feed
from ..feed.agencies import agency_titles
from ..schedule.calendars import read_calendar
from ..schedule.routes import read_routes
from ..window import DayType, Period
from . import Timetable


def describe(feeds: Sequence[Feed], timetables: Sequence[Timetable]) -> dict[str, Any]:
    """A summary that is ready for JSON.

    Counts and totals are of the trips that leave their first stop within the window, over their
    whole length; with several periods, of one day of each.
    `first_date` and `last_date` are the first and last days that have any trip.
    `agency_choices` are the names that `only_agencies` can choose from, whichever it has chosen.
    """
    timetable, routes = timetables[0], timetables[0].routes
    patterns = [pattern for one in timetables for pattern in one.patterns]
    days = [day for feed in feeds for day in _first_and_last_day(feed)]
    names = routes["short_name"].str.cat(routes["long_name"], sep=" ").str.strip()
    listed = routes.assign(name=names.where(names != "", routes["route_id"]))
    return {
        "date": timetable.date.isoformat(),
        "window": str(timetable.window),
        "periods": [describe_period(one.period) for one in timetables],
        "routes": len(routes),
        "stops": len(timetable.stops),
        "departures": sum(p.departures for p in patterns),
        "vehicle_hours": round(
            sum(p.departures * float(p.minutes.sum()) for p in patterns) / 60, 2
        ),
        "vehicle_km": round(sum(p.departures * float(p.km.sum()) for p in patterns), 2),
        "warnings": list(timetable.warnings),
        "first_date": min(days, default=timetable.date).isoformat(),
        "last_date": max(days, default=timetable.date).isoformat(),
        "agencies": routes[["agency_id", "agency_name"]].drop_duplicates().to_dict("records"),
        "agency_choices": list(dict.fromkeys(name for feed in feeds for name in _agencies(feed))),
        "route_list": listed[["route_id", "name", "mode", "agency_id"]].to_dict("records"),
    }


def describe_period(period: Period) -> PeriodRecord:
    return {
        "name": period.name,
        "date": period.date.isoformat(),
        "window": str(period.window),
        "days_per_year": period.days_per_year,
        "off_peak": period.off_peak,
    }


def describe_day_types(periods: Sequence[Period]) -> list[DayTypeRecord]:
    found: dict[DayType, DayTypeRecord] = {}
    for period in periods:
        days, per_year = period.days, period.days_per_year
        dates = [dt.date.fromordinal(day).isoformat() for day in days.dates]
        name = days_in_words(days.kind, days.variant)
        new = DayTypeRecord(name=name, periods=[], days_per_year=per_year, dates=dates)
        found.setdefault(days, new)["periods"].append(period.name)
    return list(found.values())


def _agencies(feed: Feed) -> Sequence[str]:
    return feed.cut.agencies if feed.cut else agency_titles(read_routes(feed))


def _first_and_last_day(feed: Feed) -> list[dt.date]:
    trips: pd.Series = feed.tables["trips"]["service_id"].value_counts()
    days = read_calendar(feed).daily_totals(trips).index
    return [dt.date.fromordinal(day) for day in (*days[:1], *days[-1:])]
