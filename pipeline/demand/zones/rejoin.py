"""Joins today's zones to the stops of another network."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ....gtfs_import.geometry.same_stops import same_stops
from ....gtfs_import.geometry.walks import WALK_DETOUR
from ....gtfs_import.timetable import Timetable
from . import Connectors, Zones, walk_in_cluster
from .access import mean_walks, nearest_on_each_line, walks_from_areas
from .stop_groups import StopGroups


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
