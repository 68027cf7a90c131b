"""One line for each street, whichever routes run along it and in either direction.

Points along the hops gather into nodes, so that lines on one street become the same edges. Then an
edge is dropped wherever shorter ones lead the same way, and its hops follow those. That bundles
the straight lines of a feed with no shapes, where an express hop would cut across the map.
"""

import heapq
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from ....common.arrays import Bools, Floats, Ints, sum_by
from .geometry import Geometries, in_metres

# Lines this close are on one street. A large network has sparser samples, and a larger radius.
_LEAST_RADIUS_METRES = 60.0
# With no shapes, the stops of a street's two directions are all that there is to join.
_RADIUS_OF_STOPS_METRES = 130.0
_MOST_SAMPLES = 150_000
# A hop follows other edges if that makes it no longer than this many times its own length.
_MOST_DETOUR = 1.5
_TOLERANCE_DEGREES = 0.00005


@dataclass(frozen=True, eq=False)
class Corridors:
    """The network's streets, grouped into corridors that each have the same service throughout.

    Attributes:
        lines: for each corridor, all the streets that have the same service.
        hops: for each of their two directions, the hops (columns) that pass one point of each
            corridor (rows).
    """

    lines: Geometries
    hops: tuple[sparse.csr_array, sparse.csr_array]

    def combined(self, per_hop: Floats) -> Floats:
        """The sum over the hops of each corridor's busier direction."""
        return np.asarray(np.maximum(*(side @ per_hop for side in self.hops)))


def find_corridors(hops: Geometries, has_shape: Bools, service: Ints) -> Corridors:
    """Merge hops, which are lines in longitude and latitude, into corridors.

    Earlier hops decide where a street is drawn. `service` is a number for each hop, and a corridor
    ends where the sum of these changes.
    """
    street, first = _distinct(hops)
    lonlat, metres, owner, radius = _samples(hops[first], has_shape[first])
    centres, node = _gather(metres, radius)
    moves = np.flatnonzero((np.diff(owner) == 0) & (np.diff(node) != 0))
    start, end = node[moves], node[moves + 1]
    ends, edge = np.unique(
        np.minimum(start, end) << 32 | np.maximum(start, end), return_inverse=True
    )
    ends = np.column_stack([ends >> 32, ends & 0xFFFFFFFF])

    # An arc is an edge in one direction: 2e from its lower node to its higher, and 2e + 1 back.
    travelled = _incidence(2 * edge + (start > end), owner[moves], (2 * len(ends), len(first)))
    lengths = np.hypot(*(metres[centres[ends[:, 0]]] - metres[centres[ends[:, 1]]]).T)
    arcs = sparse.csr_array((_rerouting(ends, lengths) @ travelled).astype(bool)[:, street])

    marks = np.sort((arcs @ service).reshape(-1, 2), axis=1)
    used = np.flatnonzero(marks[:, 1])
    _, sample, corridor = np.unique(marks[used], axis=0, return_index=True, return_inverse=True)
    order = np.argsort(corridor.ravel(), kind="stable")
    edges = shapely.linestrings(lonlat[centres[ends[used[order]]]])
    lines = shapely.line_merge(shapely.multilinestrings(edges, indices=corridor.ravel()[order]))
    parts, line = shapely.get_parts(shapely.simplify(lines, _TOLERANCE_DEGREES), return_index=True)
    forth, back = (arcs[2 * used[sample] + side].astype(float) for side in (0, 1))
    return Corridors(np.asarray(shapely.multilinestrings(parts, indices=line)), (forth, back))


def _distinct(lines: Geometries) -> tuple[Ints, Ints]:
    """A number for each line, equal for equal lines, and the first line with each."""
    number = pd.factorize(shapely.to_wkb(lines))[0]
    return number, np.unique(number, return_index=True)[1]


def _samples(lines: Geometries, has_shape: Bools) -> tuple[Floats, Floats, Ints, float]:
    """Points in degrees and in metres, the line of each, and the radius that suits their spacing.

    A line with no shape says nothing of the streets between its ends, so it gives only those.
    """
    lonlat, line = shapely.get_coordinates(lines, return_index=True)
    metres = in_metres(lonlat)
    steps = np.hypot(*np.diff(metres, axis=0).T) * (np.diff(line) == 0)
    length = sum_by(line[1:], steps, len(lines))
    least = _LEAST_RADIUS_METRES if has_shape.mean() > 0.5 else _RADIUS_OF_STOPS_METRES
    radius = max(least, 2 * length[has_shape].sum() / _MOST_SAMPLES)
    counts = 1 + np.where(has_shape, np.ceil(2 * length / radius), 1).clip(1).astype(int)
    owner = np.repeat(np.arange(len(lines)), counts)
    nth = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    # A metre between one line and the next keeps their ends apart.
    along = np.append(0, np.cumsum(steps)) + line
    wanted = along[np.searchsorted(line, owner)] + nth * (length / (counts - 1))[owner]
    points = np.column_stack([np.interp(wanted, along, axis) for axis in (*lonlat.T, *metres.T)])
    return points[:, :2], points[:, 2:], owner, radius


def _gather(points: Floats, radius: float) -> tuple[Ints, Ints]:
    """Cluster points into nodes. Returns the point at each node's centre, and each point's node."""
    tree, is_near_one, centres = KDTree(points), np.zeros(len(points), bool), []
    for number in range(len(points)):
        if not is_near_one[number]:
            centres.append(number)
            is_near_one[tree.query_ball_point(points[number], radius)] = True
    return np.array(centres), KDTree(points[centres]).query(points)[1].astype(np.int64)


def _rerouting(ends: Ints, lengths: Floats) -> sparse.csr_array:
    """The arcs (rows) that each arc's hops are drawn on: a greedy spanner, shortest edge first."""
    leaving: dict[int, list[tuple[int, float, int]]] = {}
    drawn, wanted = [], []
    for edge in np.argsort(lengths, kind="stable").tolist():
        (low, high), length = ends[edge].tolist(), float(lengths[edge])
        path = _path(leaving, low, high, _MOST_DETOUR * length)
        if not path:
            leaving.setdefault(low, []).append((high, length, 2 * edge))
            leaving.setdefault(high, []).append((low, length, 2 * edge + 1))
        drawn += path or [2 * edge]
        wanted += [2 * edge] * (len(path) or 1)
    rows, columns = np.array(drawn, int), np.array(wanted, int)
    return _incidence(np.r_[rows, rows ^ 1], np.r_[columns, columns + 1], (2 * len(ends),) * 2)


def _path(
    leaving: dict[int, list[tuple[int, float, int]]], start: int, end: int, longest: float
) -> list[int]:
    """The arcs of the shortest way, if there is one no longer than this."""
    reached = {start: (0.0, start, -1)}
    queue = [(0.0, start)]
    while queue:
        so_far, node = heapq.heappop(queue)
        if node == end:
            arcs = []
            while node != start:
                _, node, arc = reached[node]
                arcs.append(arc)
            return arcs
        for following, length, arc in leaving.get(node, ()):
            total = so_far + length
            if total <= longest and total < reached.get(following, (math.inf,))[0]:
                reached[following] = total, node, arc
                heapq.heappush(queue, (total, following))
    return []


def _incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), np.int64), (rows, columns)), shape)
