"""The length and geometry of each hop from one stop to the next."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from ...common.arrays import Floats
from ...common.earth import step_metres
from ..schedule.trip_groups import TripGroup
from .shapes import Shape, snap

# Road length over straight length where there is no shape: the median of ten feeds with shapes.
DETOUR = 1.1
# A shape that misses the stops by more than this, at the median, is not used.
_FIT_METRES = 300.0
# The drawn line leaves the shape for a stop that is further off than this.
_NEAR_METRES = 150.0
# A shape that misses the stops by more than this, on average, is also tried in reverse. It is
# reversed if that leaves less than `_REVERSED_OFFSET` times the offset.
_GOOD_FIT_METRES, _REVERSED_OFFSET = 20.0, 0.8
# The `trust` of `snap` in a trip's `shape_dist_traveled`, and failing that in its times.
_TRUST_IN_DISTANCES, _TRUST_IN_TIMES = 0.1, 0.005


@dataclass(frozen=True, eq=False)
class Hops:
    """The length and geometry of a pattern's hops. Unless `on_shape`, they are straight lines."""

    km: Floats
    lines: tuple[shapely.LineString, ...]
    on_shape: bool


def measure_hops(trips: TripGroup, places: Floats, shapes: Mapping[str, Shape]) -> Hops:
    """Cut the trips' most used shape that fits at its stops, or else join the stops directly.

    `places` has `lon`, `lat`, `x` and `y` of each call.
    """
    lon, lat, xy = np.unwrap(places[:, 0], period=360), places[:, 1], places[:, 2:]
    straight = step_metres(lon, lat)
    for shape_id, travelled in trips.shapes.items():
        if shape_id in shapes:
            shape, along, offset = _snap_either_way(shapes[shape_id], xy, trips, travelled)
            if np.median(offset) <= _FIT_METRES:
                # A shape may end before the last stop, but no hop is shorter than a straight line.
                km = np.maximum(np.diff(along), straight) / 1000
                return Hops(km, _cut(shape, along, offset, lon, lat), on_shape=True)
    ends = np.column_stack([lon, lat])
    lines = shapely.linestrings(np.stack([ends[:-1], ends[1:]], axis=1))
    return Hops(DETOUR * straight / 1000, tuple(lines), on_shape=False)


def _snap_either_way(
    shape: Shape, xy: Floats, trips: TripGroup, travelled: list[str]
) -> tuple[Shape, Floats, Floats]:
    progress, trust = _progress(trips, travelled)
    along, offset = snap(xy, shape.xy, shape.along, progress, trust)
    if offset.mean() > _GOOD_FIT_METRES:
        back = shape.reversed()
        back_along, back_offset = snap(xy, back.xy, back.along, progress, trust)
        if back_offset.sum() < _REVERSED_OFFSET * offset.sum():
            return back, back_along, back_offset
    return shape, along, offset


def _progress(trips: TripGroup, travelled: list[str]) -> tuple[Floats, float]:
    """How far through the trip each call is, from 0 to 1, and the weight to give that.

    A share is used because `shape_dist_traveled` may be in metres, feet or miles.
    """
    try:
        distances = np.array([float(cell.replace(",", ".") or "nan") for cell in travelled])
    except ValueError:
        distances = np.full(len(travelled), np.nan)
    distances[~(abs(distances) < 1e12)] = np.nan
    distances -= np.nan_to_num(distances[0])
    distances[0] = 0
    if distances[-1] > 1e-6 and not (np.diff(distances) < 0).any():
        return distances / distances[-1], _TRUST_IN_DISTANCES
    return trips.times[0] / max(trips.times[0, -1], 1), _TRUST_IN_TIMES


def _cut(
    shape: Shape, along: Floats, offset: Floats, lon: Floats, lat: Floats
) -> tuple[shapely.LineString, ...]:
    on_shape = np.column_stack([np.interp(along, shape.along, c) for c in (shape.lon, shape.lat)])
    same_side = lon + 360 * np.round((on_shape[:, 0] - lon) / 360)
    ends = np.where((offset > _NEAR_METRES)[:, None], np.column_stack([same_side, lat]), on_shape)
    between = (shape.along > along[0]) & (shape.along < along[-1])
    bends = np.column_stack([shape.lon, shape.lat])[between]
    hops = np.arange(len(along) - 1)
    hop = np.concatenate([hops, np.searchsorted(along, shape.along[between]) - 1, hops])
    order = np.argsort(hop, kind="stable")
    points = np.vstack([ends[:-1], bends, ends[1:]])
    return tuple(shapely.linestrings(points[order], indices=hop[order]))
