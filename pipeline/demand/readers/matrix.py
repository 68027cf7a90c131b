"""A square table of trips, from a sheet or an OMX file, before any label is understood."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....common import tables
from ....common.arrays import Bools, Floats, Ints
from ....common.errors import InputError, concerning
from ....common.size import check_size
from ....common.tables.files import cell_text, check_exists, choose_sheet
from ....common.tables.numerals import settled_point
from ....common.wording import count
from ...settings.notes import Notes
from ...settings.study import Study
from ..context import MAX_PAIRS
from .columns.headings import end_named, words_of

_NO_TRIPS = ["-", "–", "—"]
_ENOUGH_CELLS = 10_000
_END_FIELDS = ("origin_field", "destination_field")


@dataclass(frozen=True, eq=False)
class Matrix:
    """Trips with a label for each row and column, and each row's number in the file."""

    trips: Floats
    row_labels: list[str]
    column_labels: list[str]
    row_numbers: Ints

    def pairs(self, rows_are_origins: bool) -> pd.DataFrame:
        """`origin`, `destination` and `trips` of the cells that have any, by the file's row."""
        row, column = np.nonzero(self.trips)
        ends = pd.Categorical(self.row_labels)[row], pd.Categorical(self.column_labels)[column]
        origin, destination = ends if rows_are_origins else ends[::-1]
        return pd.DataFrame(
            {"origin": origin, "destination": destination, "trips": self.trips[row, column]},
            index=self.row_numbers[row],
        )

    @property
    def sums(self) -> frozenset[str]:
        """The labels whose row or column adds up all the others."""
        return _sums(self.trips, self.row_labels) | _sums(self.trips.T, self.column_labels)


def _sums(trips: Floats, labels: list[str]) -> frozenset[str]:
    """The labels of rows that equal the sum of two or more others, give or take rounding."""
    if np.count_nonzero(trips.any(axis=1)) < 3:
        return frozenset()
    half = trips.sum(axis=0) / 2
    misfit = np.abs(trips - half).sum(axis=1)
    return frozenset(labels[row] for row in np.flatnonzero(misfit < 0.01 * half.sum()))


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


def read_omx(path: Path, study: Study, notes: Notes) -> Matrix:
    """Read an Open Matrix file: matrices under /data, and their zone ids under /lookup."""
    import h5py

    check_exists(path)
    try:
        with h5py.File(path, "r") as file:
            matrix = _chosen(file["data"], "demand_sheet", "matrix", path, study, notes)
            if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
                raise InputError(f"The matrix of {path.name} is not square.")
            check_size(matrix.size, MAX_PAIRS, f"cells in {path.name}", "Merge its zones.")
            trips = np.asarray(matrix, np.float64)
            missing = _missing(trips, matrix)
            labels = _labels(file, len(trips), path, study, notes)
    except (AttributeError, KeyError, OSError, TypeError, ValueError):
        raise InputError(f"{path.name} cannot be read as an OMX file.") from None
    if missing.any():
        trips[missing] = 0
        cells = count(int(missing.sum()), "cell")
        notes.warn(f"Took {cells} that {path.name} marks as missing (NA) to have no trips.")
    for row, column in np.argwhere(~np.isfinite(trips) | (trips < 0))[:1]:
        raise InputError(
            f"{path.name}, row {row + 1}: {trips[row, column]:g} in column {column + 1} is not "
            "a number of trips."
        )
    return Matrix(trips, labels, labels, np.arange(1, len(trips) + 1))


def _missing(trips: Floats, matrix: Any) -> Bools:
    """The cells with the value of the matrix's `NA`, as its own type of number holds it."""
    if "NA" not in matrix.attrs:
        return np.zeros(trips.shape, bool)
    value = np.ravel(matrix.attrs["NA"]).astype(np.float64)[:1]
    if np.isnan(value).all():
        return np.asarray(np.isnan(trips))
    return np.asarray(trips == (value.astype(matrix.dtype) if matrix.dtype.kind == "f" else value))


def _chosen(group: Any, setting: str, noun: str, path: Path, study: Study, notes: Notes) -> Any:
    names, wanted = list(group), getattr(study, setting)
    if len(names) > 1:
        wanted = notes.setting(setting, names[0], f"the first {noun} of {', '.join(names)}")
    with concerning(setting):
        return group[choose_sheet(names, wanted, path, noun)]


def _labels(file: Any, size: int, path: Path, study: Study, notes: Notes) -> list[str]:
    if not len(file.get("lookup", ())):
        notes.assume("origin_field", "The matrix has no lookup, so its zones count from 1.")
        return [str(number) for number in range(1, size + 1)]
    lookup = _chosen(file["lookup"], "origin_field", "lookup", path, study, notes)
    if lookup.shape != (size,):
        raise InputError(f"The lookup of {path.name} does not have an id for each of {size} rows.")
    return [
        cell_text(one.decode() if isinstance(one, bytes) else one) for one in lookup[:].tolist()
    ]
