"""Finds the `route_id`s that are one line, where each direction or trip has its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ...common.arrays import Bools, Floats, Ints
from ..schedule import Schedule
from ..schedule.versions import first_versions
from . import Direction
from .patterns import agreement

# The two directions of a line may use different streets, and turn at different stands.
_NEAR_METRES, _NEAR_DEGREES = 500.0, 0.005
# The share of stops that two routes must have near each other, with and without a common name.
_SHARED_WITH_NAME, _SHARED_WITHOUT = 0.5, 0.7


def service_of_routes(schedule: Schedule) -> pd.DataFrame:
    """For each of a feed's routes, over all its days: whether it is `two_way`, or `one_trip`.

    `version_of` is the id of the route's first version, as in `first_versions`.
    """
    trips, count = schedule.trips, len(schedule.routes)
    ends = trips.drop_duplicates(["route", "direction", "first_stop", "last_lon", "last_lat"])
    two_way = np.zeros(count, bool)
    for route, rows in ends.groupby("route").indices.items():
        if len(rows) > 1:
            own = ends.iloc[rows[:200]]
            first, last = (own[[f"{e}_lon", f"{e}_lat"]].to_numpy() for e in ("first", "last"))
            ends_at_start = np.abs(last[:, None] - first).max(axis=2) < _NEAR_DEGREES
            returns = ends_at_start & ends_at_start.T & ~ends_at_start.diagonal()
            two_way[route] = {0, 1} <= set(own["direction"]) or returns.any()
    starts = trips.drop_duplicates(["route", "start"])
    weight = np.where(starts["by_headway"], 2, 1)
    one_trip = np.bincount(starts["route"], weight, count) == 1
    version_of = schedule.routes["route_id"].to_numpy()[first_versions(schedule)]
    return pd.DataFrame({"two_way": two_way, "one_trip": one_trip, "version_of": version_of})


@dataclass(frozen=True, eq=False)
class _OneWay:
    """A route that runs in one direction only, with the stops of its longest direction."""

    route: int
    name: str
    one_trip: bool
    stops: Ints
    xy: Floats

    def shared_with(self, other: "_OneWay") -> float:
        """The share of the shorter one's stops that lie near the other's."""
        shorter, longer = sorted((self.xy, other.xy), key=len)
        return float((KDTree(longer).query(shorter)[0] <= _NEAR_METRES).mean())


def pair_routes(routes: pd.DataFrame, directions: Sequence[Direction], stops: pd.DataFrame) -> Ints:
    """For each route, the row of the first route of its line.

    Versions of a route are joined, and routes that run one way within one agency and mode.
    """
    xy, lines = stops[["x", "y"]].to_numpy(), nx.utils.UnionFind(range(len(routes)))
    names = routes["short_name"].where(routes["short_name"] != "", routes["long_name"]).tolist()
    longest = {d.route: d.stops for d in sorted(directions, key=lambda d: len(d.stops))}
    for rows in routes.groupby(["feed", "version_of"]).indices.values():
        lines.union(*rows.tolist())
    one_way = routes[~routes["two_way"]]
    for _, own in one_way.groupby(["feed", "agency_id", "mode", "school"]):
        parts = [
            _OneWay(row, names[row].casefold(), one_trip, longest[row], xy[longest[row]])
            for row, one_trip in own["one_trip"].items()
        ]
        for one, other in _same_line(parts):
            lines.union(one.route, other.route)
        for one, other in _opposite_directions(_still_one_way(parts, lines, stops)):
            lines.union(one.route, other.route)
    first = {route: min(line) for line in lines.to_sets() for route in line}
    return np.array([first[route] for route in range(len(routes))])


def sides(directions: Sequence[Direction], line_of_route: Ints, stops: pd.DataFrame) -> Ints:
    """0 or 1 for each direction: which way along its line it runs."""
    group, xy = stops["group"].to_numpy(), stops[["x", "y"]].to_numpy()
    side = np.array([direction.direction for direction in directions])
    route = np.array([direction.route for direction in directions])
    for rows in pd.Series(route).groupby(line_of_route[route]).indices.values():
        if len(set(route[rows])) > 1:
            trunk = max((directions[row].stops for row in rows), key=len)
            side[rows] = [not _same_way(directions[row].stops, trunk, group, xy) for row in rows]
    return side


def _same_way(ours: Ints, theirs: Ints, group: Ints, xy: Floats) -> bool:
    by_order, by_heading = agreement(ours, theirs, group, xy)
    return bool((by_order or by_heading) >= 0)


def _same_line(parts: list[_OneWay]) -> Iterator[tuple[_OneWay, _OneWay]]:
    """Pairs of routes with one name on one corridor, or of single trips with the same calls."""
    by_name: dict[str, list[_OneWay]] = {}
    by_stops: dict[bytes, _OneWay] = {}
    for part in parts:
        if part.one_trip or not part.name:
            yield by_stops.setdefault(part.stops.tobytes(), part), part
        if part.name:
            namesakes = by_name.setdefault(part.name, [])
            yield from (
                (one, part) for one in namesakes if one.shared_with(part) >= _SHARED_WITH_NAME
            )
            if not any(np.array_equal(one.stops, part.stops) for one in namesakes):
                namesakes.append(part)


def _still_one_way(
    parts: list[_OneWay], lines: nx.utils.UnionFind, stops: pd.DataFrame
) -> list[_OneWay]:
    """The longest part of each line that has no way back yet."""
    group, xy = stops["group"].to_numpy(), stops[["x", "y"]].to_numpy()
    members: dict[int, list[_OneWay]] = {}
    for part in sorted(parts, key=lambda part: -len(part.stops)):
        members.setdefault(lines[part.route], []).append(part)
    return [
        trunk
        for trunk, *others in members.values()
        if all(_same_way(other.stops, trunk.stops, group, xy) for other in others)
    ]


def _opposite_directions(parts: list[_OneWay]) -> Iterator[tuple[_OneWay, _OneWay]]:
    """Pairs of routes that retrace each other, the best matches first. None is paired twice."""
    if len(parts) < 2:
        return
    first, last = (np.array([part.xy[end] for part in parts]) for end in (0, -1))
    arrives: Bools = np.linalg.norm(last[:, None] - first, axis=2) <= _NEAR_METRES
    mirrored = arrives & arrives.T & ~arrives.diagonal()
    offers = []
    for a, b in zip(*np.nonzero(np.triu(mirrored, 1)), strict=True):
        if (shared := parts[a].shared_with(parts[b])) >= _SHARED_WITHOUT:
            likeness = SequenceMatcher(None, parts[a].name, parts[b].name).ratio()
            sizes = sorted((len(parts[a].stops), len(parts[b].stops)))
            offers.append((shared + likeness + sizes[0] / sizes[1], int(a), int(b)))
    taken: set[int] = set()
    for _, a, b in sorted(offers, key=lambda offer: -offer[0]):
        if taken.isdisjoint((a, b)):
            taken |= {a, b}
            yield parts[a], parts[b]
