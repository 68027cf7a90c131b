"""A feed's trips on any day of its calendar, in the terms of the routes that were studied."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ....gtfs_import.feed import fields
from ....gtfs_import.schedule.trip_groups import TripGroup
from ....gtfs_import.timetable.day import day_around
from ....gtfs_import.timetable.patterns import infer_directions
from ...supply.service import timetabler_of
from ...timetabling.day import Day
from ...timetabling.trips import UNKNOWN
from .days import DaysAlike, PlanDays
from .source import SourceFeed, StudiedFeeds


@dataclass(frozen=True, eq=False)
class DayTimetable:
    """What runs on some days, all of which have the plans of the same periods.

    Attributes:
        sources: for each of the day's `rows`, its feed, `trip_id` and `days_back`.
        duplicates: the row, line and time of each departure that repeats another.
    """

    days: DaysAlike
    periods: list[int]
    day: Day
    sources: list[tuple[int, str, int]]
    duplicates: list[tuple[int, int, int]]


class Timetables:
    """Finds the timetables of every day, once for all of a study's plans."""

    def __init__(self, studied: StudiedFeeds, days: PlanDays) -> None:
        self._studied, self.days = studied, days
        first, timetables = studied.services[0], [one.timetable for one in studied.services]
        layovers = [
            first.route_settings[one].layover_minutes for one in first.timetable.routes["route_id"]
        ]
        self.timetabler = first.timetabler or timetabler_of(studied.study, timetables, layovers)

    @cached_property
    def by_days(self) -> list[DayTimetable]:
        days = self.days.with_service
        kinds, kind = np.unique(
            [np.isin(days, own) for own in self.days.of_period], axis=1, return_inverse=True
        )
        return [
            self._timetable(alike, np.flatnonzero(periods).tolist())
            for number, periods in enumerate(kinds.T)
            if periods.any()
            for alike in self.days.by_timetable(days[kind.ravel() == number])
        ]

    @cached_property
    def trips(self) -> list[pd.DataFrame]:
        """For each feed, the study's `route`, `direction` and `line` of its schedule's trips.

        The first two may be `UNKNOWN`. A pattern that no period has gets a new line number.
        """
        tables, timetable, unused = (
            [],
            self._studied.timetable,
            len(self._studied.timetable.patterns),
        )
        for source in self._studied.sources:
            schedule, placed = source.schedule, dict[str, tuple[int, int]]()
            for group, direction, line in self._placed(source):
                placed |= dict.fromkeys(
                    group.trip_ids, (direction, unused if line is None else line)
                )
                unused += 1
            directions, lines = zip(*schedule.trips["trip_id"].map(placed), strict=True)
            own = timetable.routes[timetable.routes["feed"] == source.number]
            row = np.append(own.index, UNKNOWN)[
                fields.rows_of(own["feed_route_id"], schedule.routes["route_id"])
            ]
            # Another version of a route that was studied takes that route's plan.
            row = np.where(
                row == UNKNOWN, pd.Series(row).groupby(source.first_version).transform("max"), row
            )
            columns = {
                "route": row[schedule.trips["route"]],
                "direction": directions,
                "line": lines,
            }
            tables.append(pd.DataFrame(columns))
        return tables

    def _timetable(self, days: DaysAlike, periods: list[int]) -> DayTimetable:
        hours, parts = day_around([self._studied.periods[n].window for n in periods]), []
        for source, trips in zip(self._studied.sources, self.trips, strict=True):
            listed = source.schedule.departures_between(days.sample, *hours)
            listed = listed.drop(columns=["route", "direction"]).join(trips, on="trip")
            parts.append(listed[listed["route"] != UNKNOWN].assign(feed=source.number))
        table = pd.concat(parts).sort_values(
            ["duplicate", "seconds"], kind="stable", ignore_index=True
        )
        table["onward"] = self.timetabler.usual_onward(table, periods)
        trips = self.timetabler.trips_of(table[~table["duplicate"]])
        columns = table[["feed", "trip_id", "days_back"]].itertuples(index=False, name=None)
        twins = table.loc[table["duplicate"], ["line", "seconds"]].itertuples(name=None)
        return DayTimetable(
            days, periods, Day(trips, self.timetabler.days[0]), list(columns), list(twins)
        )

    def _placed(self, source: SourceFeed) -> Iterator[tuple[TripGroup, int, int | None]]:
        """Yield each pattern with its direction in the study, and its line if it has one.

        A pattern that runs only on other days gets the direction that it follows.
        """
        studied, stops, direction_of = (
            self._studied,
            source.schedule.stops,
            self.timetabler.direction,
        )
        directions, place = studied.timetable.directions, stops[["lon", "lat"]].to_numpy()
        of_trip = {
            trip_id: line
            for service in studied.services
            for line, pattern in enumerate(service.timetable.patterns)
            if studied.feed_of_direction[pattern.direction] == source.number
            for trip_id in pattern.trip_ids
        }
        by_route: dict[int, dict[TripGroup, int | None]] = {}
        for group in sorted(source.trip_groups, key=lambda group: -len(group.stops)):
            line = next((of_trip[trip] for trip in group.trip_ids if trip in of_trip), None)
            by_route.setdefault(source.first_version[group.route], {})[group] = line
        for own in by_route.values():
            known = {group: direction_of[line] for group, line in own.items() if line is not None}
            of_side = {directions[number].direction: number for number in known.values()}
            stated = [
                replace(group, direction=directions[known[group]].direction)
                if group in known
                else group
                for group in own
            ]
            sides = infer_directions(stated, np.arange(len(stops)), place)
            for (group, line), side in zip(own.items(), sides, strict=True):
                yield group, known.get(group, of_side.get(side, UNKNOWN)), line
