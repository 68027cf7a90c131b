"""The rows of a table of riders, read once and ready for any period."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats
from ....common.errors import InputError
from ....common.tables.grid import Body
from ....common.tables.labels import is_total
from ....common.wording import examples
from .codes import groups_of, values_in
from .columns import DATES, FIGURES, PLACES, TIME_ROLES, Column, with_role
from .columns.headings import AVERAGE, TOTAL, is_hourly, says, time_in_titles, words_of
from .columns.times import sounds_like_time, time_named
from .figure_cells import FigureReader, heading_columns
from .gtfs_ride import levels_in_use, one_level
from .reader_setup import ChoiceError, ReaderSetup, values_wanted
from .timing import Timing
from .timing.read import TimingReader

# A row of totals in one of these repeats the others. Those of places are found with the places.
_HAVE_SUBTOTALS = ("part", "direction", *DATES, "month", "year", "season", "hour", "time")

# With fewer blanks than this, they are more likely to be labels that nobody knew.
_LEAST_BLANK = 0.25


@dataclass(frozen=True, eq=False)
class Records:
    """A file's rows, with their places, figures and times.

    Attributes:
        labels, figures: by role, indexed by the file's row. A figure is NaN if not counted.
        part: with the labels and the timing, tells apart the rows that are sure to add up.
        unclear: by name, the columns that rows must not be added across.
        headings: by role, the names of the columns.
        chosen: the names of the columns on which the user has filtered.
        row_count: of the file, before any filter.
        measure: what a figure is: `taps`, `hourly`, `average` or `total`.
        blank_means_all: whether a row with no stop is for its whole route.
        sums: labels whose row or column adds up all the others.
    """

    labels: pd.DataFrame
    figures: pd.DataFrame
    timing: Timing
    part: pd.Series
    unclear: dict[str, pd.Series]
    headings: dict[str, str]
    chosen: set[str]
    row_count: int
    measure: str
    blank_means_all: bool = False
    sums: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class RecordReader:
    """Reads the rows under a header into `Records`, once each column has its role.

    Attributes:
        cells: the file's first rows, which know its name and delimiter.
        titles: what is written above the table, and its sheet's name.
    """

    columns: list[Column]
    body: Body
    cells: pd.DataFrame
    titles: list[str]
    setup: ReaderSetup

    def read(self) -> Records:
        setup, is_ride = self.setup, self.setup.is_gtfs_ride(self.columns)
        text = self._text()
        if self._has_figures and not is_ride and (filled := fill_down(text)):
            names = examples([column.name for column in filled])
            sentence = f"Blank cells of {names} in {setup.file} take the label above them."
            setup.assume("blanks", sentence)
        kept, chosen = self._kept(text)
        text = _only(text, kept)
        numbers = FigureReader(self.columns, self.body, self.cells, kept)
        figures, times = numbers.read(setup.figure)
        if len(times) > 1:
            text = {column: pd.concat([cells] * len(times)) for column, cells in text.items()}
        titled = time_in_titles(self.titles)
        headed = heading_columns([titled | time for time in times], figures.index, self.columns)
        labels = pd.DataFrame(index=figures.index)
        for column in with_role(self.columns, *PLACES):
            labels[column.role] = text[column].array
        riders = figures[setup.figure].to_numpy()
        used = one_level(labels, riders) if is_ride else self._are_data(riders, text)
        labels = labels if used.all() else labels[used]
        labels = levels_in_use(labels) if is_ride else labels
        text, headed = _only(text, used), _only(headed, used)
        figures = figures if used.all() else figures[used]
        return self._records(labels, figures, text, headed, chosen)

    def _are_data(self, riders: Floats, text: dict[Column, pd.Series]) -> Bools:
        """Footnotes and blank lines say neither where nor how many."""
        used = ~np.isnan(riders) & self._has_figures
        for column in with_role(list(text), *PLACES) if self._has_figures else text:
            used |= (text[column] != "").to_numpy()
        return used

    def _text(self) -> dict[Column, pd.Series]:
        """The columns that say where and when, or that may have to be filtered."""
        key = f"{self.setup.table}_where"
        filtered = [self.setup.column(self.columns, name, key) for name, _ in self.setup.where]
        needed = [*with_role(self.columns, *PLACES, *TIME_ROLES), *filtered]
        text = {column: self.body.column(column.number) for column in needed}
        for column in with_role(self.columns, "part", "unknown") if self._has_figures else ():
            # A large file's ids are too many to keep.
            with suppress(InputError):
                text[column] = self.body.column(column.number)
        return {one: cells for one, cells in text.items() if cells.dtype == "category"}

    @property
    def _has_figures(self) -> bool:
        return bool(with_role(self.columns, *FIGURES))

    def _kept(self, text: dict[Column, pd.Series]) -> tuple[Bools, set[str]]:
        """Several values for one column widen the choice, and several columns narrow it."""
        setup, wanted = self.setup, dict[Column, list[str]]()
        for name, value in setup.where:
            column = setup.column(list(text), name, f"{setup.table}_where")
            values = list(text[column].cat.categories)
            wanted.setdefault(column, []).extend(values_wanted(column, value, values, setup))
        kept = np.ones(len(self.body.rows), bool)
        for column, values in wanted.items():
            kept &= text[column].isin(values).to_numpy()
            if not kept.any():
                cause = f"No row of {setup.file} passes all of {setup.table}_where together."
                raise ChoiceError(cause, f"{setup.table}_where", column=column.name)
        for column in with_role(list(text), *_HAVE_SUBTOTALS):
            kept &= ~is_subtotal(text[column]) | (column in wanted)
        return kept, {column.name for column in wanted}

    def _records(
        self,
        labels: pd.DataFrame,
        figures: pd.DataFrame,
        text: dict[Column, pd.Series],
        headed: dict[Column, pd.Series],
        chosen: set[str],
    ) -> Records:
        setup = self.setup
        timed = {one: text[one] for one in with_role(list(text), *TIME_ROLES)}
        # Two labels for the same days, such as school days and others, are not the same riders.
        unsure = with_role(list(text), "unknown", "day_type", "season")
        unsure += timed if setup.adds_all_rows else ()
        reader = TimingReader(headed | ({} if setup.adds_all_rows else timed), len(labels), setup)
        timing = reader.read(not self._has_figures)
        if not setup.adds_all_rows:
            self._check_unread(timing, chosen)
        self._check_taps(labels)
        # The user who keeps several values of a column means them to add up.
        parts = [
            cells
            for one, cells in text.items()
            if one.role == "part" or (one.role == "unknown" and one.name in chosen)
        ]
        figure_columns = with_role(self.columns, setup.figure)
        is_total = measure_named([one.name for one in figure_columns]) == "total"
        if is_total and "season" in timing.names and not setup.scale:
            setup.warn(
                f"{setup.file} does not say how many days its totals are for, so they are taken "
                f"as one day's. If they are not, set {setup.scale_key}.",
                setup.scale_key,
            )
        return Records(
            labels,
            figures,
            timing,
            pd.Series(groups_of(parts, len(labels))[0], labels.index),
            {one.name: text[one] for one in unsure if one.name not in chosen},
            {one.role: "_".join(words_of(one.name)) for one in with_role(self.columns, *PLACES)},
            chosen | ({""} if any(one.set_by for one in figure_columns) else set()),
            len(self.body.rows),
            self._measure(figures[setup.figure].to_numpy(), text),
            setup.is_gtfs_ride(self.columns),
        )

    def _check_unread(self, timing: Timing, chosen: set[str]) -> None:
        """Without its dates or times, a year of rows would pass for an hour."""
        setup, is_timed = self.setup, timing.has_days and timing.has_times
        for column in with_role(self.columns, "unknown"):
            named = time_named(column.name)
            is_needed = named and named not in timing.names and "period" not in timing.names
            # Rows of one rider each add up whatever else they hold.
            might_be = not (self._has_figures or is_timed) and sounds_like_time(column.name)
            if column.name not in chosen and (is_needed or might_be):
                how = setup.suggest("roles", column.name, "ignore")
                raise ChoiceError(
                    f"{setup.file}: the values of {column.name} ({examples(column.values)}) are "
                    f"not understood as dates or times. To do without them, use {how}.",
                    how,
                    column=column.name,
                )

    def _check_taps(self, labels: pd.DataFrame) -> None:
        """A table with each pair once and nothing else has more likely lost its numbers."""
        setup = self.setup
        if self._has_figures:
            return
        is_sure = with_role(self.columns, "rider", *TIME_ROLES) or setup.study.trips_field
        if not is_sure and not labels.duplicated().any():
            raise setup.no_trips_column(self.columns)

    def _measure(self, numbers: Floats, text: dict[Column, pd.Series]) -> str:
        if not self._has_figures:
            return "taps"
        headings = [column.name for column in with_role(self.columns, self.setup.figure)]
        if any(map(is_hourly, (*headings, *self.titles))):
            return "hourly"
        by_day = with_role(list(text), "day_type")
        day_types = [one for column in by_day for one in values_in(text[column])]
        for words in headings, day_types, self.titles:
            if found := measure_named(words):
                return found
        # Riders are whole, so parts of one on a type of day come from dividing by the days.
        return "average" if day_types and (np.nan_to_num(numbers) % 1).any() else "total"


def _only(text: dict[Column, pd.Series], kept: Bools) -> dict[Column, pd.Series]:
    return text if kept.all() else {column: cells[kept] for column, cells in text.items()}


def measure_named(texts: list[str]) -> str | None:
    """`average` for a day's, or `total`. A monthly average is the total of a month."""
    for text in texts:
        over_days = says(text, "monthly annual yearly weekly") and not says(text, "weekday daily")
        if (says(text, AVERAGE | {"daily"}) or "per day" in text.lower()) and not over_days:
            return "average"
    return "total" if any(says(text, TOTAL) for text in texts if text.lower() != "total") else None


