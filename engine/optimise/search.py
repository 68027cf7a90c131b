"""The upper-level problem: the best plan of each fare structure (section 2.6.2).

The problem has local optima, so the search of a small network begins from several starts.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Bools, max_by
from ...common.errors import InfeasibleError
from ..assignment.year import YearAssignment, YearModel
from ..conflicts import LimitsInfeasibleError
from ..fares import FareStructure
from ..plan import Plan
from ..threads import one_blas_thread
from .augmented_lagrangian import AugmentedLagrangian, Method, Solution
from .decisions import DecisionBounds, Decisions
from .goal import Goal
from .limit_report import LimitReport, find_conflict, report_limits, report_rise, shortfalls
from .params import SearchParams, is_small
from .refine import better, on_own_sets, refine
from .rounding import round_plan
from .rounding.moves import RoundNumbers

Solve = Callable[[FareStructure], Solution]


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best plan found for one fare structure.

    Attributes:
        year: the plan at equilibrium, on its own choice sets.
        limits: a report for each of the goal's limits.
        rise: a report for the ceiling on fare rises, if there is one.
        directions_at_bounds: for each kind of bound, the directions (columns) that sit on it in
            each period (rows).
        continuous: the optimum before rounding, if there was any.
        structure: the fare structure that was optimised, if there was one.
    """

    year: YearAssignment
    evaluations: int
    converged: bool
    limits: list[LimitReport]
    rise: LimitReport | None
    directions_at_bounds: dict[str, Bools]
    continuous: YearAssignment | None = None
    structure: FareStructure | None = None


@dataclass(frozen=True)
class SearchOptions:
    """How to search.

    Attributes:
        effort: multiplies how long the search goes on.
        on_evaluation: is called with every equilibrium that the search evaluates.
    """

    method: Method = "lbfgs"
    effort: float = 1.0
    round_numbers: RoundNumbers = RoundNumbers()  # noqa: RUF009  Frozen, so safe to share.
    on_evaluation: Callable[[YearAssignment], None] = lambda _: None


