"""The departures of a whole day. A period's headways and vehicles depend on those around it."""

import datetime as dt
from collections.abc import Sequence

import pandas as pd

from ..feed import fields
from ..schedule import Schedule
from ..window import DAY, HOUR, Window
from . import Pattern

PLACES = ["first_lon", "first_lat", "last_lon", "last_lat"]
# A day begins at this time, unless a period begins earlier.
_DAY_BEGINS = 4 * HOUR


def day_around(windows: Sequence[Window]) -> tuple[int, int]:
    """The start and end, in seconds, of the day that holds these windows."""
    start = min(_DAY_BEGINS, *(window.start for window in windows))
    return start, max(start + DAY, *(window.end for window in windows))


def list_day(
    schedules: Sequence[Schedule],
    date: dt.date,
    windows: Sequence[Window],
    routes: pd.DataFrame,
    patterns: Sequence[tuple[int, int, Pattern]],
) -> pd.DataFrame:
    """The departures of `routes` in the day that holds these windows, in order.

    `patterns` has the feed and the number of each pattern of every period. The columns are
    `seconds`, `start` and `end` (of the trip in the feed), `route` (row of `routes`), `direction`
    (the feed's), `pattern` (-1 for a trip that no period has), `block_id`, `by_headway`,
    `first_stop` and the `PLACES`.
    """
    parts = []
    for feed, schedule in enumerate(schedules):
        day = schedule.departures_between(date, *day_around(windows))
        own = routes[routes["feed"] == feed]
        row = fields.rows_of(own["feed_route_id"], schedule.routes["route_id"])[day["route"]]
        day = day.assign(route=row)[(row >= 0) & ~day["duplicate"]]
        numbers = {trip: n for its, n, one in patterns if its == feed for trip in one.trip_ids}
        pattern = [numbers.get(trip, -1) for trip in day["trip_id"].tolist()]
        parts.append(day.assign(route=own.index[day["route"]], pattern=pd.array(pattern, int)))
    columns = ["seconds", "start", "end", "route", "direction", "pattern", "block_id", "by_headway"]
    day = pd.concat(parts)[[*columns, "first_stop", *PLACES]]
    return day.sort_values("seconds", kind="stable", ignore_index=True)
