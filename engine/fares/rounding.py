"""Fares that can be posted: the nearest to given levels, and the small steps between them."""

from collections.abc import Iterator
from itertools import combinations
from typing import Protocol

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.round_numbers import step_down, step_up
from ..conflicts import Obstacle, RouteInfeasibleError
from ..variables import Variables
from .bounds import FareBounds
from .ladder import fit_sections, pool_violators

# On ladders this short, any run of stops may move; on longer ones, whole sections only.
SHORT_LADDER = 12
# The multiples of a rate or factor that are tried as its neighbours.
RATE_FACTORS = (0.9, 0.97, 0.99, 1.01, 1.03, 1.1)

# The positions of one ladder, and a new level for each.
Levels = tuple[Ints, Floats]


class Rounding(Protocol):
    """Rounds one structure's levels to fares that can be posted. Arrays are by position."""

    def nearest(self, level: Floats, slope: Floats, curvature: Floats) -> Iterator[Levels]:
        """The round levels that do best if the score is a parabola in each."""

    def neighbours(self, level: Floats) -> Iterator[Levels]:
        """The round levels that are one small step from these, a ladder at a time."""


class LadderRounding:
    """Rounding for levels that are fares: multiples of the fare step, in a few sections."""

    def __init__(self, variables: Variables, bounds: FareBounds, max_sections: int) -> None:
        self._variables, self._ladders = variables, variables.ladders()
        self._step, self._most, span = bounds.step, max_sections, variables.span
        self._low, self._high = step_up(span.low, self._step), step_down(span.high, self._step)
        if (self._low > self._high).any():
            worst = int(np.argmax(self._low - self._high))
            position = variables.entries[variables.variable == worst][0]
            direction = int(bounds.network.position_direction[position])
            low, high = span.low[worst], span.high[worst]
            raise RouteInfeasibleError(Obstacle.NO_ROUND_FARE, direction, low, high)

    def nearest(self, level: Floats, slope: Floats, curvature: Floats) -> Iterator[Levels]:
        variables = self._variables
        weight = variables.total(curvature)
        peak = variables.read(level) + variables.total(slope) / weight
        unbounded = np.full(len(peak), np.inf)
        value, start = pool_violators(peak, weight, -unbounded, unbounded, variables.first)
        target = np.repeat(value, np.diff(np.append(start, len(peak))))
        for own, positions, rung in self._ladders:
            low, high = self._low[own], self._high[own]
            fares = fit_sections(target[own], weight[own], low, high, self._most, self._step)
            yield positions, np.round(fares, 10)[rung]

    def neighbours(self, level: Floats) -> Iterator[Levels]:
        fares = self._variables.read(level)
        for own, positions, rung in self._ladders:
            low, high = self._low[own], self._high[own]
            for ladder in neighbouring_ladders(fares[own], low, high, self._step, self._most):
                yield positions, ladder[rung]


class RateRounding:
    """Rounding for levels that are rates or factors, where each ride's fare is what is rounded.

    That makes the objective jagged in the level, so nearby levels are tried, and the level `also`.
    """

    def __init__(self, variables: Variables, bounds: FareBounds, also: float | None = None) -> None:
        self._span, self._also = variables.span, [] if also is None else [also]
        self._ladders = variables.ladders() if bounds.step else []

    def nearest(self, level: Floats, slope: Floats, curvature: Floats) -> Iterator[Levels]:
        return iter(())

    def neighbours(self, level: Floats) -> Iterator[Levels]:
        for own, positions, _ in self._ladders:
            here = level[positions[0]]
            tried = [*(here * np.array(RATE_FACTORS)), *self._also]
            for rate in np.unique(np.clip(tried, self._span.low[own], self._span.high[own])):
                if rate != here:
                    yield positions, np.full(len(positions), rate)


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
