"""Reads an origin-destination file, whichever way it is laid out."""

import pandas as pd

from ....common import tables
from ....common.tables.grid import Grid
from ....common.tables.header import Header, titles_above
from .columns import Column, of_trips
from .columns.headings import is_hourly, time_in_titles
from .figure_cells import heading_columns
from .matrix import Matrix, read_square_table, rows_stated
from .omx import read_omx
from .reader_setup import ChoiceError
from .records import Records, measure_named
from .rider_file import FIRST_ROWS, Layout, RiderFile
from .timing.read import TimingReader
from .trip_layout import find_layout, from_row

_SHOWN_COLUMNS = 8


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
