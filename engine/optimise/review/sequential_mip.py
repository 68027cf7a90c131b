"""The search of a review: sequential integer programming with a proximal penalty.

Each step solves an integer program at the current plan x:

    maximise  predicted gain(y) − change penalty(y) − weight × distance(x, y)²

over the plans y on the menu that are predicted to keep the limits. The predictions come from
gradients, which hold only near x, so the last term keeps y near. The plan y is then evaluated at
equilibrium. The further the prediction was out, the more the weight grows. Only a plan that has
been evaluated is ever returned.

Loads and vehicles are the hardest to predict. For each plan in a row that breaks a limit, the next
step is shorter, and aims further inside the limits.
"""

from dataclasses import replace
from math import log10
from typing import NamedTuple

import numpy as np

from ..goal import Goal
from .levers import Selection, keys_of
from .next_best import NextBest
from .subproblem import Subproblem
from .trials import Evaluator, Trials


class SearchResult(NamedTuple):
    """The best plan of a search, and what is known of the others.

    Attributes:
        subproblem: posed at the best plan. That breaks a limit only if all plans tried do.
        converged: false if the steps ran out, or if the search is blocked.
        is_thorough: every single change was evaluated, and not only estimated.
        blocked_by: where the best plan is today's, the standards that better plans broke.
    """

    subproblem: Subproblem
    converged: bool
    is_thorough: bool = False
    blocked_by: tuple[str, ...] = ()


class SequentialMip(Evaluator):
    """Searches one menu for the best plan under any goal."""

    def solve(self, goal: Goal, start: Selection = ()) -> SearchResult:
        """Search from today's plan, or from a `start` whose score must not be lost."""
        params, trials = self.menu.params, Trials(self, goal)
        first = trials.attempt(start, self.today) if start else self.today
        posed = Subproblem(first, self.menu, goal)
        if not self.menu.options:
            return SearchResult(posed, converged=True, is_thorough=True)
        steps = round(params.max_steps * (1 + max(log10(self.effort), 0)))
        found, converged = iterate(trials, posed, steps, params.first_weight)
        blocked_by = tuple(name for name, _ in trials.broken.most_common())

        next_best = NextBest(trials, found.at)
        found, miss = next_best.improve(found), next_best.near_miss
        if miss and not trials.is_enough(found.at, trials.merit(miss)):
            mended, _ = iterate(trials, replace(found, at=miss), *params.mending)
            found = max(found, mended, key=lambda problem: trials.rank(problem.at))

        if start and goal.score(found.at.year) < goal.score(first.year):
            found = replace(found, at=first)
        if found.at.selection or next_best.is_thorough:
            return SearchResult(found, converged, next_best.is_thorough)
        return SearchResult(found, converged and not blocked_by, blocked_by=blocked_by)


def iterate(
    trials: Trials, start: Subproblem, steps: int, weight: float
) -> tuple[Subproblem, bool]:
    """The main loop. Gives the problem at the best plan, and whether the loop converged."""
    goal, menu, active, params = trials.goal, start.menu, dict(start.active), start.menu.params
    at = best = start.at
    seen, breaches = {keys_of(at.selection)}, 0
    for step in range(steps):
        if weight > params.max_weight:
            break
        # Solve the integer program at the current plan.
        trials.activate(at, active)
        margin, backoff = min(weight / 2, 0.25), params.backoff * max(breaches - 1, 0)
        problem = Subproblem(at, menu, goal, active, weight, margin, backoff=backoff)
        problem, selection = trials.propose(problem.with_sections())
        chosen, keys = problem.chosen(selection), keys_of(selection)

        # Stop if it promises little. Predictions alone never settle that today is best.
        is_first_change = not best.selection and bool(selection) and keys not in seen
        if trials.is_enough(best, trials.promised(problem, selection)) and not is_first_change:
            return Subproblem(best, menu, goal, active), True
        if keys in seen:
            weight *= params.growth_after_failure
            # Where no move mends a broken limit, go back to the plan that keeps it.
            if keys == keys_of(at.selection):
                at, breaches = best, 0
            continue
        seen.add(keys)

        # Evaluate its plan, and compare the gain with the prediction.
        trial, lagrangian = trials.attempt(selection, at), problem.lagrangian
        best, violation = max(best, trial, key=trials.rank), goal.violation(trial.year)
        more_penalty = trials.change_penalty(selection) - trials.change_penalty(at.selection)
        predicted = float(problem.effects.of(lagrangian) @ chosen) - more_penalty
        gained = lagrangian.of(trial.year) - lagrangian.of(at.year) - more_penalty
        breaches = breaches + 1 if violation else 0
        if gained < predicted / 2 or breaches > 1:
            fitted = (predicted - gained) / (float(problem.effects.distance @ chosen) or np.inf)
            grown = params.growth_after_failure * weight
            weight = max(grown, params.share_of_fitted_weight * fitted)
        elif step > 2:
            weight *= params.growth_after_success

        # Move there if it gains, or if it comes nearer to keeping the limits.
        if gained > 0 or violation < goal.violation(at.year):
            at = trial
        else:
            trials.activate(trial, active)
    return Subproblem(best, menu, goal, active), False
