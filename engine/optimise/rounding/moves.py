"""Small changes that lead from one round-number plan to another."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import Literal

import numpy as np

from ....common.arrays import Bools, Floats, Ints, group_starts
from ...plan import Plan, PlanVector
from ...variables import Variables

Part = Literal["frequency", "boarding_fare", "fare_per_km"]

# On ladders this short, any run of stops may move; on longer ones, whole sections only.
SHORT_LADDER = 12
RATE_FACTORS = (0.9, 0.97, 0.99, 1.01, 1.03, 1.1)


@dataclass(frozen=True, eq=False)
class Move:
    """New values for the entries of one unit: a route's frequencies, or a ladder's fares."""

    part: Part
    entries: Ints
    values: Floats

    @property
    def unit(self) -> tuple[Part, int]:
        return self.part, int(self.entries[0])

    @property
    def key(self) -> tuple[tuple[Part, int], bytes]:
        return self.unit, self.values.tobytes()

    def change(self, plan: Plan) -> Floats:
        return np.asarray(self.values - self.select(plan))

    def select(self, arrays: Plan | PlanVector) -> Floats:
        return np.asarray(getattr(arrays, self.part)[self.entries])


def apply(plan: Plan, moves: list[Move]) -> Plan:
    arrays = {move.part: getattr(plan, move.part).copy() for move in moves}
    for move in moves:
        arrays[move.part][move.entries] = move.values
    return replace(plan, **arrays)


def units(variables: Variables) -> list[tuple[slice, Ints, Ints]]:
    """For each ladder: its variables, its entries, and which of those variables sets each."""
    order = np.argsort(variables.variable, kind="stable")
    starts = group_starts(variables.variable, len(variables))
    found = []
    for start, end in pairwise(variables.first):
        own = order[starts[start] : starts[end]]
        found.append((slice(start, end), variables.entries[own], variables.variable[own] - start))
    return found


def neighbouring_ladders(
    fares: Floats, low: Floats, high: Floats, step: float, most_sections: int
) -> Floats:
    """The valid ladders (rows) one step up or down in some stops, or with one break moved."""
    ladders: Floats = np.round([fares, *_nudged(fares, step)], 10)[1:]
    drops = -np.diff(ladders, axis=1)
    valid: Bools = (drops >= 0).all(axis=1) & ((drops > 0).sum(axis=1) < most_sections)
    valid &= ((ladders >= low) & (ladders <= high)).all(axis=1)
    return ladders[valid]


def _nudged(fares: Floats, step: float) -> Iterator[Floats]:
    stops = np.arange(len(fares))
    breaks = np.flatnonzero(np.diff(fares)) + 1
    edges = range(len(fares) + 1) if len(fares) <= SHORT_LADDER else [0, *breaks, len(fares)]
    for start, end in combinations(edges, 2):
        run = (stops >= start) & (stops < end)
        if step:
            yield fares + step * run
            yield fares - step * run
        # A run may also join the section on either side of it.
        if start and fares[start - 1] != fares[start]:
            yield np.where(run, fares[start - 1], fares)
        if end < len(fares) and fares[end] != fares[end - 1]:
            yield np.where(run, fares[end], fares)
    if len(fares) > SHORT_LADDER:
        for at in breaks:
            yield np.where(stops == at, fares[at - 1], fares)
            yield np.where(stops == at - 1, fares[at], fares)
