"""Improves a round-number plan move by move, judging every step at equilibrium."""

from dataclasses import replace

from ...assignment.year import YearAssignment
from ..augmented_lagrangian import AugmentedLagrangian, Solution
from ..decisions import Decisions
from .estimates import MoveEstimates, Neighbours
from .moves import Move, apply


def improve_in_batches(
    optimiser: AugmentedLagrangian,
    decisions: Decisions,
    start: Solution,
    neighbours: Neighbours,
    budget: int,
) -> Solution:
    """Make many moves at once, as gradients advise. Halve the batch whenever that fails."""
    goal, best = optimiser.goal, start
    estimates: MoveEstimates | None = None
    failed: set[object] = set()
    most = len(decisions.usual)
    for _ in range(budget):
        estimates = estimates or MoveEstimates(optimiser, decisions, best, neighbours)
        if not (batch := estimates.batch(most, failed)):
            break
        trial = _evaluate(optimiser, best.year, batch)
        if goal.rank(trial) > goal.rank(best.year):
            best, estimates, most = replace(best, year=trial), None, 2 * most
        elif min(most, len(batch)) > 1:
            most = min(most, len(batch)) // 2
        else:
            failed.add(batch[0].key)
    return best


def improve_thoroughly(
    optimiser: AugmentedLagrangian,
    decisions: Decisions,
    start: Solution,
    neighbours: Neighbours,
    budget: int,
) -> Solution:
    """Try every move, then pairs of moves, the most promising first, until none helps."""
    goal, best = optimiser.goal, start
    while budget > 0:
        estimates = MoveEstimates(optimiser, decisions, best, neighbours)
        for batch in estimates.singles_then_pairs(budget):
            budget -= 1
            trial = _evaluate(optimiser, best.year, batch)
            violation, score = goal.rank(best.year)
            if goal.rank(trial) > (violation, score + 1e-9):
                best = replace(best, year=trial)
                break
        else:
            break
    return best


def _evaluate(
    optimiser: AugmentedLagrangian, at: YearAssignment, batch: list[Move]
) -> YearAssignment:
    """Evaluate a batch on its own choice sets. New fares are first tried on the present sets."""
    plan, model, rank = apply(at.plan, batch), optimiser.model, optimiser.goal.rank
    if all(move.part != "frequency" for move in batch):
        trial = optimiser.count(model.assign(plan, at.choices, at))
        return model.assign(plan, near=trial) if rank(trial) > rank(at) else trial
    return optimiser.count(model.assign(plan, near=at))
