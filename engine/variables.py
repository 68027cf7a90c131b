"""Variables that each set several entries of one of a plan's arrays."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, max_by, min_by, sum_by


class Span(NamedTuple):
    """Bounds, and the value that is most like today's."""

    low: Floats
    high: Floats
    usual: Floats

    def at(self, index: Ints) -> "Span":
        return Span(self.low[index], self.high[index], self.usual[index])


@dataclass(frozen=True, eq=False)
class Variables:
    """Bounded variables in ladders.

    Attributes:
        entries, variable: entry `entries[k]` is set by variable `variable[k]`.
        first: where each ladder of variables begins, and where the last ends.
    """

    entries: Ints
    variable: Ints
    span: Span
    first: Ints

    def __len__(self) -> int:
        return len(self.span.low)

    @staticmethod
    def of(label: Ints, span: Span, ladder: Ints | None = None) -> "Variables":
        """One variable for each label that is not negative, within all its entries' bounds."""
        entries = np.flatnonzero(label >= 0)
        _, sample, variable = np.unique(label[entries], return_index=True, return_inverse=True)
        count = len(sample)
        low = max_by(variable, span.low[entries], count)
        high = min_by(variable, span.high[entries], count)
        first = np.arange(count + 1)
        if ladder is not None:
            first = np.append(np.flatnonzero(np.diff(ladder[entries][sample], prepend=-1)), count)
            for start, end in pairwise(first):
                low[start:end] = np.maximum.accumulate(low[start:end][::-1])[::-1]
                high[start:end] = np.minimum.accumulate(high[start:end])
        return Variables(entries, variable, Span(low, high, span.usual[entries][sample]), first)

    def total(self, per_entry: Floats) -> Floats:
        return sum_by(self.variable, per_entry[self.entries], len(self))

    def read(self, per_entry: Floats) -> Floats:
        return max_by(self.variable, per_entry[self.entries], len(self))

    def write(self, values: Floats, per_entry: Floats) -> Floats:
        written = per_entry.copy()
        written[self.entries] = values[self.variable]
        return written


_EMPTY = Span(np.empty(0), np.empty(0), np.empty(0))
NO_VARIABLES = Variables.of(np.empty(0, np.intp), _EMPTY)
