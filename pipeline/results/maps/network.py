"""Today's network as map layers, straight from the timetable."""

from pathlib import Path

import geopandas as gpd
import numpy as np

from ....common.arrays import Bools, Floats
from ....gtfs_import.schedule.routes import route_names
from ....gtfs_import.timetable import Timetable
from ....schema.labels import DIRECTION_KEY
from ...supply.lines import describe_ways
from ...timetabling import Timetabler
from .. import direction_headways, headway, without_lone_period
from .drawing import HOP_KEY, Drawing
from .geometry import direction_geometries
from .geopackage import write_geopackage
from .styles import NETWORK_STYLES, network_legend, render_styles


def write_network(timetable: Timetable, path: Path) -> None:
    """A styled GeoPackage with the layers `routes`, `corridors` and `stops`."""
    period = timetable.period.name
    ways, layovers = describe_ways(timetable, split=False), np.full(len(timetable.routes), np.nan)
    timetabler = Timetabler([timetable], ways, layovers, walk_kmh=1.0)
    running = timetable.frequency / timetabler.headway_factor[0]
    routes = _routes(timetable, running, timetabler.lines.on_trunk[0]).assign(period=period)
    hops = _hops(timetable, routes, running).assign(period=period)
    routes = routes[routes["frequency"] > 0]
    drawing = Drawing(routes.assign(frequency_today=routes["frequency"]), hops)
    layers = {
        "routes": drawing.routes(routes).drop(columns="variant"),
        "corridors": drawing.corridors(hops).drop(columns=["frequency_today", "headway_today"]),
        "stops": _stops(timetable),
    }
    layers = without_lone_period(layers, [period])
    write_geopackage(layers, render_styles(layers, NETWORK_STYLES, network_legend(drawing)), path)


def _routes(timetable: Timetable, running: Floats, on_trunk: Bools) -> gpd.GeoDataFrame:
    """`running` is each pattern's frequency while it runs."""
    routes = timetable.routes.iloc[[direction.route for direction in timetable.directions]]
    direction = [pattern.direction for pattern in timetable.patterns]
    columns = {
        "route_id": routes["route_id"].to_numpy(),
        "direction": [direction.direction for direction in timetable.directions],
        "variant": 0,
        "route_group": routes["route_group"].to_numpy(),
        "route_name": route_names(routes).to_numpy(),
        "headsign": [direction.headsign for direction in timetable.directions],
        "mode": routes["mode"].to_numpy(),
        "frequency": np.bincount(direction, timetable.frequency),
        "headway": direction_headways(np.array(direction), running, on_trunk),
    }
    return gpd.GeoDataFrame(columns, geometry=direction_geometries(timetable), crs=4326)


def _hops(timetable: Timetable, routes: gpd.GeoDataFrame, running: Floats) -> gpd.GeoDataFrame:
    keys = routes[DIRECTION_KEY].to_numpy().tolist()
    rows = [
        (*keys[pattern.direction], start + 1, end, *service, line)
        for pattern, *service in zip(timetable.patterns, timetable.frequency, running, strict=True)
        for start, end, line in zip(
            pattern.positions, pattern.stops[1:], pattern.hops, strict=False
        )
        if pattern.departures
    ]
    hops = gpd.GeoDataFrame(rows, columns=[*HOP_KEY, "frequency", "running", "geometry"], crs=4326)
    total, running = hops.groupby(HOP_KEY)[["frequency", "running"]].transform("sum").to_numpy().T
    hops = hops.assign(frequency=total, frequency_today=total, headway=headway(running))
    return hops.drop_duplicates(HOP_KEY)


def _stops(timetable: Timetable) -> gpd.GeoDataFrame:
    stops = timetable.stops
    points = gpd.points_from_xy(stops["lon"], stops["lat"])
    return gpd.GeoDataFrame(stops[["stop_id", "stop_name"]], geometry=points, crs=4326)
