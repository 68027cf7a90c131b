"""Joins zones to stops: those of a file to today's, and today's zones to another network's."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy.spatial import KDTree

from ....common.arrays import Floats, Ints
from ....common.errors import InputError, concerning
from ....common.size import check_size
from ....gtfs_import.geometry.stop_groups import same_stops
from ....gtfs_import.geometry.walks import WALK_DETOUR
from ....gtfs_import.timetable import Timetable
from . import Connectors, Zones, centres, cluster, walk_in_cluster
from .stop_groups import StopGroups

MAX_WALKS = 20_000_000
# Zones often end at the middle of the road that their stops are on.
_ACROSS_THE_ROAD_METRES = 50.0
_WALKS_AT_ONCE = 200_000


def connect_zones(
    table: gpd.GeoDataFrame, crs: CRS, groups: StopGroups, access_metres: float, file: str
) -> Zones:
    """The zones that reach a stop, keeping their index in `table`."""
    shapes = table.geometry.to_crs(crs).to_numpy()
    # Places on the far side of the Earth have no finite coordinates.
    on_map = np.flatnonzero(np.isfinite(shapely.bounds(shapes)).all(axis=1))
    walks = walks_from_areas(shapes[on_map], groups, access_metres)
    if not len(walks.zone):
        raise InputError(
            f"No zone of {file} is within {access_metres:g} m of a stop; check its coordinates, "
            "zones_crs and access_metres.",
            "zones",
            "zones_crs",
            "access_metres",
        )
    kept, zone = np.unique(on_map[walks.zone], return_inverse=True)
    table, xy = table.iloc[kept], shapely.get_coordinates(shapely.centroid(shapes[kept]))
    areas = table[["geometry"]].assign(zone=np.arange(len(kept)))
    return Zones(table, xy, replace(walks, zone=zone), areas)


def walks_from_areas(shapes: np.ndarray, groups: StopGroups, access_metres: float) -> Connectors:
    """An area reaches every stop inside it, and each line's nearest within reach of its middle.

    No walk counts as longer than `access_metres`, since people near a stop are the ones who ride.
    """
    xy = shapely.get_coordinates(shapely.centroid(shapes))
    stops = shapely.STRtree(shapely.points(groups.xy))
    inside = stops.query(shapes, "dwithin", min(_ACROSS_THE_ROAD_METRES, access_metres))
    nearest = nearest_on_each_line(xy, groups, access_metres)
    zone, group = np.unique(np.hstack([inside, nearest]), axis=1)
    straight = np.minimum(np.linalg.norm(xy[zone] - groups.xy[group], axis=1), access_metres)
    return Connectors(zone, group, WALK_DETOUR * straight)


def merge_zones(zones: Zones, weight: Floats, count: int) -> Zones:
    """Merge neighbours. Each new zone takes the id of its weightiest part, and its mean walks."""
    member = cluster(zones.xy, weight, count)
    table = zones.table.reset_index(drop=True).assign(member=member)
    areas = table[["geometry"]].assign(zone=member)
    table.geometry = table.geometry.make_valid()
    how = dict.fromkeys(table.columns.drop(["geometry", "member"]), "sum")
    how |= {"zone_id": "first", "zone_name": "first"}
    merged = table.iloc[np.argsort(-weight, kind="stable")].dissolve("member", aggfunc=how)
    walks = mean_walks(zones.connectors, member)
    return Zones(merged[zones.table.columns], centres(zones.xy, weight, member), walks, areas)


def mean_walks(walks: Connectors, member: Ints) -> Connectors:
    """Those of the zones of which the areas are `member`s."""
    metres = pd.Series(walks.metres).groupby([member[walks.zone], walks.group]).mean()
    return Connectors.of(metres.rename_axis(["zone", "group"]))


def nearest_on_each_line(xy: Floats, groups: StopGroups, metres: float) -> Ints:
    """Zones, above the groups within `metres` that are their nearest on some line."""
    stops = KDTree(groups.xy)
    in_reach = stops.query_ball_point(xy, metres, return_length=True)
    remedy = "Lower access_metres, or use larger zones."
    with concerning("access_metres"):
        check_size(in_reach.sum(), MAX_WALKS, "walks between zones and stops", remedy)
    found = [np.empty((2, 0), np.intp)]
    batch = np.cumsum(in_reach) // _WALKS_AT_ONCE
    for number in np.unique(batch[in_reach > 0]):
        zones = np.flatnonzero(batch == number)
        near = KDTree(xy[zones]).sparse_distance_matrix(stops, metres, output_type="ndarray")
        walks = pd.DataFrame({"zone": zones[near["i"]], "group": near["j"], "metres": near["v"]})
        walks = walks.sort_values(["metres", "group"]).merge(groups.served, on="group")
        walks = walks.drop_duplicates(["zone", "line_use"])[["zone", "group"]]
        found.append(walks.drop_duplicates().to_numpy().T)
    return np.hstack(found)


def rejoin_zones(
    zones: Zones, today: Timetable, scenario: Timetable, groups: StopGroups, access_metres: float
) -> Zones:
    """`groups` are the scenario's, whose CRS is today's. A zone may be left with no stop."""
    if zones.areas is None:
        walks = _from_stops(zones, today, scenario, groups, access_metres)
    else:
        shapes = zones.areas.geometry.to_crs(today.crs).to_numpy()
        walks = walks_from_areas(shapes, groups, access_metres)
        walks = mean_walks(walks, zones.areas["zone"].to_numpy())
    return Zones(zones.table, zones.xy, walks)


def _from_stops(
    zones: Zones, today: Timetable, scenario: Timetable, groups: StopGroups, access_metres: float
) -> Connectors:
    """A stop that stays keeps its walk, so that no rider gains or loses by the joining itself."""
    xy = today.stops.groupby("group")[["x", "y"]].mean().to_numpy()
    old = zones.connectors
    before = pd.DataFrame({"zone": old.zone, "was": old.group, "metres": old.metres})

    def extended(walks: pd.DataFrame) -> pd.DataFrame:
        further = np.linalg.norm(groups.xy[walks["group"]] - xy[walks["was"]], axis=1)
        return walks.assign(metres=walks["metres"] + WALK_DETOUR * further)

    same = same_stops(scenario.stops, today.stops)
    stayed = scenario.stops[["group"]].assign(was=today.stops["group"].to_numpy()[same])[same >= 0]
    kept = before.merge(stayed)

    new = np.setdiff1d(np.arange(len(groups)), stayed["group"])
    served = np.unique(old.group)
    metres, nearest = KDTree(xy[served]).query(groups.xy[new])
    near = pd.DataFrame({"group": new, "was": served[nearest]})[metres <= access_metres]
    added = before.merge(near)
    if zones.are_clusters:
        offset = groups.xy[added["group"]] - zones.xy[added["zone"]]
        added["metres"] = walk_in_cluster(offset, access_metres)
    else:
        added = extended(added)

    was, group = nearest_on_each_line(xy, groups, access_metres)
    without_stop = before[~before["zone"].isin(kept["zone"])]
    instead = extended(without_stop.merge(pd.DataFrame({"was": was, "group": group})))
    walks = pd.concat([kept, added, instead])
    return Connectors.of(walks.groupby(["group", "zone"])["metres"].min())
