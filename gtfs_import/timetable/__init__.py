"""What runs in one window of one day: the importer's result."""

import datetime as dt
from dataclasses import dataclass

import pandas as pd
from pyproj import CRS
from shapely import LineString

from ...common.arrays import Bools, Floats, Ints
from ..window import Window


@dataclass(frozen=True, eq=False)
class Direction:
    """One direction of a route, which has one list of fares.

    Attributes:
        route: row of `Timetable.routes`.
        direction: 0 or 1; the feed's `direction_id`, or inferred where it has none.
        stops: rows of `Timetable.stops`, in an order that all its patterns follow.
            A stop that is passed twice is listed twice.
    """

    route: int
    direction: int
    headsign: str
    stops: Ints


@dataclass(frozen=True, eq=False)
class Pattern:
    """The trips of one direction that call at the same stops under the same rules.

    Attributes:
        direction: index into `Timetable.directions`.
        stops: rows of `Timetable.stops`, one per call.
        positions: where each call is in its direction's `stops`; strictly rising.
        minutes: mean time of each hop, dwell included; always above zero.
        km: length of each hop along the shape.
        hops: geometry of each hop, in longitude and latitude.
        departures: trips that leave the first stop within the window.
        trip_ids: the feed's own ids of those trips, or of their `frequencies.txt` templates.
    """

    direction: int
    stops: Ints
    positions: Ints
    can_board: Bools
    can_alight: Bools
    minutes: Floats
    km: Floats
    hops: tuple[LineString, ...]
    departures: int
    trip_ids: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Timetable:
    """The service of one or several feeds within a window.

    `stop_id` and `route_id` are unique. Where feeds share an id it becomes `<feed name>:<id>`,
    and `feed_stop_id` and `feed_route_id` keep the feed's own.

    Attributes:
        crs: a local projection in true metres, for `x` and `y`.
        stops: the stops served. Columns `stop_id`, `feed_stop_id`, `feed` (index of the feed),
            `stop_code`, `stop_name`, `station_id` and `station_name` (of the parent station, or
            blank), `lon`, `lat`, `x`, `y`, and `group`: stops that riders treat as one place
            share a group, numbered from 0.
        routes: the routes that run. Columns `route_id`, `feed_route_id`, `feed`, `agency_id`,
            `agency_name`, `short_name`, `long_name`, `mode` (bus, coach, trolleybus, tram, metro,
            rail, monorail, ferry, cable, funicular or other) and `colour` (`#rrggbb` or blank).
        walks: walking transfers, one row each way. Columns `from_group`, `to_group`, `metres`
            (on foot, not straight) and `least_minutes` (from `transfers.txt`, else 0).
        all_route_ids: of the feeds' routes, running or not, in each form that names one.
        assumed: what was chosen for the user, keyed by setting, each as a sentence.
        warnings: what was mended or left out, each as a sentence.
    """

    date: dt.date
    window: Window
    crs: CRS
    stops: pd.DataFrame
    routes: pd.DataFrame
    directions: tuple[Direction, ...]
    patterns: tuple[Pattern, ...]
    walks: pd.DataFrame
    all_route_ids: tuple[str, ...]
    assumed: dict[str, str]
    warnings: tuple[str, ...]