class Search:
    """Finds each structure's optimum. None is worse than a structure that it contains."""

    def __init__(
        self,
        model: YearModel,
        today: YearAssignment,
        goal: Goal,
        bounds: DecisionBounds,
        options: SearchOptions | None = None,
    ) -> None:
        self._today, self._goal = today, goal
        self._options = options = options or SearchOptions()
        small = is_small(today)
        self._is_multistart = small and options.method == "lbfgs"
        params = SearchParams.of(small, bool(goal.limits), options.effort)
        self._optimiser = AugmentedLagrangian(
            model, goal, params, options.method, options.on_evaluation
        )
        self._frequencies = Decisions.of_frequencies(bounds, today)
        self._continuous: dict[FareStructure | None, Solution] = {}
        self._rounded: dict[FareStructure | None, Solution] = {}

    def best(self, structure: FareStructure | None) -> Optimum:
        """The best plan with a structure, or with today's fares if None. Raises InfeasibleError."""
        optimiser, round_numbers = self._optimiser, self._options.round_numbers
        evaluations_before, rise = optimiser.evaluations, None
        with one_blas_thread():
            decisions = self._frequencies.with_fares(structure)
            continuous = self._continuous_best(structure)
            if self._goal.violation(continuous.year):
                raise find_conflict(optimiser, decisions, continuous)
            found = self._rounded_best(structure) if round_numbers else continuous
            at = found.year
            if self._goal.violation(at):
                raise LimitsInfeasibleError(shortfalls(self._goal, at), when_rounded=True)
            if structure and decisions.bounds.rules.max_rise is not None:
                rise = report_rise(optimiser, decisions, at, continuous)
        return Optimum(
            year=at,
            evaluations=optimiser.evaluations - evaluations_before,
            converged=found.converged and continuous.converged,
            limits=report_limits(self._goal, decisions, at, self._today, continuous),
            rise=rise,
            directions_at_bounds=decisions.directions_at_bounds(at.plan, round_numbers.fare_step),
            continuous=continuous.year if round_numbers else None,
            structure=structure,
        )

    def _continuous_best(self, structure: FareStructure | None) -> Solution:
        if structure not in self._continuous:
            optimiser, decisions = self._optimiser, self._frequencies.with_fares(structure)
            starts = self._starts(decisions)
            best_start = max(starts, key=self._rank)
            start = multistart(optimiser, decisions, starts) if self._is_multistart else best_start
            found = refine(optimiser, decisions, start)
            self._continuous[structure] = better(optimiser, best_start, found)
        return self._continuous[structure]

    def _rounded_best(self, structure: FareStructure | None) -> Solution:
        if structure not in self._rounded:
            optimiser, options = self._optimiser, self._options
            rounded = replace(self._frequencies.bounds, step=options.round_numbers.fare_step)
            decisions = self._frequencies.with_fares(structure, rounded)
            continuous = self._continuous_best(structure)
            found = [
                round_plan(optimiser, decisions, options.round_numbers, continuous),
                *self._of_contained(self._rounded_best, decisions),
            ]
            if structure and structure.follows_today and not options.round_numbers.headways:
                today = start_at(optimiser, decisions, self._today, decisions.plan(decisions.usual))
                found.append(replace(found[0], year=today.year))
            self._rounded[structure] = max(found, key=self._rank)
        return self._rounded[structure]

    def _starts(self, decisions: Decisions) -> list[Solution]:
        """Today's plan and the simpler structures' optima. A multistart adds a few more."""
        optimiser, plans = self._optimiser, [decisions.plan(decisions.usual)]
        starts = [
            optimiser.unpriced(simpler.year) if simpler.stuck else simpler
            for simpler in self._of_contained(self._continuous_best, decisions)
        ]
        if self._is_multistart:
            others = decisions.structure.resembles if decisions.structure else ()
            for other in self._feasible(self._continuous_best, others):
                plans.append(priced_to_the_end(decisions, other.year.plan))
            plans += scattered_plans(decisions, self._today, optimiser.params)
        return starts + [start_at(optimiser, decisions, self._today, plan) for plan in plans]

    def _of_contained(self, find: Solve, decisions: Decisions) -> Iterator[Solution]:
        """The optima of the structures that this one contains, as plans of this one."""
        contained = decisions.structure.contains if decisions.structure else ()
        for found in self._feasible(find, contained):
            plan = found.year.plan
            plan = replace(plan, fares=replace(decisions.base.fares, level=plan.fare_level))
            yield replace(found, year=replace(found.year, plan=plan))

    def _rank(self, found: Solution) -> tuple[float, float]:
        return self._goal.rank(found.year)

    @staticmethod
    def _feasible(find: Solve, structures: Iterable[FareStructure]) -> Iterator[Solution]:
        for structure in structures:
            with suppress(InfeasibleError):
                yield find(structure)


def start_at(
    optimiser: AugmentedLagrangian, decisions: Decisions, today: YearAssignment, plan: Plan
) -> Solution:
    """The plan of these decisions that is nearest to `plan`."""
    plan = decisions.plan(decisions.region(today).project(decisions.vector(plan)))
    year = optimiser.model.assign(plan, near=today)
    return optimiser.unpriced(optimiser.count(year))


def scattered_plans(
    decisions: Decisions, today: YearAssignment, params: SearchParams
) -> list[Plan]:
    """The upper bounds, and seeded random plans."""
    region = decisions.region(today)
    count = int(params.random_starts * params.effort)
    shares = np.random.default_rng(0).random((count, len(region.low)))
    vectors = [region.high, *(region.low + shares * (region.high - region.low))]
    return [decisions.plan(x) for x in vectors]


def priced_to_the_end(decisions: Decisions, plan: Plan) -> Plan:
    """`plan` with each stop's dearest fare as its level, as in proposition 2."""
    rides = decisions.bounds.rides
    dearest = max_by(rides.position, plan.fares.price(rides).fare, len(plan.fare_level))
    return plan.changed(fare_level=np.maximum(dearest, 0.0))


def multistart(
    optimiser: AugmentedLagrangian, decisions: Decisions, starts: list[Solution]
) -> Solution:
    """Search roughly from every start, and return the best plan found."""
    with optimiser.roughly():
        optima = [optimiser.maximise(decisions, start) for start in starts]
    return on_own_sets(optimiser, max(optima, key=lambda found: optimiser.goal.rank(found.year)))
