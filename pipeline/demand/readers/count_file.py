"""Reads a table of boardings by stop, route or trip."""

from .columns import of_counts
from .records import Records
from .rider_file import RiderFile


class CountFile(RiderFile):
    TABLE = "counts"

    def _records(self, sheet: str | None) -> Records:
        grid = self._grid(sheet)
        header = of_counts.find_header(grid.cells, self.setup)
        records = self._list(grid, header, sheet, of_counts.assign_roles)
        # Some programs write a column of zeros where nobody counted.
        if "alightings" in records.figures and not records.figures["alightings"].any():
            del records.figures["alightings"]
        return records
