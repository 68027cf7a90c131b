"""A file of riders, which is read once and then asked about each period."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ....common.tables.files import sheet_names
from ....common.tables.grid import Grid, read_grid
from ....common.tables.header import Header
from ....common.tables.weekdays import EVERY_DAY, days_in, describe_days
from ....gtfs_import.timetable import Timetable
from ....gtfs_import.window import Period, kind_of
from ...settings.notes import Notes
from ...settings.study import Study
from .columns import Column, of_counts
from .columns.others import assign_the_rest, assign_times
from .gtfs_ride import read_ride_file, ride_file_in
from .hourly import Hourly, HourlyMaker
from .reader_setup import NotCoveredError, ReaderSetup
from .records import RecordReader, Records, measure_named
from .timing.days import as_bits, days_held, in_own_week

FIRST_ROWS = 8
# Gives each column its role.
_Assign = Callable[[list[Column], Header, ReaderSetup], None]


@dataclass(frozen=True, eq=False)
class Layout:
    """What has been made of a sheet so far, which is worth showing even if it is then refused.

    Attributes:
        rows: the first ones, with the cells of each of `columns`.
    """

    columns: list[Column]
    rows: pd.DataFrame
    sheet: str | None
    is_matrix: bool = False


@dataclass(frozen=True)
class TimeBasis:
    """What a file knows of time.

    Attributes:
        hours: `times` of day; vehicle `trips`; named `periods`; only whole `days`; or `none`,
            where its figures are taken as an hour's, whichever period is asked for.
        day_types: which of `weekday`, `saturday` and `sunday` it covers; None if it does not say.
        period_names: its named periods.
    """

    hours: str
    day_types: frozenset[str] | None
    period_names: tuple[str, ...]


class RiderFile:
    """`timetable` is any of the study's. Nothing is read until it is needed."""

    TABLE = ""

    def __init__(self, path: Path, study: Study, timetable: Timetable, notes: Notes) -> None:
        self.path, self._member = path, ride_file_in(path, self.TABLE)
        self.name = self._member or path.name
        self.setup = ReaderSetup(self.TABLE, self.name, study, timetable, notes)
        self._sheets: dict[str | None, HourlyMaker] = {}
        self.layout: Layout | None = None

    def hourly(self, period: Period, names: Sequence[str] = (), insist: bool = False) -> Hourly:
        """Raises NotCoveredError if the file has no rows for the period.

        Args:
            names: the file's own names for the period, such as `AM`. They are used only where the
                file names periods without saying when they are.
            insist: whether rows that the user chose serve even if they are for other days or hours.
        """
        return self._read(self._sheet_for(period.date)).make(period, names, insist)

    def for_one_window(self) -> Hourly:
        """The hour of the timetable's own day and window, with a note of what was kept."""
        table = self.hourly(self.setup.timetable.period, insist=True)
        # Where a scale is for the whole file, nothing was chosen on the user's behalf.
        if not self.setup.adds_all_rows:
            self.setup.assume("kept", f"Read {table.kept}")
        return table

    @property
    def basis(self) -> TimeBasis:
        by_day = self._sheets_by_day
        maker = self._read(next(iter(by_day)) if by_day else self._sheet_for(dt.date.min))
        timing = maker.records.timing
        held = list(by_day.values()) or (days_held(timing).tolist() if timing.has_days else None)
        names = tuple(timing.slots["period"].unique()) if "period" in timing.names else ()
        is_hourly = maker.is_hourly or self.setup.scale
        fits = {
            "trips": maker.is_by_trip,
            "times": timing.has_times,
            "periods": bool(names),
            "days": self.setup.per == "day" or (timing.has_days and not is_hourly),
            "none": True,
        }
        covered = {kind_of(day) for day in range(7) for one in held or () if one >> day & 1}
        return TimeBasis(next(filter(fits.get, fits)), frozenset(covered) if held else None, names)

    @property
    def leaves_time_open(self) -> bool:
        """Whether neither the file nor the study says how long its figures took to gather."""
        is_hourly = self._read(self._sheet_for(self.setup.timetable.date)).is_hourly
        return self.basis.hours == "none" and not (is_hourly or self.setup.scale)

    @cached_property
    def sheets(self) -> list[str]:
        return sheet_names(self.path)

    def _records(self, sheet: str | None) -> Records:
        raise NotImplementedError

    def _grid(self, sheet: str | None) -> Grid:
        if self._member:
            return read_ride_file(self.path, self._member)
        return read_grid(self.path, sheet, self.setup.notes.warn)

    def _list(self, grid: Grid, header: Header, sheet: str | None, assign: _Assign) -> Records:
        """The records of a table with a row for each count."""
        body = grid.below(header.last_row)
        if body.rows.empty:
            raise self.setup.no_riders()
        columns = [
            Column(number, name, [cell for cell in body.sample(number) if cell])
            for number, name in header.names.items()
        ]
        rows = grid.cells.loc[header.last_row + 1 :, list(header.names)].head(FIRST_ROWS)
        self.layout = Layout(columns, rows, sheet)
        try:
            assign(columns, header, self.setup)
        finally:
            # After a refusal, the layout should still show what can be told of the others.
            assign_times(columns)
            assign_the_rest(columns)
        titles = [*filter(None, [sheet]), *header.titles]
        return RecordReader(columns, body, grid.cells, titles, self.setup).read()

    def _read(self, sheet: str | None) -> HourlyMaker:
        if sheet not in self._sheets:
            self._sheets[sheet] = HourlyMaker(self._records(sheet), self.setup)
        return self._sheets[sheet]

    @cached_property
    def _sheets_by_day(self) -> dict[str, int]:
        """The sheets that are named for days, averages first, unless the study names its own."""
        if getattr(self.setup.study, f"{self.TABLE}_sheet") or len(self.sheets) < 2:
            return {}
        days = {name: days_in(name) or 0 for name in self.sheets}
        order = sorted(
            days, key=lambda name: (days[name] == EVERY_DAY, measure_named([name]) == "total")
        )
        return {name: days[name] for name in order if days[name]}

    def _sheet_for(self, date: dt.date) -> str | None:
        key, notes, by_day = f"{self.TABLE}_sheet", self.setup.notes, self._sheets_by_day
        given: str | None = getattr(self.setup.study, key)
        if given or len(self.sheets) < 2:
            return given or next(iter(self.sheets), None)
        workdays = self.setup.timetable.period.days.workdays
        by_day = {name: in_own_week(days, workdays) for name, days in by_day.items()}
        wanted = as_bits(workdays if date.weekday() in workdays else [date.weekday()])
        fitting = [name for name, days in by_day.items() if days & wanted]
        fitting.sort(key=lambda name: not by_day[name] >> date.weekday() & 1)
        if fitting:
            return str(notes.setting(key, fitting[0], f"the sheet for {describe_days(wanted)}"))
        if by_day and not self.setup.scale:
            raise NotCoveredError(
                f"{self.name} has no sheet for {describe_days(wanted)} among "
                f"{', '.join(self.sheets)}; name one with {key}.",
                key,
            )
        return str(notes.setting(key, self.sheets[0], f"the first of {len(self.sheets)} sheets"))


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
