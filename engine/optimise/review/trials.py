"""Evaluates and ranks the plans that a search tries, and keeps what it learns from them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ....common.arrays import Bools, Floats
from ...assignment.year import YearAssignment
from ..goal import ROUNDING, FleetLimit, Goal, Limit
from .levers import Selection
from .local_model import Iterate
from .menu import Menu
from .subproblem import ActiveSet, Subproblem


class Evaluator:
    """Finds the equilibria of one menu's plans.

    Attributes:
        frontier: the trips and profit of each plan tried that keeps all limits but those on
            trips and money.
    """

    def __init__(
        self, menu: Menu, effort: float, on_evaluation: Callable[[YearAssignment], None]
    ) -> None:
        self.menu, self.effort, self._on_evaluation = menu, effort, on_evaluation
        self.today = Iterate(menu, (), menu.today)
        self.frontier: list[tuple[float, float]] = []
        self.evaluations = 0

    def evaluate(self, selection: Selection, near: YearAssignment) -> YearAssignment:
        """The equilibrium of today's plan with these options, on its own choice sets."""
        plan = self.menu.plan_of(selection)
        year = near.model.assign(plan, near=near, tolerance=self.menu.params.equilibrium_tolerance)
        self.evaluations += 1
        self._on_evaluation(year)
        return year


class Trials:
    """The plans tried for one goal. A plan's **merit** is its score less its change penalty.

    Attributes:
        broken: for each standard, how many plans broke it that had more merit than today's.
    """

    def __init__(self, evaluator: Evaluator, goal: Goal) -> None:
        self.evaluator, self.goal, self._menu = evaluator, goal, evaluator.menu
        self.broken, self._clashes = Counter[str](), list[Selection]()

    def propose(
        self, problem: Subproblem, unlike: Sequence[Bools] = ()
    ) -> tuple[Subproblem, Selection]:
        """The problem's best plan. If options clash in it, they are ruled out for good."""
        for _ in range(self._menu.params.max_clash_rounds):
            if len(problem.clashes) < len(self._clashes):
                problem = replace(problem, clashes=tuple(self._clashes))
            chosen = problem.knapsack.best(problem.chosen(problem.at.selection), unlike)
            if not (clashes := self._menu.clashes(selection := problem.selection(chosen))):
                return problem, selection
            self._clashes += clashes
        return problem, self._menu.without_clashes(selection)

    def attempt(self, selection: Selection, near: Iterate) -> Iterate:
        year = self.evaluator.evaluate(selection, near.year)
        trial = Iterate(self._menu, selection, year, near.local_model)
        standards = (limit for limit in self.goal.limits if not limit.is_total)
        broken = [limit.name for limit in standards if limit.excess(year).max() > ROUNDING]
        if self.merit(trial) > self.merit(self.evaluator.today):
            self.broken.update(broken)
        if not broken:
            self.evaluator.frontier.append((year.trips, year.profit))
        return trial

    def activate(self, at: Iterate, active: ActiveSet) -> None:
        """A limit on every hop is thousands of constraints, so only tight ones get a gradient."""
        params = self._menu.params
        for limit in self.goal.limits:
            if not (limit.is_total or isinstance(limit, FleetLimit)):
                rows = limit.tightest(at.year, params.tight_within)[: params.max_new_constraints]
                slopes = at.year.model.in_parallel(partial(_slope_of, at, limit), rows)
                active |= {(limit, row): slope for row, slope in zip(rows, slopes, strict=True)}

    def is_enough(self, best: Iterate, merit: float) -> bool:
        """Whether `best` keeps the limits, and this merit is hardly higher than its own."""
        gained = abs(self.merit(best) - self.merit(self.evaluator.today))
        worthwhile = self._menu.params.least_step_gain / self.evaluator.effort * gained + 1e-9
        return not self.goal.violation(best.year) and merit - self.merit(best) <= worthwhile

    def rank(self, at: Iterate, less: float = 0.0) -> tuple[float, float]:
        """Higher is better. Keeping the limits comes before merit."""
        return -self.goal.violation(at.year), self.merit(at) - less

    def merit(self, at: Iterate) -> float:
        return self.goal.score(at.year) - self.change_penalty(at.selection)

    def promised(self, problem: Subproblem, selection: Selection) -> float:
        """The merit that the problem predicts for a plan."""
        gain = float(problem.gains @ problem.chosen(selection))
        return self.goal.score(problem.at.year) + gain - self.change_penalty(selection)

    def change_penalty(self, selection: Selection) -> float:
        """What these options must gain in score to be worth the trouble of making them."""
        routes = list({route for option in selection for route in option.lever.routes})
        levers = sum(option.change_count * option.lever.share for option in selection)
        return self._menu.standards.min_worth * float(levers + self._menu.route_share[routes].sum())


def _slope_of(at: Iterate, limit: Limit, row: int) -> Floats:
    only = 1.0 * (np.arange(len(limit.values(at.year))) == row)
    return at.slope(at.gradient(limit.weighted(only, at.year)))
