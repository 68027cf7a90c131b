"""Reads a table of settings by route or by mode."""

import difflib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from ...common import tables
from ...common.errors import InputError
from ...common.wording import counted
from ..settings.operator import RouteSettings

_ROUTE_COLUMNS = ("route_id", "route", "line_id", "line")
_SWITCHES = {"true": True, "yes": True, "y": True, "x": True, "1": True}
_SWITCHES |= {"false": False, "no": False, "n": False, "0": False}
# Other usual headings, and what a Shapefile's ten characters leave of ours.
_ALSO_CALLED = {
    "cost_per_km": ("cost_per_vehicle_km", "cost_km", "cost_per_k"),
    "cost_per_hour": ("cost_per_vehicle_hour", "cost_hour", "cost_per_h"),
    "capacity": ("vehicle_capacity",),
    "layover_minutes": ("layover", "layover_min", "layover_mi"),
}
# Columns that describe a route, so that passing over them needs no warning.
_DESCRIPTIVE = {"name", "route_name", "route_short_name", "route_long_name", "agency_id", "fid"}


@dataclass(frozen=True)
class Entry:
    """The settings given for one route or mode.

    For messages, `where` says where they were written, and `key` is the study key that holds them.
    """

    name: str
    by_mode: bool
    values: dict[str, Any]
    where: str
    key: str = "route_table"


def read_route_table(path: Path | None, warn: tables.Warn) -> list[Entry]:
    """An entry for each row. A row with no route is for its mode; a blank cell sets nothing."""
    if path is None:
        return []
    table = tables.read_table(path, (*_ROUTE_COLUMNS, "routeid", "mode"), warn=warn)
    route_column = tables.find_column(table, _ROUTE_COLUMNS)
    mode_column = tables.find_column(table, ["mode"])
    if not route_column and not mode_column:
        columns = tables.columns_of(table)
        raise InputError(f"{path.name} needs a route_id or a mode column; it has {columns}.")
    columns_by_key = _setting_columns(table, {route_column, mode_column}, warn)
    values = {key: _values(table, key, column) for key, column in columns_by_key.items()}
    routes, modes = (table.get(name, [""] * len(table)) for name in (route_column, mode_column))

    entries: dict[tuple[str, bool], Entry] = {}
    for at, (row, route, mode) in enumerate(zip(table.index, routes, modes, strict=True)):
        given = {key: column[at] for key, column in values.items() if column[at] is not None}
        if not given:
            continue
        if not route and not mode:
            raise tables.row_error(table, row, "there is neither a route_id nor a mode.")
        entry = Entry(route or mode.casefold(), not route, given, f"{path.name}, row {row}")
        _validate(entry)
        if entries.setdefault((entry.name, entry.by_mode), entry).values != given:
            raise tables.row_error(table, row, f"{entry.name} is listed again, with other values.")
    return list(entries.values())


def _setting_columns(
    table: pd.DataFrame, labels: set[str | None], warn: tables.Warn
) -> dict[str, str]:
    keys = list(RouteSettings.model_fields)
    found = {key: tables.find_column(table, (key, *_ALSO_CALLED.get(key, ()))) for key in keys}
    columns = {key: column for key, column in found.items() if column}
    others = [name for name in table.columns if name not in {*columns.values(), *labels}]
    name = tables.file_name(table)
    for other in others:
        for key in difflib.get_close_matches(other, set(keys) - columns.keys(), 1, 0.9):
            raise InputError(f"{name} has a column {other}; did you mean {key}?")
    if not columns:
        raise InputError(f"{name} has none of the columns {', '.join(keys)}.")
    unused = [other for other in others if other not in _DESCRIPTIVE]
    for sentence in counted(f"Passed over {{}} of {name} naming no setting", "column", unused):
        warn(sentence)
    return columns


def _values(table: pd.DataFrame, key: str, column: str) -> list[Any]:
    cells = table[column]
    if key == "fare_group":
        return [cell or None for cell in cells]
    if not key.startswith("lock_"):
        return [None if np.isnan(n) else float(n) for n in tables.read_numbers(table, column)]
    for row, cell in cells.items():
        if cell and cell.lower() not in _SWITCHES:
            raise tables.row_error(table, row, f"{column} {cell!r} is neither true nor false.")
    return [_SWITCHES.get(cell.lower()) for cell in cells]


def _validate(entry: Entry) -> None:
    try:
        RouteSettings(**entry.values)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Input ")
        raise InputError(f"{entry.where}: {fault['loc'][0]} {cause}.") from None
