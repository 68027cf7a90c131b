"""Reads the numbers of riders. Columns for different times are stacked, one under the other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ....common import tables
from ....common.arrays import Bools, Floats
from ....common.tables.grid import Body
from ....common.tables.numerals import settled_point
from .codes import groups_of
from .columns import BLANKS, DATES, FIGURES, Column, with_role
from .columns.figures import by_time
from .columns.others import is_coordinate, is_numeric

# What a heading says of time is not needed where the table has a column with one of these roles.
_OVERRIDDEN_BY = {
    "date": (*DATES, "month"),
    "month": (*DATES, "month"),
    "year": ("year", "season"),
    "day_type": ("day_type",),
    **dict.fromkeys(("time", "hour", "period"), ("time", "hour", "timestamp", "period")),
}


@dataclass(frozen=True, eq=False)
class FigureReader:
    """`cells` are the file's first rows, which know its name and delimiter."""

    columns: list[Column]
    body: Body
    cells: pd.DataFrame
    kept: Bools

    def read(self, main: str) -> tuple[pd.DataFrame, list[dict[str, str]]]:
        """The figures by role, and what the heading of each layer of rows says of time.

        With no column for the `main` figure, each row is one rider.
        """
        rows = self.body.rows if self.kept.all() else self.body.rows[self.kept]
        groups = {role: by_time(with_role(self.columns, role)) for role in FIGURES}
        times = list(groups[main]) or [()]
        figures: dict[str, Floats] = {} if groups[main] else {main: np.ones(len(rows))}
        for role, own in groups.items():
            if len(own) == len(times) == 1:
                figures[role] = self._sum(with_role(self.columns, role))
            elif own.keys() & set(times):
                figures[role] = np.concatenate([self._sum(own.get(time, [])) for time in times])
        index = rows.append([rows] * (len(times) - 1))
        return pd.DataFrame(figures, index, copy=False), [dict(time) for time in times]

    def _sum(self, doors: list[Column]) -> Floats:
        """A door that was not counted adds nothing, unless none was."""
        parts = dict(enumerate(map(self._numbers, doors)))
        if len(parts) == 1:
            return parts[0]
        side_by_side = pd.DataFrame(parts, range(self.kept.sum()), dtype=float)
        return np.asarray(side_by_side.sum(axis="columns", min_count=1))

    def _numbers(self, column: Column) -> Floats:
        cells = self.body.column(column.number)
        cells = cells if self.kept.all() else cells[self.kept]
        if cells.dtype != "category":
            if column.role != "load" and (cells < 0).any():
                raise tables.row_error(self.cells, cells.idxmin(), f"{column.name} is negative.")
            return np.asarray(cells)
        group, firsts = groups_of([cells], len(cells))
        distinct = cells.iloc[firsts].astype(object).rename(column.name)
        distinct = distinct.mask(distinct.isin(BLANKS), "")
        signed = column.role == "load"
        return tables.numbers_in(self.cells, distinct, signed=signed, point=self._point)[group]

    @cached_property
    def _point(self) -> str | None:
        riders = [cell for one in with_role(self.columns, *FIGURES) for cell in one.values]
        spare = with_role(self.columns, "ignore", "unknown")
        # Coordinates are often pasted in from elsewhere, with their own decimal mark.
        numeric = [one for one in spare if is_numeric(one) and not is_coordinate(one)]
        others = [cell for one in numeric for cell in one.values]
        return settled_point(riders, others, self.cells.attrs["delimiter"])


def heading_columns(
    layers: list[dict[str, str]], rows: pd.Index, columns: list[Column]
) -> dict[Column, pd.Series]:
    """Nameless columns for what the heading of each layer of rows says of time."""
    cells = {}
    for role in dict.fromkeys(role for layer in layers for role in layer):
        codes, values = pd.factorize(np.array([layer.get(role, "") for layer in layers], object))
        if len(values) > 1 or not with_role(columns, *_OVERRIDDEN_BY[role]):
            by_row = np.repeat(codes.astype(np.int16), len(rows) // len(layers))
            column = pd.Categorical.from_codes(by_row, pd.Index(values, object))
            cells[Column(-1, "", list(values), role)] = pd.Series(column, rows)
    return cells
