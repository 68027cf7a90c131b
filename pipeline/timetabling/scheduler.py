"""Schedules the vehicles of today's trips and of a plan's by the same rules."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...gtfs_import.timetable import Timetable
from .blocks import Blocks, pools_of
from .day import Day, Ways
from .trips import Trips

# The least layovers that are tried, in seconds, and the one preferred if several fit as well.
_LAYOVERS, _USUAL_LAYOVER = range(0, 601, 60), 300
# A feed's blocks show how many vehicles it needs only if they hold this share of its trips.
_MOSTLY_IN_BLOCKS = 0.9


@dataclass(frozen=True, eq=False)
class Scheduler:
    """The rules are which routes share vehicles, and the least layover.

    A scenario takes the least layover of today's scheduler, which is `_rules_of`.
    """

    _timetables: Sequence[Timetable]
    _route_of_row: Ints
    _days: Sequence[Day]
    _day_of: Sequence[int]
    _rules_of: "Scheduler | None"

    @cached_property
    def pool(self) -> Ints:
        """A number for each route, equal for those that may share vehicles."""
        routes, count = self._timetables[0].routes, int(self._route_of_row.max()) + 1
        fleet, most = np.zeros((2, count), int)
        fleet[self._route_of_row] = routes.groupby(["feed", "agency_id", "mode"]).ngroup()
        for timetable in self._timetables:
            trips = np.bincount(self._route_of_row[timetable.day["route"]], minlength=count)
            most = np.maximum(most, trips)
        return pools_of(fleet, most)

    def blocks(self, day: int, ways: Ways, layover: float | None = None) -> dict[int, Blocks]:
        """The blocks of each pool on one day."""
        pools: dict[int, list[Trips]] = defaultdict(list)
        for route, own in self._days[day].ways_of_route.items():
            pools[int(self.pool[route])] += [ways[way] for way in own]
        layover = self.least_layover if layover is None else layover
        return {pool: self._days[day].blocks(tuple(own), layover) for pool, own in pools.items()}

    @cached_property
    def todays_blocks(self) -> list[dict[int, Blocks]]:
        return [self.blocks(number, day.ways) for number, day in enumerate(self._days)]

    def route_fleets(self, period: int, ways: Ways) -> Ints:
        """The vehicles that each route would need in a period if it shared none."""
        day, fleets = self._days[self._day_of[period]], np.zeros(len(self.pool), int)
        for route, own in day.ways_of_route.items():
            blocks = day.route_blocks(tuple(ways[way] for way in own), self.least_layover)
            fleets[route] = blocks.fleet(self._timetables[period].window)
        return fleets

    @cached_property
    def least_layover(self) -> float:
        """The seconds with which today needs about as many vehicles as the feed's own blocks.

        Without such blocks, it is the most that today's timetable allows with no more vehicles.
        """
        if self._rules_of:
            return self._rules_of.least_layover
        period = max(range(len(self._day_of)), key=lambda n: len(self._timetables[n].day))
        day, needed = self._day_of[period], {}
        wanted = _blocks_at_once(self._timetables[period].day)
        for layover in _LAYOVERS:
            pools = self.blocks(day, self._days[day].ways, layover).values()
            needed[layover] = sum(blocks.vehicles for blocks in pools)
            wanted = max(wanted, needed[0])
            if needed[layover] > wanted:
                break
        return min(needed, key=lambda one: (abs(needed[one] - wanted), abs(one - _USUAL_LAYOVER)))


def _blocks_at_once(day: pd.DataFrame) -> int:
    """The most of the feed's own blocks that are under way at once, or 0 if it has too few."""
    own = day[(day["block_id"] != "") & ~day["by_headway"]]
    if len(own) < _MOSTLY_IN_BLOCKS * len(day):
        return 0
    blocks = own.assign(arrives=own["seconds"] + own["end"] - own["start"]).groupby("block_id")
    starts, ends = np.sort(blocks["seconds"].min()), np.sort(blocks["arrives"].max())
    return int(np.max(np.arange(len(starts)) + 1 - ends.searchsorted(starts, "right"), initial=0))
