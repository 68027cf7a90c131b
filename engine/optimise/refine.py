"""Alternates between searching on fixed choice sets and rebuilding them for the new plan.

A plan's own choice sets are those that are built for it. Only plans on their own sets are compared.
"""

from dataclasses import replace

import numpy as np

from ..assignment.year import YearAssignment
from .augmented_lagrangian import AugmentedLagrangian, Solution
from .decisions import Decisions


def refine(optimiser: AugmentedLagrangian, decisions: Decisions, start: Solution) -> Solution:
    """Search, rebuild the choice sets for the new plan, and repeat while that gains enough.

    `start` must be a plan that `decisions` can express, so the result is never worse.
    """
    goal, params = optimiser.goal, optimiser.params
    worthwhile = params.worthwhile_multiple * params.ascent.least_gain
    best = latest = start
    margins = [np.zeros_like(price) for price in start.prices]
    for rebuild in range(params.max_rebuilds):
        solved = optimiser.maximise(decisions, latest, margins)
        latest = on_own_sets(optimiser, solved)
        same_sets = latest.year.choices == solved.year.choices
        if same_sets or (solved.stuck and goal.violation(solved.year)):
            return better(optimiser, best, latest)

        if goal.score(solved.year) - goal.score(best.year) > worthwhile:
            latest = _backtrack(optimiser, decisions, best, latest)
        before = best
        best = better(optimiser, best, _with_fares_adjusted(optimiser, decisions, latest))
        gained = goal.score(best.year) - goal.score(before.year)
        steady = rebuild > 1 or not any(goal.violation(c.year) for c in (before, latest))
        settled = abs(gained) < worthwhile
        if steady and settled and not goal.violation(best.year):
            break
        if optimiser.is_stationary(decisions, best):
            break
        if rebuild:
            # The rebuild itself broke the limit, so leave room for the next one to do so too.
            excesses = (np.maximum(limit.excess(latest.year), 0) for limit in goal.limits)
            margins = [margin + excess for margin, excess in zip(margins, excesses, strict=True)]
    return best


def on_own_sets(optimiser: AugmentedLagrangian, solved: Solution) -> Solution:
    """Evaluate a plan on its own choice sets, as `assign` would."""
    year = optimiser.model.assign(solved.year.plan, near=solved.year)
    return replace(solved, year=optimiser.count(year))


def _backtrack(
    optimiser: AugmentedLagrangian, decisions: Decisions, best: Solution, latest: Solution
) -> Solution:
    """Shorten a step whose gain was lost when the choice sets were rebuilt."""
    goal, start = optimiser.goal, decisions.vector(best.year.plan)
    if goal.limits or goal.score(latest.year) >= goal.score(best.year):
        return latest
    step = decisions.vector(latest.year.plan) - start
    for share in (1 / 2, 1 / 4):
        year = optimiser.model.assign(decisions.plan(start + share * step), near=best.year)
        if goal.score(optimiser.count(year)) > goal.score(best.year):
            return replace(latest, year=year)
    return latest


def _with_fares_adjusted(
    optimiser: AugmentedLagrangian, decisions: Decisions, found: Solution
) -> Solution:
    """Meet the limits closely by changing only fares, which hardly moves the choice sets."""
    fares_only = decisions.holding_frequencies(found.year.plan)
    if not optimiser.goal.limits or not len(fares_only.usual):
        return found
    settled = on_own_sets(optimiser, optimiser.maximise(fares_only, found))
    best = better(optimiser, found, settled)
    return replace(found, year=_up_to_the_limit(optimiser, fares_only, best, found, settled).year)


def _up_to_the_limit(
    optimiser: AugmentedLagrangian, decisions: Decisions, best: Solution, *tried: Solution
) -> Solution:
    """Interpolate between two plans that lie on either side of a limit."""
    goal, margin = optimiser.goal, optimiser.params.margin

    def excess(year: YearAssignment) -> float:
        return max(float(limit.excess(year).max()) for limit in goal.limits)

    within, beyond = sorted((one.year for one in tried), key=excess)
    for _ in range(optimiser.params.max_interpolations):
        if not excess(within) < -3 * margin < 0 < excess(beyond):
            break
        share = (-margin - excess(within)) / (excess(beyond) - excess(within))
        x = (1 - share) * decisions.vector(within.plan) + share * decisions.vector(beyond.plan)
        year = optimiser.count(optimiser.model.assign(decisions.plan(x), near=within))
        best = better(optimiser, replace(best, year=year), best)
        within, beyond = (within, year) if excess(year) > 0 else (year, beyond)
    return best


def better(optimiser: AugmentedLagrangian, earlier: Solution, later: Solution) -> Solution:
    """The better plan, with the later one's prices and convergence."""
    best: YearAssignment = max(later.year, earlier.year, key=optimiser.goal.rank)
    return replace(later, year=best)
