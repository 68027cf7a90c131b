"""The rows of a table of riders, read once and ready for any period."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats
from ....common.errors import InputError
from ....common.tables.grid import Body
from ....common.wording import examples
from .asked import Asked, ChoiceError
from .codes import groups_of, values_in
from .columns import DATES, FIGURES, PLACES, TIME_ROLES, Column, with_role
from .columns.headings import AVERAGE, TOTAL, is_hourly, says, time_in_titles, words_of
from .columns.times import promises_time, sounds_like_time
from .figure_cells import FigureReader, said_cells
from .filters import values_wanted
from .gtfs_ride import levels_in_use, one_level
from .outline import fill_down, is_subtotal
from .timing import Timing
from .timing.feed_days import FeedDays
from .timing.read import TimingReader

# A row of totals in one of these repeats the others. Those of places are found with the places.
_HAVE_SUBTOTALS = ("part", "direction", *DATES, "month", "year", "season", "hour", "time")


@dataclass(frozen=True, eq=False)
class Records:
    """Attributes:

    labels, figures: by role, indexed by the file's row. A figure is NaN where it was not counted.
    part: with the labels and the timing, tells apart the rows that are sure to add up.
    doubts: by name, the columns that rows must not be added across.
    headings: by role, the names of the columns.
    chosen: the names of the columns on which the user has filtered.
    row_count: of the file, before any filter.
    counts: what a figure is: `taps`, `hourly`, `average` or `total`.
    blank_means_all: whether a row with no stop is for its whole route.
    sums: labels whose row or column adds up all the others.
    """

    labels: pd.DataFrame
    figures: pd.DataFrame
    timing: Timing
    part: pd.Series
    doubts: dict[str, pd.Series]
    headings: dict[str, str]
    chosen: set[str]
    row_count: int
    counts: str
    blank_means_all: bool = False
    sums: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class RecordReader:
    """Attributes:

    cells: the file's first rows, which know its name and delimiter.
    titles: what is written above the table, and its sheet's name.
    near: a day studied, for the dates that leave their year or their order open.
    """

    columns: list[Column]
    body: Body
    cells: pd.DataFrame
    titles: list[str]
    near: dt.date
    asked: Asked
    feed: FeedDays

    def read(self) -> Records:
        asked, is_ride = self.asked, self.asked.is_gtfs_ride(self.columns)
        text = self._text()
        if self._has_figures and not is_ride and (filled := fill_down(text)):
            names = examples([column.name for column in filled])
            sentence = f"Blank cells of {names} in {asked.file} take the label above them."
            asked.assume("blanks", sentence)
        kept, chosen = self._kept(text)
        text = _only(text, kept)
        numbers = FigureReader(self.columns, self.body, self.cells, kept)
        figures, times = numbers.read(asked.figure)
        if len(times) > 1:
            text = {column: pd.concat([cells] * len(times)) for column, cells in text.items()}
        titled = time_in_titles(self.titles)
        said = said_cells([titled | time for time in times], figures.index, self.columns)
        labels = pd.DataFrame(index=figures.index)
        for column in with_role(self.columns, *PLACES):
            labels[column.role] = text[column].array
        riders = figures[asked.figure].to_numpy()
        used = one_level(labels, riders) if is_ride else self._are_data(riders, text)
        labels = labels if used.all() else labels[used]
        labels = levels_in_use(labels) if is_ride else labels
        text, said = _only(text, used), _only(said, used)
        figures = figures if used.all() else figures[used]
        return self._records(labels, figures, text, said, chosen)

    def _are_data(self, riders: Floats, text: dict[Column, pd.Series]) -> Bools:
        """Footnotes and blank lines say neither where nor how many."""
        used = ~np.isnan(riders) & self._has_figures
        for column in with_role(list(text), *PLACES) if self._has_figures else text:
            used |= (text[column] != "").to_numpy()
        return used

    def _text(self) -> dict[Column, pd.Series]:
        """The columns that say where and when, or that may have to be filtered."""
        key = f"{self.asked.table}_where"
        filtered = [self.asked.column(self.columns, name, key) for name, _ in self.asked.where]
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
        asked, wanted = self.asked, dict[Column, list[str]]()
        for name, value in asked.where:
            column = asked.column(list(text), name, f"{asked.table}_where")
            values = list(text[column].cat.categories)
            wanted.setdefault(column, []).extend(values_wanted(column, value, values, asked))
        kept = np.ones(len(self.body.rows), bool)
        for column, values in wanted.items():
            kept &= text[column].isin(values).to_numpy()
            if not kept.any():
                cause = f"No row of {asked.file} passes all of {asked.table}_where together."
                raise ChoiceError(cause, f"{asked.table}_where", column=column.name)
        for column in with_role(list(text), *_HAVE_SUBTOTALS):
            kept &= ~is_subtotal(text[column]) | (column in wanted)
        return kept, {column.name for column in wanted}

    def _records(
        self,
        labels: pd.DataFrame,
        figures: pd.DataFrame,
        text: dict[Column, pd.Series],
        said: dict[Column, pd.Series],
        chosen: set[str],
    ) -> Records:
        asked = self.asked
        timed = {one: text[one] for one in with_role(list(text), *TIME_ROLES)}
        # Two labels for the same days, such as school days and others, are not the same riders.
        unsure = with_role(list(text), "unknown", "day_type", "season")
        unsure += timed if asked.adds_all_rows else ()
        reader = TimingReader(
            said | ({} if asked.adds_all_rows else timed), len(labels), self.near, asked, self.feed
        )
        timing = reader.read(not self._has_figures)
        if not asked.adds_all_rows:
            self._check_unread(timing, chosen)
        self._check_taps(labels)
        # The user who keeps several values of a column means them to add up.
        parts = [
            cells
            for one, cells in text.items()
            if one.role == "part" or (one.role == "unknown" and one.name in chosen)
        ]
        figure_columns = with_role(self.columns, asked.figure)
        is_total = what_words_count([one.name for one in figure_columns]) == "total"
        if is_total and "season" in timing.names and not asked.scale:
            asked.warn(
                f"{asked.file} does not say how many days its totals are for, so they are taken "
                f"as one day's. If they are not, set {asked.scale_key}.",
                asked.scale_key,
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
            self._what_is_counted(figures[self.asked.figure].to_numpy(), text),
            asked.is_gtfs_ride(self.columns),
        )

    def _check_unread(self, timing: Timing, chosen: set[str]) -> None:
        """Without its dates or times, a year of rows would pass for an hour."""
        asked, is_timed = self.asked, timing.has_days and timing.has_times
        for column in with_role(self.columns, "unknown"):
            promised = promises_time(column.name)
            is_needed = promised and promised not in timing.names and "period" not in timing.names
            # Rows of one rider each add up whatever else they hold.
            might_be = not (self._has_figures or is_timed) and sounds_like_time(column.name)
            if column.name not in chosen and (is_needed or might_be):
                how = asked.suggest("roles", column.name, "ignore")
                raise ChoiceError(
                    f"{asked.file}: the values of {column.name} ({examples(column.values)}) are "
                    f"not understood as dates or times. To do without them, use {how}.",
                    how,
                    column=column.name,
                )

    def _check_taps(self, labels: pd.DataFrame) -> None:
        """A table with each pair once and nothing else has more likely lost its numbers."""
        asked = self.asked
        if self._has_figures:
            return
        is_sure = with_role(self.columns, "rider", *TIME_ROLES) or asked.study.trips_field
        if not is_sure and not labels.duplicated().any():
            raise asked.no_trips_column(self.columns)

    def _what_is_counted(self, numbers: Floats, text: dict[Column, pd.Series]) -> str:
        if not self._has_figures:
            return "taps"
        headings = [column.name for column in with_role(self.columns, self.asked.figure)]
        if any(map(is_hourly, (*headings, *self.titles))):
            return "hourly"
        day_types = [
            one for day in with_role(list(text), "day_type") for one in values_in(text[day])
        ]
        for words in headings, day_types, self.titles:
            if found := what_words_count(words):
                return found
        # Riders are whole, so parts of one on a type of day come from dividing by the days.
        return "average" if day_types and (np.nan_to_num(numbers) % 1).any() else "total"


def _only(text: dict[Column, pd.Series], kept: Bools) -> dict[Column, pd.Series]:
    return text if kept.all() else {column: cells[kept] for column, cells in text.items()}


def what_words_count(texts: list[str]) -> str | None:
    """`average` for a day's, or `total`. A monthly average is the total of a month."""
    for text in texts:
        over_days = says(text, "monthly annual yearly weekly") and not says(text, "weekday daily")
        if (says(text, AVERAGE | {"daily"}) or "per day" in text.lower()) and not over_days:
            return "average"
    return "total" if any(says(text, TOTAL) for text in texts if text.lower() != "total") else None
