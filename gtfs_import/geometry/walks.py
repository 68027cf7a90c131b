"""Walking transfers between groups of stops."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import product
from statistics import fmean

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...common.wording import counted
from ..feed import Feed
from ..schedule.trip_groups import TripGroup
from .stop_groups import nearby_pairs
from .transfers import stated_transfers

# Metres on foot per metre in a straight line, about what a street grid gives.
WALK_DETOUR = 1.3
# Beyond this, a row of transfers.txt describes something other than a walk.
_LONGEST_STATED_METRES = 2000.0


def find_walks(
    feeds: Sequence[Feed],
    stops: pd.DataFrame,
    trip_groups: Sequence[TripGroup],
    metres: float,
    warnings: list[str],
) -> tuple[pd.DataFrame, tuple[int, ...]]:
    """The walks between stop groups, and the groups within which transfers are forbidden.

    Walks join the centres of groups up to `metres` apart on foot, as amended by transfers.txt
    and pathways.txt. A walk from a group to itself is the time that a change takes there.
    """
    middles = stops.groupby("group")[["x", "y"]].mean().to_numpy()
    pairs, _ = nearby_pairs(middles, metres / WALK_DETOUR, "walk_metres")
    least = {walk: 0.0 for a, b in pairs.tolist() for walk in ((a, b), (b, a))}
    group, sizes = stops["group"].tolist(), stops["group"].value_counts()
    stated, forbidden = stated_transfers(feeds, stops, warnings)
    for (start, end), minutes in stated.items():
        walk = (group[start], group[end])
        if 0 < np.linalg.norm(middles[walk[0]] - middles[walk[1]]) <= _LONGEST_STATED_METRES:
            least[walk] = max(least.get(walk, 0.0), minutes)
    least |= _change_minutes(stated, np.array(group), trip_groups)
    barred = Counter((group[start], group[end]) for start, end in forbidden)
    whole = {walk for walk, pairs in barred.items() if pairs == sizes[walk[0]] * sizes[walk[1]]}
    for walk in whole:
        least.pop(walk, None)
    ids = stops.groupby("group")["stop_id"].first()
    sentence = "Transfers that transfers.txt forbids at only some stops of {} are still made"
    partly = (ids[start] for start, _ in sorted(barred.keys() - whole))
    warnings += counted(sentence, "place", partly)

    walks = sorted(least)
    starts, ends = np.array(walks, dtype=np.int64).reshape(-1, 2).T
    table = pd.DataFrame(
        {
            "from_group": starts,
            "to_group": ends,
            "metres": WALK_DETOUR * np.linalg.norm(middles[starts] - middles[ends], axis=1),
            "least_minutes": np.array([least[walk] for walk in walks], dtype=np.float64),
        }
    )
    return table, tuple(sorted(start for start, end in whole if start == end))


def _change_minutes(
    stated: dict[tuple[int, int], float], group: Ints, trip_groups: Sequence[TripGroup]
) -> dict[tuple[int, int], float]:
    """For each group with a stated time, the mean time to change there between two routes."""
    within = {group[start] for (start, end), one in stated.items() if group[start] == group[end]}
    arriving, leaving = (defaultdict[int, set[tuple[int, int]]](set) for _ in range(2))
    for trips in trip_groups:
        for calls, allowed in ((arriving, trips.can_alight), (leaving, trips.can_board)):
            for stop in trips.stops[allowed & np.isin(group[trips.stops], list(within))].tolist():
                calls[group[stop]].add((trips.route, stop))
    minutes = {}
    for place in map(int, within):
        changes = product(arriving[place], leaving[place])
        times = [stated.get((a, b), 0.0) for (one, a), (other, b) in changes if one != other]
        if any(times):
            minutes[place, place] = fmean(times)
    return minutes
