"""The places where trips begin and end, and zones made of stops."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ....common.arrays import Floats, Ints, sum_by
from ....gtfs_import.timetable import Timetable
from .stop_groups import StopGroups

_MOST_BY_DEFAULT = 500

_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class Connectors:
    """Walks between zones and stop groups, in metres on foot."""

    zone: Ints
    group: Ints
    metres: Floats

    @staticmethod
    def of(metres: pd.Series) -> "Connectors":
        """From the metres of each walk, indexed by `zone` and `group`."""
        walks = metres.reset_index(name="metres")
        return Connectors(*(walks[key].to_numpy(copy=True) for key in ("zone", "group", "metres")))


@dataclass(frozen=True, eq=False)
class Zones:
    """The zones, and their walks to the stops.

    Attributes:
        table: as `Case.zones`.
        xy: the middle of each zone, in the timetable's metres.
        areas: for the zones of a file, its shapes before any merging, and the `zone` of each.
        are_clusters: whether riders are spread round the stops, as `cluster_zones` has them.
    """

    table: gpd.GeoDataFrame
    xy: Floats
    connectors: Connectors
    areas: gpd.GeoDataFrame | None = None
    are_clusters: bool = False

    def __len__(self) -> int:
        return len(self.xy)

    def total(self, per_group: Floats) -> Floats:
        """Add up over the stop groups that each zone reaches."""
        return sum_by(self.connectors.zone, per_group[self.connectors.group], len(self))


def usual_zone_count(groups: StopGroups) -> int:
    """Work grows with the square of the zones, so they grow with the root of the stops."""
    return min(len(groups), _MOST_BY_DEFAULT, round(8.5 * len(groups) ** 0.5))


def cluster_zones(
    timetable: Timetable, groups: StopGroups, member: Ints, access_metres: float
) -> Zones:
    """The zones of which the stop groups are `member`s, each named after its busiest stop."""
    xy = centres(groups.xy, groups.service, member)
    metres = walk_in_cluster(groups.xy - xy[member], access_metres)
    busiest = pd.Series(groups.service).groupby(member).idxmax().to_numpy()
    table = _named_after(timetable, groups.main_stop[busiest], xy)
    return Zones(table, xy, Connectors(member, np.arange(len(groups)), metres), are_clusters=True)


def walk_in_cluster(from_middle: Floats, access_metres: float) -> Floats:
    """The walk to stops that lie this far east and north of their zone's middle.

    Riders live around the stops, not at the zone's middle. So the walk is half of `access_metres`
    to a stop in the middle, and grows to all of it, but no more, towards the edge.
    """
    straight = np.hypot(np.linalg.norm(from_middle, axis=1), access_metres / 2)
    return np.asarray(np.minimum(straight, access_metres))


def stop_zones(timetable: Timetable, groups: StopGroups, places: Sequence[Sequence[int]]) -> Zones:
    """A zone, with no walk, for each place: rows of the timetable's stops, the first its name."""
    stop_group = timetable.stops["group"].to_numpy()
    reached = [np.unique(stop_group[list(place)]) for place in places]
    zone = np.repeat(np.arange(len(places)), [len(own) for own in reached])
    group = np.concatenate(reached)
    xy = centres(groups.xy[group], np.ones(len(group)), zone)
    table = _named_after(timetable, np.array([place[0] for place in places]), xy)
    return Zones(table, xy, Connectors(zone, group, np.zeros(len(zone))))


def _named_after(timetable: Timetable, stop_rows: Ints, xy: Floats) -> gpd.GeoDataFrame:
    stops = timetable.stops.iloc[stop_rows]
    names = {"zone_id": stops["stop_id"].to_numpy(), "zone_name": stops["stop_name"].to_numpy()}
    points = gpd.points_from_xy(xy[:, 0], xy[:, 1], crs=timetable.crs)
    return gpd.GeoDataFrame(names, geometry=points).to_crs(4326)


def cluster(xy: Floats, weight: Floats, count: int) -> Ints:
    """The cluster of each point, by weighted k-means. Clusters are smaller where weight is high.

    There are `count` clusters, or one for each distinct point if those are fewer.
    """
    if count >= len(xy):
        return np.arange(len(xy))
    weight = weight + 1e-3 * (weight.mean() or 1.0)
    member: Ints = KDTree(xy[_seeds(xy, weight, count)]).query(xy)[1]
    for _ in range(_ROUNDS):
        moved = KDTree(centres(xy, weight, member)).query(xy)[1]
        if (moved == member).all() or len(np.unique(moved)) <= member.max():
            break
        member = moved
    return member


def centres(xy: Floats, weight: Floats, member: Ints) -> Floats:
    """The weighted middle of each cluster; the plain middle where it has no weight."""
    count = int(member.max()) + 1
    weight = np.where(sum_by(member, weight, count)[member] > 0, weight, 1.0)
    sums = [sum_by(member, weight * axis, count) for axis in xy.T]
    return np.column_stack(sums) / sum_by(member, weight, count)[:, None]


def _seeds(xy: Floats, weight: Floats, count: int) -> list[int]:
    """Each seed is the point that the earlier ones serve worst."""
    x, y = xy.T.copy()
    seeds = [int(np.argmax(weight))]
    spread = np.full(len(xy), np.inf)
    while len(seeds) < count:
        last = seeds[-1]
        spread = np.minimum(spread, weight * ((x - x[last]) ** 2 + (y - y[last]) ** 2))
        if not spread.any():
            break
        seeds.append(int(np.argmax(spread)))
    return seeds
