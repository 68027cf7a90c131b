"""The search of a review: sequential integer programming with a proximal penalty.

Each step solves an integer program at the current plan x:

    maximise  predicted gain(y) − change penalty(y) − weight × distance(x, y)²

over the plans y on the menu that are predicted to keep the limits. The predictions come from
gradients, which hold only near x, so the last term keeps y near. The plan y is then evaluated at
equilibrium. The further the prediction was out, the more the weight grows. Only a plan that has
been evaluated is ever returned.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import log10
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats
from ...assignment.year import YearAssignment
from ..goal import FleetLimit, Goal, Limit
from ..params import is_small
from .levers import Selection
from .local_model import Iterate
from .menu import Menu
from .subproblem import ActiveSet, Subproblem


class SearchResult(NamedTuple):
    """`subproblem` is posed at the best plan. That breaks a limit only if all plans tried do."""

    subproblem: Subproblem
    converged: bool


class SequentialMip:
    """Searches one menu for the best plan under any goal.

    Attributes:
        frontier: the trips and profit of each plan tried that keeps all limits but those on
            trips and money.
    """

    def __init__(
        self, menu: Menu, effort: float, on_evaluation: Callable[[YearAssignment], None]
    ) -> None:
        self.menu, self._effort, self._on_evaluation = menu, effort, on_evaluation
        self.today = Iterate(menu, (), menu.today)
        self.frontier: list[tuple[float, float]] = []
        self.evaluations = 0

    def solve(self, goal: Goal) -> SearchResult:
        """Search from today's plan."""
        start = Subproblem(self.today, self.menu, goal)
        params, year = self.menu.params, self.today.year
        if not self.menu.options:
            return SearchResult(start, converged=True)
        steps = round(params.max_steps * (1 + max(log10(self._effort), 0)))
        found, converged = self.iterate(start, steps)
        moves = len(self.menu.options) * len(year.periods)
        if is_small(year) and moves < params.max_measured_moves * self._effort:
            while (better := self._step_by_measurement(found)) is not found.at:
                found = replace(found, at=better)
        return SearchResult(found, converged)

    def iterate(self, start: Subproblem, steps: int) -> SearchResult:
        """The main loop."""
        goal, active, params = start.goal, dict(start.active), self.menu.params
        at = best = start.at
        weight, seen = params.first_weight, {_keys(at.selection)}
        for step in range(steps):
            # Solve the integer program at the current plan.
            self._activate_broken(goal, at, active)
            margin = min(weight / 2, 0.25)
            problem = Subproblem(at, self.menu, goal, active, weight, margin).with_sections()
            chosen = problem.knapsack.best(problem.chosen(at.selection))
            selection = self.menu.without_clashes(problem.selection(chosen))
            chosen, keys = problem.chosen(selection), _keys(selection)
            more_penalty = self._change_penalty(selection) - self._change_penalty(at.selection)
            promised = self._merit(goal, at) + float(problem.gains @ chosen) - more_penalty

            # Stop if it promises little. Predictions alone never settle that today is best.
            is_first_change = not best.selection and bool(selection) and keys not in seen
            if self._is_enough(goal, best, promised) and not is_first_change:
                return SearchResult(Subproblem(best, self.menu, goal, active), converged=True)
            if keys in seen:
                weight *= params.growth_after_failure
                # Where no move mends a broken limit, go back to the plan that keeps it.
                at = best if keys == _keys(at.selection) else at
                continue
            seen.add(keys)

            # Evaluate its plan, and compare the gain with the prediction.
            trial, lagrangian = self._try(goal, selection, at), problem.lagrangian
            best = max(best, trial, key=partial(self._rank, goal))
            predicted = float(problem.effects.of(lagrangian) @ chosen) - more_penalty
            gained = lagrangian.of(trial.year) - lagrangian.of(at.year) - more_penalty
            if gained < predicted / 2:
                fitted = (predicted - gained) / (float(problem.effects.distance @ chosen) or np.inf)
                grown = params.growth_after_failure * weight
                weight = max(grown, params.share_of_fitted_weight * fitted)
            elif step > 2:
                weight *= params.growth_after_success

            # Move there if it gains, or if it comes nearer to keeping the limits.
            if gained > 0 or goal.violation(trial.year) < goal.violation(at.year):
                at = trial
            else:
                self._activate_broken(goal, trial, active)
        return SearchResult(Subproblem(best, self.menu, goal, active), converged=False)

    def evaluate(self, selection: Selection, near: YearAssignment) -> YearAssignment:
        """The equilibrium of today's plan with these options, on its own choice sets."""
        plan = self.menu.plan_of(selection)
        year = near.model.assign(plan, near=near, tolerance=self.menu.params.equilibrium_tolerance)
        self.evaluations += 1
        self._on_evaluation(year)
        return year

    def _step_by_measurement(self, problem: Subproblem) -> Iterate:
        """Take a step with each option's measured effect in place of its predicted one."""
        goal, at, problem = problem.goal, problem.at, problem.with_sections()
        here = problem.chosen(at.selection)
        moves = [self.evaluate(problem.moving(option), at.year) for option in problem.options]
        trips, revenue = np.transpose([(year.trips, year.revenue) for year in moves])
        measured = replace(problem, measured=(trips - at.year.trips, revenue - at.year.revenue))
        tried, best = [here], at
        for margin in self.menu.params.margins:
            knapsack = replace(measured, margin=margin).knapsack
            for _ in range(self.menu.params.sets_per_margin):
                tried.append(knapsack.best(here, unlike=tried))
                trial = self._try(goal, self.menu.without_clashes(problem.selection(tried[-1])), at)
                if self._rank(goal, trial, less=1e-7) > self._rank(goal, best):
                    best = trial
        return best

    def _try(self, goal: Goal, selection: Selection, near: Iterate) -> Iterate:
        trial = Iterate(self.menu, selection, self.evaluate(selection, near.year), near.local_model)
        standards = tuple(limit for limit in goal.limits if not limit.is_total)
        if not replace(goal, limits=standards).violation(trial.year):
            self.frontier.append((trial.year.trips, trial.year.profit))
        return trial

    def _activate_broken(self, goal: Goal, at: Iterate, active: ActiveSet) -> None:
        """A limit on every hop is thousands of constraints, so only broken ones get a gradient."""
        for limit in goal.limits:
            if not (limit.is_total or isinstance(limit, FleetLimit)):
                new = [row for row in limit.most_violated(at.year) if (limit, row) not in active]
                new = new[: self.menu.params.max_new_constraints]
                slopes = at.year.model.in_parallel(partial(_slope_of, at, limit), new)
                active |= {(limit, row): slope for row, slope in zip(new, slopes, strict=True)}

    def _is_enough(self, goal: Goal, best: Iterate, promised: float) -> bool:
        """Whether `best` keeps the limits, and the merit `promised` is hardly higher."""
        gained = abs(self._merit(goal, best) - self._merit(goal, self.today))
        worthwhile = self.menu.params.least_step_gain / self._effort * gained + 1e-9
        return not goal.violation(best.year) and promised - self._merit(goal, best) <= worthwhile

    def _rank(self, goal: Goal, at: Iterate, less: float = 0.0) -> tuple[float, float]:
        """Higher is better. Keeping the limits comes before merit."""
        return -goal.violation(at.year), self._merit(goal, at) - less

    def _merit(self, goal: Goal, at: Iterate) -> float:
        return goal.score(at.year) - self._change_penalty(at.selection)

    def _change_penalty(self, selection: Selection) -> float:
        """What these options must gain in score to be worth the trouble of making them."""
        routes = list({route for option in selection for route in option.lever.routes})
        levers = sum(option.change_count * option.lever.share for option in selection)
        return self.menu.standards.min_worth * float(levers + self.menu.route_share[routes].sum())


def _slope_of(at: Iterate, limit: Limit, row: int) -> Floats:
    only = 1.0 * (np.arange(len(limit.values(at.year))) == row)
    return at.slope(at.gradient(limit.weighted(only, at.year)))


def _keys(selection: Selection) -> frozenset[object]:
    return frozenset(option.key for option in selection)
