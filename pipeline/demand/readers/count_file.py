"""Reads a table of boardings by stop, route or trip."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ....common import tables
from ....common.errors import InputError
from ....gtfs_import.timetable import Timetable
from ...settings.notes import Notes
from ...settings.study import Study
from .headings import words_of
from .places import find_routes, find_stops

KINDS = ("boardings", "alightings", "load")

_HEADINGS = {
    "stop": "stop_id stop_code stop station_id station_code stop_name station station_name code",
    "route": "route_id route route_short_name route_name route_number line_id line line_name",
    "trip": "trip_id trip train traincode train_id train_number train_no",
    "direction": "direction_id",
    "boardings": "boardings boarding ons on boards board total_boardings avg_boardings "
    "average_boardings riders ridership passengers pax count counts",
    "alightings": "alightings alighting offs off alights alight total_alightings avg_alightings "
    "average_alightings alightings_count",
    "load": "load onboard departing_load",
}


@dataclass(frozen=True, eq=False)
class CountTable:
    """Attributes:

    labels: those that the file has of `stop`, `route`, `trip` and `direction`.
    riders: those that it has of `KINDS`, in its own units; NaN where not counted.
    headings: the file's name for each of those columns.
    """

    file: str
    labels: pd.DataFrame
    riders: pd.DataFrame
    headings: dict[str, str]


def read_counts(path: Path, study: Study, timetable: Timetable, notes: Notes) -> CountTable:
    expected = [study.boardings_field] if study.boardings_field else _HEADINGS["boardings"].split()
    table = tables.read_table(path, expected, warn=notes.warn)
    found = {key: tables.find_column(table, usual.split()) for key, usual in _HEADINGS.items()}
    for key in ("boardings", "alightings"):
        if chosen := getattr(study, f"{key}_field"):
            found[key] = tables.find_column(table, (), chosen, f"{key}_field")
    if chosen := study.counts_trip_field:
        ignored = chosen.lower() == "none"
        found["trip"] = (
            None if ignored else tables.find_column(table, (), chosen, "counts_trip_field")
        )
    if place := tables.find_column(table, (), study.counts_place_field, "counts_place_field"):
        found = {key: column for key, column in found.items() if column != place}
        found[_kind_of_place(table, place, study, timetable)] = place
    headings = {key: column for key, column in found.items() if column}
    if "boardings" not in headings:
        raise tables.missing_column(table, "boardings", "boardings_field")
    if not headings.keys() & {"stop", "route", "trip"}:
        raise tables.missing_column(table, "stop or route", "counts_place_field")

    labels = {key: table[column] for key, column in headings.items() if key not in KINDS}
    riders = {
        kind: tables.read_numbers(table, headings[kind], signed=kind == "load")
        for kind in KINDS
        if kind in headings
    }
    return CountTable(path.name, pd.DataFrame(labels), pd.DataFrame(riders, table.index), headings)


def _kind_of_place(table: pd.DataFrame, column: str, study: Study, timetable: Timetable) -> str:
    words, file = set(words_of(column)), tables.file_name(table)
    if words & {"stop", "station"}:
        return "stop"
    if words & {"route", "line"}:
        return "route"
    labels = set(table[column])
    stops = len(find_stops(labels, timetable.stops, study.stop_key, column, file).rows)
    routes = len(find_routes(labels, timetable.routes, column, file).rows)
    if stops == routes > 0 and not study.stop_key:
        raise InputError(
            f"The column {column} of {file} could name stops or routes; "
            "call it stop_id or route_id."
        )
    return "route" if routes > stops else "stop"
