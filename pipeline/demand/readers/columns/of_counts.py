"""Gives each column of a table of counts its role."""

import pandas as pd

from .....common import tables
from .....common.errors import InputError
from .....common.tables.header import Header, header_at, no_header, wide_rows
from .....common.tables.numerals import is_number
from ..places import find_routes, find_stops
from ..reader_setup import ReaderSetup
from . import Column, with_role, without_role
from .figures import candidates, choose, choose_alike, first_named, headed_by_times
from .headings import AVERAGE, end_of_column, says
from .others import assign_in_order, assign_the_rest, assign_times, is_id, is_numeric, settle_times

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


def find_header(cells: pd.DataFrame, setup: ReaderSetup) -> Header:
    named = {tables.letters(name) for name in setup.columns_named}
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


def assign_roles(columns: list[Column], header: Header, setup: ReaderSetup) -> None:
    study = setup.study
    for kind in "boardings", "alightings":
        setup.apply_field(columns, f"{kind}_field", kind)
    wants_trips = (study.counts_trip_field or "").lower() != "none"
    if wants_trips:
        setup.apply_field(columns, "counts_trip_field", "trip")
    if study.counts_place_field:
        place = setup.column(columns, study.counts_place_field, "counts_place_field")
        setup.apply_field(columns, "counts_place_field", _kind_of_place(place, setup))
    setup.apply_roles(columns)
    if header.is_missing:
        _assign_unheaded(columns, setup)
    for role in "stop", "route", "direction", *["trip"] * wants_trips:
        usual = not with_role(columns, role) and first_named(columns, _USUAL[role])
        if usual and usual.values:
            usual.role = role
    _assign_figures(columns, setup)
    assign_times(columns)
    _assign_places(columns, setup)
    assign_the_rest(columns)
    is_taps = not with_role(columns, "boardings")
    settle_times(columns, is_taps)
    if is_taps and not _lists_riders(columns):
        raise setup.missing(columns, "boardings", "boardings")
    if not with_role(columns, "stop", "route", "trip") and not setup.is_gtfs_ride(columns):
        raise setup.missing(columns, "stop or route", "counts_place")


def _assign_figures(columns: list[Column], setup: ReaderSetup) -> None:
    if not with_role(columns, "boardings"):
        found = candidates(columns, "boardings") or candidates(columns, "riders")
        # The average of one vehicle trip is not the riders of any length of time.
        found = [one for one in found if not (says(one.name, "trip") and says(one.name, AVERAGE))]
        if len(found) < 2 and not candidates(columns, "alightings"):
            found = list(dict.fromkeys([*found, *headed_by_times(columns)]))
        choose("boardings", first_named(columns, _USUAL["boardings"]), found, setup)
    if with_role(columns, "boardings") and not with_role(columns, "alightings"):
        usual = first_named(columns, _USUAL["alightings"])
        choose_alike("alightings", usual, candidates(columns, "alightings"), columns)
    for column in candidates(columns, "boardings", "alightings", "riders"):
        column.role = "ignore"
    if not with_role(columns, "load") and (load := first_named(columns, _USUAL["load"])):
        load.role = "load"


def _assign_places(columns: list[Column], setup: ReaderSetup) -> None:
    """By any word for a stop or route. Further names for the same places only part the rows."""

    def rank(column: Column) -> tuple[bool, bool, bool]:
        leaves = end_of_column(column.name) == "destination"
        return leaves, not says(column.name, "id"), says(column.name, "name")

    for role, words in _PLACE_WORDS.items():
        named = [one for one in without_role(columns) if says(one.name, words) and one.values]
        for column in sorted((one for one in named if not says(one.name, _NOT_A_NAME)), key=rank):
            is_first = not with_role(columns, role)
            # Counts by stop hold without their routes, so a doubtful column is better not used.
            if is_first and role == "route" and with_role(columns, "stop"):
                routes = find_routes(column.values, setup.timetable.routes, column.name, setup.file)
                is_first = 2 * len(routes.rows) >= len(column.values)
            column.role = role if is_first else "part"
    coded = [one for one in without_role(columns) if says(one.name, "code location")]
    if len(coded) == 1 and not with_role(columns, "stop", "route", "trip"):
        coded[0].role = _kind_of_place(coded[0], setup)


def _assign_unheaded(columns: list[Column], setup: ReaderSetup) -> None:
    assign_times(columns)
    free = without_role(columns)
    has_two = len(free) == 3 and not with_role(columns, "date") and is_numeric(free[1])
    wanted = ["stop", "boardings", *["alightings"] * has_two]
    assign_in_order(columns, [] if with_role(columns, "route") else wanted, setup)
    for place in with_role(columns, "stop"):
        place.role = place.role if place.set_by else _kind_of_place(place, setup)


def _lists_riders(columns: list[Column]) -> bool:
    """Whether each row is one boarding, rather than its count being under an unknown heading."""
    if with_role(columns, "rider"):
        return True
    spare = with_role(columns, "unknown", "ignore")
    might_count = any(is_numeric(one) and not is_id(one) for one in spare)
    return bool(with_role(columns, "timestamp")) and not might_count


def _kind_of_place(column: Column, setup: ReaderSetup) -> str:
    if says(column.name, "stop station"):
        return "stop"
    if says(column.name, "route line"):
        return "route"
    key, heading = setup.study.stop_key, tables.column_name(column.name)
    stops = len(find_stops(column.values, setup.timetable.stops, key, heading, setup.file).rows)
    routes = len(find_routes(column.values, setup.timetable.routes, heading, setup.file).rows)
    if stops == routes > 0 and not key:
        raise InputError(
            f"The column {column.name} of {setup.file} could name stops or routes; "
            "call it stop_id or route_id."
        )
    return "route" if routes > stops else "stop"
