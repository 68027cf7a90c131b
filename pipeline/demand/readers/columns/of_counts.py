"""Gives each column of a table of counts its role."""

import pandas as pd

from .....common import tables
from .....common.errors import InputError
from .....common.tables.header import Header, header_at, no_header, wide_rows
from .....common.tables.numerals import is_number
from .....gtfs_import.timetable import Timetable
from ..asked import Asked
from ..places import find_routes, find_stops
from . import Column, with_role, without_role
from .figures import candidates, choose, choose_alike, first_named, headed_by_times
from .headings import AVERAGE, end_of_column, says
from .others import is_id, is_numeric, name_the_rest, name_times, settle_times
from .unheaded import name_in_order

_USUAL = {
    "stop": "stop_id stop_code stop station_id station_code stop_name station station_name code",
    "route": "route_id route route_short_name route_name route_number line_id line line_name",
    "trip": "trip_id trip train traincode train_id train_number train_no trip_id_scheduled "
    "trip_id_performed",
    "direction": "direction_id",
    "boardings": "boardings boarding ons on boards board total_boardings avg_boardings "
    "average_boardings riders ridership passengers pax count counts",
    "alightings": "alightings alighting offs off alights alight total_alightings avg_alightings "
    "average_alightings alightings_count",
    "load": "load onboard departing_load departure_load",
}
_PLACE_WORDS = {
    "stop": "stop stops station stationname stopname stopid haltestelle arret parada gare",
    "route": "route routes rte line linie ligne linea",
}
_NOT_A_NAME = "sequence seq order lat lon latitude longitude type placement count variant zone"


def find_header(cells: pd.DataFrame, asked: Asked) -> Header:
    named = {tables.letters(name) for name in asked.columns_named}
    usual = {tables.letters(name) for names in _USUAL.values() for name in names.split()}
    words = " ".join([*_PLACE_WORDS.values(), "boardings boards ons ridership riders entries"])

    def likeness(row: int) -> tuple[bool, int, int]:
        filled = [cell for cell in cells.loc[row] if cell]
        known = sum(tables.letters(cell) in usual | named for cell in filled)
        return len(filled) > 1, known, sum(says(cell, words) for cell in filled)

    first = wide_rows(cells)[0]
    best = max(cells.index[:20], key=likeness)
    _, known, loosely = likeness(best)
    if known or (loosely and not any(map(is_number, cells.loc[best]))):
        return header_at(cells, best)
    is_data = any(map(is_number, cells.loc[first])) and not says(cells.loc[first].iloc[0], "stop")
    return no_header(cells, first) if is_data else header_at(cells, first)


def name_columns(columns: list[Column], header: Header, asked: Asked, timetable: Timetable) -> None:
    study = asked.study
    for kind in "boardings", "alightings":
        asked.give_field(columns, f"{kind}_field", kind)
    wants_trips = (study.counts_trip_field or "").lower() != "none"
    if wants_trips:
        asked.give_field(columns, "counts_trip_field", "trip")
    if study.counts_place_field:
        place = asked.column(columns, study.counts_place_field, "counts_place_field")
        asked.give_field(columns, "counts_place_field", _kind_of_place(place, asked, timetable))
    asked.give_roles(columns)
    if header.is_missing:
        _name_unheaded(columns, asked, timetable)
    for role in "stop", "route", "direction", *["trip"] * wants_trips:
        usual = not with_role(columns, role) and first_named(columns, _USUAL[role])
        if usual and usual.values:
            usual.role = role
    _name_figures(columns, asked)
    name_times(columns)
    _name_places(columns, asked, timetable)
    name_the_rest(columns)
    is_taps = not with_role(columns, "boardings")
    settle_times(columns, is_taps)
    if is_taps and not _lists_riders(columns):
        raise asked.missing(columns, "boardings", "boardings")
    if not with_role(columns, "stop", "route", "trip") and not asked.is_gtfs_ride(columns):
        raise asked.missing(columns, "stop or route", "counts_place")


def _name_figures(columns: list[Column], asked: Asked) -> None:
    if not with_role(columns, "boardings"):
        found = candidates(columns, "boardings") or candidates(columns, "riders")
        # The average of one vehicle trip is not the riders of any length of time.
        found = [one for one in found if not (says(one.name, "trip") and says(one.name, AVERAGE))]
        if len(found) < 2 and not candidates(columns, "alightings"):
            found = list(dict.fromkeys([*found, *headed_by_times(columns)]))
        choose("boardings", first_named(columns, _USUAL["boardings"]), found, asked)
    if with_role(columns, "boardings") and not with_role(columns, "alightings"):
        usual = first_named(columns, _USUAL["alightings"])
        choose_alike("alightings", usual, candidates(columns, "alightings"), columns)
    for column in candidates(columns, "boardings", "alightings", "riders"):
        column.role = "ignore"
    if not with_role(columns, "load") and (load := first_named(columns, _USUAL["load"])):
        load.role = "load"


def _name_places(columns: list[Column], asked: Asked, timetable: Timetable) -> None:
    """By any word for a stop or route. Further names for the same places only part the rows."""

    def doubt(column: Column) -> tuple[bool, bool, bool]:
        leaves = end_of_column(column.name) == "destination"
        return leaves, not says(column.name, "id"), says(column.name, "name")

    for role, words in _PLACE_WORDS.items():
        named = [one for one in without_role(columns) if says(one.name, words) and one.values]
        for column in sorted((one for one in named if not says(one.name, _NOT_A_NAME)), key=doubt):
            is_first = not with_role(columns, role)
            # Counts by stop hold without their routes, so a doubtful column is better not used.
            if is_first and role == "route" and with_role(columns, "stop"):
                routes = find_routes(column.values, timetable.routes, column.name, asked.file)
                is_first = 2 * len(routes.rows) >= len(column.values)
            column.role = role if is_first else "part"
    coded = [one for one in without_role(columns) if says(one.name, "code location")]
    if len(coded) == 1 and not with_role(columns, "stop", "route", "trip"):
        coded[0].role = _kind_of_place(coded[0], asked, timetable)


def _name_unheaded(columns: list[Column], asked: Asked, timetable: Timetable) -> None:
    name_times(columns)
    free = without_role(columns)
    has_two = len(free) == 3 and not with_role(columns, "date") and is_numeric(free[1])
    wanted = ["stop", "boardings", *["alightings"] * has_two]
    name_in_order(columns, [] if with_role(columns, "route") else wanted, asked)
    for place in with_role(columns, "stop"):
        place.role = place.role if place.set_by else _kind_of_place(place, asked, timetable)


def _lists_riders(columns: list[Column]) -> bool:
    """Whether each row is one boarding, rather than its count being under an unknown heading."""
    if with_role(columns, "rider"):
        return True
    spare = with_role(columns, "unknown", "ignore")
    might_count = any(is_numeric(one) and not is_id(one) for one in spare)
    return bool(with_role(columns, "timestamp")) and not might_count


def _kind_of_place(column: Column, asked: Asked, timetable: Timetable) -> str:
    if says(column.name, "stop station"):
        return "stop"
    if says(column.name, "route line"):
        return "route"
    key, heading = asked.study.stop_key, tables.column_name(column.name)
    stops = len(find_stops(column.values, timetable.stops, key, heading, asked.file).rows)
    routes = len(find_routes(column.values, timetable.routes, heading, asked.file).rows)
    if stops == routes > 0 and not key:
        raise InputError(
            f"The column {column.name} of {asked.file} could name stops or routes; "
            "call it stop_id or route_id."
        )
    return "route" if routes > stops else "stop"
