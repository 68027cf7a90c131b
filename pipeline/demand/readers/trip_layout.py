"""Tells a matrix from a list of pairs, and finds the header of either."""

import pandas as pd

from ....common import tables
from ....common.tables.header import Header, header_at, no_header, wide_rows
from ....common.tables.numerals import is_number
from .columns import BLANKS
from .columns.headings import end_named, end_of_column
from .columns.times import are_dates
from .reader_setup import ReaderSetup

_ROWS_LOOKED_AT = 200


def find_layout(cells: pd.DataFrame, setup: ReaderSetup) -> Header | int:
    """The header of a list, or the number of the row that has a matrix's labels."""
    wide, study = wide_rows(cells), setup.study
    named = next((row for row in wide if _heads_list(cells.loc[row], setup)), None)
    is_list = study.origin_field or study.destination_field or study.demand_roles
    # Words such as "entry" and "exit" also turn up in a matrix's labels, and in its caption.
    at = wide.index(named) if named else 0
    for row in () if is_list else wide[at : at + 2] if named else wide[:3]:
        is_under_caption = not named or row == named or not cells.loc[row].iloc[0]
        if is_under_caption and _repeats_side(cells, row) and (named or _has_numbers(cells, row)):
            return row
    if named:
        return header_at(cells, named)
    if not is_list and _has_numbers(cells, wide[0]) and not _is_three_columns(cells, wide[0]):
        return wide[0]
    first = list(cells.loc[wide[0]])
    is_data = any(is_number(cell) or are_dates([cell]) for cell in first)
    is_data = is_data and not any(map(end_named, first[:1]))
    return no_header(cells, wide[0]) if is_data else header_at(cells, wide[0])


def from_row(cells: pd.DataFrame, top: int) -> pd.DataFrame:
    table = cells.loc[top:]
    return table.loc[:, (table != "").any()]


def _heads_list(row: pd.Series, setup: ReaderSetup) -> bool:
    if chosen := setup.study.origin_field or setup.study.destination_field:
        return tables.letters(chosen) in map(tables.letters, row)
    ends = {"origin", "destination"}
    return ends <= set(map(end_named, row)) or (
        ends <= set(map(end_of_column, row)) and not any(map(is_number, row))
    )


def _repeats_side(cells: pd.DataFrame, row: int) -> bool:
    """Whether most of a row's cells are labels that also run down the side."""
    table = from_row(cells, row)
    across = table.iloc[0, 1:]
    across, side = across[across != ""], table.iloc[1:, 0]
    is_distinct = across.is_unique and side[side != ""].head(len(across)).is_unique
    return bool(is_distinct and across.isin(side).mean() > 0.5)


def _has_numbers(cells: pd.DataFrame, top: int) -> bool:
    """Whether there are labels down the side, and only numbers beside them."""
    body = from_row(cells.head(_ROWS_LOOKED_AT), top).iloc[1:, :8]
    if body.empty:
        return True
    if are_dates(list(filter(None, body.iloc[:, 0].unique()))):
        return False
    columns = ([one for one in body[n] if one not in BLANKS] for n in body.columns[1:])
    return all(2 * sum(map(is_number, filled)) >= len(filled) for filled in columns)


def _is_three_columns(cells: pd.DataFrame, top: int) -> bool:
    """Whether it is a list of pairs under unknown headings, rather than a matrix of two places."""
    table = from_row(cells, top)
    if table.shape[1] != 3 or not table.iloc[0, 0]:
        return False
    side = list(table.iloc[1:, 0])
    return len(side) > 3 or not set(table.iloc[0, 1:]) <= set(side)
