"""An origin-destination table as its file has it, before any label is understood."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class TripTable:
    """Attributes:

    pairs: columns `origin` and `destination` (labels), `trips`, and `slope` where `trips` is the
        base of a demand curve. Indexed by the file's row.
    heading: of the origin column, which may tell how stops are named.
    sums: labels whose row or column adds up all the others.
    """

    file: str
    pairs: pd.DataFrame
    heading: str = ""
    sums: frozenset[str] = frozenset()

    @property
    def has_curves(self) -> bool:
        return "slope" in self.pairs

    @property
    def labels(self) -> set[str]:
        return {*self.pairs["origin"].unique(), *self.pairs["destination"].unique()}


@dataclass(frozen=True, eq=False)
class Matrix:
    """Trips with a label for each row and column, and each row's number in the file."""

    trips: Floats
    row_labels: list[str]
    column_labels: list[str]
    row_numbers: Ints

    def as_table(self, file: str, rows_are_origins: bool) -> TripTable:
        row, column = np.nonzero(self.trips)
        ends = (
            np.array(self.row_labels, object)[row],
            np.array(self.column_labels, object)[column],
        )
        origin, destination = ends if rows_are_origins else ends[::-1]
        pairs = pd.DataFrame(
            {"origin": origin, "destination": destination, "trips": self.trips[row, column]},
            index=self.row_numbers[row],
        )
        sums = _sums(self.trips, self.row_labels) | _sums(self.trips.T, self.column_labels)
        return TripTable(file, pairs, sums=sums)


def _sums(trips: Floats, labels: list[str]) -> frozenset[str]:
    """The labels of rows that equal the sum of two or more others, give or take rounding."""
    if np.count_nonzero(trips.any(axis=1)) < 3:
        return frozenset()
    half = trips.sum(axis=0) / 2
    misfit = np.abs(trips - half).sum(axis=1)
    return frozenset(labels[row] for row in np.flatnonzero(misfit < 0.01 * half.sum()))
