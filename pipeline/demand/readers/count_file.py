"""Reads a table of boardings by stop, route or trip."""

from ....common.tables.header import Header
from .columns import Column, of_counts
from .records import Records
from .rider_file import RiderFile


class CountFile(RiderFile):
    TABLE = "counts"

    def _records(self, sheet: str | None) -> Records:
        grid = self._grid(sheet)
        records = self._list(grid, of_counts.find_header(grid.cells, self.asked), sheet)
        # Some programs write a column of zeros where nobody counted.
        if "alightings" in records.figures and not records.figures["alightings"].any():
            del records.figures["alightings"]
        return records

    def _name_columns(self, columns: list[Column], header: Header) -> None:
        of_counts.name_columns(columns, header, self.asked, self._timetable)
