"""Vehicle scheduling: the blocks that run a day's trips with the least time out of the depot.

A vehicle may take any later trip of its pool that it can reach after a least layover, running empty
if it must. Each arrival is matched with one such departure, or else with the depot, which is an
assignment problem. A second matching joins the spells between visits to the depot into blocks.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import (
    connected_components,
    maximum_bipartite_matching,
    min_weight_full_bipartite_matching,
)

from ...common.arrays import Bools, Floats, Ints
from ...engine.threads import kernel
from ...gtfs_import.window import HOUR, Window
from .trips import UNKNOWN, Trips, within

# Seconds for going to the depot and coming out again. No vehicle stands for longer than that.
DEPOT_VISIT = HOUR
# Empty running is this much longer than a straight line, at this speed. Closer stops are one place.
_DETOUR, _EMPTY_KMH, _SAME_PLACE_KM = 1.3, 30.0, 0.4
_KM_A_DEGREE = 111.2
# Schedules of equal length are common. These small charges choose the simplest: one for each
# second of empty running, and one in seconds for going on to another route.
_EMPTY_CHARGE, _ROUTE_CHARGE = 0.1, 20
# An arrival is offered only so many of the next departures, of its own route and of others.
_MOST_OFFERS = 50
_MOST_TRIPS_IN_A_POOL = 4500


@dataclass(frozen=True, eq=False)
class Blocks:
    """The trips of one pool, and the vehicles that run them.

    Attributes:
        following: the trip that each one's vehicle runs next without a visit to the depot, or
            `UNKNOWN`.
        layover: the least stand after each trip, in seconds.
    """

    trips: Trips
    following: Ints
    layover: Floats

    @cached_property
    def block(self) -> Ints:
        """A number for each trip's vehicle."""
        trips, following = self.trips, self.following.copy()
        if not len(trips):
            return following
        last, first = np.flatnonzero(following == UNKNOWN), np.flatnonzero(self._pulls_out)
        km = _km_of_arrays(*trips.places[last, 2:].T[:, :, None], *trips.places[first, :2].T)
        ready = (trips.arrives + self.layover)[last, None] + km / _EMPTY_KMH * HOUR
        can_follow = (ready <= trips.leaves[first]) & (last[:, None] < first)
        match = maximum_bipartite_matching(csr_array(can_follow), "column")
        following[last] = np.where(match < 0, UNKNOWN, first[match])
        return _chains(following)

    @property
    def vehicles(self) -> int:
        return int(self.block.max(initial=-1)) + 1

    @cached_property
    def spell(self) -> Ints:
        """A number for each trip, equal for those that one vehicle runs between depot visits."""
        return _chains(self.following)

    @property
    def hours_out(self) -> Floats:
        """Each trip's part of the time out of the depot, with the stand or depot run beside it."""
        depot_runs = self._pulls_out * 1.0 + (self.following == UNKNOWN)
        return np.asarray((self._ends - self.trips.leaves + depot_runs * DEPOT_VISIT / 2) / HOUR)

    @property
    def empty_km(self) -> Floats:
        """From the end of each trip to the start of the one that follows."""
        km = _km_of_arrays(*self.trips.places[:, 2:].T, *self.trips.places[self.following, :2].T)
        return np.asarray(km * (self.following != UNKNOWN))

    def of(self, spells: Bools) -> "Blocks":
        """The blocks of some trips, which make up whole spells."""
        following = self.following[spells]
        renumbered = np.where(following == UNKNOWN, UNKNOWN, np.cumsum(spells)[following] - 1)
        return Blocks(self.trips[spells], renumbered, self.layover[spells])

    def in_use(self, window: Window | None) -> int:
        """The most vehicles that the trips keep busy at once, in a window or all day."""
        leaves, ends = self.trips.leaves, np.sort(self._ends)
        times = leaves
        if window:
            times = np.append(leaves[within(leaves, window)], window.start)
        busy = leaves.searchsorted(times, "right") - ends.searchsorted(times, "right")
        return int(busy.max(initial=0))

    def fleet(self, window: Window) -> int:
        """As `in_use`, but the day's peak also counts the vehicles that are between two spells."""
        in_use = self.in_use(window)
        return self.vehicles if in_use == self.in_use(None) else in_use

    def fleet_as_peak(self, window: Window) -> int:
        """As `fleet`, if the window were the day's peak."""
        return self.in_use(window) + self.vehicles - self.in_use(None)

    @cached_property
    def _pulls_out(self) -> Bools:
        return ~np.isin(np.arange(len(self.trips)), self.following)

    @cached_property
    def _ends(self) -> Ints:
        """When each trip's vehicle is done with it: at its next departure, or else on arrival."""
        trips = self.trips
        return np.where(self.following == UNKNOWN, trips.arrives, trips.leaves[self.following])


