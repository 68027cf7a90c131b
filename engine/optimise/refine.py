"""Climbing while choice sets follow the plan. Only plans on their own sets are compared."""

from dataclasses import replace

import numpy as np

from ..assignment import Assignment
from .climb import Climbed, Climber
from .decisions import Decisions

MAX_REBUILDS = 8
# A rebuild is worth another climb if the last one gained this many times the stopping gain.
WORTHWHILE = 30


def refine(climber: Climber, decisions: Decisions, start: Climbed) -> Climbed:
    """Climb, rebuild the choice sets for the new frequencies, and climb on while that pays.

    `start` must be a plan that `decisions` can express, so the result is never worse.
    """
    goal = climber.goal
    best = latest = start
    margins = [np.zeros_like(price) for price in start.prices]
    for rebuild in range(MAX_REBUILDS):
        climbed = climber.climb(decisions, latest, margins)
        latest = on_own_sets(climber, climbed)
        same_sets = latest.assignment.choices is climbed.assignment.choices
        if same_sets or (climbed.stuck and goal.violation(climbed.assignment)):
            return better(climber, best, latest)

        before, best = best, better(climber, best, _with_fares_settled(climber, decisions, latest))
        gained = goal.score(best.assignment) - goal.score(before.assignment)
        steady = rebuild > 1 or not any(goal.violation(c.assignment) for c in (before, latest))
        settled = abs(gained) < WORTHWHILE * climber.precision.stop.gain
        if steady and settled and not goal.violation(best.assignment):
            break
        if rebuild:
            # The rebuild itself broke the limit, so leave room for the next one to do so too.
            excesses = (np.maximum(limit.excess(latest.assignment), 0) for limit in goal.limits)
            margins = [margin + excess for margin, excess in zip(margins, excesses, strict=True)]
    return best


def on_own_sets(climber: Climber, climbed: Climbed) -> Climbed:
    """Evaluate afresh, as anyone who is given the plan would."""
    return replace(climbed, assignment=climber.count(climber.model.assign(climbed.assignment.plan)))


def _with_fares_settled(climber: Climber, decisions: Decisions, found: Climbed) -> Climbed:
    """Fares do not change the choice sets, so they can meet a limit exactly after a rebuild."""
    fares_only = decisions.holding_frequencies(found.assignment.plan)
    if not climber.goal.limits or not len(fares_only.usual):
        return found
    settled = on_own_sets(climber, climber.climb(fares_only, found))
    return replace(found, assignment=better(climber, found, settled).assignment)


def better(climber: Climber, earlier: Climbed, later: Climbed) -> Climbed:
    """The better plan, with the later one's prices and verdict."""
    best: Assignment = max(later.assignment, earlier.assignment, key=climber.goal.rank)
    return replace(later, assignment=best)
