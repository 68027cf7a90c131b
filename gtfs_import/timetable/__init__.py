"""What runs in one period: the importer's result.

The timetables of a study's periods share their stops, routes and directions, and list the same
patterns in the same order.
"""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from pyproj import CRS
from shapely import LineString

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from ...engine.network.lines import Onward
from ..window import Period, Window


class NoServiceError(InputError):
    """No trip leaves in the requested `periods`."""

    def __init__(self, message: str, periods: Sequence[Period] = ()) -> None:
        super().__init__(message)
        self.periods = periods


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
        departures: trips that leave the first stop within the window; may be none.
        trip_ids: the feed's own ids of those trips, or of their `frequencies.txt` templates.
        call_times: when each departure (rows) leaves each stop, or reaches the last, in seconds.
        layover_minutes: the mean stand after one, where the feed's blocks show it; else NaN.
        continues_as: the patterns that riders may stay aboard into.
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
    call_times: Ints = field(default_factory=lambda: np.empty((0, 0), np.int32))
    layover_minutes: float = math.nan
    continues_as: tuple[Onward, ...] = ()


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
            rail, monorail, ferry, cable, funicular or other), `colour` (`#rrggbb` or blank),
            `school`, `route_group` (where one line has several `route_id`s, the first of them) and
            `crosses_edge` (the line calls outside the area that its feed was cut to).
        day: the departures of these routes throughout the period's date, from `list_day`.
        walks: walking transfers, one row each way, and one for each group within which a change
            takes time. Columns `from_group`, `to_group`, `metres` (on foot, not straight) and
            `least_minutes` (from `transfers.txt` or `pathways.txt`, else 0).
        barred_groups: where riders may not change vehicles.
        timed_transfers: those that `transfers.txt` calls timed. Columns `from_group`, `to_group`,
            and `from_route` and `to_route` (rows of `routes`, or -1 for any).
        all_route_ids: of the feeds' routes, running or not, in each form that names one.
        assumed: what was chosen for the user, keyed by setting, each as a sentence.
        warnings: what was mended or left out, each as a sentence.
    """

    period: Period
    crs: CRS
    stops: pd.DataFrame
    routes: pd.DataFrame
    directions: tuple[Direction, ...]
    patterns: tuple[Pattern, ...]
    day: pd.DataFrame
    walks: pd.DataFrame
    barred_groups: tuple[int, ...]
    timed_transfers: pd.DataFrame
    all_route_ids: tuple[str, ...]
    assumed: dict[str, str]
    warnings: tuple[str, ...]

    @property
    def date(self) -> dt.date:
        return self.period.date

    @property
    def window(self) -> Window:
        return self.period.window

    @property
    def frequency(self) -> Floats:
        """Departures an hour of each pattern."""
        return np.divide([pattern.departures for pattern in self.patterns], self.window.hours)


def busiest(timetables: Sequence[Timetable]) -> Timetable:
    return max(timetables, key=lambda timetable: timetable.frequency.sum())
