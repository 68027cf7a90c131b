"""The place that a study cuts out of a larger feed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from pyproj import Transformer
from pyproj.exceptions import ProjError

from ...common.arrays import Bools, Floats
from ...common.errors import InputError
from ...common.tables.files import read_layer

_DEGREES = "EPSG:4326"


@dataclass(frozen=True)
class Area:
    """Polygons in the CRS that they were drawn in, where their edges are straight."""

    shape: shapely.Geometry
    crs: str = _DEGREES

    @classmethod
    def of_box(cls, west: float, south: float, east: float, north: float) -> "Area":
        """A box in degrees. If `east` is below `west`, it crosses the 180th meridian."""
        return cls(shapely.box(west, south, east + 360 * (east < west), north))

    @classmethod
    def of_file(cls, path: Path) -> "Area":
        """All the polygons of a vector file, together."""
        layer = read_layer(path, None, True, "save the one for the area by itself.")
        shapes = layer.geometry.force_2d().make_valid() if hasattr(layer, "crs") else None
        if shapes is None or not (has_area := shapely.area(shapes.to_numpy()) > 0).any():
            raise InputError(f"{path.name} has no polygon, and an area needs one.")
        shape = shapely.union_all(shapes.to_numpy()[has_area])
        # A GeoPackage without a CRS claims an "Undefined" one.
        crs = None if not layer.crs or layer.crs.name.lower().startswith("undefined") else layer.crs
        if (not crs or crs.is_geographic) and (np.abs(shape.bounds) > [360, 90, 360, 90]).any():
            raise InputError(
                f"The coordinates of {path.name} are not longitudes and latitudes; save it with "
                "its CRS."
            )
        return cls(shape, crs.to_wkt() if crs else _DEGREES)

    def holds(self, lon: Floats, lat: Floats) -> Bools:
        """Whether each point is inside the area or on its edge."""
        try:
            transformer = Transformer.from_crs(_DEGREES, self.crs, always_xy=True)
        except ProjError:
            raise InputError("The CRS of the area has no place on Earth.", "area") from None
        x, y = map(np.array, transformer.transform(lon.tolist(), lat.tolist()))
        is_in_degrees = transformer.target_crs is not None and transformer.target_crs.is_geographic
        shapely.prepare(self.shape)
        turns = (0, 360, -360) if is_in_degrees else (0,)
        inside = [shapely.intersects_xy(self.shape, x + turn, y) for turn in turns]
        return np.asarray(np.any(inside, 0))
