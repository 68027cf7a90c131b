"""Reads the feed of a scenario, for the periods that today's was read for."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from pyproj import Proj

from ...common.earth import project
from ...gtfs_import.schedule.versions import dates_of_new_timetable
from ...gtfs_import.timetable import NoServiceError, Timetable
from ...gtfs_import.timetable.day import day_around
from ...gtfs_import.window import DAY, WEEKDAYS, Period, Window, kind_of
from ...schema.labels import days_in_words
from ..settings.service import PeriodSettings
from ..settings.study import Study
from .feed_cache import Checksum, Imported, import_feeds, read_feeds

# With less of today's service than this on today's date, the scenario may not have begun by then.
_IN_FORCE = 0.7


def import_scenario(study: Study, today: Sequence[Timetable], checksum: Checksum) -> Imported:
    """The study's scenario in place of its source. The timetables come in today's CRS.

    They are of today's own dates if the feed is in force then, and else of days of the same types.
    A feed that still runs today's timetable then, and a new one later, is of the new one's dates.
    In a study of the whole week, hours in which only the scenario runs follow as further periods.
    """
    of_today, study = study, study.model_copy(update={"source": study.scenario})
    with suppress(NoServiceError):
        dates = [one.date for one in today]
        same_dates = _import_on(dates, study, today, checksum)
        if any(map(_same_trips, today, same_dates.timetables)):
            old, new = (read_feeds(one, checksum)[0] for one in (of_today, study))
            if (later := dates_of_new_timetable(old, new, dates)) != dates:
                return _import_on(later, study, today, checksum)
        departures = _departures(same_dates.timetables[: len(today)])
        if all(departures[day] >= _IN_FORCE * n for day, n in _departures(today).items()):
            return same_dates
    asked = study.periods if isinstance(study.periods, dict) else {}
    days = [asked.get(one.period.name, PeriodSettings()).day for one in today]
    kinds = [
        day if isinstance(day, str) else one.period.day_type
        for day, one in zip(days, today, strict=True)
    ]
    return _import_on(kinds, study, today, checksum)


def knowing_routes_of(other: Timetable, timetables: Sequence[Timetable]) -> tuple[Timetable, ...]:
    """The timetables with the other's route ids too, so that settings may name those routes."""
    known = tuple(dict.fromkeys([*timetables[0].all_route_ids, *other.all_route_ids]))
    return tuple(replace(one, all_route_ids=known) for one in timetables)


def _same_trips(one: Timetable, other: Timetable) -> bool:
    ours, theirs = (
        np.sort(each.day[["seconds", "end"]].to_numpy(), axis=0) for each in (one, other)
    )
    return bool(np.array_equal(ours, theirs))


def _departures(timetables: Sequence[Timetable]) -> Counter[date]:
    """The departures on each date in the first feed, which is the one that a scenario replaces."""
    departures = Counter[date]()
    for one in timetables:
        feed = one.routes["feed"].to_numpy()
        own = (p for p in one.patterns if feed[one.directions[p.direction].route] == 0)
        departures[one.date] += sum(pattern.departures for pattern in own)
    return departures


def _import_on(
    days: Sequence[date | str], study: Study, today: Sequence[Timetable], checksum: Checksum
) -> Imported:
    """Import today's periods on these days. A period that the scenario drops has no departures."""
    periods = {
        one.period.name: PeriodSettings.model_construct(day=day, window=str(one.window))
        for one, day in zip(today, days, strict=True)
    }
    first_day = days[0] if isinstance(days[0], date) else None
    if study.has_year and not isinstance(study.periods, dict):
        periods |= _other_hours([one.period for one in today], days)

    def read() -> Imported:
        when = {"periods": periods, "date": first_day, "window": None}
        return import_feeds(study.model_copy(update=when), checksum, "scenario")

    idle: dict[str, date] = {}
    try:
        imported = read()
    except NoServiceError as error:
        idle = {period.name: period.date for period in error.periods}
        if all(one.period.name in idle for one in today):
            raise
        periods = {name: one for name, one in periods.items() if name not in idle}
        imported = read()

    first = imported.timetables[0]
    stops, routes = _in_todays_terms(first, today[0])
    none = tuple(
        replace(one, departures=0, trip_ids=(), call_times=one.call_times[:0])
        for one in first.patterns
    )
    found = dict(zip(periods, zip(imported.timetables, imported.fares, strict=True), strict=True))
    timetables, fares = [], []
    wanted = {one.period.name: one.period for one in (*today, *imported.timetables, *today)}
    for period in wanted.values():
        day = next(
            (one.day for one in imported.timetables if one.date == idle.get(period.name)), None
        )
        empty = replace(first, patterns=none, day=first.day[:0] if day is None else day)
        own, prices = found.get(period.name) or (empty, imported.fares[0])
        when = replace(period, date=idle.get(period.name, own.date))
        timetables.append(replace(own, period=when, crs=today[0].crs, stops=stops, routes=routes))
        fares.append(prices)
    return replace(imported, timetables=tuple(timetables), fares=tuple(fares))


def _other_hours(today: Sequence[Period], days: Sequence[date | str]) -> dict[str, PeriodSettings]:
    """Periods for the hours of the week that today's leave out. `days` has a day for each."""
    start, end = day_around([period.window for period in today])
    start, found, workdays = max(start, end - DAY), {}, today[0].days.workdays
    by_type: dict[object, tuple[str, date | str, float | None, list[int]]] = {}
    for period, day in zip(today, days, strict=True):
        name = days_in_words(period.day_type, period.days.variant)
        by_type.setdefault(period.days, (name, day, period.days_per_year, []))[3].extend(
            astuple(period.window)
        )
    for kind in {kind_of(day, workdays) for day in range(7)} - {one.day_type for one in today}:
        by_type[kind] = days_in_words(kind, ""), kind, None, []
    for name, day, per_year, served in sorted(by_type.values(), key=lambda one: one[0]):
        edges = [start, *served, start + DAY]
        for opens, closes in zip(edges[::2], edges[1::2], strict=True):
            if opens < closes:
                late = DAY * (opens >= DAY)
                window = str(Window(opens - late, closes - late))
                found[f"{name} {window}"] = PeriodSettings.model_construct(
                    day=_day_after(day) if late else day, window=window, days_per_year=per_year
                )
    return found


def _day_after(day: date | str) -> date | str:
    if isinstance(day, date):
        return day + timedelta(1)
    return day if day == "weekday" else WEEKDAYS[(WEEKDAYS.index(day) + 1) % 7]


def _in_todays_terms(scenario: Timetable, today: Timetable) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scenario's stops and routes, with today's coordinates and ids.

    An id that several feeds share includes its feed's file name, which differs in the scenario.
    """

    def as_today(own: pd.DataFrame, before: pd.DataFrame, key: str) -> dict[str, str]:
        both = own.merge(before, on=["feed", f"feed_{key}"], suffixes=("", "_today"))
        both = both[~both[f"{key}_today"].isin(own[key])]
        return dict(zip(both[key], both[f"{key}_today"], strict=True))

    stops, routes = scenario.stops, scenario.routes
    x, y = project(Proj(today.crs), stops["lon"].to_numpy(), stops["lat"].to_numpy()).T
    stop_ids = as_today(stops, today.stops, "stop_id")
    route_ids = as_today(routes, today.routes, "route_id")
    return (
        stops.assign(x=x, y=y).replace({"stop_id": stop_ids}),
        routes.replace({"route_id": route_ids, "route_group": route_ids}),
    )
