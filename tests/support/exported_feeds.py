"""Reads an exported feed back, to compare it with the engine's plan and with its source."""

import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from fareline.gtfs_import.fares import read_fares
from fareline.gtfs_import.fares.pricing import possible_rides
from fareline.gtfs_import.feed import read_feed
from fareline.gtfs_import.schedule import read_schedule
from fareline.gtfs_import.window import Window
from support.feeds import timetable_of


def assert_imports_as_planned(run, results, name, *paths):
    studied = run.case.timetable
    feeds = [read_feed(path) for path in paths]
    timetable = timetable_of(feeds, studied.date, studied.window)

    planned = results.plans[name].routes.groupby("route_id")["frequency"].sum()
    departures = Counter()
    for pattern in timetable.patterns:
        departures[_route(timetable, pattern)] += pattern.departures
    assert set(departures) == set(planned.index[planned > 0])
    for route, count in departures.items():
        assert abs(count - planned[route] * studied.window.hours) <= 1.01, route

    expected, found = _engine_fares(run, name), fares_by_ride(feeds, timetable)
    rides = [ride for ride in found if ride in expected]
    assert len(rides) > len(found) / 2
    np.testing.assert_allclose(
        [found[ride] for ride in rides], [expected[ride] for ride in rides], rtol=0, atol=5.1e-5
    )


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


def validator_errors(path):
    pytest.importorskip("gtfs_validator")
    command = [Path(sys.executable).with_name("gtfs-validator"), "-i", path, "--stdout"]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return {notice["code"] for notice in report["notices"] if notice["severity"] == "ERROR"}


def _route(timetable, pattern):
    return timetable.routes["route_id"].iat[timetable.directions[pattern.direction].route]


def _engine_fares(run, name):
    """The lowest, where a route offers the same ride in two ways."""
    timetable, rides = run.case.timetable, run.case.model.periods[0].rides
    routes = [_route(timetable, pattern) for pattern in timetable.patterns]
    calls = np.concatenate([pattern.stops for pattern in timetable.patterns])
    stops = timetable.stops["stop_id"].to_numpy()[calls]
    fares = run.plans[name].plan.fares.price(rides).fare
    return {
        (routes[rides.line[n]], stops[rides.board[n]], stops[rides.alight[n]]): fares[n]
        for n in np.argsort(-fares)
    }
