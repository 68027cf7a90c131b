"""The shapes that the window's trips follow."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import Proj

from ...common.arrays import Floats
from ...common.earth import is_placed, project, step_metres
from ...common.errors import InputError
from ...common.wording import counted
from ..feed import Feed, fields

# With the limit on stops per pattern, this bounds the memory that snapping takes.
_MOST_POINTS = 10_000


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
