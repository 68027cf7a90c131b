"""The best plan near a start while choice sets stay fixed, by an augmented Lagrangian."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...common.arrays import Floats
from ..assignment.gradient import Gradient, gradient
from ..assignment.year import YearAssignment, YearModel
from .ascent import AscentResult, StoppingRule, projected_ascent, promise, quasi_newton
from .decisions import Decisions
from .goal import Goal

Method = Literal["lbfgs", "descent"]

# With fewer choices than this, an evaluation is so cheap that the search can be thorough.
SMALL_NETWORK_CHOICES = 20_000
FIRST_PENALTY, PENALTY_GROWTH, LAST_PENALTY = 20.0, 4.0, 1e6
MAX_PRICE_UPDATES = 25
# A slope is level if it promises under this many times the gain at which a climb stops.
LEVEL = 3
# Periods whose fleets are within about this share of the peak's count as peaks too.
PEAK_WIDTH = 0.002


@dataclass(frozen=True)
class Precision:
    """How closely a search works.

    Attributes:
        equilibrium, adjoint: tolerances while searching.
        margin: how far inside each limit to aim, so that the plan found truly keeps it.
    """

    stop: StoppingRule
    equilibrium: float
    adjoint: float
    margin: float

    @staticmethod
    def of(small: bool, limited: bool, effort: float) -> "Precision":
        if small:
            stop = StoppingRule(1e-9 / effort, int(1000 * effort) + 1)
            return Precision(stop, 1e-8 if limited else 1e-6, 1e-5 if limited else 1e-4, 1e-6)
        stop = StoppingRule(3e-5 / effort, int(300 * effort) + 1)
        return Precision(stop, (1e-5 if limited else 1e-3) / effort, 1e-2 / effort, 1e-4)


@dataclass(frozen=True, eq=False)
class Solution:
    """Where a climb ended.

    Attributes:
        prices: what a unit of each limit's excess is worth in score there.
        stuck: whether no penalty, however high, brought the plan nearer to its limits.
    """

    year: YearAssignment
    prices: list[Floats]
    converged: bool = True
    stuck: bool = False


class Optimiser:
    """Climbs towards one goal, counting the equilibria that it takes."""

    def __init__(
        self,
        model: YearModel,
        goal: Goal,
        precision: Precision,
        method: Method,
        watch: Callable[[YearAssignment], None],
    ) -> None:
        self.model, self.goal, self.precision = model, goal, precision
        self._method, self._watch = method, watch
        self.evaluations = 0

    def towards(self, goal: Goal) -> "Optimiser":
        return Optimiser(self.model, goal, self.precision, self._method, self._watch)

    @contextmanager
    def roughly(self) -> Iterator[None]:
        """For a while, stop early enough only to tell one summit from another."""
        exact = self.precision
        self.precision = replace(exact, stop=replace(exact.stop, gain=1e-6), margin=1e-4)
        try:
            yield
        finally:
            self.precision = exact

    def count(self, year: YearAssignment) -> YearAssignment:
        self.evaluations += 1
        self._watch(year)
        return year

    def unpriced(self, year: YearAssignment) -> Solution:
        prices = [np.zeros_like(limit.excess(year)) for limit in self.goal.limits]
        return Solution(year, prices)

    def climb(
        self, decisions: Decisions, start: Solution, extra_margins: list[Floats] | None = None
    ) -> Solution:
        """The result keeps the choice sets of `start`, and the search's loose tolerance."""
        limits, margin = self.goal.limits, self.precision.margin
        margins = [margin + extra for extra in extra_margins or [np.zeros(1)] * len(limits)]
        merit = _Merit(self, decisions, start, margins)
        x, last_error = decisions.vector(start.year.plan), np.inf
        for _ in range(MAX_PRICE_UPDATES):
            try:
                x, converged = self._ascend(merit, x, decisions)
            except FloatingPointError:
                return replace(start, converged=False)
            merit.settle_at(x)
            if not merit.sound:
                return Solution(merit.latest, merit.prices, converged=False)
            error = merit.update_prices()
            # A plan that sits on a limit and cannot move off it misses by exactly the margin.
            if error < 1.001 * margin:
                break
            if error > last_error / 4:
                if merit.penalty > LAST_PENALTY or (error > 0.95 * last_error and merit.stiff):
                    return Solution(merit.latest, merit.prices, converged, stuck=True)
                merit.penalty *= PENALTY_GROWTH
            last_error = error
        return Solution(merit.latest, merit.prices, converged)

    def is_summit(self, decisions: Decisions, found: Solution) -> bool:
        """Whether its slope shows that a climb would gain about what climbs stop at.

        With limits, only a climb can tell, since it must find their prices.
        """
        if self.goal.limits or not found.converged:
            return False
        at, precision = found.year, self.precision
        adjoint = gradient(at, self.goal.lagrangian([], at), precision.adjoint)
        x, slope = decisions.vector(at.plan), decisions.gradient(at.plan, adjoint.grad_plan)
        promised = promise(x, slope, decisions.region(at))
        return adjoint.converged and promised < LEVEL * precision.stop.gain

    def _ascend(self, merit: "_Merit", x: Floats, decisions: Decisions) -> AscentResult:
        region, stop = decisions.region(merit.latest), self.precision.stop
        x = region.project(x)
        if not len(x):
            return AscentResult(x, True)
        if self._method == "lbfgs":
            return quasi_newton(merit, x, region, stop)
        # The paper steps along the plain gradient by frequencies and fares, with no scaling.
        plain = np.ones(len(x))
        plain[: len(decisions.factors)] = (
            decisions.factors.read(decisions.plan(x).part("frequency")) ** 2
        )
        return projected_ascent(merit, x, replace(region, curvature=plain / self.goal.scale), stop)


