"""The end of a review's search, which evaluates the integer program's next best solutions.

Whole vehicles and round headways make predictions rough near a limit, so the best plan may be one
that the program just rules out. It is solved again with measured effects, and with its limits a
little looser and tighter.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ....common.arrays import Bools
from ..params import is_small
from .local_model import Iterate
from .subproblem import Subproblem
from .trials import Trials


class NextBest:
    """Improves the plan at which the main loop stopped.

    Attributes:
        is_thorough: the network is so small that every single move is evaluated.
        near_miss: of the better plans that broke a limit, the one that broke it least.
    """

    def __init__(self, trials: Trials, at: Iterate) -> None:
        self._trials, self._evaluator, self._params = trials, trials.evaluator, at.menu.params
        params, effort = self._params, trials.evaluator.effort
        moves = len(at.menu.options) * len(at.year.periods)
        self.is_thorough = is_small(at.year) and moves < params.max_measured_moves * effort
        self.near_miss: Iterate | None = None
        fewest, most = params.next_best_trials
        affordable = int(params.next_best_budget * effort / at.year.choice_count)
        # Nothing is spared before saying that today's plan is the best found.
        trials_left = min(max(affordable, fewest), most) if at.selection else most
        self._trials_left = np.inf if self.is_thorough else trials_left

    def improve(self, problem: Subproblem) -> Subproblem:
        """The problem, posed at the best plan found."""
        while self._trials_left and (better := self._round(problem)) is not problem.at:
            problem = replace(problem, at=better)
        return problem

    def _round(self, problem: Subproblem) -> Iterate:
        trials, at, params = self._trials, problem.at, self._params
        problem = problem.with_sections()
        here = problem.chosen(at.selection)
        problem = self._measured(problem, ~here)
        tried, best, active = [here], at, dict(problem.active)
        for margin, spare in params.relaxations:
            relaxed = replace(problem, active=dict(active), margin=margin, spare_vehicles=spare)
            for _ in range(params.sets_if_thorough if self.is_thorough else params.sets):
                if not self._trials_left:
                    return best
                relaxed, selection = trials.propose(relaxed, tried)
                tried.append(problem.chosen(selection))
                promised = trials.promised(problem, selection)
                if not self.is_thorough and trials.is_enough(best, promised):
                    break
                trial = trials.attempt(selection, at)
                self._trials_left -= 1
                trials.activate(trial, active)
                if trials.rank(trial, less=1e-7) > trials.rank(best):
                    best = trial
                elif not trials.is_enough(best, trials.merit(trial)):
                    self.near_miss = max(trial, self.near_miss or trial, key=trials.rank)
        return best

    def _measured(self, problem: Subproblem, moves: Bools) -> Subproblem:
        """The problem with every move evaluated, or else with the likeliest scheduled afresh.

        What a headway costs depends on the slack that the plan's other routes leave in the blocks.
        """
        year = problem.at.year
        if self.is_thorough:
            evaluate = partial(self._evaluator.evaluate, near=year)
            return problem.with_measured(np.flatnonzero(moves), evaluate, with_riders=True)
        if not year.model.operator:
            return problem
        moves &= [option.lever.part == "frequency" for option in problem.options]
        likeliest = problem.knapsack.most_promising(moves, self._params.max_scheduled_moves)
        return problem.with_measured(
            likeliest, lambda moved: replace(year, plan=problem.menu.plan_of(moved)), False
        )
