"""One day's trips, today and under any targets."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from .blocks import Blocks, schedule_vehicles
from .connections import Connection
from .retiming import Surroundings, Target, retime
from .trips import Trips

# The trips of each way, and the targets of each way that changes, by the way's number.
Ways = Mapping[int, Trips]
Targets = Mapping[int, Sequence[Target]]
_Retime = Callable[[Trips, tuple[Target, ...], Surroundings], Trips]

# A search tries many plans that differ in a few routes. So many results are kept for each way.
_KEPT_FOR_A_WAY = 8


class Day:
    """Retimes a day's ways. A way that is retimed as it lately was gives the very same object.

    Attributes:
        ways: today's trips. Their `row` is their place in the way.
        rows: for each way, the rows that its trips had in the table that they came from.
        blocks, route_blocks: schedule the trips of some ways at a least layover. Each has a cache
            of its own, because the blocks of a pool are large and those of a route are small.
    """

    def __init__(self, trips: Trips, like: "Day | None" = None) -> None:
        """A day made `like` another shares the work for the ways that have the same trips."""
        rows = pd.Series(trips.way).groupby(trips.way).indices
        self._known: dict[bytes, Trips] = like._known if like else {}
        self._retime: _Retime = (
            like._retime if like else lru_cache(_KEPT_FOR_A_WAY * len(rows))(retime)
        )
        self.rows = {int(way): trips.row[own] for way, own in rows.items()}
        self.ways: Ways = {int(way): self._shared(trips[own]) for way, own in rows.items()}
        self.ways_of_route: dict[int, list[int]] = defaultdict(list)
        for way, own in self.ways.items():
            self.ways_of_route[int(own.route[0])].append(way)
        self.blocks = lru_cache(_KEPT_FOR_A_WAY + len(rows))(_blocks)
        self.route_blocks = lru_cache(_KEPT_FOR_A_WAY * len(rows))(_blocks)

    def _shared(self, trips: Trips) -> Trips:
        trips = replace(trips, row=np.arange(len(trips)))
        key = b"".join(column.tobytes() for column in vars(trips).values())
        return self._known.setdefault(key, trips)

    def retimed(self, targets: Targets, connections: Sequence[Connection], layover: float) -> Ways:
        """Every way's trips. The ways are retimed in turn, each to fit those before it."""
        ways, settled = dict(self.ways), defaultdict[int, list[Trips]](list)
        partners = defaultdict(list)
        for connection in connections if targets else ():
            one, other = connection.arriving.way, connection.leaving.way
            if one in ways and other in ways:
                partners[one].append((connection, other))
                partners[other].append((connection, one))
        for way in sorted(targets.keys() & ways.keys()):
            today, route = ways[way], int(ways[way].route[0])
            meeting = tuple((connection, ways[other]) for connection, other in partners[way])
            stand = layover if pd.isna(today.layover[0]) else float(today.layover[0])
            own = tuple(sorted(targets[way], key=lambda target: target.window.start))
            ways[way] = self._retime(today, own, _around(today, meeting, settled[route], stand))
            settled[route] += [ways[way]] if len(ways[way]) else []
        return ways


def _around(
    own: Trips, partners: tuple[tuple[Connection, Trips], ...], settled: list[Trips], layover: float
) -> Surroundings:
    """`settled` are the other ways of the route that have their new times."""
    beside = [one for one in settled if one.whole_way[0] == own.whole_way[0]]
    beside = [one for one in beside if np.isfinite(one.to_trunk[0] + own.to_trunk[0])]
    start = np.median(own.places[:, :2], axis=0)
    bringing = min(
        (one for one in settled if one not in beside),
        key=lambda one: np.abs(np.median(one.places[:, 2:], axis=0) - start).sum(),
        default=None,
    )
    return Surroundings(partners, bringing, layover, tuple(beside))


def _blocks(ways: tuple[Trips, ...], layover: float) -> Blocks:
    return schedule_vehicles(Trips.joined(ways), layover)