class _Merit:
    """The score, less a penalty for passing limits. Each call starts from the one before."""

    def __init__(
        self, optimiser: Optimiser, decisions: Decisions, start: Solution, margins: list[Floats]
    ) -> None:
        self._optimiser, self._decisions, self._margins = optimiser, decisions, margins
        self.latest, self.prices, self.penalty = start.year, start.prices, FIRST_PENALTY
        self._x: Floats | None = None
        self._adjoint: Gradient | None = None
        # False once an adjoint did not converge.
        self.sound = True

    @property
    def stiff(self) -> bool:
        """Whether the penalty is so high that a limit still broken cannot be kept."""
        return self.penalty > 100 * FIRST_PENALTY

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        self.settle_at(x)
        goal, at = self._optimiser.goal, self.latest
        prices = self._next_prices()
        criterion, (peak, smoothed_fleet) = goal.lagrangian(prices, at), _smoothed_peak(at.fleets)
        tolerance = self._optimiser.precision.adjoint
        found = self._adjoint = gradient(at, criterion, tolerance, self._adjoint, peak)
        penalty = sum(
            float(new @ new - old @ old) / (2 * self._penalty_on(old))
            for new, old in zip(prices, self.prices, strict=True)
        )
        # The adjoint prices what is left of the residual, so a loose equilibrium is enough.
        value = goal.score(at) - penalty + found.correction(at)
        value -= criterion.profit * at.model.cost_per_vehicle * (smoothed_fleet - at.fleet)
        slope = self._decisions.gradient(at.plan, found.grad_plan)
        if not (np.isfinite(value) and np.isfinite(slope).all()):
            raise FloatingPointError
        self.sound &= found.converged
        return value, slope

    def settle_at(self, x: Floats) -> None:
        if self._x is None or not np.array_equal(x, self._x):
            optimiser, near = self._optimiser, self.latest
            plan, tolerance = self._decisions.plan(x), optimiser.precision.equilibrium
            self.latest = optimiser.count(
                optimiser.model.assign(plan, near.choices, near, tolerance)
            )
            self._x = x.copy()

    def update_prices(self) -> float:
        """Returns how far any limit is from being either met exactly or slack and unpriced."""
        before, self.prices = self.prices, self._next_prices()
        moves = zip(before, self.prices, strict=True)
        return max(
            (np.abs(new - old).max() / self._penalty_on(old) for old, new in moves), default=0
        )

    def _next_prices(self) -> list[Floats]:
        limits = zip(self._optimiser.goal.limits, self.prices, self._margins, strict=True)
        return [
            np.maximum(price + self._penalty_on(price) * (limit.excess(self.latest) + margin), 0.0)
            for limit, price, margin in limits
        ]

    def _penalty_on(self, price: Floats) -> float:
        # A limit on every hop is many limits, each of which concerns a small part of the score.
        return self.penalty / float(np.sqrt(len(price)))


def _smoothed_peak(fleets: Floats) -> tuple[Floats, float]:
    """Each period's part in the largest fleet, and that fleet, with no kink where two are equal."""
    largest, power = float(fleets.max()), 1 / PEAK_WIDTH
    if not largest:
        return np.zeros(len(fleets)), 0.0
    smoothed = largest * float(np.sum((fleets / largest) ** power)) ** PEAK_WIDTH
    return (fleets / smoothed) ** (power - 1), smoothed
