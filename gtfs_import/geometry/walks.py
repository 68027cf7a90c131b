"""Walking transfers between groups of stops."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.wording import counted
from ..feed import Feed, fields
from .stop_groups import nearby_pairs

# Metres on foot per metre in a straight line, about what a street grid gives.
WALK_DETOUR = 1.3
# Beyond this, a row of transfers.txt describes something other than a walk.
_LONGEST_STATED_METRES = 2000.0
_NOT_POSSIBLE = 3
_QUALIFIERS = ("from_route_id", "to_route_id", "from_trip_id", "to_trip_id")


def find_walks(
    feeds: Sequence[Feed], stops: pd.DataFrame, metres: float, warnings: list[str]
) -> tuple[pd.DataFrame, tuple[int, ...]]:
    """The walks between stop groups, and the groups within which transfers are forbidden.

    Walks join the centres of groups up to `metres` apart on foot, as amended by transfers.txt.
    """
    middles = stops.groupby("group")[["x", "y"]].mean().to_numpy()
    pairs, _ = nearby_pairs(middles, metres / WALK_DETOUR, "walk_metres")
    least = {walk: 0.0 for a, b in pairs.tolist() for walk in ((a, b), (b, a))}
    group, sizes = stops["group"].tolist(), stops["group"].value_counts()
    barred: Counter[tuple[int, int]] = Counter()
    for start, end, minutes in set(_stated_transfers(feeds, stops, warnings)):
        walk = (group[start], group[end])
        if minutes is None:
            barred[walk] += 1
        elif 0 < np.linalg.norm(middles[walk[0]] - middles[walk[1]]) <= _LONGEST_STATED_METRES:
            least[walk] = max(least.get(walk, 0.0), minutes)
    whole = {walk for walk, pairs in barred.items() if pairs == sizes[walk[0]] * sizes[walk[1]]}
    for walk in whole:
        least.pop(walk, None)
    ids = stops.groupby("group")["stop_id"].first()
    sentence = "Transfers that transfers.txt forbids at only some stops of {} are still made"
    partly = (ids[start] for start, _ in sorted(barred.keys() - whole))
    warnings += counted(sentence, "place", partly)

    walks = sorted(least)
    starts, ends = np.array(walks, dtype=np.int64).reshape(-1, 2).T
    table = pd.DataFrame(
        {
            "from_group": starts,
            "to_group": ends,
            "metres": WALK_DETOUR * np.linalg.norm(middles[starts] - middles[ends], axis=1),
            "least_minutes": np.array([least[walk] for walk in walks], dtype=np.float64),
        }
    )
    return table, tuple(sorted(start for start, end in whole if start == end))


def _stated_transfers(
    feeds: Sequence[Feed], stops: pd.DataFrame, warnings: list[str]
) -> Iterator[tuple[int, int, float | None]]:
    """Rows of `stops` from and to, and the least minutes; None where changing is not possible."""
    for number, feed in enumerate(feeds):
        try:
            transfers = _read_transfers(feed, warnings)
        except InputError as error:
            warnings.append(f"Left out transfers.txt of {feed.name}: {error}")
            continue
        if transfers.empty:
            continue
        meant: dict[str, list[int]] = {}
        own = stops[stops["feed"] == number]
        for column in ("feed_stop_id", "station_id"):
            for row, stop_id in own[column][own[column] != ""].items():
                meant.setdefault(stop_id, []).append(row)
        for from_id, to_id, kind, minutes in transfers.itertuples(index=False):
            for start, end in product(meant.get(from_id, ()), meant.get(to_id, ())):
                yield start, end, None if kind == _NOT_POSSIBLE else minutes


def _read_transfers(feed: Feed, warnings: list[str]) -> pd.DataFrame:
    """The transfers that hold for every route and trip."""
    table = feed.table(
        "transfers",
        *("from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", *_QUALIFIERS),
    )
    general = (table[list(_QUALIFIERS)] == "").all(axis="columns")
    forbids = table["transfer_type"].str.strip("0.,") == str(_NOT_POSSIBLE)
    sentence = (
        "Transfers that {} of transfers.txt forbid for certain routes or trips are still made"
    )
    warnings += counted(sentence, "row", (f"row {row}" for row in table.index[forbids & ~general]))
    table = table[general]
    seconds = np.nan_to_num(fields.numbers(table["min_transfer_time"], "transfers.txt"))
    return table[["from_stop_id", "to_stop_id"]].assign(
        kind=fields.numbers(table["transfer_type"], "transfers.txt"),
        minutes=np.maximum(seconds, 0) / 60,
    )
