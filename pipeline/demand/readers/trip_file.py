"""Reads an origin-destination file, whichever way it is laid out."""

from pathlib import Path

import pandas as pd

from ....common import tables
from ....common.errors import InputError
from ....common.tables.files import sheet_names
from ...settings.notes import Notes
from ...settings.study import Study
from .headings import end_named
from .long_table import read_long_table
from .omx import read_omx
from .square_table import read_square_table, rows_stated
from .trip_table import Matrix, TripTable

_MOST_TITLE_ROWS = 20


def read_trips(path: Path, study: Study, notes: Notes) -> TripTable:
    if path.suffix.lower() in (".omx", ".h5", ".hdf5"):
        return _oriented(read_omx(path, study, notes), None, path, notes)
    sheet = study.demand_sheet
    if len(sheets := sheet_names(path)) > 1:
        sheet = notes.setting("demand_sheet", sheets[0], f"the first of {len(sheets)} sheets")
    cells = tables.read_cells(path, sheet, notes.warn)
    top, is_square = _layout(cells, study)
    if is_square:
        matrix = read_square_table(_from_row(cells, top))
        return _oriented(matrix, rows_stated(cells, top), path, notes)
    if study.demand_rows == "destinations":
        notes.warn(f"demand_rows is not used: {path.name} has a row for each pair.")
    return read_long_table(_from_row(cells, top), study, notes)


def _layout(cells: pd.DataFrame, study: Study) -> tuple[int, bool]:
    """The row of the header, and whether it heads a matrix rather than a list of pairs."""
    wide = _wide_rows(cells)
    named = next((row for row in wide if _heads_long_table(cells.loc[row], study)), None)
    if study.origin_field or study.destination_field:
        return wide[0] if named is None else named, False
    if named is None:
        return wide[0], not _is_three_columns(cells, wide[0])
    # Words such as "entry" and "exit" also turn up in a matrix's labels, and in its caption.
    if _repeats_side(cells, named):
        return named, True
    below = named + 1
    if below in wide and not cells.loc[below].iloc[0] and _repeats_side(cells, below):
        return below, True
    return named, False


def _wide_rows(cells: pd.DataFrame) -> list[int]:
    """The first rows that are as wide as the table, give or take a corner, and so are no titles."""
    filled = (cells.head(_MOST_TITLE_ROWS).iloc[:, 1:] != "").sum(axis="columns")
    if not filled.any():
        raise InputError(f"{tables.file_name(cells)} has only one column.")
    return list(filled.index[filled > 0.6 * filled.max()])


def _heads_long_table(row: pd.Series, study: Study) -> bool:
    if chosen := study.origin_field or study.destination_field:
        return tables.letters(chosen) in map(tables.letters, row)
    return {"origin", "destination"} <= set(map(end_named, row))


def _repeats_side(cells: pd.DataFrame, row: int) -> bool:
    """Whether most of a row's cells are labels that also run down the side."""
    table = _from_row(cells, row)
    across = table.iloc[0, 1:]
    return bool(across[across != ""].isin(table.iloc[1:, 0]).mean() > 0.5)


def _is_three_columns(cells: pd.DataFrame, top: int) -> bool:
    """Whether it is a list of pairs under unknown headings, rather than a matrix of two places."""
    table = _from_row(cells, top)
    if table.shape[1] != 3 or not table.iloc[0, 0]:
        return False
    side = list(table.iloc[1:, 0])
    return len(side) > 3 or not set(table.iloc[0, 1:]) <= set(side)


def _from_row(cells: pd.DataFrame, top: int) -> pd.DataFrame:
    table = cells.loc[top:]
    return table.loc[:, (table != "").any()]


def _oriented(matrix: Matrix, stated: str | None, path: Path, notes: Notes) -> TripTable:
    if stated:
        rows = notes.resolve("demand_rows", stated)
        if rows != stated:
            notes.warn(f"demand_rows is {rows}, though {path.name} says its rows are {stated}.")
    else:
        rows = notes.setting("demand_rows")
    return matrix.as_table(path.name, rows == "origins")
