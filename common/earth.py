"""Distances and map projections in metres, valid anywhere on Earth."""

import numpy as np
from pyproj import CRS, Geod, Proj

from .arrays import Bools, Floats

_WGS84 = Geod(ellps="WGS84")


def is_placed(lon: Floats, lat: Floats) -> Bools:
    """False for blank and impossible coordinates, and for 0,0, which exporters write for blank."""
    return np.asarray((abs(lon) <= 360) & (abs(lat) <= 90) & (abs(lon) + abs(lat) > 1e-4))


def local_crs(lon: Floats, lat: Floats) -> CRS:
    """An equidistant projection centred on the points, even across the 180th meridian."""
    return CRS(f"{_centred(lon, lat)} +datum=WGS84")


def drawing_projection(lon: Floats, lat: Floats) -> Proj:
    """As `local_crs`, on a sphere. That is good to 0.6%, and several times as quick."""
    return Proj(f"{_centred(lon, lat)} +R=6371000")


def _centred(lon: Floats, lat: Floats) -> str:
    middle = np.degrees(np.angle(np.exp(1j * np.radians(lon)).mean()))
    return f"+proj=aeqd +lon_0={middle:.2f} +lat_0={lat.mean():.2f} +units=m"


def project(projection: Proj, lon: Floats, lat: Floats) -> Floats:
    """One row of x and y per point."""
    return np.column_stack(projection(lon.tolist(), lat.tolist()))


def step_metres(lon: Floats, lat: Floats) -> Floats:
    """The geodesic distance from each point to the next."""
    return np.array(_WGS84.line_lengths(lon.tolist(), lat.tolist()))


def rough_step_metres(lon: Floats, lat: Floats) -> Floats:
    """As `step_metres`, to 1% within a region, and quick enough for every row of a feed."""
    east = ((np.diff(lon) + 180) % 360 - 180) * np.cos(np.radians((lat[1:] + lat[:-1]) / 2))
    return np.asarray(111_200 * np.hypot(east, np.diff(lat)))