def fill_down(labels: dict[Column, pd.Series]) -> list[Column]:
    """Fill the columns that name each group once, as a pivot table's do, and return them."""
    filled: list[Column] = []
    if not any(_blank(cells).mean() >= _LEAST_BLANK for cells in labels.values()):
        return filled
    last = max(column.number for column in labels)
    # The outermost group changes least often.
    columns = sorted(labels, key=lambda one: (_changes(labels[one]), one.number))
    opens = np.zeros(len(labels[columns[0]]), bool)
    for column in columns if len(columns) > 1 else ():
        cells, blank = labels[column], _blank(labels[column])
        others = [_blank(labels[other]) for other in columns if other is not column]
        gaps = blank & ~np.logical_and.reduce(others) & ~opens
        repeats = ~_differs(cells) & ~blank & ~opens
        # The last label of a row is what the row is about, and a blank one is not known.
        is_detail = column.number == last and column.role in ("stop", "origin", "destination")
        if gaps.mean() >= _LEAST_BLANK and not (blank[0] or repeats.any() or is_detail):
            above = np.maximum.accumulate(np.where(gaps, 0, np.arange(len(cells))))
            labels[column] = cells.iloc[above].set_axis(cells.index)
            filled.append(column)
        opens |= _differs(labels[column])
    return filled


def is_subtotal(cells: pd.Series) -> Bools:
    """Rows for `Total` or `All routes`, in a column that has other values too."""
    values = values_in(cells)
    totals = [value for value in values if is_total(value)]
    return np.asarray(cells.isin(totals if set(values) - {*totals, ""} else []))


def _blank(cells: pd.Series) -> Bools:
    return np.asarray(cells == "")


def _differs(cells: pd.Series) -> Bools:
    """From the row above."""
    return np.asarray(np.diff(cells.cat.codes.to_numpy(), prepend=-1) != 0)


def _changes(cells: pd.Series) -> int:
    totals = [value for value in cells.cat.categories if is_total(value)]
    return int(_differs(cells[~cells.isin(["", *totals])]).sum())
