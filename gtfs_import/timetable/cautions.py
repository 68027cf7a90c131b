"""Warnings about a timetable that is usable but may surprise."""

from collections.abc import Sequence

import networkx as nx
import numpy as np
import pandas as pd

from ...common.wording import counted, examples
from ..feed import Feed
from ..geometry.hops import DETOUR, Hops
from ..schedule import Schedule
from ..schedule.screening import furthest_metres
from ..schedule.trip_groups import TripGroup
from ..schedule.versions import first_versions
from . import Direction, Pattern


def disconnected_parts(
    trip_groups: Sequence[TripGroup], stops: pd.DataFrame, routes: pd.DataFrame, walks: pd.DataFrame
) -> list[str]:
    group = stops["group"].to_numpy()
    graph = nx.Graph()
    graph.add_edges_from(walks[["from_group", "to_group"]].to_numpy().tolist())
    for trips in trip_groups:
        nx.add_path(graph, group[trips.stops].tolist())
    parts = list(nx.connected_components(graph))
    if len(parts) == 1:
        return []
    largest = max(parts, key=len)
    apart = [trips.route for trips in trip_groups if group[trips.stops[0]] not in largest]
    sentence = (
        f"The network has {len(parts)} disconnected parts, with no ride or walk between them; "
        "outside the largest it has {}"
    )
    return counted(sentence, "route", routes["route_id"].iloc[apart])


def missing_shapes(
    trip_groups: Sequence[TripGroup], hops: Sequence[Hops], routes: pd.DataFrame
) -> list[str]:
    shapeless = [
        trips.route for trips, its in zip(trip_groups, hops, strict=True) if not its.on_shape
    ]
    sentence = f"Lengths are {DETOUR} times the straight line on {{}} with no shape that fits"
    return counted(sentence, "route", routes["route_id"].iloc[shapeless])


def odd_times(trip_groups: Sequence[TripGroup]) -> list[str]:
    backwards, timeless = list[str](), list[str]()
    for trips in trip_groups:
        ids, times = np.array(trips.trip_ids, object), trips.times
        backwards.extend(ids[(times < np.fmax.accumulate(times, axis=1)).any(axis=1)])
        timeless.extend(ids[times[:, -1] == 0])
    return [
        *counted("Times that run backwards were interpolated on {}", "trip", backwards),
        *counted("The feed allows no running time at all for {}", "trip", timeless),
    ]


def too_fast_hops(
    patterns: Sequence[Pattern],
    directions: Sequence[Direction],
    stops: pd.DataFrame,
    routes: pd.DataFrame,
) -> list[str]:
    """Warn of single hops at an impossible speed, as a misplaced stop or mistyped time gives."""
    modes, ids = routes["mode"].tolist(), stops["stop_id"].tolist()
    hops = []
    for pattern in patterns:
        mode = modes[directions[pattern.direction].route]
        for hop in np.flatnonzero(1000 * pattern.km > furthest_metres(mode, 60 * pattern.minutes)):
            hops.append(f"{ids[pattern.stops[hop]]} to {ids[pattern.stops[hop + 1]]}")
    return counted("Kept {} at an impossible speed; check the positions and times", "hop", hops)


def unknown_modes(routes: pd.DataFrame) -> list[str]:
    unknown = routes["route_id"][routes["mode"] == "other"]
    return counted("The route_type of {} is blank or not a known transit mode", "route", unknown)


def school_routes(routes: pd.DataFrame) -> list[str]:
    sentence = "Plans leave {} for school children alone, unless optimize_routes names them"
    return counted(sentence, "route", routes["route_id"][routes["school"]], "optimize_routes")


def crossing_routes(routes: pd.DataFrame) -> list[str]:
    sentence = (
        "Kept the whole length, cost and riders of {} crossing the edge of the area. Plans change "
        "these only with optimize_crossing, or if optimize_routes names them"
    )
    crossing = routes["route_id"][routes["crosses_edge"]]
    return counted(sentence, "route", crossing, "optimize_crossing", "optimize_routes", "area")


def mixed_time_zones(feeds: Sequence[Feed]) -> list[str]:
    agencies, stops = (
        {zone for feed in feeds for zone in feed.table(table, column)[column]} - {""}
        for table, column in (("agency", "agency_timezone"), ("stops", "stop_timezone"))
    )
    warnings = []
    if len(agencies) > 1:
        warnings.append(
            f"The time zones differ ({examples(sorted(agencies))}); times are taken as written."
        )
    if agencies and (local := stops - agencies):
        warnings.append(
            f"Some stops have a stop_timezone ({examples(sorted(local))}) that is not the agency's "
            f"time zone. Times and windows are in the agency's ({examples(sorted(agencies))}), "
            "not by the clock at those stops."
        )
    return warnings


def other_versions(schedules: Sequence[Schedule], routes: pd.DataFrame) -> list[str]:
    """Names the ids that are taken as other versions of the routes studied."""
    ids: list[str] = []
    for feed, schedule in enumerate(schedules):
        every, own = schedule.routes["route_id"], routes[routes["feed"] == feed]
        first = every.iloc[first_versions(schedule)].set_axis(every.index)
        ids += list(every[first.isin(own["version_of"]) & ~every.isin(own["feed_route_id"])])
    sentence = "Plans also change {} with the name of one that is studied, in other weeks"
    return counted(sentence, "route", ids)
