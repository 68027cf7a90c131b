"""Improves a round-number plan move by move.

Gradients estimate what each move would do, and which moves to make together. Every step is then
judged at equilibrium.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ....common.arrays import Bools, Floats, ratio
from ...assignment.gradient import Criterion, gradient
from ...assignment.year import YearAssignment
from ...plan import PlanVector
from ..augmented_lagrangian import AugmentedLagrangian, Solution
from ..decisions import Decisions
from .moves import Move, apply

Neighbours = Callable[[YearAssignment, PlanVector, PlanVector], list[Move]]


@dataclass(frozen=True)
class LocalSearch:
    """Looks among a plan's `neighbours` for a better one. A `budget` counts the batches tried."""

    optimiser: AugmentedLagrangian
    decisions: Decisions
    neighbours: Neighbours

    def in_batches(self, best: Solution, budget: int) -> Solution:
        """Make many moves at once, as gradients advise. Halve the batch whenever that fails."""
        rank, most = self.optimiser.goal.rank, len(self.decisions.usual)
        estimates: MoveEstimates | None = None
        failed: set[object] = set()
        for _ in range(budget):
            estimates = estimates or MoveEstimates(self, best)
            if not (batch := estimates.batch(most, failed)):
                break
            trial = self._evaluate(best.year, batch)
            if rank(trial) > rank(best.year):
                best, estimates, most = replace(best, year=trial), None, 2 * most
            elif min(most, len(batch)) > 1:
                most = min(most, len(batch)) // 2
            else:
                failed.add(batch[0].key)
        return best

    def thoroughly(self, best: Solution, budget: int) -> Solution:
        """Try every move, then pairs of moves, the most promising first, until none helps."""
        rank = self.optimiser.goal.rank
        while budget > 0:
            for batch in MoveEstimates(self, best).singles_then_pairs(budget):
                budget -= 1
                trial = self._evaluate(best.year, batch)
                violation, score = rank(best.year)
                if rank(trial) > (violation, score + 1e-9):
                    best = replace(best, year=trial)
                    break
            else:
                break
        return best

    def _evaluate(self, at: YearAssignment, batch: list[Move]) -> YearAssignment:
        """Evaluate a batch on its own choice sets. New fares are first tried on the present."""
        optimiser, plan = self.optimiser, apply(at.plan, batch)
        model, rank = optimiser.model, optimiser.goal.rank
        if all(move.part != "frequency" for move in batch):
            trial = optimiser.count(model.assign(plan, at.choices, at))
            return model.assign(plan, near=trial) if rank(trial) > rank(at) else trial
        return optimiser.count(model.assign(plan, near=at))


class MoveEstimates:
    """Each move's gain in score, and how much of the room within each limit it uses."""

    def __init__(self, search: LocalSearch, at: Solution) -> None:
        goal, year, self._params = search.optimiser.goal, at.year, search.optimiser.params
        priced_slope, curvature = slope_and_curvature(search.optimiser, search.decisions, at)
        self.moves = search.neighbours(year, priced_slope, curvature)
        changes = [move.change(year.plan) for move in self.moves]

        def along_moves(vector: PlanVector, power: int = 1) -> Floats:
            pairs = zip(self.moves, changes, strict=True)
            return np.array([move.select(vector) @ change**power for move, change in pairs])

        score_slope = priced_slope
        if goal.limits:
            score_slope = _slope(year, Criterion().plus(1 / goal.scale, goal.objective))
        second_order = along_moves(curvature, 2) / 2
        self._gain = along_moves(score_slope) - second_order
        self._priced_gain = along_moves(priced_slope) - second_order if goal.limits else self._gain
        self._room = np.zeros(len(goal.limits))
        self._use = np.zeros((len(goal.limits), len(self.moves)))
        for row, limit in enumerate(goal.limits):
            excess = limit.excess(year)
            # Of a limit on many hops, follow those that break it, or else the nearest to it.
            followed = (excess >= min(excess.max(), 0.0)).astype(float)
            self._use[row] = along_moves(_slope(year, limit.weighted(followed, year)))
            self._room[row] = -float(followed @ excess) * (1.1 if excess.max() > 0 else 0.9)
        numbers: dict[object, int] = {}
        self._unit = np.array([numbers.setdefault(m.unit, len(numbers)) for m in self.moves], int)

    def batch(self, most: int, failed: set[object]) -> list[Move]:
        """Choose moves to make together, greedily, with at most one for each route or ladder.

        It takes up to `most` moves that pay at the limits' prices, mends whatever limit they
        break, and spends the room that is left. If that trade is a loss, it only spends.
        """
        allowed = np.array([move.key not in failed for move in self.moves], bool)
        for trades in (most, 0):
            chosen = self._fill(allowed.copy(), trades, most)
            if (self._room < 0).any() or self._gain[chosen].sum() > self._params.least_move_gain:
                return [self.moves[index] for index in chosen]
        return []

    def singles_then_pairs(self, most: int) -> list[list[Move]]:
        """Up to `most` small batches, the most promising first."""

        def predicted_gain(batch: tuple[int, ...]) -> float:
            breach = np.maximum(self._use[:, batch].sum(axis=1) - self._room, 0.0).sum()
            return float(self._gain[list(batch)].sum() - breach)

        singles = sorted(((i,) for i in range(len(self.moves))), key=predicted_gain, reverse=True)
        likeliest = [index for (index,) in singles[: self._params.paired_moves]]
        pairs = [(a, b) for a, b in combinations(likeliest, 2) if self._unit[a] != self._unit[b]]
        batches = [*singles, *sorted(pairs, key=predicted_gain, reverse=True)[: most // 4]]
        return [[self.moves[index] for index in batch] for batch in batches[:most]]

    def _fill(self, free: Bools, trades: int, most: int) -> list[int]:
        chosen: list[int] = []
        room = self._room.copy()

        def take_best(merit: Floats, eligible: Bools) -> bool:
            candidates = np.flatnonzero(free & eligible)
            if len(candidates):
                chosen.append(best := int(candidates[merit[candidates].argmax()]))
                free[self._unit == self._unit[best]] = False
                room[:] -= self._use[:, best]
            return len(candidates) > 0

        while len(chosen) < trades and take_best(self._priced_gain, self._priced_gain > 0):
            pass
        while (breach := np.maximum(-room, 0.0).sum()) > 0:
            relief = breach - np.maximum(self._use - room[:, None], 0.0).sum(axis=0)
            if not take_best(ratio(self._gain, relief), relief > 0):
                break
        while len(chosen) < most:
            fits = (self._use <= np.maximum(room, 0.0)[:, None]).all(axis=0)
            if not take_best(self._priced_gain, fits & (self._gain > 0)):
                break
        return chosen


def slope_and_curvature(
    optimiser: AugmentedLagrangian, decisions: Decisions, at: Solution
) -> tuple[PlanVector, PlanVector]:
    """The slope and curvature of the score, with limits at their prices."""
    priced = optimiser.goal.lagrangian(at.prices, at.year)
    return _slope(at.year, priced), decisions.curvature(at.year)


def _slope(at: YearAssignment, criterion: Criterion) -> PlanVector:
    return gradient(at, criterion, tolerance=1e-3).grad_plan
