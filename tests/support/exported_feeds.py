"""Reads an exported feed back, to compare it with the engine's plan and with its source."""

import datetime as dt
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from fareline.gtfs_import.fares import read_fares
from fareline.gtfs_import.fares.pricing import possible_rides
from fareline.gtfs_import.feed import fields, read_feed
from fareline.gtfs_import.schedule import read_schedule
from fareline.gtfs_import.window import Window
from fareline.pipeline.results.periods import in_period
from support.feeds import timetable_of


def assert_imports_as_planned(run, results, name, *paths, weeks_later=0):
    """In every period. Fares v2 has whole cents, and v1 has distance fares to four decimals."""
    feeds = [read_feed(path) for path in paths]
    tolerance = 0.00501 if "fare_products" in feeds[0].tables else 5.1e-5
    for number, studied in enumerate(run.case.timetables):
        timetable = timetable_of(
            feeds, studied.date + dt.timedelta(7 * weeks_later), studied.window
        )
        routes = in_period(results.by_period[name], studied.period.name).routes
        planned = routes.groupby("route_id")["frequency"].sum() * studied.window.hours
        departures = Counter()
        for pattern in timetable.patterns:
            departures[_route(timetable, pattern)] += pattern.departures
        assert (
            set(planned.index[planned >= 1]) <= set(departures) <= set(planned.index[planned > 0])
        )
        for route, count in departures.items():
            assert abs(count - planned[route]) <= 1.01, route

        expected, found = _engine_fares(run, name, number), fares_by_ride(feeds, timetable)
        rides = [ride for ride in found if ride in expected]
        assert len(rides) > len(found) / 2
        np.testing.assert_allclose(
            [found[ride] for ride in rides], [expected[ride] for ride in rides], 0, tolerance
        )


def assert_exact_ends(path):
    """The reference's rule for `end_time` under `exact_times`, which validators do not check."""
    rows = read_feed(path).table("frequencies").query("exact_times == '1'")
    start, end = (fields.seconds(rows[column], "") for column in ("start_time", "end_time"))
    assert len(rows)
    assert (end > start).all()
    assert ((end - start) % rows["headway_secs"].astype(int) != 0).all()


def fares_by_ride(feeds, timetable):
    """By route id and the ids of the two stops."""
    stop_ids, fares = timetable.stops["stop_id"].to_numpy(), {}
    for pattern, table in zip(timetable.patterns, read_fares(feeds, timetable).rides, strict=True):
        route, stops = _route(timetable, pattern), stop_ids[pattern.stops]
        for board, alight in np.argwhere(possible_rides(pattern)).tolist():
            fares[route, stops[board], stops[alight]] = table[board, alight]
    return fares


def departures_of(path, date, window):
    """The route and second of each departure."""
    schedule = read_schedule(read_feed(path))
    departures = schedule.departures(date, Window.parse(window))
    routes = schedule.routes["route_id"].iloc[schedule.trips["route"].iloc[departures["trip"]]]
    return sorted(zip(routes, departures["seconds"], strict=True))


def times_by_first_stop(path, date, window):
    """The seconds at which trips leave each first stop, whatever their route."""
    schedule = read_schedule(read_feed(path))
    listed = schedule.listed_departures(date, Window.parse(window))
    stops = schedule.stops["stop_id"].iloc[schedule.trips["first_stop"].iloc[listed["trip"]]]
    return {stop: sorted(own) for stop, own in listed["seconds"].groupby(stops.to_numpy())}


def validator_errors(path):
    pytest.importorskip("gtfs_validator")
    command = [Path(sys.executable).with_name("gtfs-validator"), "-i", path, "--stdout"]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return {notice["code"] for notice in report["notices"] if notice["severity"] == "ERROR"}


def _route(timetable, pattern):
    return timetable.routes["route_id"].iat[timetable.directions[pattern.direction].route]


def _engine_fares(run, name, period):
    """The lowest, where a route offers the same ride in two ways."""
    timetable, rides = run.case.timetable, run.case.model.periods[period].rides
    rides = rides[~rides.runs_on]
    routes = [_route(timetable, pattern) for pattern in timetable.patterns]
    calls = np.concatenate([pattern.stops for pattern in timetable.patterns])
    stops = timetable.stops["stop_id"].to_numpy()[calls]
    fares = run.plans[name].periods[period].plan.fares.price(rides).fare
    return {
        (routes[rides.line[n]], stops[rides.board[n]], stops[rides.alight[n]]): fares[n]
        for n in np.argsort(-fares)
    }
