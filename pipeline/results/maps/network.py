"""Today's network as map layers, straight from the timetable."""

from pathlib import Path

import geopandas as gpd
import numpy as np

from ....common.arrays import ratio
from ....gtfs_import.timetable import Timetable
from .drawing import with_lanes
from .geometry import direction_geometries
from .geopackage import write_geopackage
from .styles import NETWORK_STYLES, network_legend, render_styles


def write_network(timetable: Timetable, path: Path) -> None:
    """A styled GeoPackage with the layers `routes` and `stops`."""
    layers = {"routes": with_lanes(_routes(timetable)), "stops": _stops(timetable)}
    styles = render_styles(layers, NETWORK_STYLES, network_legend(layers["routes"]))
    write_geopackage(layers, styles, path)


def _routes(timetable: Timetable) -> gpd.GeoDataFrame:
    routes = timetable.routes.iloc[[direction.route for direction in timetable.directions]]
    departures = np.bincount(
        [pattern.direction for pattern in timetable.patterns],
        weights=[pattern.departures for pattern in timetable.patterns],
    )
    frequency = departures / timetable.window.hours
    names = routes[["short_name", "long_name", "route_id"]].to_numpy()
    columns = {
        "route_id": routes["route_id"].to_numpy(),
        "direction": [direction.direction for direction in timetable.directions],
        "route_name": [short or long or route_id for short, long, route_id in names],
        "headsign": [direction.headsign for direction in timetable.directions],
        "mode": routes["mode"].to_numpy(),
        "frequency": frequency,
        "headway": ratio(np.full(len(frequency), 60.0), frequency, np.nan),
    }
    return gpd.GeoDataFrame(columns, geometry=direction_geometries(timetable), crs=4326)[
        frequency > 0
    ]


def _stops(timetable: Timetable) -> gpd.GeoDataFrame:
    stops = timetable.stops
    points = gpd.points_from_xy(stops["lon"], stops["lat"])
    return gpd.GeoDataFrame(stops[["stop_id", "stop_name"]], geometry=points, crs=4326)
