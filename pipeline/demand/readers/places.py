"""Which stops, routes or zones a table of demand or counts is talking about."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ....common import tables
from ....common.errors import InputError
from ....common.tables.labels import Matches, code_and_name, match_ids, match_names, match_stems
from ....common.wording import counted
from ...settings.notes import Notes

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
_TARGETS = ("stopid", "gtfsstopid", "zoneid", "routeid", "stopcode", "stopname")


@dataclass(frozen=True)
class Places:
    """The stops, routes or zones that a file's labels name.

    Attributes:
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
    if key in (None, "stop_name"):
        for column in reversed(_STOP_COLUMNS["stop_name"]):
            found |= match_stems(set(labels) - found.keys(), list(stops[column]))
    found |= _stops_of_two_parts(set(labels) - found.keys(), stops, key)
    xy = stops[["x", "y"]].to_numpy()
    scattered = frozenset(
        label
        for label, rows in found.items()
        if np.hypot(*np.ptp(xy[list(rows)], axis=0)) > _ONE_PLACE_METRES
    )
    rows = {label: rows for label, rows in found.items() if label not in scattered}
    columns = [*_STOP_COLUMNS[best], *(name for some in _STOP_COLUMNS.values() for name in some)]
    return Places(rows, scattered, _spelling_warnings(rows, stops, columns, file))


def find_routes(labels: Collection[str], routes: pd.DataFrame, heading: str, file: str) -> Places:
    """Rows of the timetable's routes. Routes that share a name are counted together."""
    ways = [("route_id", "feed_route_id"), ("short_name",), ("long_name",)]
    if "name" in heading:
        ways.append(ways.pop(0))
    found = [_match_columns(labels, routes, columns) for columns in ways]
    # In `1-Otterby`, the code is the route's own and the name is often the planner's.
    unknown = set(labels).difference(*found)
    codes = {label: parts[0] for label in unknown if (parts := code_and_name(label))}
    for matches, columns in zip(found, ways, strict=True):
        meant = _match_columns(set(codes.values()), routes, columns)
        matches |= {label: meant[code] for label, code in codes.items() if code in meant}
    best = max(range(len(ways)), key=lambda way: len(found[way]))
    by_id = "route_id" in ways[best]
    shared = frozenset(label for label, rows in found[best].items() if by_id and len(rows) > 1)
    rows = {label: rows for label, rows in found[best].items() if label not in shared}
    return Places(rows, shared, _spelling_warnings(rows, routes, list(ways[best]), file))


def find_zones(labels: Collection[str], zones: pd.DataFrame, file: str) -> Places:
    """Rows of a table with `zone_id` and `zone_name`."""
    columns = ["zone_id", "zone_name"]
    found = _match_columns(labels, zones, columns)
    rows: Matches = {label: rows for label, rows in found.items() if len(rows) == 1}
    blocks = _within_census_areas(set(labels) - found.keys(), list(zones["zone_id"]))
    warnings = _spelling_warnings(rows, zones, columns, file)
    return Places(rows | blocks, frozenset(found.keys() - rows), warnings)


def _within_census_areas(labels: Collection[str], ids: list[str]) -> Matches:
    """A US census block's code begins with those of its block group and its tract."""
    blocks = [label for label in labels if label.isdecimal() and len(label) in (14, 15)]
    found: Matches = {}
    for digits in (11, 12) if blocks else ():
        areas = match_ids({label.zfill(15)[:digits] for label in blocks}, ids)
        found |= {one: areas[area] for one in blocks if (area := one.zfill(15)[:digits]) in areas}
    return found


def _stops_of_two_parts(labels: Collection[str], stops: pd.DataFrame, key: str | None) -> Matches:
    """For labels like `S14 - Otterby`. A short number may only sort the list."""
    parts = {label: two for label in labels if (two := code_and_name(label))}
    columns = _STOP_COLUMNS.get(key or "", ("stop_id", "feed_stop_id", "stop_code"))
    coded = _match_columns({code for code, _ in parts.values()}, stops, columns)
    named = _match_columns({name for _, name in parts.values()}, stops, _STOP_COLUMNS["stop_name"])
    found = {}
    for label, (code, name) in parts.items():
        by_code, by_name = coded.get(code, ()), named.get(name, ())
        is_sure = key is not None or not code.isdecimal() or len(code) > 2
        # "22 Main St" may be an address on a street that is another stop's name.
        is_address = label.startswith(f"{code} {name}")
        both = tuple(row for row in by_code if row in by_name)
        found[label] = both or (() if is_address else by_name or (by_code if is_sure else ()))
    return {label: rows for label, rows in found.items() if rows}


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
                    "say which is meant with stop_key.",
                    "stop_key",
                )
    return best


def _spelling_warnings(
    found: Matches, table: pd.DataFrame, columns: list[str], file: str
) -> list[str]:
    known = table[columns].to_numpy()
    guesses = [
        f"{label} as {known[rows[0], 0]}"
        for label, rows in sorted(found.items())
        if label not in known[list(rows)]
    ]
    return counted(f"Matched {{}} of {file} despite their spelling", "label", guesses)


def read_lookup(path: Path | None, labels: Collection[str], notes: Notes) -> dict[str, list[str]]:
    """What each label stands for: several ids if it has several rows, and itself if it has none."""
    meanings = {label: [label] for label in labels}
    if path is None:
        return meanings
    with notes.reading("demand_lookup"):
        cells = tables.read_cells(path, warn=notes.warn)
    cells = cells[(cells != "").sum(axis="columns") > 1]
    cells = cells.loc[:, (cells != "").any()]
    if cells.empty:
        cause = f"{path.name} needs two columns: the table's codes, and the feed's ids."
        raise InputError(cause, "demand_lookup")
    # The header, if there is one, is a harmless extra row.
    headings = {column: tables.letters(cell) for column, cell in cells.iloc[0].items()}
    found = {column: match_ids(labels, list(cells[column])) for column in cells.columns}
    source = max(found, key=lambda column: (len(found[column]), headings[column] not in _TARGETS))
    others = [column for column in cells.columns if column != source]
    named = (column for name in _TARGETS for column in others if headings[column] == name)
    targets = cells[next(named, others[0])].to_numpy()
    for label, rows in found[source].items():
        meanings[label] = [target for target in targets[list(rows)] if target]
    return meanings


def find_through(meanings: dict[str, list[str]], find: Finder) -> Places:
    """The places of the labels, given what each stands for."""
    places = find({meant for some in meanings.values() for meant in some})
    rows = {
        label: tuple(sorted({row for meant in some for row in places.rows.get(meant, ())}))
        for label, some in meanings.items()
    }
    ambiguous = frozenset(label for label, some in meanings.items() if places.ambiguous & {*some})
    placed = {label: own for label, own in rows.items() if own and label not in ambiguous}
    return Places(placed, ambiguous, places.warnings)
