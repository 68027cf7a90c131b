"""From feeds to the timetable of each period."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd
from pyproj import Proj

from ...common.arrays import Bools
from ...common.earth import local_crs, project
from ...common.errors import InputError
from ...common.wording import counted
from ...engine.network.rides import check_ride_count
from ...schema.notices import Notice
from ..feed import Feed
from ..geometry.hops import Hops, measure_hops
from ..geometry.shapes import read_shapes
from ..geometry.stop_groups import group_stops
from ..geometry.transfers import timed_transfers
from ..geometry.walks import find_walks
from ..schedule import Schedule, read_schedule
from ..schedule.periods import Requests, choose_periods
from ..schedule.trip_groups import TripGroup, group_trips
from ..schedule.typical_day import why_empty
from ..window import Period, Window
from . import NoServiceError, Timetable, cautions
from .day import list_day
from .joining import all_route_ids, from_feed, join_feeds
from .pairing import pair_routes
from .patterns import arrange


def build_timetables(
    feeds: Sequence[Feed],
    *,
    date: dt.date | None = None,
    window: Window | None = None,
    periods: Requests = None,
    group_metres: float,
    walk_metres: float,
) -> tuple[Timetable, ...]:
    """The trips that leave their first stop within each period, as patterns between stop groups.

    Args:
        date: by default a typical busy weekday on which all the feeds run.
        window: by default 07:00-09:00, or the busiest two hours if that is empty.
        periods: in place of the one window, several on that date and the days around it.
        group_metres: stops this close count as one place; 0 groups by parent station only.
        walk_metres: the longest walking transfer, on foot.
    """
    for number, feed in enumerate(feeds):
        if any(feed.members == earlier.members for earlier in feeds[:number]):
            fault = f"{feed.path.name} is given twice, which would double its service."
            raise InputError(fault, "extra_feeds")
    schedules = [read_schedule(feed) for feed in feeds]
    warnings = [w for n, its in enumerate(schedules) for w in from_feed(feeds, n, its.warnings)]
    chosen, assumed = choose_periods(schedules, date, window, periods, warnings)
    stops, routes, trip_groups = join_feeds(schedules, _trip_groups(schedules, chosen, warnings))

    lon, lat = stops["lon"].to_numpy(), stops["lat"].to_numpy()
    crs = local_crs(lon, lat)
    projection = Proj(crs)
    stops[["x", "y"]] = project(projection, lon, lat)
    stops["group"] = group_stops(stops, (trips.stops for trips in trip_groups), group_metres)
    walks, barred = find_walks(feeds, stops, trip_groups, walk_metres, warnings)
    hops = _measure(feeds, trip_groups, stops, projection, warnings)
    directions, patterns = arrange(trip_groups, hops, stops)
    routes["route_group"] = routes["route_id"].to_numpy()[pair_routes(routes, directions, stops)]
    routes["crosses_edge"] = _crossing(feeds, trip_groups, stops, routes)

    warnings += [
        *cautions.mixed_time_zones(feeds),
        *cautions.unknown_modes(routes),
        *cautions.school_routes(routes),
        *cautions.crossing_routes(routes),
        *(cautions.other_versions(schedules, routes) if periods == "week" else ()),
        *cautions.odd_times(trip_groups),
        *cautions.too_fast_hops(
            [one for own in patterns for one in own], directions, stops, routes
        ),
        *cautions.missing_shapes(trip_groups, hops, routes),
        *cautions.disconnected_parts(trip_groups, stops, routes, walks),
    ]
    feed_of = routes["feed"].to_numpy()[[direction.route for direction in directions]]
    numbered = [(feed_of[one.direction], n, one) for own in patterns for n, one in enumerate(own)]
    days = {
        day: list_day(schedules, day, [p.window for p in chosen if p.date == day], routes, numbered)
        for day in {period.date for period in chosen}
    }
    timed = timed_transfers(feeds, stops, routes)
    shared = walks, barred, timed, all_route_ids(feeds), assumed, tuple(warnings)
    return tuple(
        Timetable(period, crs, stops, routes, directions, own, days[period.date], *shared)
        for period, own in zip(chosen, patterns, strict=True)
    )


def _trip_groups(
    schedules: Sequence[Schedule], periods: Sequence[Period], warnings: list[str]
) -> list[TripGroup]:
    trip_groups = []
    listed = [[one.listed_departures(p.date, p.window) for p in periods] for one in schedules]
    if idle := [one for n, one in enumerate(periods) if all(own[n].empty for own in listed)]:
        reasons = [why_empty(one, idle[0].date, idle[0].window) for one in schedules]
        why, keys = " ".join(reasons), reasons[0].settings
        if len(periods) > 1:
            why, keys = f"Period {idle[0].name}: {why}", ("periods", *keys)
        raise NoServiceError(Notice(why, *keys), idle)
    for number, (schedule, own) in enumerate(zip(schedules, listed, strict=True)):
        if all(departures.empty for departures in own):
            warnings.append(why_empty(schedule, periods[0].date, periods[0].window))
        twice = pd.concat([departures["trip_id"][departures["duplicate"]] for departures in own])
        warnings += counted(
            "Left out {} as a duplicate of another at the same times", "trip", twice
        )
        by_period = [
            schedule.vehicles_after(period.date, departures[~departures["duplicate"]])
            for period, departures in zip(periods, own, strict=True)
        ]
        trip_groups += group_trips(schedule, number, by_period)
    check_ride_count(np.array([len(trips.stops) for trips in trip_groups]))
    return trip_groups


def _crossing(
    feeds: Sequence[Feed],
    trip_groups: Sequence[TripGroup],
    stops: pd.DataFrame,
    routes: pd.DataFrame,
) -> Bools:
    """Which routes call outside the area. A route group shares a frequency, so counts as one."""
    outside = np.zeros(len(stops), bool)
    for number, feed in enumerate(feeds):
        if feed.cut and feed.cut.area:
            own = (stops["feed"] == number).to_numpy()
            outside[own] = ~feed.cut.area.holds(*stops.loc[own, ["lon", "lat"]].to_numpy().T)
    leaving = [trips.route for trips in trip_groups if outside[trips.stops].any()]
    return np.asarray(routes["route_group"].isin(routes["route_group"].iloc[leaving]))


def _measure(
    feeds: Sequence[Feed],
    trip_groups: Sequence[TripGroup],
    stops: pd.DataFrame,
    projection: Proj,
    warnings: list[str],
) -> list[Hops]:
    shapes = []
    for number, feed in enumerate(feeds):
        faults: list[str] = []
        wanted = {shape for trips in trip_groups if trips.feed == number for shape in trips.shapes}
        shapes.append(read_shapes(feed, wanted, projection, faults))
        warnings += from_feed(feeds, number, faults)
    places = stops[["lon", "lat", "x", "y"]].to_numpy()
    return [measure_hops(trips, places[trips.stops], shapes[trips.feed]) for trips in trip_groups]
