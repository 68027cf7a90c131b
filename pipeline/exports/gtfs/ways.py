"""A feed's departures on any day, sorted into the ways of the routes that were studied.

A way is all that runs in one direction of a route, whichever `route_id`s make it up.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ....common.arrays import Ints
from ....gtfs_import.schedule.trip_groups import TripGroup
from ....gtfs_import.timetable.patterns import infer_directions
from ...supply.lines import describe_ways
from .days import DaysAlike, PlanDays
from .source import SourceFeed, StudiedFeeds

_NOT_STUDIED = -1


@dataclass(frozen=True, eq=False)
class WayTimetable:
    """What one way runs within one period on some days.

    Attributes:
        departures: as `Schedule.listed_departures`, with `feed`, `by_headway`, `direction` (the
            study's) and `pattern` (a number within the feed).
    """

    days: DaysAlike
    departures: pd.DataFrame


class Ways:
    """Finds the timetables of each way in each period, once for all of a study's plans."""

    def __init__(self, studied: StudiedFeeds, days: PlanDays) -> None:
        self._studied, self._days = studied, days
        self.of_direction = describe_ways(studied.timetable, split=False)
        self._timetables: dict[int, dict[int, list[WayTimetable]]] = {}

    def timetables(self, period: int, way: int) -> list[WayTimetable]:
        """A way's timetable for each set of days with the same trips, except days with none."""
        if period not in self._timetables:
            self._timetables[period] = self._read_period(period)
        return self._timetables[period].get(way, [])

    @cached_property
    def trips(self) -> list[pd.DataFrame]:
        """For each feed, its schedule's trips with their `direction` and `pattern`."""
        tables = []
        for source in self._studied.sources:
            trips, placed = source.schedule.trips, dict[str, tuple[int, int]]()
            for group, direction in self._directions(source):
                placed |= dict.fromkeys(group.trip_ids, (direction, group.number))
            directions, patterns = zip(*trips["trip_id"].map(placed), strict=True)
            tables.append(trips.assign(direction=directions, pattern=patterns))
        return tables

    def _read_period(self, period: int) -> dict[int, list[WayTimetable]]:
        found: dict[int, dict[bytes, tuple[list[DaysAlike], pd.DataFrame]]] = {}
        for days in self._days.by_timetable(self._days.of_period[period]):
            listed = self._departures(period, days)
            runs = listed[["feed", "trip", "days_back"]].to_numpy()
            for way, rows in listed.groupby(self.of_direction[listed["direction"]]).indices.items():
                known, key = found.setdefault(way, {}), runs[rows].tobytes()
                if key not in known:
                    known[key] = [], listed.iloc[rows]
                known[key][0].append(days)
        # Most ways have their days in common, and can then share a service.
        unions: dict[tuple[DaysAlike, ...], DaysAlike] = {}
        return {
            way: [
                WayTimetable(unions.setdefault(tuple(parts), _union(parts)), departures)
                for parts, departures in known.values()
            ]
            for way, known in found.items()
        }

    def _departures(self, period: int, days: DaysAlike) -> pd.DataFrame:
        window, parts = self._studied.periods[period].window, []
        for source, trips in zip(self._studied.sources, self.trips, strict=True):
            listed = source.schedule.listed_departures(days.sample, window)
            listed = listed.join(trips[["by_headway", "direction", "pattern"]], on="trip")
            parts.append(listed[listed["direction"] != _NOT_STUDIED].assign(feed=source.number))
        return pd.concat(parts, ignore_index=True)

    def _directions(self, source: SourceFeed) -> Iterator[tuple[TripGroup, int]]:
        """Yield each pattern with its direction in the study.

        A pattern that runs only on other days gets the direction that it follows.
        """
        studied, stops = self._studied, source.schedule.stops
        directions, place = studied.timetable.directions, stops[["lon", "lat"]].to_numpy()
        of_trip = {
            trip_id: pattern.direction
            for service in studied.services
            for pattern in service.timetable.patterns
            if studied.feed_of_direction[pattern.direction] == source.number
            for trip_id in pattern.trip_ids
        }
        by_route: dict[int, dict[TripGroup, int | None]] = {}
        for group in sorted(source.trip_groups, key=lambda group: -len(group.stops)):
            known = next((of_trip[trip] for trip in group.trip_ids if trip in of_trip), None)
            by_route.setdefault(group.route, {})[group] = known
        for own in by_route.values():
            of_side = {directions[n].direction: n for n in own.values() if n is not None}
            stated = [
                group if known is None else replace(group, direction=directions[known].direction)
                for group, known in own.items()
            ]
            sides = infer_directions(stated, np.arange(len(stops)), place)
            for (group, known), side in zip(own.items(), sides, strict=True):
                yield group, of_side.get(side, _NOT_STUDIED) if known is None else known


def _union(parts: list[DaysAlike]) -> DaysAlike:
    numbers: Ints = np.sort(np.concatenate([part.numbers for part in parts]))
    return DaysAlike(numbers)
