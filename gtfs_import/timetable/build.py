"""From feeds to the timetable of one window of one day."""

import datetime as dt
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from pyproj import Proj

from ...common.earth import local_crs, project
from ...common.errors import InputError
from ...engine.network.rides import check_ride_count
from ..feed import Feed
from ..geometry.hops import Hops, measure_hops
from ..geometry.shapes import read_shapes
from ..geometry.stop_groups import group_stops
from ..geometry.walks import find_walks
from ..schedule import Schedule, read_schedule
from ..schedule.trip_groups import TripGroup, group_trips
from ..schedule.typical_day import day_name, typical_date, usual_window, why_empty
from ..window import MORNING_PEAK, Window
from . import Timetable, cautions
from .joining import all_route_ids, from_feed, join_feeds
from .patterns import arrange


def build_timetable(
    feeds: Sequence[Feed],
    *,
    date: dt.date | None = None,
    window: Window | None = None,
    group_metres: float,
    walk_metres: float,
) -> Timetable:
    """The trips that leave their first stop within the window, as patterns between stop groups.

    Args:
        date: by default a typical busy weekday on which all the feeds run.
        window: by default 07:00-09:00, or the busiest two hours if that is empty.
        group_metres: stops this close count as one place; 0 groups by parent station only.
        walk_metres: the longest walking transfer, on foot.
    """
    _check(feeds, group_metres=group_metres, walk_metres=walk_metres)
    schedules = [read_schedule(feed) for feed in feeds]
    warnings = [w for n, its in enumerate(schedules) for w in from_feed(feeds, n, its.warnings)]
    date, window, assumed = _settle_time(schedules, date, window)
    stops, routes, trip_groups = join_feeds(
        schedules, _trip_groups(schedules, date, window, warnings)
    )

    lon, lat = stops["lon"].to_numpy(), stops["lat"].to_numpy()
    crs = local_crs(lon, lat)
    projection = Proj(crs)
    stops[["x", "y"]] = project(projection, lon, lat)
    stops["group"] = group_stops(stops, (trips.stops for trips in trip_groups), group_metres)
    walks = find_walks(feeds, stops, walk_metres, warnings)
    hops = _measure(feeds, trip_groups, stops, projection, warnings)
    directions, patterns = arrange(trip_groups, hops, stops)

    warnings += [
        *cautions.mixed_time_zones(feeds),
        *cautions.unknown_modes(routes),
        *cautions.odd_times(trip_groups),
        *cautions.hasty_hops(patterns, directions, stops, routes),
        *cautions.missing_shapes(trip_groups, hops, routes),
        *cautions.disconnected_parts(trip_groups, stops, routes, walks),
    ]
    return Timetable(
        date,
        window,
        crs,
        stops,
        routes,
        directions,
        patterns,
        walks,
        all_route_ids(feeds),
        assumed,
        tuple(warnings),
    )


def _check(feeds: Sequence[Feed], **distances: float) -> None:
    if not feeds:
        raise InputError("A study needs at least one feed.")
    for number, feed in enumerate(feeds):
        if any(feed.members == earlier.members for earlier in feeds[:number]):
            raise InputError(f"{feed.path.name} is given twice, which would double its service.")
    for setting, metres in distances.items():
        if not 0 <= metres < math.inf:
            raise InputError(f"{setting} must be a distance of zero or more, not {metres}.")


def _settle_time(
    schedules: Sequence[Schedule], date: dt.date | None, window: Window | None
) -> tuple[dt.date, Window, dict[str, str]]:
    assumed = {}
    if date is None:
        date = typical_date(schedules)
        kind = "weekday" if date.weekday() < 5 else "day"
        assumed["date"] = f"The day is {day_name(date)}, a typical busy {kind} of the timetable."
    if window is None:
        window = usual_window(schedules, date)
        busiest = f"the busiest two hours, as a feed has no departures in {MORNING_PEAK}"
        why = "the usual morning peak" if window == MORNING_PEAK else busiest
        assumed["window"] = f"The window is {window}, {why}."
    return date, window, assumed


def _trip_groups(
    schedules: Sequence[Schedule], date: dt.date, window: Window, warnings: list[str]
) -> list[TripGroup]:
    trip_groups, idle = [], []
    for number, schedule in enumerate(schedules):
        departures = schedule.departures(date, window)
        trip_groups += group_trips(schedule, number, departures)
        if departures.empty:
            idle.append(why_empty(schedule, date, window))
    if not trip_groups:
        raise InputError(" ".join(idle))
    warnings += idle
    check_ride_count(np.array([len(trips.stops) for trips in trip_groups]))
    return trip_groups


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
