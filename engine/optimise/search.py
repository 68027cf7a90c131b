"""The upper-level problem: the best plan of each fare structure (section 2.6.2)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats
from ..assignment import Assignment
from ..errors import InfeasibleError
from ..model import Model
from ..plan import Plan
from ..threads import one_blas_thread
from .climb import SMALL_NETWORK_CHOICES, Climbed, Climber, Method, Precision
from .decisions import Decisions
from .freedom import FareBounds, Freedom
from .goal import Goal
from .limit_report import (
    LimitReport,
    explain_conflict,
    explain_rounding,
    report_limits,
    report_rise,
)
from .neighbourhood import Grid
from .refine import refine
from .rounding import round_plan
from .structures import Structure, decide

RANDOM_STARTS = 2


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
    grid: Grid = Grid()  # noqa: RUF009  Frozen, so safe to share.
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
        self._small = today.choices.count < SMALL_NETWORK_CHOICES
        precision = Precision.of(self._small, bool(goal.limits), options.effort)
        self._climber = Climber(model, goal, precision, options.method, options.watch)
        self.bounds = FareBounds(freedom, today, model.choices.rides)
        self._continuous: dict[Structure | None, Climbed] = {}
        self._rounded: dict[Structure | None, Climbed] = {}

    def best(self, structure: Structure | None) -> Optimum:
        """With None for the structure, fares stay as they are. Raises InfeasibleError."""
        climber, evaluations_before = self._climber, self._climber.evaluations
        with one_blas_thread():
            decisions = self.decisions(structure)
            continuous = self._continuous_best(structure)
            if self._goal.violation(continuous.assignment):
                raise InfeasibleError(explain_conflict(climber, self.bounds, structure, continuous))
            found = self._rounded_best(structure) if self._options.grid else continuous
            if self._goal.violation(found.assignment):
                raise InfeasibleError(explain_rounding(self._goal, found.assignment))
            limits = report_limits(self._goal, decisions, found.assignment, continuous)
            if structure and self.bounds.freedom.max_rise is not None:
                rise = report_rise(climber, self.bounds, structure, found.assignment, continuous)
                limits.append(rise)
        return Optimum(
            found.assignment,
            climber.evaluations - evaluations_before,
            found.converged and continuous.converged,
            limits,
            decisions.lines_at_bounds(found.assignment, self._options.grid.fare_step),
            continuous.assignment if self._options.grid else None,
        )

    def decisions(self, structure: Structure | None) -> Decisions:
        return decide(self._model.network, self._model.today, self.bounds, structure)

    def _continuous_best(self, structure: Structure | None) -> Climbed:
        if structure not in self._continuous:
            decisions, rank = self.decisions(structure), self._rank
            starts = self._starts(structure, decisions)
            if not self._small:
                starts = [max(starts, key=rank)]
            found = (refine(self._climber, decisions, start) for start in starts)
            self._continuous[structure] = max(found, key=rank)
        return self._continuous[structure]

    def _rounded_best(self, structure: Structure | None) -> Climbed:
        if structure not in self._rounded:
            grid = self._options.grid
            bounds = self.bounds.with_step(grid.fare_step)
            decisions = decide(self._model.network, self._model.today, bounds, structure)
            continuous = self._continuous_best(structure)
            found = [round_plan(self._climber, decisions, grid, continuous, self._small)]
            if structure == "sectional":
                found += self._if_feasible(self._rounded_best, "flat")
            self._rounded[structure] = max(found, key=self._rank)
        return self._rounded[structure]

    def _starts(self, structure: Structure | None, decisions: Decisions) -> list[Climbed]:
        """Today's plan, the simpler structures' optima, and on a small network a few more."""
        space = decisions.space(self._today)
        vectors = [decisions.usual]
        starts = []
        if structure == "sectional":
            for flat in self._if_feasible(self._continuous_best, "flat"):
                starts.append(self._climber.unpriced(flat.assignment) if flat.stuck else flat)
            for found in (
                self._if_feasible(self._continuous_best, "distance") if self._small else []
            ):
                vectors.append(decisions.vector(self._priced_to_the_end(found.assignment.plan)))
        if self._small and self._options.method == "lbfgs":
            shares = np.random.default_rng(0).random((self._random_starts, len(space.low)))
            vectors += [space.high, *(space.low + shares * (space.high - space.low))]
        return starts + [self._start_at(decisions, space.project(x)) for x in vectors]

    @property
    def _random_starts(self) -> int:
        return int(RANDOM_STARTS * self._options.effort)

    def _start_at(self, decisions: Decisions, x: Floats) -> Climbed:
        plan = decisions.plan(x)
        as_today = np.array_equal(plan.frequency, self._model.today.frequency)
        assignment = self._model.assign(plan, self._today.choices if as_today else None)
        return self._climber.unpriced(self._climber.count(assignment))

    def _priced_to_the_end(self, by_distance: Plan) -> Plan:
        """The sectional fares that equal a distance fare to the last stop (proposition 2)."""
        network = self._model.network
        line = network.calls.line
        to_end = by_distance.fare_per_km[line] * (network.km[line] - network.calls.km)
        fares = np.minimum(by_distance.boarding_fare + to_end, by_distance.fare_cap[line])
        return replace(by_distance, boarding_fare=fares)

    def _rank(self, found: Climbed) -> tuple[float, float]:
        return self._goal.rank(found.assignment)

    @staticmethod
    def _if_feasible(find: Callable[[Structure], Climbed], structure: Structure) -> list[Climbed]:
        try:
            return [find(structure)]
        except InfeasibleError:
            return []
