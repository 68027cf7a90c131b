"""Sets routes that share a street side by side, as on a transit map.

A route's line is cut wherever its lane changes. The style then shifts each part sideways by its
own lane, so a route that has a street to itself stays on that street.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree
from shapely import MultiLineString

from ....common.arrays import Floats, Ints
from .geometry import Geometries, in_metres

# More lanes than this would bury the next street, so further routes start again from the first.
LANES = 8
# More lanes than this cannot be told apart, unless the map is zoomed in to one street corner.
FEW_LANES = 4

_LEAST_SPACING_METRES = 50.0
_MOST_SAMPLES = 100_000
# A route keeps its lane unless the change lasts for more than half this many samples.
_STEADY_SAMPLES = 9


def lay_lanes(lines: Geometries) -> tuple[Geometries, list[str]]:
    """The same lines in more parts, and for each a digit per part: its lane, from 0.

    Lines are in longitude and latitude. Earlier ones get the lanes nearer the street.
    """
    parts, owner = shapely.get_parts(lines, return_index=True)
    lonlat, part = shapely.get_coordinates(parts, return_index=True)
    xy = in_metres(lonlat)
    # A step runs from each vertex to the next one of its part.
    starts = np.flatnonzero(np.diff(part) == 0)
    vectors = xy[starts + 1] - xy[starts]
    lane = _lane_of_steps(xy[starts], vectors, owner[part[starts]])
    cuts = _cuts(part[starts], lane, vectors)

    pieces: list[list[Floats]] = [[] for _ in lines]
    digits = [""] * len(lines)
    for first, end in zip(cuts, [*cuts[1:], len(starts)], strict=True):
        line = owner[part[starts[first]]]
        pieces[line].append(lonlat[starts[first] : starts[end - 1] + 2])
        digits[line] += str(lane[first])
    return np.array([MultiLineString(own) for own in pieces]), digits


def _lane_of_steps(origins: Floats, vectors: Floats, line: Ints) -> Ints:
    """Sample the lines evenly, and give each step the lane found at its middle."""
    lengths = np.maximum(np.hypot(*vectors.T), 1e-6)
    ends = np.cumsum(lengths)
    spacing = max(_LEAST_SPACING_METRES, ends[-1] / _MOST_SAMPLES)
    along = np.arange(0, ends[-1], spacing)
    step = np.searchsorted(ends, along, side="right")
    heading = vectors[step] / lengths[step, None]
    places = origins[step] + heading * (along - (ends - lengths)[step])[:, None]
    # With heading as two more coordinates, only lines that run the same way are neighbours.
    lanes = _earlier_lines_nearby(np.hstack([places / spacing, heading]), line[step])
    around = sliding_window_view(np.pad(lanes, _STEADY_SAMPLES // 2, "edge"), _STEADY_SAMPLES)
    steady = np.sort(around)[:, _STEADY_SAMPLES // 2] % LANES
    middles = np.round((ends - lengths / 2) / spacing).astype(np.intp)
    first, last = (np.searchsorted(line[step], line, side) for side in ("left", "right"))
    return np.asarray(steady[np.clip(middles, first, last - 1)])


def _earlier_lines_nearby(samples: Floats, line: Ints) -> Ints:
    earlier, later = KDTree(samples).query_pairs(0.8, output_type="ndarray").T
    meetings = np.sort((later * (line[-1] + 1) + line[earlier])[line[earlier] < line[later]])
    distinct = meetings[np.diff(meetings, prepend=-1) != 0]
    return np.bincount(distinct // (line[-1] + 1), minlength=len(samples))


def _cuts(part: Ints, lane: Ints, vectors: Floats) -> Sequence[int]:
    """The steps that start a part.

    A part also ends before it has turned right round, because QGIS leaves out stretches when it
    shifts a line that comes back to itself.
    """
    changes = (np.diff(part, prepend=-1) != 0) | (np.diff(lane, prepend=-1) != 0)
    angles = np.unwrap(np.arctan2(*vectors.T))
    cuts, least, most = [], 0.0, 0.0
    for step, (change, angle) in enumerate(zip(changes.tolist(), angles.tolist(), strict=True)):
        least, most = min(least, angle), max(most, angle)
        if change or most - least > 0.95 * np.pi:
            cuts.append(step)
            least = most = angle
    return cuts
