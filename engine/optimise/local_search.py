"""Improves a round-number plan move by move, judging every step at equilibrium."""

from dataclasses import replace

from ..assignment import Assignment
from .climb import Climbed, Climber
from .decisions import Decisions
from .forecast import Forecast, Neighbours
from .moves import Move, apply


def improve_in_batches(
    climber: Climber, decisions: Decisions, start: Climbed, neighbours: Neighbours, budget: int
) -> Climbed:
    """Make many moves at once, as gradients advise. Halve the batch whenever that fails."""
    goal, best = climber.goal, start
    forecast: Forecast | None = None
    failed: set[object] = set()
    most = len(decisions.usual)
    for _ in range(budget):
        forecast = forecast or Forecast(climber, decisions, best, neighbours)
        if not (batch := forecast.batch(most, failed)):
            break
        trial = _evaluate(climber, best.assignment, batch)
        if goal.rank(trial) > goal.rank(best.assignment):
            best, forecast, most = replace(best, assignment=trial), None, 2 * most
        elif min(most, len(batch)) > 1:
            most = min(most, len(batch)) // 2
        else:
            failed.add(batch[0].key)
    return best


def improve_thoroughly(
    climber: Climber, decisions: Decisions, start: Climbed, neighbours: Neighbours, budget: int
) -> Climbed:
    """Try every move, then pairs of moves, the most promising first, until none helps."""
    goal, best = climber.goal, start
    while budget > 0:
        forecast = Forecast(climber, decisions, best, neighbours)
        for batch in forecast.singles_then_pairs(budget):
            budget -= 1
            trial = _evaluate(climber, best.assignment, batch)
            violation, score = goal.rank(best.assignment)
            if goal.rank(trial) > (violation, score + 1e-9):
                best = replace(best, assignment=trial)
                break
        else:
            break
    return best


def _evaluate(climber: Climber, at: Assignment, batch: list[Move]) -> Assignment:
    return climber.count(climber.model.assign(apply(at.plan, batch), near=at))
