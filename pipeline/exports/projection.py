"""The CRS that the user asks exports to be in."""

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ...common.errors import InputError
from ...schema.notices import Notice
from ..results import Results

_KEY = "export_crs"


def parse_crs(text: str | None) -> CRS | None:
    if not text:
        return None
    try:
        crs = CRS.from_user_input(text)
        Transformer.from_crs(4326, crs)
    except ProjError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"export_crs {text!r} is not a CRS for maps; use a code like EPSG:28355.", _KEY
        )
    return crs


def check_coverage(results: Results, crs: CRS | None) -> list[str]:
    """Refuse a CRS that cannot place the network, and warn of one meant for somewhere else."""
    if crs is None:
        return []
    lon, lat = shapely.get_coordinates(results.plans["today"].stops.geometry).T
    placed = Transformer.from_crs(4326, crs, always_xy=True).transform(lon.tolist(), lat.tolist())
    if not np.isfinite(placed).all():
        raise InputError(f"The network lies outside {crs.name}; choose another export_crs.", _KEY)
    if crs.area_of_use is None:
        return []
    west, south, east, north = crs.area_of_use.bounds
    # An area may span the 180th meridian.
    inside = ((lon - west) % 360 <= ((east - west) % 360 or 360)) & (south <= lat) & (lat <= north)
    if inside.any():
        return []
    text = f"{crs.name} is not meant for where the network lies, so lengths may be distorted."
    return [Notice(text, _KEY)]
