"""Reads a table with a row for each pair of places."""

import re

import numpy as np
import pandas as pd

from ....common import tables
from ....common.errors import InputError
from ....common.wording import counted
from ...settings.notes import Notes
from ...settings.study import Study
from .headings import end_named, words_of
from .trip_table import TripTable

_TRIPS = (
    "trips", "trips_per_hour", "demand", "riders", "ridership", "passengers", "pax", "journeys",
    "flow", "volume", "count", "value", "total",
)  # fmt: skip
_BASE = ("base", "base_demand")
_SLOPE = ("slope", "psi")
_NUMBER = re.compile(r"[0-9][0-9.,]*")


def read_long_table(cells: pd.DataFrame, study: Study, notes: Notes) -> TripTable:
    """`cells` starts with the header, or with the first pair if there is none."""
    table, file = _under_header(cells), tables.file_name(cells)
    origin, destination = _end_columns(table, study, notes)
    others = table.drop(columns=[origin, destination])
    slope = tables.find_column(others, _SLOPE)
    trips = _trips_column(others.drop(columns=slope or []), study, notes, bool(slope))
    if trips is None:
        raise tables.missing_column(table, "trips", "trips_field")
    pairs = pd.DataFrame({"origin": table[origin], "destination": table[destination]})
    pairs["trips"] = tables.read_numbers(table, trips)
    if slope:
        pairs["slope"] = tables.read_numbers(table, slope)
        if (lacking := pairs["slope"].isna() & (pairs["trips"] > 0)).any():
            raise tables.row_error(table, lacking.idxmax(), f"{slope} is blank.")

    blank = pairs.index[pairs["trips"].isna() & (pairs["destination"] != "")]
    notes.warn(*counted(f"Left out {{}} of {file} with no number of trips", "row", blank))
    pairs = pairs[pairs["trips"] > 0]
    repeats = pairs.index[pairs.duplicated(["origin", "destination"])]
    notes.warn(*counted(f"Added {{}} of {file} to an earlier one of its pair", "row", repeats))
    unlabelled = pairs["trips"][(pairs["origin"] == "") & (pairs["destination"] == "")]
    is_sum = np.isclose(unlabelled.sum(), pairs["trips"].sum() / 2, rtol=0.01)
    return TripTable(file, pairs, origin, frozenset([""] if is_sum else []))


def _under_header(cells: pd.DataFrame) -> pd.DataFrame:
    header = list(cells.iloc[0])
    if len(header) == 3 and _NUMBER.fullmatch(header[2]) and not end_named(header[0]):
        return cells.set_axis(["column_1", "column_2", "column_3"], axis="columns")
    names = [tables.column_name(" ".join(words_of(cell))) for cell in header]
    body = cells.iloc[1:].set_axis(names, axis="columns")
    last = max(number for number, name in enumerate(names) if name)
    if (overflowing := (body.iloc[:, last + 1 :] != "").any(axis="columns")).any():
        cause = "there are more cells than the header has names."
        raise tables.row_error(cells, overflowing.idxmax(), cause)
    body = body.loc[:, body.columns != ""]
    for name in body.columns[body.columns.duplicated()]:
        raise InputError(f"{tables.file_name(cells)} has two columns called {name}.")
    return body


def _end_columns(table: pd.DataFrame, study: Study, notes: Notes) -> tuple[str, str]:
    origin = _end_column(table, "origin", study.origin_field)
    destination = _end_column(table, "destination", study.destination_field)
    if origin and destination and origin != destination:
        return origin, destination
    if origin or destination or len(table.columns) != 3:
        end = "destination" if origin else "origin"
        raise tables.missing_column(table, end, f"{end}_field")
    notes.assume("origin_field", "The table's columns are taken as origin, destination and trips.")
    return table.columns[0], table.columns[1]


def _end_column(table: pd.DataFrame, end: str, chosen: str | None) -> str | None:
    """Of `origin_name`, `origin_id` and `origin_lat`, the surest."""

    def doubt(column: str) -> tuple[bool, bool, bool, bool]:
        names_a_place = re.search(f"(id|code|name|stop|station|zone|taz|{end})$", column)
        return not names_a_place, end not in column, column.endswith("name"), column[-2:] != "id"

    named = sorted((column for column in table.columns if end_named(column) == end), key=doubt)
    return tables.find_column(table, named, chosen, f"{end}_field")


def _trips_column(others: pd.DataFrame, study: Study, notes: Notes, has_slope: bool) -> str | None:
    usual = (*_BASE, *_TRIPS) if has_slope else _TRIPS
    if column := tables.find_column(others, usual, study.trips_field, "trips_field"):
        return column
    rest = [name for name in others.columns if not end_named(name) and name not in ("fid", "id")]
    if len(rest) != 1:
        return None
    notes.assume("trips_field", f"The table's column {rest[0]} is taken as its trips.")
    return str(rest[0])
