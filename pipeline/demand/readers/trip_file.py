"""Reads an origin-destination file, whichever way it is laid out."""

import pandas as pd

from ....common import tables
from ....common.tables.header import Header, titles_above
from .asked import ChoiceError
from .columns import Column, of_trips
from .columns.headings import is_hourly, time_in_titles
from .figure_cells import said_cells
from .matrix import Matrix
from .omx import read_omx
from .records import Records, what_words_count
from .rider_file import FIRST_ROWS, Layout, RiderFile
from .square_table import read_square_table, rows_stated
from .timing.read import TimingReader
from .trip_layout import find_layout, from_row

_SHOWN_COLUMNS = 8


class TripFile(RiderFile):
    TABLE = "demand"

    def _records(self, sheet: str | None) -> Records:
        asked = self.asked
        if self.path.suffix.lower() in (".omx", ".h5", ".hdf5"):
            return self._matrix(read_omx(self.path, asked.study, asked.notes), None, [], None)
        grid = self._grid(sheet)
        top = find_layout(grid.cells, asked)
        if isinstance(top, Header):
            if asked.study.demand_rows == "destinations":
                warning = f"demand_rows is not used: {self.name} has a row for each pair."
                asked.warn(warning, "demand_rows")
            return self._checked(self._list(grid, top, sheet), grid.cells)
        cells = grid.cells if grid.is_whole else tables.read_cells(self.path, sheet)
        matrix, titles = read_square_table(from_row(cells, top)), titles_above(cells, top)
        corner = cells.loc[top].iloc[0]
        return self._matrix(matrix, rows_stated(cells, top), [*titles, corner], sheet)

    def _name_columns(self, columns: list[Column], header: Header) -> None:
        of_trips.name_columns(columns, header, self.asked)

    def _checked(self, records: Records, cells: pd.DataFrame) -> Records:
        figures = records.figures
        if (
            "slope" in figures
            and (lacking := figures["slope"].isna() & (figures["trips"] > 0)).any()
        ):
            raise tables.row_error(cells, lacking.idxmax(), "slope is blank.")
        return records

    def _matrix(
        self, matrix: Matrix, stated: str | None, titles: list[str], sheet: str | None
    ) -> Records:
        asked = self.asked
        rows_are_origins = self._rows_are(stated) == "origins"
        self.layout = _layout_of(matrix, rows_are_origins, sheet)
        if asked.where:
            cause = f"{self.name} is a matrix, and has no columns for demand_where to filter."
            raise ChoiceError(cause, "demand_where")
        pairs, titles = matrix.pairs(rows_are_origins), [*filter(None, [sheet]), *titles]
        said = said_cells([time_in_titles(titles)], pairs.index, [])
        timing = TimingReader(said, len(pairs), self._timetable.date, asked, self._feed).read(False)
        return Records(
            pairs[["origin", "destination"]],
            pairs[["trips"]],
            timing,
            part=pd.Series(range(len(pairs))),
            doubts={},
            headings={"origin": ""},
            chosen={""} if asked.study.demand_sheet else set(),
            row_count=pairs.index.nunique(),
            counts="hourly" if any(map(is_hourly, titles)) else what_words_count(titles) or "total",
            sums=matrix.sums,
        )

    def _rows_are(self, stated: str | None) -> str:
        notes = self.asked.notes
        if not stated:
            return str(notes.setting("demand_rows"))
        rows = notes.resolve("demand_rows", stated)
        if rows != stated:
            warning = f"demand_rows is {rows}, though {self.name} says its rows are {stated}."
            self.asked.warn(warning, "demand_rows")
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
