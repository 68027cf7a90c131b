"""The upper-level problem: the best plan of each fare structure (section 2.6.2)."""

from collections.abc import Callable
from dataclasses import dataclass

from ...common.arrays import Bools
from ...common.errors import InfeasibleError
from ..assignment.equilibrium import Assignment
from ..assignment.model import Model
from ..fares.bounds import FareBounds, Freedom
from ..threads import one_blas_thread
from .decisions import Decisions, Structure, decide
from .goal import Goal
from .limit_report import (
    LimitReport,
    explain_conflict,
    explain_rounding,
    report_limits,
    report_rise,
)
from .optimiser import SMALL_NETWORK_CHOICES, Method, Optimiser, Precision, Solution
from .refine import better, refine
from .rounding import round_plan
from .rounding.neighbourhood import RoundNumbers
from .starts import priced_to_the_end, scattered_plans, scout, start_at


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best plan found for one fare structure.

    Attributes:
        assignment: the plan at equilibrium, on its own choice sets.
        continuous: the optimum before rounding, if there was any.
    """

    assignment: Assignment
    evaluations: int
    converged: bool
    limits: list[LimitReport]
    lines_at_bounds: dict[str, Bools]
    continuous: Assignment | None = None


@dataclass(frozen=True)
class Options:
    """How to search.

    Attributes:
        effort: multiplies how long the search goes on.
        watch: is shown every equilibrium on the way.
    """

    method: Method = "lbfgs"
    effort: float = 1.0
    round_numbers: RoundNumbers = RoundNumbers()  # noqa: RUF009  Frozen, so safe to share.
    watch: Callable[[Assignment], None] = lambda _: None


class Search:
    """Finds each structure's optimum. Sectional fares start from flat, so cannot be worse."""

    def __init__(
        self,
        model: Model,
        today: Assignment,
        goal: Goal,
        freedom: Freedom,
        options: Options | None = None,
    ) -> None:
        self._model, self._today, self._goal = model, today, goal
        self._options = options = options or Options()
        small = today.choices.count < SMALL_NETWORK_CHOICES
        self._scouts = small and options.method == "lbfgs"
        precision = Precision.of(small, bool(goal.limits), options.effort)
        self._optimiser = Optimiser(model, goal, precision, options.method, options.watch)
        self._bounds = FareBounds(freedom, today, model.choices.rides)
        self._continuous: dict[Structure | None, Solution] = {}
        self._rounded: dict[Structure | None, Solution] = {}

    def best(self, structure: Structure | None) -> Optimum:
        """With None for the structure, fares stay as they are. Raises InfeasibleError."""
        optimiser, evaluations_before = self._optimiser, self._optimiser.evaluations
        with one_blas_thread():
            decisions = self._decisions(structure)
            continuous = self._continuous_best(structure)
            if self._goal.violation(continuous.assignment):
                raise InfeasibleError(
                    explain_conflict(optimiser, self._bounds, structure, continuous)
                )
            found = self._rounded_best(structure) if self._options.round_numbers else continuous
            if self._goal.violation(found.assignment):
                raise InfeasibleError(explain_rounding(self._goal, found.assignment))
            limits = report_limits(self._goal, decisions, found.assignment, continuous)
            if structure and self._bounds.freedom.max_rise is not None:
                rise = report_rise(optimiser, self._bounds, structure, found.assignment, continuous)
                limits.append(rise)
        return Optimum(
            found.assignment,
            optimiser.evaluations - evaluations_before,
            found.converged and continuous.converged,
            limits,
            decisions.lines_at_bounds(found.assignment, self._options.round_numbers.fare_step),
            continuous.assignment if self._options.round_numbers else None,
        )

    def _decisions(self, structure: Structure | None) -> Decisions:
        return decide(self._model.network, self._model.today, self._bounds, structure)

    def _continuous_best(self, structure: Structure | None) -> Solution:
        if structure not in self._continuous:
            optimiser, decisions = self._optimiser, self._decisions(structure)
            starts = self._starts(structure, decisions)
            best_start = max(starts, key=self._rank)
            start = scout(optimiser, decisions, starts) if self._scouts else best_start
            found = refine(optimiser, decisions, start)
            self._continuous[structure] = better(optimiser, best_start, found)
        return self._continuous[structure]

    def _rounded_best(self, structure: Structure | None) -> Solution:
        if structure not in self._rounded:
            round_numbers = self._options.round_numbers
            bounds = self._bounds.with_step(round_numbers.fare_step)
            decisions = decide(self._model.network, self._model.today, bounds, structure)
            continuous = self._continuous_best(structure)
            found = [
                round_plan(
                    self._optimiser, decisions, round_numbers, continuous, self._options.effort
                )
            ]
            if structure == "sectional":
                found += self._if_feasible(self._rounded_best, "flat")
            self._rounded[structure] = max(found, key=self._rank)
        return self._rounded[structure]

    def _starts(self, structure: Structure | None, decisions: Decisions) -> list[Solution]:
        """Today's plan and the simpler structures' optima; for scouts, a few more."""
        optimiser, starts, plans = self._optimiser, [], [decisions.plan(decisions.usual)]
        if structure == "sectional":
            for flat in self._if_feasible(self._continuous_best, "flat"):
                starts.append(optimiser.unpriced(flat.assignment) if flat.stuck else flat)
        if structure == "sectional" and self._scouts:
            for distance in self._if_feasible(self._continuous_best, "distance"):
                plans.append(priced_to_the_end(self._model.network, distance.assignment.plan))
        if self._scouts:
            plans += scattered_plans(decisions, self._today, self._options.effort)
        return starts + [start_at(optimiser, decisions, self._today, plan) for plan in plans]

    def _rank(self, found: Solution) -> tuple[float, float]:
        return self._goal.rank(found.assignment)

    @staticmethod
    def _if_feasible(find: Callable[[Structure], Solution], structure: Structure) -> list[Solution]:
        try:
            return [find(structure)]
        except InfeasibleError:
            return []
