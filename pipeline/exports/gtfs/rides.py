"""Every ride that a feed offers on any day, with the fare that it publishes."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ....common.arrays import Floats
from ....gtfs_import.fares import read_fares
from ....gtfs_import.fares.pricing import possible_rides
from ....gtfs_import.schedule import Schedule
from ....gtfs_import.schedule.trip_groups import TripGroup, group_trips
from ....gtfs_import.timetable import Direction, Pattern, Timetable

RIDE = ["route_id", "origin_id", "destination_id"]


def published_rides(schedule: Schedule, studied: Timetable) -> pd.DataFrame:
    """The columns of `RIDE` in the feed's own ids, and `price`, which is NaN where it has none."""
    whole = _whole_timetable(schedule, studied)
    fares = read_fares([schedule.feed], whole, with_transfers=False).rides
    rides = list_rides(whole, zip(whole.patterns, fares, strict=True))
    return rides.groupby(RIDE, sort=False, as_index=False)["price"].min()


def list_rides(timetable: Timetable, priced: Iterable[tuple[Pattern, Floats]]) -> pd.DataFrame:
    """A row for each possible ride of each pattern, given its fares from call to call."""
    parts = []
    for pattern, fares in priced:
        board, alight = np.nonzero(possible_rides(pattern))
        route = np.full(len(board), timetable.directions[pattern.direction].route)
        parts.append((route, pattern.stops[board], pattern.stops[alight], fares[board, alight]))
    route, origin, destination, price = map(np.concatenate, zip(*parts, strict=True))
    stop_ids = timetable.stops["feed_stop_id"].to_numpy()
    ids = (
        timetable.routes["feed_route_id"].to_numpy()[route],
        stop_ids[origin],
        stop_ids[destination],
    )
    return pd.DataFrame(dict(zip(RIDE, ids, strict=True)), dtype=object).assign(price=price)


def _whole_timetable(schedule: Schedule, studied: Timetable) -> Timetable:
    """All the feed's stopping patterns, with only what pricing them needs."""
    trip_groups = group_trips(schedule, 0, [pd.DataFrame({"trip": np.arange(len(schedule.trips))})])
    return replace(
        studied,
        stops=schedule.stops.assign(feed=0, feed_stop_id=schedule.stops["stop_id"]),
        routes=schedule.routes.assign(feed=0, feed_route_id=schedule.routes["route_id"]),
        directions=tuple(
            Direction(trips.route, 0, trips.headsign, trips.stops) for trips in trip_groups
        ),
        patterns=tuple(_unmeasured(trips, number) for number, trips in enumerate(trip_groups)),
    )


def _unmeasured(trips: TripGroup, direction: int) -> Pattern:
    unknown = np.full(len(trips.stops) - 1, np.nan)
    return Pattern(
        direction=direction,
        stops=trips.stops,
        positions=np.arange(len(trips.stops)),
        can_board=trips.can_board,
        can_alight=trips.can_alight,
        minutes=unknown,
        km=unknown,
        hops=(),
        departures=len(trips.trip_ids),
        trip_ids=trips.trip_ids,
    )
