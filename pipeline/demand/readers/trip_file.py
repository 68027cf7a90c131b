"""Reads an origin-destination file, whether it is a matrix or a list of pairs."""

import pandas as pd

from ....common import tables
from ....common.tables.grid import Grid
from ....common.tables.header import Header, header_at, no_header, titles_above, wide_rows
from ....common.tables.numerals import is_number
from .columns import BLANKS, Column, of_trips
from .columns.headings import end_named, end_of_column, is_hourly, time_in_titles
from .columns.times import are_dates
from .figure_cells import heading_columns
from .matrix import Matrix, read_omx, read_square_table, rows_stated
from .reader_setup import ChoiceError, ReaderSetup
from .records import Records, measure_named
from .rider_file import FIRST_ROWS, Layout, RiderFile
from .timing.read import TimingReader

_SHOWN_COLUMNS = 8

_ROWS_LOOKED_AT = 200


class TripFile(RiderFile):
    TABLE = "demand"

    def _records(self, sheet: str | None) -> Records:
        setup = self.setup
        if self.path.suffix.lower() in (".omx", ".h5", ".hdf5"):
            return self._matrix(read_omx(self.path, setup.study, setup.notes), None, [], None)
        grid = self._grid(sheet)
        top = find_layout(grid.cells, setup)
        if isinstance(top, Header):
            return self._pairs(grid, top, sheet)
        cells = grid.cells if grid.is_whole else tables.read_cells(self.path, sheet)
        matrix, titles = read_square_table(from_row(cells, top)), titles_above(cells, top)
        corner = cells.loc[top].iloc[0]
        return self._matrix(matrix, rows_stated(cells, top), [*titles, corner], sheet)

    def _pairs(self, grid: Grid, header: Header, sheet: str | None) -> Records:
        """The records of a table with a row for each pair."""
        if self.setup.study.demand_rows == "destinations":
            warning = f"demand_rows is not used: {self.name} has a row for each pair."
            self.setup.warn(warning, "demand_rows")
        records = self._list(grid, header, sheet, of_trips.assign_roles)
        if "slope" in (figures := records.figures):
            for row in figures.index[figures["slope"].isna() & (figures["trips"] > 0)]:
                raise tables.row_error(grid.cells, row, "slope is blank.")
        return records

    def _matrix(
        self, matrix: Matrix, stated: str | None, titles: list[str], sheet: str | None
    ) -> Records:
        setup = self.setup
        rows_are_origins = self._rows_are(stated) == "origins"
        self.layout = _layout_of(matrix, rows_are_origins, sheet)
        if setup.where:
            cause = f"{self.name} is a matrix, and has no columns for demand_where to filter."
            raise ChoiceError(cause, "demand_where")
        pairs, titles = matrix.pairs(rows_are_origins), [*filter(None, [sheet]), *titles]
        headed = heading_columns([time_in_titles(titles)], pairs.index, [])
        timing = TimingReader(headed, len(pairs), setup).read(False)
        return Records(
            pairs[["origin", "destination"]],
            pairs[["trips"]],
            timing,
            part=pd.Series(range(len(pairs))),
            unclear={},
            headings={"origin": ""},
            chosen={""} if setup.study.demand_sheet else set(),
            row_count=pairs.index.nunique(),
            measure="hourly" if any(map(is_hourly, titles)) else measure_named(titles) or "total",
            sums=matrix.sums,
        )

    def _rows_are(self, stated: str | None) -> str:
        notes = self.setup.notes
        if not stated:
            return str(notes.setting("demand_rows"))
        rows = notes.resolve("demand_rows", stated)
        if rows != stated:
            warning = f"demand_rows is {rows}, though {self.name} says its rows are {stated}."
            self.setup.warn(warning, "demand_rows")
        return rows


def _layout_of(matrix: Matrix, rows_are_origins: bool, sheet: str | None) -> Layout:
    side = Column(0, "labels", role="origin" if rows_are_origins else "destination")
    across = matrix.column_labels[:_SHOWN_COLUMNS]
    columns = [side, *(Column(n, name, role="trips") for n, name in enumerate(across, 1))]
    rows = [
        [label, *(f"{trips:g}" for trips in cells[:_SHOWN_COLUMNS])]
        for label, cells in zip(matrix.row_labels, matrix.trips[:FIRST_ROWS], strict=False)
    ]
    return Layout(columns, pd.DataFrame(rows, matrix.row_numbers[:FIRST_ROWS]), sheet, True)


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
