"""A table of any size, one column at a time.

    grid = read_grid(path)
    header = grid.cells.iloc[0]
    origins = grid.below(grid.cells.index[0]).column(2)

A column is categorical text, so ten million rows take tens of megabytes, and whatever interprets
them need look only at their distinct values.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import pandas as pd

from . import Warn, read_cells
from .files import is_large
from .large import LargeTable

# Enough of a column's values to tell what kind it is, and to offer them in a list.
SAMPLE = 2000


class Body(Protocol):
    """The rows under a header. Columns are numbered as in `Grid.cells`."""

    @property
    def rows(self) -> pd.Index:
        """Their numbers."""

    def sample(self, number: int) -> list[str]:
        """A column's first `SAMPLE` distinct values."""

    def column(self, number: int) -> pd.Series:
        """Indexed by row number. A large file's column of mostly distinct numbers is of floats."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A table's cells before its header has been found.

    Attributes:
        cells: as `read_cells` gives them; only the first rows unless `is_whole`.
        below: gives the rows after the one with this number.
    """

    cells: pd.DataFrame
    below: Callable[[int], Body]
    is_whole: bool

    @classmethod
    def of(cls, cells: pd.DataFrame) -> "Grid":
        return cls(cells, lambda row: _InMemory(cells.loc[row + 1 :]), True)


def read_grid(path: Path, sheet: str | None = None, warn: Warn | None = None) -> Grid:
    if not is_large(path):
        return Grid.of(read_cells(path, sheet, warn))
    table = LargeTable(path, SAMPLE, warn)
    return Grid(table.head, table.below, False)


@dataclass(frozen=True, eq=False)
class _InMemory:
    cells: pd.DataFrame

    @property
    def rows(self) -> pd.Index:
        return self.cells.index

    def sample(self, number: int) -> list[str]:
        return list(self.cells[number].unique()[:SAMPLE])

    def column(self, number: int) -> pd.Series:
        return categorical(self.cells[number])


def categorical(cells: pd.Series) -> pd.Series:
    """With its values in the order of their first rows."""
    codes, values = pd.factorize(cells.to_numpy(object))
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index(values, object)), cells.index)
