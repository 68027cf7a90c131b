"""Finds one plan of a review and all that is said about it, as plain data that can be saved."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ....common.arrays import Bools
from ....common.progress import Progress
from ....engine.assignment.calibration import scale_elasticity, scale_value_of_time
from ....engine.assignment.gradient import Criterion
from ....engine.assignment.year import YearAssignment
from ....engine.conflicts import Shortfall
from ....engine.fares import STRUCTURES, Fares
from ....engine.optimise.goal import OBJECTIVES, Goal, Limit, size_of
from ....engine.optimise.limit_report import NEGLIGIBLE_PRICE, LimitReport, report_limit, shortfalls
from ....engine.optimise.review import explain
from ....engine.optimise.review.explain import SensitivityTest, Totals
from ....engine.optimise.review.levers import Selection
from ....engine.optimise.review.menu import Menu
from ....engine.optimise.review.sequential_mip import SequentialMip
from ....engine.optimise.review.subproblem import Subproblem
from ....engine.plan import Plan
from ....schema.labels import BOUNDS, plan_title
from ...settings.notes import Notes
from ...settings.study import Study
from ..case import Case
from .standards import goal_for, menu_of, relaxed_menus, without_limit
from .wording import Wording

# The lower and higher multiples at which each assumption is tried. Elasticity has a setting.
TIME_RANGE, COST_RANGE = (2 / 3, 1.5), (0.75, 1.25)
# The frontier goes on to budgets higher than today's by these shares of today's cost. The search
# takes a few steps towards each.
LARGER_BUDGETS, FRONTIER_STEPS = (0.05, 0.15), 2


class PlanData(NamedTuple):
    """A `Plan` in lists, which JSON can hold."""

    structures: list[str]
    fares: dict[str, list[float]]
    frequency: list[list[float]]
    off_peak: list[float]
    pass_price: list[float]
    headway_factor: list[list[float]]
    wait_factor: list[list[float]]
    connection_factor: list[list[float]]

    @staticmethod
    def of(plan: Plan) -> "PlanData":
        terms = ("level", "boarding_charge", "cap", "step")
        return PlanData(
            [one.name for one in plan.fares.structure],
            {name: getattr(plan.fares, name).tolist() for name in terms},
            *(getattr(plan, name).tolist() for name in PlanData._fields[2:]),
        )

    def plan(self, case: Case) -> Plan:
        structures = tuple(STRUCTURES[name] for name in self.structures)
        terms = {name: np.array(values) for name, values in self.fares.items()}
        fares = Fares(case.model.network.first_position, structures, **terms)
        return Plan(fares, *map(np.array, self[2:]))


class RankedChange(NamedTuple):
    """One change of a plan. `so_far` are the totals with it and all the changes before it."""

    route_id: str
    words: str
    so_far: Totals
    robust: bool


@dataclass(frozen=True)
class Findings:
    """One plan of a review. Its figures are for the mean hour.

    Attributes:
        at_bounds: as `Optimum.directions_at_bounds`.
        outcomes: the plan's gain over today, by assumption and by the multiple of it that is tried.
        standard_costs: what the objective would gain without each standard, by study key.
        frontier: the totals of every plan tried that keeps the standards.
    """

    plan: PlanData
    totals: Totals
    converged: bool
    evaluations: int
    limits: list[LimitReport]
    at_bounds: dict[str, list[list[bool]]]
    changes: list[RankedChange]
    outcomes: dict[str, dict[float, Totals]]
    standard_costs: dict[str, float]
    frontier: list[Totals]


# A plan, or how near the search came to limits that it could not keep.
Answer = Findings | list[Shortfall]


class PlanFinder:
    """Finds each plan of a review, from one menu. `study` comes from `with_standards`."""

    def __init__(self, study: Study, case: Case, notes: Notes, progress: Progress) -> None:
        self._study, self._case, self._progress = study, case, progress
        self._menu, self._searching = menu_of(study, case, notes), ("", Criterion())
        self._search = SequentialMip(self._menu, study.effort, self._report_evaluation)

    def find(self, name: str, begins: float, ends: float) -> Answer:
        """Find and explain one plan. `begins` and `ends` are fractions of the run's progress."""
        case, search, title = self._case, self._search, plan_title(name).lower()
        goal = goal_for(name, self._study, case)
        self._searching, search.evaluations = (name, goal.objective), 0
        search.frontier.clear()
        self._progress.begin(f"Looking for {title}", begins + 0.4 * (ends - begins), typical=4)
        problem, converged = search.solve(goal)
        year, evaluations = problem.at.year, search.evaluations
        if goal.violation(year):
            return shortfalls(goal, year)

        self._progress.begin(f"Ranking the changes for {title}", ends, typical=20)
        # The results evaluate the plan in the same way, so the last change has their very totals.
        totals = Totals.of(case.model.assign(year.plan, near=case.today))
        changes, outcomes = self._ranked(problem, totals)
        prices = problem.prices if self._menu.options else dict.fromkeys(goal.limits, 0.0)
        standard_costs = dict(self._costs_of_standards(problem))
        for other in self._frontier_goals(name, goal, year) if self._menu.options else ():
            search.iterate(replace(problem, goal=other), FRONTIER_STEPS)
        return Findings(
            plan=PlanData.of(year.plan),
            totals=totals,
            converged=converged,
            evaluations=evaluations,
            limits=[report_limit(goal, *priced, year, case.today) for priced in prices.items()],
            at_bounds=self._at_bounds(problem.at.selection),
            changes=changes,
            outcomes=outcomes,
            standard_costs=standard_costs,
            frontier=[Totals(*point) for point in search.frontier],
        )

    def _ranked(
        self, problem: Subproblem, totals: Totals
    ) -> tuple[list[RankedChange], dict[str, dict[float, Totals]]]:
        """A plan's changes, best first, and its gains under other assumptions."""
        changes = explain.ranked_changes(problem, self._search.today)
        robust, outcomes = np.ones(len(changes), bool), dict[str, dict[float, Totals]]()
        for key, tests in self._sensitivity_tests.items():
            for factor, test in tests.items():
                helps, outcomes.setdefault(key, {})[factor] = test.verdict(changes, problem)
                robust &= helps
        wording, rows = Wording(self._case, self._menu.standards.fare_step), []
        running = explain.running_totals(self._search, changes, totals)
        made: Selection = ()
        before = self._menu.today.plan
        for change, so_far, is_robust in zip(changes, running, robust.tolist(), strict=True):
            made += change
            after = self._menu.plan_of(made)
            said = wording.route_id(change), wording.sentences(change, before, after)
            before = after
            rows.append(RankedChange(*said, so_far, is_robust))
            # The rest of this stage is the standards' costs and the frontier.
            self._progress.reached(0.85 * len(rows) / len(changes))
        return rows, outcomes

    def _costs_of_standards(self, problem: Subproblem) -> Iterator[tuple[str, float]]:
        room = explain.attainable_gain(problem)
        relaxed = {key: replace(problem, menu=menu) for key, menu in self._relaxed.items()}
        for limit in problem.goal.limits if self._menu.options else ():
            if not limit.is_total and problem.prices[limit] > NEGLIGIBLE_PRICE:
                relaxed[limit.name] = without_limit(problem, limit.name)
        for key, without in relaxed.items():
            yield key, max(explain.attainable_gain(without) - room, 0.0)

    def _frontier_goals(self, name: str, goal: Goal, year: YearAssignment) -> Iterator[Goal]:
        """Goals that fill in the frontier: the most trips at some other budgets."""
        today, subsidy = self._case.today, Criterion(profit=-1.0)
        budgets = {
            "more_riders": [share * today.operating_cost - year.profit for share in LARGER_BUDGETS],
            "most_profit": [-(2 * year.profit + today.profit) / 3] * (year.trips < today.trips),
        }
        standards = [limit for limit in goal.limits if not limit.is_total]
        for budget in budgets.get(name, []):
            limit = Limit("max_subsidy", subsidy, budget, False, size_of(subsidy, today))
            yield Goal(OBJECTIVES["ridership"], today.trips or 1.0, (limit, *standards))

    def _at_bounds(self, selection: Selection) -> dict[str, list[list[bool]]]:
        network = self._case.model.network
        shape = len(self._case.period_names), network.direction_count
        held: dict[str, Bools] = {bound: np.zeros(shape, bool) for bound in BOUNDS}
        for option in filter(lambda option: option.at_bound, selection):
            lever = option.lever
            if lever.part == "frequency":
                directions = network.direction[lever.entries % len(network.lines)]
                held[f"{option.at_bound}_frequency"][lever.period, directions] = True
            elif lever.part == "fare_level":
                held[f"{option.at_bound}_fare"][:, network.position_direction[lever.entries]] = True
        return {bound: rows.tolist() for bound, rows in held.items()}

    @cached_property
    def _relaxed(self) -> dict[str, Menu]:
        return dict(relaxed_menus(self._menu))

    @cached_property
    def _sensitivity_tests(self) -> dict[str, dict[float, SensitivityTest]]:
        today, elasticities = self._case.today, self._study.elasticity_range
        test = partial(SensitivityTest, self._search.today, today)
        return {
            "fare_elasticity": {f: test(scale_elasticity(today, f)) for f in elasticities},
            "value_of_time": {f: test(scale_value_of_time(today, f)) for f in TIME_RANGE},
            "cost_per_hour": {f: test(None, f) for f in COST_RANGE},
        }

    def _report_evaluation(self, tried: YearAssignment) -> None:
        name, objective = self._searching
        self._progress.evaluated(name, objective.of(tried) - objective.of(self._case.today))
