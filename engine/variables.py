"""Decision variables, each of which sets several entries of one of a plan's arrays."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, group_starts, max_by, min_by, sum_by

# In place of a ladder's number: no variable sets this entry.
FIXED = -1


class Span(NamedTuple):
    """Lower and upper bounds, and the `usual` value, which is the one most like today's."""

    low: Floats
    high: Floats
    usual: Floats

    def at(self, index: Ints) -> "Span":
        return Span(self.low[index], self.high[index], self.usual[index])


class Ladder(NamedTuple):
    """A run of variables that may only fall, such as the sectional fares along a direction.

    `entries` are the plan's entries that they set, and `rung` is which of the variables sets each.
    """

    variables: slice
    entries: Ints
    rung: Ints


@dataclass(frozen=True, eq=False)
class Variables:
    """Bounded variables in ladders, along which none may exceed the one before.

    Most ladders have a single rung. Sectional fares have a rung for each stop.

    Attributes:
        entries, variable: entry `entries[k]` is set by variable `variable[k]`.
        first: where each ladder begins, and where the last ends.
    """

    entries: Ints
    variable: Ints
    span: Span
    first: Ints

    def __len__(self) -> int:
        return len(self.span.low)

    @staticmethod
    def of(ladder: Ints, span: Span, rung: Ints | int = 0) -> "Variables":
        """One variable for the entries on each rung of each ladder, within all their bounds."""
        entries = np.flatnonzero(ladder != FIXED)
        place = (ladder.astype(np.int64) << 32 | rung)[entries]
        _, sample, variable = np.unique(place, return_index=True, return_inverse=True)
        count = len(sample)
        low = max_by(variable, span.low[entries], count)
        high = min_by(variable, span.high[entries], count)
        starts_ladder = np.diff(ladder[entries][sample], prepend=FIXED) != 0
        first = np.append(np.flatnonzero(starts_ladder), count)
        for start, end in pairwise(first):
            # Values only fall, so later lower bounds and earlier upper bounds apply too.
            low[start:end] = np.maximum.accumulate(low[start:end][::-1])[::-1]
            high[start:end] = np.minimum.accumulate(high[start:end])
        return Variables(entries, variable, Span(low, high, span.usual[entries][sample]), first)

    def ladders(self) -> list[Ladder]:
        order = np.argsort(self.variable, kind="stable")
        starts = group_starts(self.variable, len(self))
        found = []
        for start, end in pairwise(self.first):
            own = order[starts[start] : starts[end]]
            found.append(Ladder(slice(start, end), self.entries[own], self.variable[own] - start))
        return found

    def total(self, per_entry: Floats) -> Floats:
        """Add up over the entries of each variable."""
        return sum_by(self.variable, per_entry[self.entries], len(self))

    def read(self, per_entry: Floats) -> Floats:
        """The variables' values in one of a plan's arrays."""
        return max_by(self.variable, per_entry[self.entries], len(self))

    def write(self, values: Floats, per_entry: Floats) -> Floats:
        """A copy of one of a plan's arrays, with the variables set to `values`."""
        written = per_entry.copy()
        written[self.entries] = values[self.variable]
        return written


NO_VARIABLES = Variables.of(np.empty(0, np.intp), Span(np.empty(0), np.empty(0), np.empty(0)))
