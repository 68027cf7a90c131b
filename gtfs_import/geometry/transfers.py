"""What a feed says about changing vehicles, in `transfers.txt` and `pathways.txt`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.wording import counted
from ..feed import Feed, fields

# Two rows of the timetable's stops: where riders get off, and where they get on.
Change = tuple[int, int]

_TIMED, _NOT_POSSIBLE, _BOARDING_AREA = 1, 3, 4
_QUALIFIERS = ("from_route_id", "to_route_id", "from_trip_id", "to_trip_id")
# For a pathway that gives its length or its stairs, but no time.
_METRES_A_SECOND, _SECONDS_A_STAIR = 1.2, 0.6


def stated_transfers(
    feeds: Sequence[Feed], stops: pd.DataFrame, warnings: list[str]
) -> tuple[dict[Change, float], set[Change]]:
    """The least minutes of each change that the feeds describe, and the changes that they forbid.

    A time in `transfers.txt` takes the place of that along the pathways.
    """
    minutes: dict[Change, float] = {}
    forbidden: set[Change] = set()
    for number, feed in enumerate(feeds):
        meant = _stops_meant(stops, number)
        for file, read in ("pathways", _along_pathways), ("transfers", _general_transfers):
            try:
                rows = list(read(feed, meant, warnings))
            except InputError as error:
                warnings.append(f"Left out {file}.txt of {feed.name}: {error}")
                continue
            # A row for two platforms overrules one for their station, so it comes last.
            rows.sort(key=lambda row: (-len(meant[row[0]]) * len(meant[row[1]]), row[2] or 0.0))
            for from_id, to_id, least in rows:
                for change in product(meant[from_id], meant[to_id]):
                    if least is None:
                        forbidden.add(change)
                    else:
                        minutes[change] = least or minutes.get(change, 0.0)
    return minutes, forbidden


def timed_transfers(
    feeds: Sequence[Feed], stops: pd.DataFrame, routes: pd.DataFrame
) -> pd.DataFrame:
    """The table that `Timetable.timed_transfers` describes."""
    found, group = set(), stops["group"].tolist()
    for number, feed in enumerate(feeds):
        table = feed.table("transfers", "from_stop_id", "to_stop_id", "transfer_type", *_QUALIFIERS)
        table = table[pd.to_numeric(table["transfer_type"], errors="coerce") == _TIMED]
        if table.empty:
            continue
        meant, own = _stops_meant(stops, number), routes["feed_route_id"][routes["feed"] == number]
        row_of = dict(zip(own, own.index, strict=True)) | {"": -1}
        route_of = dict(feed.table("trips", "trip_id", "route_id").to_numpy().tolist())
        for from_id, to_id, *ids, from_trip, to_trip in table.drop(columns="transfer_type").values:
            named = route_of.get(from_trip, ids[0]), route_of.get(to_trip, ids[1])
            if set(named) <= row_of.keys():
                changes = product(meant[from_id], meant[to_id])
                found |= {(group[a], group[b], *map(row_of.get, named)) for a, b in changes}
    return pd.DataFrame(sorted(found), columns=["from_group", "to_group", "from_route", "to_route"])


def _stops_meant(stops: pd.DataFrame, feed: int) -> dict[str, list[int]]:
    """The rows of `stops` that each of a feed's ids stands for: a stop, or a station's stops."""
    meant, own = defaultdict(list), stops[stops["feed"] == feed]
    for column in ("feed_stop_id", "station_id"):
        for row, stop_id in own[column][own[column] != ""].items():
            meant[stop_id].append(row)
    return meant


def _general_transfers(
    feed: Feed, meant: dict[str, list[int]], warnings: list[str]
) -> Iterator[tuple[str, str, float | None]]:
    """The transfers that hold for every route and trip. A forbidden one has no minutes."""
    table = feed.table(
        "transfers",
        *("from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", *_QUALIFIERS),
    )
    general = (table[list(_QUALIFIERS)] == "").all(axis="columns")
    forbids = fields.numbers(table["transfer_type"], "transfers.txt") == _NOT_POSSIBLE
    sentence = (
        "Transfers that {} of transfers.txt forbid for certain routes or trips are still made"
    )
    warnings += counted(sentence, "row", (f"row {row}" for row in table.index[forbids & ~general]))
    seconds = np.nan_to_num(fields.numbers(table["min_transfer_time"], "transfers.txt"))
    table = table.assign(forbids=forbids, minutes=np.maximum(seconds, 0) / 60)[general]
    for row in table.itertuples():
        yield row.from_stop_id, row.to_stop_id, None if row.forbids else row.minutes


def _along_pathways(
    feed: Feed, meant: dict[str, list[int]], warnings: list[str]
) -> Iterator[tuple[str, str, float | None]]:
    """The minutes of the quickest way between each two stops that pathways join."""
    measures = ("traversal_time", "length", "stair_count")
    table = feed.table("pathways", "from_stop_id", "to_stop_id", "is_bidirectional", *measures)
    if table.empty:
        return
    given, metres, stairs = (np.abs(fields.numbers(table[one], "pathways.txt")) for one in measures)
    guessed = np.nan_to_num(np.fmax(metres / _METRES_A_SECOND, stairs * _SECONDS_A_STAIR))
    table = table.assign(minutes=np.where(np.isnan(given), guessed, given) / 60)
    places = feed.table("stops", "stop_id", "parent_station", "location_type")
    areas = places[pd.to_numeric(places["location_type"], errors="coerce") == _BOARDING_AREA]
    platform = dict(zip(areas["stop_id"], areas["parent_station"], strict=True))
    graph = nx.MultiDiGraph()
    for row in table.itertuples():
        ends = [platform.get(one, one) for one in (row.from_stop_id, row.to_stop_id)]
        graph.add_edge(*ends, weight=row.minutes)
        if row.is_bidirectional != "0":
            graph.add_edge(*ends[::-1], weight=row.minutes)
    for start in filter(meant.get, list(graph)):
        reached = nx.single_source_dijkstra_path_length(graph, start)
        yield from (
            (start, end, reached[end]) for end in reached if meant.get(end) and end != start
        )
