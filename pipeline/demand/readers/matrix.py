"""A square table of trips, before any label is understood."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Matrix:
    """Trips with a label for each row and column, and each row's number in the file."""

    trips: Floats
    row_labels: list[str]
    column_labels: list[str]
    row_numbers: Ints

    def pairs(self, rows_are_origins: bool) -> pd.DataFrame:
        """`origin`, `destination` and `trips` of the cells that have any, by the file's row."""
        row, column = np.nonzero(self.trips)
        ends = pd.Categorical(self.row_labels)[row], pd.Categorical(self.column_labels)[column]
        origin, destination = ends if rows_are_origins else ends[::-1]
        return pd.DataFrame(
            {"origin": origin, "destination": destination, "trips": self.trips[row, column]},
            index=self.row_numbers[row],
        )

    @property
    def sums(self) -> frozenset[str]:
        """The labels whose row or column adds up all the others."""
        return _sums(self.trips, self.row_labels) | _sums(self.trips.T, self.column_labels)


def _sums(trips: Floats, labels: list[str]) -> frozenset[str]:
    """The labels of rows that equal the sum of two or more others, give or take rounding."""
    if np.count_nonzero(trips.any(axis=1)) < 3:
        return frozenset()
    half = trips.sum(axis=0) / 2
    misfit = np.abs(trips - half).sum(axis=1)
    return frozenset(labels[row] for row in np.flatnonzero(misfit < 0.01 * half.sum()))
