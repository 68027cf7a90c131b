"""Finds the best plan near a start, while choice sets stay fixed.

The method is an augmented Lagrangian. It maximises the score less a price and a quadratic penalty
on each limit's excess. Then it updates the prices, raises the penalty if the excess has not shrunk
enough, and maximises again.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...common.arrays import Floats
from ..assignment.gradient import Gradient, gradient
from ..assignment.year import YearAssignment, YearModel
from .ascent import AscentResult, predicted_gain, projected_ascent, quasi_newton
from .decisions import Decisions
from .goal import Goal
from .params import SearchParams

Method = Literal["lbfgs", "descent"]


@dataclass(frozen=True, eq=False)
class Solution:
    """The plan at which a search ended.

    Attributes:
        prices: the Lagrange multipliers: what a unit of each limit's excess is worth in score.
        stuck: whether no penalty, however high, brought the plan nearer to its limits.
    """

    year: YearAssignment
    prices: list[Floats]
    converged: bool = True
    stuck: bool = False


class AugmentedLagrangian:
    """Maximises one goal, and counts the equilibria that this takes."""

    def __init__(
        self,
        model: YearModel,
        goal: Goal,
        params: SearchParams,
        method: Method,
        on_evaluation: Callable[[YearAssignment], None],
    ) -> None:
        self.model, self.goal, self.params = model, goal, params
        self._method, self._on_evaluation = method, on_evaluation
        self.evaluations = 0

    def towards(self, goal: Goal) -> "AugmentedLagrangian":
        return AugmentedLagrangian(self.model, goal, self.params, self._method, self._on_evaluation)

    @contextmanager
    def roughly(self) -> Iterator[None]:
        """Within this block, solve only closely enough to compare local optima."""
        exact = self.params
        self.params = replace(exact, ascent=replace(exact.ascent, least_gain=1e-6), margin=1e-4)
        try:
            yield
        finally:
            self.params = exact

    def count(self, year: YearAssignment) -> YearAssignment:
        self.evaluations += 1
        self._on_evaluation(year)
        return year

    def unpriced(self, year: YearAssignment) -> Solution:
        prices = [np.zeros_like(limit.excess(year)) for limit in self.goal.limits]
        return Solution(year, prices)

    def maximise(
        self, decisions: Decisions, start: Solution, extra_margins: list[Floats] | None = None
    ) -> Solution:
        """Search from `start`. The result keeps its choice sets, and has a loose tolerance."""
        limits, params, margin = self.goal.limits, self.params, self.params.margin
        margins = [margin + extra for extra in extra_margins or [np.zeros(1)] * len(limits)]
        merit = _Merit(self, decisions, start, margins)
        x, last_error = decisions.vector(start.year.plan), np.inf
        for _ in range(params.max_price_updates):
            try:
                x, converged = self._ascend(merit, x, decisions)
            except FloatingPointError:
                return replace(start, converged=False)
            merit.evaluate(x)
            if not merit.gradients_converged:
                return Solution(merit.latest, merit.prices, converged=False)
            error = merit.update_prices()
            # A plan that sits on a limit and cannot move off it misses by exactly the margin.
            if error < 1.001 * margin:
                break
            if error > last_error / 4:
                is_steep = merit.penalty > 100 * params.first_penalty
                has_stalled = is_steep and error > 0.95 * last_error
                if has_stalled or merit.penalty > params.max_penalty:
                    return Solution(merit.latest, merit.prices, converged, stuck=True)
                merit.penalty *= params.penalty_growth
            last_error = error
        return Solution(merit.latest, merit.prices, converged)

    def is_stationary(self, decisions: Decisions, found: Solution) -> bool:
        """Whether the gradient shows that searching on would gain next to nothing.

        With limits the answer is no, because only a search can find their prices.
        """
        if self.goal.limits or not found.converged:
            return False
        at, params = found.year, self.params
        adjoint = gradient(at, self.goal.lagrangian([], at), params.gradient_tolerance)
        x, slope = decisions.vector(at.plan), decisions.gradient(at.plan, adjoint.grad_plan)
        predicted = predicted_gain(x, slope, decisions.region(at))
        negligible = params.stationary_multiple * params.ascent.least_gain
        return adjoint.converged and predicted < negligible

    def _ascend(self, merit: "_Merit", x: Floats, decisions: Decisions) -> AscentResult:
        region, ascent = decisions.region(merit.latest), self.params.ascent
        x = region.project(x)
        if not len(x):
            return AscentResult(x, True)
        if self._method == "lbfgs":
            return quasi_newton(merit, x, region, ascent)
        # The paper steps along the plain gradient by frequencies and fares, with no scaling.
        frequency = decisions.factors.read(decisions.plan(x).part("frequency"))
        plain = np.append(frequency**2, np.ones(len(x) - len(frequency))) / self.goal.scale
        return projected_ascent(merit, x, replace(region, curvature=plain), ascent)


class _Merit:
    """The score, less a penalty for passing limits. Each call starts from the one before."""

    def __init__(
        self,
        optimiser: AugmentedLagrangian,
        decisions: Decisions,
        start: Solution,
        margins: list[Floats],
    ) -> None:
        self._optimiser, self._decisions, self._margins = optimiser, decisions, margins
        self.latest, self.prices = start.year, start.prices
        self.penalty = optimiser.params.first_penalty
        self._x: Floats | None = None
        self._adjoint: Gradient | None = None
        self.gradients_converged = True

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        self.evaluate(x)
        goal, at = self._optimiser.goal, self.latest
        prices = self._next_prices()
        criterion = goal.lagrangian(prices, at)
        peak, smoothed_fleet = _smoothed_peak(at.fleets, self._optimiser.params.peak_width)
        tolerance = self._optimiser.params.gradient_tolerance
        found = self._adjoint = gradient(at, criterion, tolerance, self._adjoint, peak)
        penalty = sum(
            float(new @ new - old @ old) / (2 * self._penalty_on(old))
            for new, old in zip(prices, self.prices, strict=True)
        )
        # The adjoint corrects for the equilibrium's residual, so a loose one is enough.
        value = goal.score(at) - penalty + found.correction(at)
        value -= criterion.profit * at.model.cost_per_vehicle * (smoothed_fleet - at.fleet)
        slope = self._decisions.gradient(at.plan, found.grad_plan)
        if not (np.isfinite(value) and np.isfinite(slope).all()):
            raise FloatingPointError
        self.gradients_converged &= found.converged
        return value, slope

    def evaluate(self, x: Floats) -> None:
        if self._x is None or not np.array_equal(x, self._x):
            optimiser, near = self._optimiser, self.latest
            plan, tolerance = self._decisions.plan(x), optimiser.params.equilibrium_tolerance
            year = optimiser.model.assign(plan, near.choices, near, tolerance)
            self.latest = optimiser.count(year)
            self._x = x.copy()

    def update_prices(self) -> float:
        """Update the prices. Returns how far any limit is from complementary slackness."""
        before, self.prices = self.prices, self._next_prices()
        pairs = zip(before, self.prices, strict=True)
        moves = (np.abs(new - old).max() / self._penalty_on(old) for old, new in pairs)
        return max(moves, default=0)

    def _next_prices(self) -> list[Floats]:
        limits = zip(self._optimiser.goal.limits, self.prices, self._margins, strict=True)
        return [
            np.maximum(price + self._penalty_on(price) * (limit.excess(self.latest) + margin), 0.0)
            for limit, price, margin in limits
        ]

    def _penalty_on(self, price: Floats) -> float:
        # A limit on every hop is many limits, each of which concerns a small part of the score.
        return self.penalty / float(np.sqrt(len(price)))


def _smoothed_peak(fleets: Floats, width: float) -> tuple[Floats, float]:
    """Each period's part in the largest fleet, and that fleet, with no kink where two are equal."""
    largest, power = float(fleets.max()), 1 / width
    if not largest:
        return np.zeros(len(fleets)), 0.0
    smoothed = largest * float(np.sum((fleets / largest) ** power)) ** width
    return (fleets / smoothed) ** (power - 1), smoothed
