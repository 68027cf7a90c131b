"""Which stops riders treat as one place, and which are the same stop in another feed."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ...common.arrays import Floats, Ints
from ...common.errors import InputError

MAX_NEARBY_PAIRS = 5_000_000
# Platforms of one name are often staggered either side of a junction or level crossing, so they
# may be this many times further apart than other stops of a group.
_SAME_NAME_REACH = 2.5
# A stop this far from the rest of its station has the wrong parent, or one that means a town.
_STATION_METRES = 1000.0

# A stop that keeps its id may have been surveyed again, or moved round a corner. Any further, and
# the id has gone to another stop.
_SAME_ID_METRES = 200.0
_SAME_PLACE_METRES = 80.0


def group_stops(stops: pd.DataFrame, sequences: Iterable[Ints], metres: float) -> Ints:
    """A group number for each stop.

    A station's stops are always together. Beyond that, the nearest pairs join first, as long as
    every two members of a group are near each other and no vehicle runs from one to the other.
    """
    unit = _stations(stops)
    units = stops.groupby(unit)
    names = stops["station_name"].where(stops["station_name"] != "", stops["stop_name"])
    names = names.str.casefold().groupby(unit).first().to_numpy(dtype=object)
    pairs = _near_pairs(units[["x", "y"]].mean().to_numpy(), names, metres)

    hops = {hop for stops_called in sequences for hop in pairwise(unit[stops_called].tolist())}
    pairs = [(a, b) for a, b in pairs if (a, b) not in hops and (b, a) not in hops]
    return np.asarray(pd.factorize(_join(pairs, len(names))[unit])[0])


def nearby_pairs(points: Floats, metres: float, setting: str) -> tuple[Ints, Floats]:
    """Each pair of points within `metres` of each other, lower number first, and its distance."""
    tree = KDTree(points)
    count = (tree.count_neighbors(tree, metres) - len(points)) // 2
    if count > MAX_NEARBY_PAIRS:
        raise InputError(
            f"{count:,} pairs of stops are within reach of each other and the limit is "
            f"{MAX_NEARBY_PAIRS:,}; lower {setting}.",
            setting,
        )
    pairs = tree.query_pairs(metres, output_type="ndarray")
    return pairs, np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)


def _stations(stops: pd.DataFrame) -> Ints:
    """A number for each station, and for each stop outside one."""
    own = stops["feed_stop_id"]
    station = stops["station_id"].where(stops["station_id"] != "", own)
    middle = stops.groupby([stops["feed"], station])[["x", "y"]].transform("median")
    stray = np.linalg.norm(stops[["x", "y"]] - middle, axis=1) > _STATION_METRES
    return np.asarray(stops.groupby([stops["feed"], station.mask(stray, own)]).ngroup())


def _near_pairs(points: Floats, names: NDArray[np.object_], metres: float) -> list[tuple[int, int]]:
    """The pairs that may share a group, most alike first."""
    if metres == 0:
        return []
    pairs, distance = nearby_pairs(points, metres * _SAME_NAME_REACH, "group_metres")
    first, second = pairs.T
    same_name = (names[first] == names[second]) & (names[first] != "")
    distance = np.where(same_name, distance / _SAME_NAME_REACH, distance)
    order = np.lexsort((second, first, distance))
    return [(a, b) for a, b in pairs[order[distance[order] <= metres]].tolist()]


def _join(pairs: list[tuple[int, int]], count: int) -> Ints:
    """Cluster by complete linkage, so that a street of close stops does not become one group."""
    allowed = set(pairs)
    members = [[unit] for unit in range(count)]
    for first, second in pairs:
        ours, theirs = members[first], members[second]
        between = ((min(a, b), max(a, b)) for a in ours for b in theirs)
        if ours is not theirs and allowed.issuperset(between):
            ours += theirs
            for unit in theirs:
                members[unit] = ours
    return np.array([group[0] for group in members])


def same_stops(stops: pd.DataFrame, others: pd.DataFrame) -> Ints:
    """For each stop, its row in `others`, or -1. Both tables have `x` and `y` in one CRS."""
    xy, other_xy = stops[["x", "y"]].to_numpy(), others[["x", "y"]].to_numpy()
    by_id = pd.Index(others["stop_id"]).get_indexer(stops["stop_id"])
    has_stayed = (by_id >= 0) & (np.linalg.norm(xy - other_xy[by_id], axis=1) <= _SAME_ID_METRES)
    metres, nearest = KDTree(other_xy).query(xy)
    return np.where(has_stayed, by_id, np.where(metres <= _SAME_PLACE_METRES, nearest, -1))
