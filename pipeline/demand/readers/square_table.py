"""Reads a matrix with labels along its top and down its side."""

import numpy as np
import pandas as pd

from ....common import tables
from ....common.errors import InputError, concerning
from ....common.tables.numerals import settled_point
from .columns.headings import end_named, words_of
from .matrix import Matrix

_NO_TRIPS = ["-", "–", "—"]
_ENOUGH_CELLS = 10_000
_END_FIELDS = ("origin_field", "destination_field")


def read_square_table(table: pd.DataFrame) -> Matrix:
    """`table` starts with the row of labels. Blank cells and dashes are no trips."""
    header, body = list(table.iloc[0]), table.iloc[1:]
    if body.empty:
        raise InputError(f"{tables.file_name(table)} has no rows below its header.")
    side = list(body.iloc[:, 0])
    # R and pandas can write the header without a corner cell, one place to the left.
    lacks_corner = header[0] and header[0] in side and not header[-1]
    across = header[:-1] if lacks_corner else header[1:]
    cells = pd.Series(body.iloc[:, 1:].to_numpy().ravel(), body.index.repeat(len(across)))
    point = settled_point(cells.unique()[:_ENOUGH_CELLS], (), table.attrs["delimiter"])
    try:
        trips = tables.numbers_in(table, cells.mask(cells.isin(_NO_TRIPS), ""), point=point)
    except InputError as error:
        if set(across) & set(side):
            raise
        raise InputError(
            f"{error} It was read as a matrix; if it has a row for each pair, name its columns "
            "with origin_field and destination_field.",
            *_END_FIELDS,
        ) from None
    trips = np.nan_to_num(trips).reshape(len(body), -1)
    _refuse_repeats(table, pd.Series(side, body.index)[trips.any(axis=1)])
    _refuse_repeats(table, pd.Series(across, [table.index[0]] * len(across)))
    return Matrix(trips, side, across, body.index.to_numpy())


def rows_stated(cells: pd.DataFrame, top: int) -> str | None:
    """`origins` or `destinations`, if the corner or a caption above the header says so.

    A title such as "Trips to work" says nothing, so a caption must name both ends, in two cells.
    """
    corner = cells.loc[top].iloc[0]
    # A lone "To" may as well point along the header.
    if words_of(corner) not in (("to",), ("from",)) and (end := end_named(corner)):
        return f"{end}s"
    for _, (first, *rest) in cells.loc[: top - 1].iterrows():
        end = end_named(first)
        if end and set(map(end_named, rest)) - {end, None}:
            return f"{end}s"
    return None


@concerning(*_END_FIELDS)
def _refuse_repeats(table: pd.DataFrame, labels: pd.Series) -> None:
    repeats = labels[labels.duplicated() & (labels != "")]
    if len(repeats):
        raise tables.row_error(
            table,
            repeats.index[0],
            f"the matrix lists {repeats.iloc[0]!r} twice. If the table has a row for each pair, "
            "name its columns with origin_field and destination_field.",
        )
