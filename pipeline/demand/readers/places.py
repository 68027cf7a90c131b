"""Which stops, routes or zones a table of demand or counts is talking about."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ....common.errors import InputError
from ....common.tables.labels import Matches, match_ids, match_names
from ....common.wording import counted

UNKNOWN_STOP = "unknown stop, or one with no service in the window"
AMBIGUOUS = "a label that several places share"

# Stops that share a name are one place if they lie within this many metres.
_ONE_PLACE_METRES = 600.0
# A way of naming stops that fits this share as many labels as the best way might be the one meant.
_RIVAL_SHARE = 0.8
_STOP_COLUMNS = {
    "stop_id": ("stop_id", "feed_stop_id", "station_id"),
    "stop_code": ("stop_code",),
    "stop_name": ("stop_name", "station_name"),
}


@dataclass(frozen=True)
class Places:
    """Attributes:

    rows: for each label that is understood, its rows among the stops, routes or zones.
    ambiguous: the labels that fit places far apart.
    warnings: name the labels that fit only loosely.
    """

    rows: Matches
    ambiguous: frozenset[str] = frozenset()
    warnings: list[str] = field(default_factory=list)


Finder = Callable[[Collection[str]], Places]


def find_stops(
    labels: Collection[str], stops: pd.DataFrame, key: str | None, heading: str, file: str
) -> Places:
    """Rows of the timetable's stops, by the `key` that is set, or else by the one that fits."""
    by_key = {
        name: _match_columns(labels, stops, columns)
        for name, columns in _STOP_COLUMNS.items()
        if key in (None, name)
    }
    best = _best_key(by_key, stops, heading, file)
    # A table may mix ids and names, but a number must not be taken from another series.
    found = {
        label: rows
        for matches in (*reversed(by_key.values()), by_key[best])
        for label, rows in matches.items()
        if matches is by_key[best] or not label.isdigit()
    }
    xy = stops[["x", "y"]].to_numpy()
    scattered = frozenset(
        label
        for label, rows in found.items()
        if np.hypot(*np.ptp(xy[list(rows)], axis=0)) > _ONE_PLACE_METRES
    )
    rows = {label: rows for label, rows in found.items() if label not in scattered}
    columns = [*_STOP_COLUMNS[best], *(name for some in _STOP_COLUMNS.values() for name in some)]
    return Places(rows, scattered, _loose(rows, stops, columns, file))


def find_routes(labels: Collection[str], routes: pd.DataFrame, heading: str, file: str) -> Places:
    """Rows of the timetable's routes. Routes that share a name are counted together."""
    ways = [("route_id", "feed_route_id"), ("short_name",), ("long_name",)]
    if "name" in heading:
        ways.append(ways.pop(0))
    found = [_match_columns(labels, routes, columns) for columns in ways]
    best = max(range(len(ways)), key=lambda way: len(found[way]))
    by_id = "route_id" in ways[best]
    shared = frozenset(label for label, rows in found[best].items() if by_id and len(rows) > 1)
    rows = {label: rows for label, rows in found[best].items() if label not in shared}
    return Places(rows, shared, _loose(rows, routes, list(ways[best]), file))


def find_zones(labels: Collection[str], zones: pd.DataFrame, file: str) -> Places:
    """Rows of a table with `zone_id` and `zone_name`."""
    columns = ["zone_id", "zone_name"]
    found = _match_columns(labels, zones, columns)
    rows: Matches = {label: rows for label, rows in found.items() if len(rows) == 1}
    return Places(rows, frozenset(found.keys() - rows), _loose(rows, zones, columns, file))


def _match_columns(
    labels: Collection[str], table: pd.DataFrame, columns: Collection[str]
) -> Matches:
    """Each label's rows in the first column that has it."""
    found: Matches = {}
    for column in columns:
        match = match_names if column.endswith("_name") and column != "short_name" else match_ids
        found |= match(set(labels) - found.keys(), list(table[column]))
    return found


def _best_key(by_key: dict[str, Matches], stops: pd.DataFrame, heading: str, file: str) -> str:
    best, *others = sorted(by_key, key=lambda key: -len(by_key[key]))
    rivals = [key for key in others if len(by_key[key]) >= _RIVAL_SHARE * len(by_key[best])]
    for key in (best, *rivals):
        if heading.endswith(key.removeprefix("stop_")):
            return key
    group = stops["group"].to_numpy()
    for rival in rivals:
        for label in sorted(by_key[best].keys() & by_key[rival]):
            if not set(group[list(by_key[best][label])]) & set(group[list(by_key[rival][label])]):
                raise InputError(
                    f"{file}: {label!r} is the {best} of one stop and the {rival} of another; "
                    "say which is meant with stop_key."
                )
    return best


def _loose(found: Matches, table: pd.DataFrame, columns: list[str], file: str) -> list[str]:
    known = table[columns].to_numpy()
    guesses = [
        f"{label} as {known[rows[0], 0]}"
        for label, rows in sorted(found.items())
        if label not in known[list(rows)]
    ]
    return counted(f"Matched {{}} of {file} despite their spelling", "label", guesses)
