"""The shapes that the window's trips follow, and where along a shape each stop lies."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import Proj

from ...common.arrays import Floats, Ints
from ...common.earth import is_placed, project, step_metres
from ...common.errors import InputError
from ...common.wording import counted
from ..feed import Feed, fields

# With the limit on stops per pattern, this bounds the memory that snapping takes.
_MOST_POINTS = 10_000

# Two passes of a shape that are this close to equally near a stop cannot be told apart by position.
_TIE_METRES = 30.0
# Metres of offset that a metre of shape is worth, so that a trip takes no needless lap.
_LENGTH_WEIGHT = 0.02


@dataclass(frozen=True, eq=False)
class Shape:
    """A line of at least two points: `lon`, `lat`, projected `xy`, and true metres `along` it."""

    lon: Floats
    lat: Floats
    xy: Floats
    along: Floats

    def reversed(self) -> "Shape":
        along = self.along[-1] - self.along[::-1]
        return Shape(self.lon[::-1], self.lat[::-1], self.xy[::-1], along)


def read_shapes(
    feed: Feed, wanted: Collection[str], projection: Proj, warnings: list[str]
) -> dict[str, Shape]:
    """The wanted shapes that have two distinct points or more, by id."""
    columns = ("shape_pt_sequence", "shape_pt_lon", "shape_pt_lat")
    table = feed.table("shapes", "shape_id", *columns)
    table = table[table["shape_id"].isin(wanted)]
    try:
        sequence, lon, lat = (fields.numbers(table[column], "shapes.txt") for column in columns)
    except InputError as error:
        warnings.append(f"Left out shapes.txt: {error}")
        return {}
    usable = is_placed(lon, lat) & ~np.isnan(sequence)
    if not usable.all():
        names = (f"row {row}" for row in table.index[~usable])
        warnings += counted("Left out {} of shapes.txt with no position or sequence", "row", names)
    shapes = {}
    for shape_id, rows in table.groupby("shape_id").indices.items():
        rows = rows[usable[rows]]
        rows = rows[np.argsort(sequence[rows], kind="stable")]
        moves = (np.diff([lon[rows], lat[rows]], prepend=np.nan) != 0).any(axis=0)
        if moves.sum() > 1:
            shapes[shape_id] = _shape(lon[rows[moves]], lat[rows[moves]], projection)
    return shapes


def _shape(lon: Floats, lat: Floats, projection: Proj) -> Shape:
    # Longitudes run on past 180, so that a line across that meridian does not circle the globe.
    lon = np.unwrap(lon, period=360)
    along = np.append(0, np.cumsum(step_metres(lon, lat)))
    xy = project(projection, lon, lat)
    kept, tolerance = np.arange(len(lon)), 1.0
    while len(kept) > _MOST_POINTS:
        # The third coordinate carries each point's number through the simplification.
        line = shapely.linestrings(np.column_stack([xy[kept], kept]))
        simpler = shapely.simplify(line, tolerance, preserve_topology=False)
        kept = shapely.get_coordinates(simpler, include_z=True)[:, 2].astype(np.int64)
        tolerance *= 2
    return Shape(lon[kept], lat[kept], xy[kept], along[kept])


def snap(
    stops: Floats, points: Floats, along: Floats, progress: Floats, trust: float
) -> tuple[Floats, Floats]:
    """Metres along the shape, never falling, and metres off it, for each stop.

    Taking each stop's nearest point fails on loops and routes that double back, so this minimises
    the total offset over all placements that keep the order.

    Args:
        stops: x and y of each stop.
        points: x and y of each point of the shape; no two neighbours are the same.
        along: metres along the shape at each of its points.
        progress: roughly how far through the trip each stop is, from 0 to 1, or NaN.
        trust: metres of offset that a metre of disagreement with `progress` is worth.
    """
    offset, position = _nearest_on_segments(stops, points, along)
    cost = offset.copy()
    cost[0] -= _LENGTH_WEIGHT * position[0]
    cost[-1] += _LENGTH_WEIGHT * position[-1]
    each = np.arange(len(stops))
    chosen = _cheapest_order(cost, position)

    placed = position[each, chosen]
    plausible = offset <= offset[each, chosen][:, None] + _TIE_METRES
    if (plausible & (abs(position - placed[:, None]) > 4 * _TIE_METRES)).any():
        expected = placed[0] + progress * (placed[-1] - placed[0])
        cost += trust * np.nan_to_num(abs(position - expected[:, None]))
        chosen = _cheapest_order(np.where(plausible, cost, np.inf), position)
    return np.maximum.accumulate(position[each, chosen]), offset[each, chosen]


def _nearest_on_segments(stops: Floats, points: Floats, along: Floats) -> tuple[Floats, Floats]:
    """For each stop and segment, the distance to the segment's nearest point and its position."""
    dx, dy = np.diff(points, axis=0).T
    x, y = stops[:, :1] - points[:-1, 0], stops[:, 1:] - points[:-1, 1]
    share = np.clip((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-12), 0, 1)
    offset = np.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)
    return offset, along[:-1] + share * np.diff(along)


def _cheapest_order(cost: Floats, position: Floats) -> Ints:
    """A segment for each stop, never going back, by dynamic programming."""
    # Two stops may share a segment, at the price of any distance that the second lies behind.
    behind = np.maximum(position[:-1] - position[1:], 0)
    total = cost.copy()
    for stop in range(1, len(cost)):
        before = total[stop - 1] + behind[stop - 1]
        np.minimum(before[1:], np.minimum.accumulate(total[stop - 1, :-1]), out=before[1:])
        total[stop] += before
    chosen = [int(total[-1].argmin())]
    for stop in range(len(cost) - 2, -1, -1):
        segment = chosen[-1]
        total[stop, segment] += behind[stop, segment]
        chosen.append(int(total[stop, : segment + 1].argmin()))
    return np.array(chosen[::-1])
