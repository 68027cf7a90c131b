"""Climbing while choice sets follow the plan. Only plans on their own sets are compared."""

from dataclasses import replace

import numpy as np

from ..assignment.equilibrium import Assignment
from .decisions import Decisions
from .optimiser import Optimiser, Solution

MAX_REBUILDS = 8
# A rebuild is worth another climb if the last one gained this many times the stopping gain.
WORTHWHILE = 30


def refine(optimiser: Optimiser, decisions: Decisions, start: Solution) -> Solution:
    """Climb, rebuild the choice sets for the new frequencies, and climb on while that pays.

    `start` must be a plan that `decisions` can express, so the result is never worse.
    """
    goal = optimiser.goal
    best = latest = start
    margins = [np.zeros_like(price) for price in start.prices]
    for rebuild in range(MAX_REBUILDS):
        solved = optimiser.climb(decisions, latest, margins)
        latest = on_own_sets(optimiser, solved)
        same_sets = latest.assignment.choices is solved.assignment.choices
        if same_sets or (solved.stuck and goal.violation(solved.assignment)):
            return better(optimiser, best, latest)

        before, best = (
            best,
            better(optimiser, best, _with_fares_settled(optimiser, decisions, latest)),
        )
        gained = goal.score(best.assignment) - goal.score(before.assignment)
        steady = rebuild > 1 or not any(goal.violation(c.assignment) for c in (before, latest))
        settled = abs(gained) < WORTHWHILE * optimiser.precision.stop.gain
        if steady and settled and not goal.violation(best.assignment):
            break
        if rebuild:
            # The rebuild itself broke the limit, so leave room for the next one to do so too.
            excesses = (np.maximum(limit.excess(latest.assignment), 0) for limit in goal.limits)
            margins = [margin + excess for margin, excess in zip(margins, excesses, strict=True)]
    return best


def on_own_sets(optimiser: Optimiser, solved: Solution) -> Solution:
    """Evaluate afresh, as anyone who is given the plan would."""
    return replace(
        solved, assignment=optimiser.count(optimiser.model.assign(solved.assignment.plan))
    )


def _with_fares_settled(optimiser: Optimiser, decisions: Decisions, found: Solution) -> Solution:
    """Fares do not change the choice sets, so they can meet a limit exactly after a rebuild."""
    fares_only = decisions.holding_frequencies(found.assignment.plan)
    if not optimiser.goal.limits or not len(fares_only.usual):
        return found
    settled = on_own_sets(optimiser, optimiser.climb(fares_only, found))
    return replace(found, assignment=better(optimiser, found, settled).assignment)


def better(optimiser: Optimiser, earlier: Solution, later: Solution) -> Solution:
    """The better plan, with the later one's prices and verdict."""
    best: Assignment = max(later.assignment, earlier.assignment, key=optimiser.goal.rank)
    return replace(later, assignment=best)
