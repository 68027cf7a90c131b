"""Every ride that a feed offers on any day, with the fare that it publishes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints
from ....gtfs_import.fares import read_fares
from ....gtfs_import.fares.pricing import JourneyFares, possible_rides
from ....gtfs_import.schedule.trip_groups import TripGroup
from ....gtfs_import.timetable import Direction, Pattern, Timetable
from .source import SourceFeed

RIDE = ["route_id", "origin_id", "destination_id"]


def published_rides(source: SourceFeed, when: Timetable) -> pd.DataFrame:
    """The columns of `RIDE` in the feed's own ids, and `price`, which is NaN where it has none."""
    whole = _whole_timetable(source, when)
    fares = read_fares([source.feed], whole, with_transfers=False).rides
    priced = (
        (pattern, {"price": table[possible_rides(pattern)]})
        for pattern, table in zip(whole.patterns, fares, strict=True)
    )
    return list_rides(whole, priced).groupby(RIDE, sort=False, as_index=False)["price"].min()


def published_journeys(source: SourceFeed, when: Timetable) -> JourneyFares | None:
    """The fares between the schedule's stops, if the feed prices all service by the journey."""
    journey = read_fares([source.feed], _whole_timetable(source, when)).journey
    return journey if isinstance(journey, JourneyFares) else None


def list_rides(
    timetable: Timetable, priced: Iterable[tuple[Pattern, Mapping[str, Floats | Ints]]]
) -> pd.DataFrame:
    """A row for each possible ride of each pattern, given columns with an entry for each."""
    parts = []
    for pattern, columns in priced:
        board, alight = np.nonzero(possible_rides(pattern))
        route = np.full(len(board), timetable.directions[pattern.direction].route)
        ends = route, pattern.stops[board], pattern.stops[alight]
        parts.append(dict(zip(RIDE, ends, strict=True), **columns))
    rides = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    stop_ids = timetable.stops["feed_stop_id"].to_numpy()
    ids = timetable.routes["feed_route_id"].to_numpy(), stop_ids, stop_ids
    named = {name: own[rides.pop(name)] for name, own in zip(RIDE, ids, strict=True)}
    return pd.DataFrame(named, dtype=object).assign(**rides)


def _whole_timetable(source: SourceFeed, when: Timetable) -> Timetable:
    """All the feed's stopping patterns, with only what pricing them needs."""
    schedule, groups = source.schedule, source.trip_groups
    served = np.unique(schedule.calls["stop"])
    stops = schedule.stops.assign(feed=-1, feed_stop_id=schedule.stops["stop_id"])
    stops.loc[stops.index[served], "feed"] = 0
    return replace(
        when,
        stops=stops,
        routes=schedule.routes.assign(feed=0, feed_route_id=schedule.routes["route_id"]),
        directions=tuple(Direction(one.route, 0, one.headsign, one.stops) for one in groups),
        patterns=tuple(_pattern_of(trips, number) for number, trips in enumerate(groups)),
    )


def _pattern_of(trips: TripGroup, direction: int) -> Pattern:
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
