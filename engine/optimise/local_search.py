"""Improves a round-number plan move by move, judging every step at equilibrium."""

from collections.abc import Callable
from itertools import combinations, islice

import numpy as np
import scipy
from scipy import sparse

from ..arrays import Floats
from ..assignment import Assignment
from ..gradient import Figure, gradient
from ..plan import PlanVector
from .climb import Climbed, Climber
from .decisions import Decisions
from .moves import Move, apply

Neighbours = Callable[[Assignment, PlanVector, PlanVector], list[Move]]

# What breaking a limit costs, in score per unit of excess, when moves are picked.
BREACH_PRICE = 1e3
LEAST_GAIN = 1e-6


def local_model(
    climber: Climber, decisions: Decisions, at: Climbed
) -> tuple[PlanVector, PlanVector]:
    """The slope and curvature of the score, with limits at their prices."""
    assignment = at.assignment
    slope = _slope(assignment, climber.goal.lagrangian(at.prices, assignment))
    return slope, decisions.curvature(assignment)


def improve_in_batches(
    climber: Climber, decisions: Decisions, start: Climbed, neighbours: Neighbours, budget: int
) -> Climbed:
    """Make many moves at once, as gradients advise. Halve the batch whenever that fails."""
    goal, best = climber.goal, start
    forecast: _Forecast | None = None
    failed: set[object] = set()
    most = np.inf
    for _ in range(budget):
        forecast = forecast or _Forecast(climber, decisions, best, neighbours)
        batch = forecast.pick(most, failed)
        if not batch:
            break
        trial = _evaluate(climber, best.assignment, batch)
        if goal.rank(trial) > goal.rank(best.assignment):
            best, forecast, most = Climbed(trial, best.prices, best.converged), None, 2 * most
        elif len(batch) == 1:
            failed.add(batch[0].key)
        else:
            most = len(batch) // 2
    return best


def improve_thoroughly(
    climber: Climber, decisions: Decisions, start: Climbed, neighbours: Neighbours, budget: int
) -> Climbed:
    """Try every move, then pairs of moves, the most promising first, until none helps."""
    goal, best = climber.goal, start
    while budget > 0:
        forecast = _Forecast(climber, decisions, best, neighbours)
        for batch in forecast.singles_then_pairs(budget):
            budget -= 1
            trial = _evaluate(climber, best.assignment, batch)
            violation, score = goal.rank(best.assignment)
            if goal.rank(trial) > (violation, score + 1e-9):
                best = Climbed(trial, best.prices, best.converged)
                break
        else:
            break
    return best


def _evaluate(climber: Climber, at: Assignment, batch: list[Move]) -> Assignment:
    return climber.count(climber.model.assign(apply(at.plan, batch), near=at))


def _slope(at: Assignment, figure: Figure) -> PlanVector:
    return gradient(at, figure, tolerance=1e-4).by_plan


class _Forecast:
    """What each move should do to the score and to each limit."""

    def __init__(
        self, climber: Climber, decisions: Decisions, at: Climbed, neighbours: Neighbours
    ) -> None:
        goal, assignment = climber.goal, at.assignment
        priced_slope, curvature = local_model(climber, decisions, at)
        self.moves = neighbours(assignment, priced_slope, curvature)
        changes = [move.change(assignment.plan) for move in self.moves]

        def along_moves(vector: PlanVector, power: int = 1) -> Floats:
            pairs = zip(self.moves, changes, strict=True)
            return np.array([move.select(vector) @ change**power for move, change in pairs])

        score_slope = priced_slope
        if goal.limits:
            score_slope = _slope(assignment, Figure().plus(1 / goal.scale, goal.objective))
        self._gain = along_moves(score_slope) - along_moves(curvature, 2) / 2
        self._room = np.zeros(len(goal.limits))
        self._use = np.zeros((len(goal.limits), len(self.moves)))
        for row, limit in enumerate(goal.limits):
            excess = limit.excess(assignment)
            # Of a limit on many hops, follow those that break it, or else the nearest to it.
            watched = (excess >= min(excess.max(), 0.0)).astype(float)
            self._use[row] = along_moves(_slope(assignment, limit.weighted(watched, assignment)))
            self._room[row] = -float(watched @ excess) * (1.1 if excess.max() > 0 else 0.9)
        numbers: dict[object, int] = {}
        self._unit = np.array([numbers.setdefault(m.unit, len(numbers)) for m in self.moves], int)

    def pick(self, most: float, failed: set[object]) -> list[Move]:
        """The best batch of at most `most` moves, one for each unit: a knapsack problem."""
        allowed = np.array([move.key not in failed for move in self.moves], bool)
        useful = np.flatnonzero(allowed & ((self._gain > 0) | (self._use < 0).any(axis=0)))
        if not len(useful):
            return []
        count, limits = len(useful), len(self._room)
        one_each = sparse.csr_array((np.ones(count), (self._unit[useful], np.arange(count))))
        rows = sparse.block_array(
            [
                [one_each, None],
                [np.ones((1, count)), None],
                [self._use[:, useful] / LEAST_GAIN, -sparse.eye_array(limits)],
            ]
        )
        ceilings = np.concatenate([np.ones(one_each.shape[0]), [most], self._room / LEAST_GAIN])
        is_move = np.arange(count + limits) < count
        result = scipy.optimize.milp(
            np.concatenate([-self._gain[useful] / LEAST_GAIN, np.full(limits, BREACH_PRICE)]),
            constraints=scipy.optimize.LinearConstraint(rows, ub=ceilings),
            integrality=is_move,
            bounds=scipy.optimize.Bounds(0, np.where(is_move, 1, np.inf)),
            options={"mip_rel_gap": 0.02, "node_limit": 50},
        )
        chosen = useful[:0] if result.x is None else useful[result.x[:count] > 0.5]
        if (self._room >= 0).all() and self._gain[chosen].sum() < LEAST_GAIN:
            return []
        return [self.moves[index] for index in chosen]

    def singles_then_pairs(self, most: int) -> list[list[Move]]:
        def promise(batch: tuple[int, ...]) -> float:
            breach = np.maximum(self._use[:, batch].sum(axis=1) - self._room, 0.0).sum()
            return float(self._gain[list(batch)].sum() - breach)

        singles = sorted(((i,) for i in range(len(self.moves))), key=promise, reverse=True)
        likeliest = [index for (index,) in singles[:100]]
        pairs = [(a, b) for a, b in combinations(likeliest, 2) if self._unit[a] != self._unit[b]]
        batches = [*singles, *sorted(pairs, key=promise, reverse=True)[: most // 4]]
        return [[self.moves[index] for index in batch] for batch in islice(batches, most)]