def schedule_vehicles(trips: Trips, least_layover: float) -> Blocks:
    """The blocks of one pool. The layover applies to the trips that have none of their own."""
    layover, count = np.where(np.isnan(trips.layover), least_layover, trips.layover), len(trips)
    kinds = np.array([trips.route, trips.line, trips.onward], np.int64)
    places = np.ascontiguousarray(trips.places)
    first, column, cost = _offers(trips.leaves, trips.arrives, layover, places, kinds)
    matrix = csr_array((cost, column, first), shape=(count, 2 * count))
    following = min_weight_full_bipartite_matching(matrix)[1] if count else np.empty(0, int)
    return Blocks(trips, np.where(following < count, following, UNKNOWN), layover)


def pools_of(fleet: Ints, trips: Ints) -> Ints:
    """A number for each route, equal for those that may share vehicles.

    Routes share if they have the same `fleet`, which stands for an operator and a mode. In a large
    fleet only the smaller routes do, by their `trips` a day. The others gain little by sharing.
    """
    pool, order = np.array(fleet), np.argsort(trips, kind="stable")
    so_far = pd.Series(trips[order]).groupby(pool[order]).cumsum().to_numpy()
    alone = order[so_far > _MOST_TRIPS_IN_A_POOL]
    pool[alone] = pool.max() + 1 + np.arange(len(alone))
    return pool


def _chains(following: Ints) -> Ints:
    linked, shape = np.flatnonzero(following != UNKNOWN), (len(following),) * 2
    links = csr_array((np.ones(len(linked)), (linked, following[linked])), shape=shape)
    return np.asarray(connected_components(links, directed=False)[1])


def _km_of_arrays(lon: Any, lat: Any, to_lon: Any, to_lat: Any) -> Any:
    """The km of empty running between two places."""
    east = ((to_lon - lon + 180) % 360 - 180) * np.cos(np.radians(lat))
    km = _KM_A_DEGREE * np.sqrt(east**2 + (to_lat - lat) ** 2)
    return _DETOUR * km * (km >= _SAME_PLACE_KM)


_km_between = kernel(_km_of_arrays)


@kernel
def _offers(
    leaves: Ints, arrives: Ints, layover: Floats, places: Floats, kinds: Ints
) -> tuple[Ints, Ints, Floats]:
    """A sparse matrix of what it costs, in seconds, to follow each trip (rows) with another.

    After the columns of the trips comes one for each row's return to the depot.
    """
    count, (route, line, onward) = len(leaves), kinds
    first = np.zeros(count + 1, np.int32)
    column = np.empty(count * (2 * _MOST_OFFERS + 1), np.int32)
    cost, size = np.empty(len(column)), 0
    for trip in range(count):
        offered = np.zeros(2, np.int64)
        for other in range(max(np.searchsorted(leaves, arrives[trip]), trip + 1), count):
            gap, elsewhere = leaves[other] - arrives[trip], int(route[other] != route[trip])
            if gap > DEPOT_VISIT:
                break
            if offered[elsewhere] == _MOST_OFFERS:
                continue
            km = _km_between(places[trip, 2], places[trip, 3], places[other, 0], places[other, 1])
            empty = km / _EMPTY_KMH * HOUR
            # Where riders stay aboard today, the vehicle needs no layover.
            runs_on = km == 0 and onward[trip] == line[other] != UNKNOWN
            if runs_on or gap >= empty + layover[trip]:
                charge = 0 if runs_on else _ROUTE_CHARGE * (1 + elsewhere) + _EMPTY_CHARGE * empty
                column[size], cost[size] = other, 1 + gap + round(charge)
                size, offered[elsewhere] = size + 1, offered[elsewhere] + 1
        column[size], cost[size] = count + trip, DEPOT_VISIT + 2 * _ROUTE_CHARGE + 2
        first[trip + 1] = size = size + 1
    return first, column[:size], cost[:size]
