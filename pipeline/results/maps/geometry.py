"""One line on the map for each direction of a route."""

from itertools import pairwise

import numpy as np
import shapely
from pyproj import Proj
from shapely import LineString, MultiLineString

from ....common.arrays import Floats
from ....common.earth import local_crs, project
from ....gtfs_import.timetable import Pattern, Timetable

# About 40 m: a hop that strays no further follows a street that is already drawn.
_SAME_STREET_DEGREES = 0.0004


def direction_geometries(timetable: Timetable) -> list[MultiLineString]:
    """For each of `timetable.directions`, its fullest pattern and then the branches off it.

    Each part runs in the direction of travel, in longitude and latitude.
    """
    patterns: list[list[Pattern]] = [[] for _ in timetable.directions]
    for pattern in sorted(timetable.patterns, key=lambda p: (-len(p.hops), -p.departures)):
        patterns[pattern.direction].append(pattern)
    return [_trunk_and_branches(of_direction) for of_direction in patterns]


def in_metres(lonlat: Floats) -> Floats:
    """Rows of longitude and latitude, in a projection centred on them."""
    return project(Proj(local_crs(*lonlat.T)), *lonlat.T)


def _trunk_and_branches(patterns: list[Pattern]) -> MultiLineString:
    parts: list[LineString] = []
    served: list[set[int]] = []
    seen: set[tuple[int, int]] = set()
    for pattern in patterns:
        drawn = MultiLineString(parts)
        ends = list(pairwise(pattern.positions.tolist()))
        is_new = [
            pair not in seen and not _retraces(hop, pair, served, drawn)
            for pair, hop in zip(ends, pattern.hops, strict=True)
        ]
        edges = np.flatnonzero(np.diff([False, *is_new, False]))
        parts += [_joined(pattern.hops[start:end]) for start, end in edges.reshape(-1, 2)]
        served.append(set(pattern.positions.tolist()))
        seen.update(ends)
    return MultiLineString(parts)


def _retraces(
    hop: LineString, ends: tuple[int, int], served: list[set[int]], drawn: MultiLineString
) -> bool:
    """Whether a hop only skips stops of a pattern that is already drawn."""
    if not any(positions.issuperset(ends) for positions in served):
        return False
    bends = shapely.points(shapely.get_coordinates(hop)[1:-1])
    return bool(shapely.dwithin(drawn, bends, _SAME_STREET_DEGREES).all())


def _joined(hops: tuple[LineString, ...]) -> LineString:
    return shapely.remove_repeated_points(LineString(shapely.get_coordinates(hops)))
