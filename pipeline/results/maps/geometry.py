"""One line on the map for each direction of a route."""

from itertools import pairwise

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from shapely import LineString, MultiLineString

from ....common.arrays import Floats, Ints
from ....common.earth import drawing_projection, project
from ....gtfs_import.timetable import Pattern, Timetable

Geometries = NDArray[np.object_]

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
    return project(drawing_projection(*lonlat.T), *lonlat.T)


def roughly_in_metres(lonlat: Floats) -> Floats:
    """Metres east and north of the first point. It is quick, and exact enough for labels."""
    east, north = (lonlat - lonlat[0]).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(lonlat[0, 1]))
    return np.column_stack([111_200 * east, 111_200 * north])


def cut_at_stops(
    lines: Geometries, hops: Geometries, hop_line: Ints, sequence: Ints
) -> tuple[Geometries, list[Ints], list[Ints]]:
    """The lines, with a new part wherever one of their hops begins.

    Also, for each part of each line, the part that it was cut from and the `sequence` of its hop.
    """
    parts, line = shapely.get_parts(lines, return_index=True)
    lonlat, part = shapely.get_coordinates(parts, return_index=True)
    starts = np.flatnonzero(np.diff(part) == 0)
    steps = _steps(line[part[starts]], lonlat[starts], lonlat[starts + 1])
    first, second = (
        shapely.get_coordinates(shapely.get_point(shapely.remove_repeated_points(hops), n))
        for n in (0, 1)
    )
    opening = _steps(hop_line, first, second).assign(sequence=sequence)
    # A loop may take one step twice, as the start of two hops.
    key = [*steps, "nth"]
    opening = opening.drop_duplicates()
    for table in (steps, opening):
        table["nth"] = table.groupby(key[:-1]).cumcount()
    found = steps.merge(opening, how="left", on=key)["sequence"]
    is_cut = found.notna().to_numpy() | (np.diff(part[starts], prepend=-1) != 0)
    cuts, ends = np.flatnonzero(is_cut), np.flatnonzero(np.append(is_cut[1:], True))
    # Each piece has the start of all its steps, and the end of its last.
    vertex, piece = np.r_[starts, starts[ends] + 1], np.r_[np.cumsum(is_cut) - 1, : len(cuts)]
    order = np.lexsort((vertex, piece))
    pieces = shapely.linestrings(lonlat[vertex[order]], indices=piece[order])
    source = part[starts[cuts]]
    splits = np.searchsorted(line[source], np.arange(1, len(lines)))
    of_hop = found.groupby(steps["line"]).ffill().fillna(1).to_numpy(int)[cuts]
    return (
        np.asarray(shapely.multilinestrings(pieces, indices=line[source])),
        np.split(source - np.searchsorted(line, line[source]), splits),
        np.split(of_hop, splits),
    )


def _steps(line: Ints, start: Floats, end: Floats) -> pd.DataFrame:
    steps = pd.DataFrame(np.hstack([start, end]), columns=["x", "y", "to_x", "to_y"])
    return steps.assign(line=line)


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
