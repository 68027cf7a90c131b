"""Finds one plan of a review and all that is said about it, as plain data that can be saved."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ....common.arrays import Bools
from ....common.progress import Progress
from ....engine.assignment.calibration import scale_elasticities
from ....engine.assignment.gradient import Criterion
from ....engine.assignment.year import YearAssignment
from ....engine.conflicts import Shortfall
from ....engine.fares import STRUCTURES, Fares
from ....engine.optimise.goal import OBJECTIVES, Goal, Limit, size_of
from ....engine.optimise.limit_report import NEGLIGIBLE_PRICE, LimitReport, report_limit, shortfalls
from ....engine.optimise.review import explain
from ....engine.optimise.review.explain import OwnEffects, SensitivityTest, Totals
from ....engine.optimise.review.levers import Selection
from ....engine.optimise.review.menu import Menu
from ....engine.optimise.review.sequential_mip import SearchResult, SequentialMip, iterate
from ....engine.optimise.review.subproblem import Subproblem
from ....engine.optimise.review.trials import Trials
from ....engine.plan import Plan
from ....schema.labels import BOUNDS, plan_title
from ...settings.notes import Notes
from ...settings.study import Study
from ..case import Case
from .standards import goal_for, menu_of, relaxed_menus, without_limit
from .what_ifs import WhatIf, what_if_of
from .wording import Wording, why_no_changes

# The lower and higher multiples at which costs are tried. The elasticities have a setting.
COST_RANGE = 0.75, 1.25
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
    """One change of a plan.

    Attributes:
        words: its `ChangeWords`.
        own, vehicles: what it does if no other change is made.
        is_exact: false if `own` is an estimate.
        so_far: the totals with it and all the changes before it.
    """

    words: dict[str, Any]
    what_if: WhatIf
    own: Totals
    vehicles: int
    is_exact: bool
    so_far: Totals
    robust: bool


@dataclass(frozen=True)
class Findings:
    """One plan of a review. Its figures are for the mean hour.

    Attributes:
        at_bounds: as `Optimum.directions_at_bounds`.
        why_no_changes: what to say if there are none.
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
    why_no_changes: str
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
        self._own_effects = OwnEffects(self._search)
        self._found: dict[str, Selection] = {}

    def find(self, name: str, begins: float, ends: float, rival: str | None = None) -> Answer:
        """Find and explain one plan. `begins` and `ends` are fractions of the run's progress.

        The search starts from the plan of a `rival`, if one is named, and ends no worse.
        """
        case, search, title = self._case, self._search, plan_title(name).lower()
        self._progress.begin(f"Looking for {title}", begins + 0.4 * (ends - begins), typical=4)
        if rival and rival not in self._found:
            # That plan was saved, or was found on a cluster.
            self._solve(rival)
        result = self._solve(name, self._found[rival] if rival else ())
        problem, evaluations = result.subproblem, search.evaluations
        goal, year = problem.goal, problem.at.year
        if goal.violation(year):
            return shortfalls(goal, year)

        self._progress.begin(f"Ranking the changes for {title}", ends, typical=20)
        # The results evaluate the plan in the same way, so the last change has their very totals.
        totals = Totals.of(case.model.assign(year.plan, near=case.today))
        changes, outcomes = self._ranked(problem, totals)
        prices = problem.prices if self._menu.options else dict.fromkeys(goal.limits, 0.0)
        standard_costs = dict(self._costs_of_standards(problem))
        for other in self._frontier_goals(name, goal, year) if self._menu.options else ():
            first_weight = self._menu.params.first_weight
            iterate(
                Trials(search, other), replace(problem, goal=other), FRONTIER_STEPS, first_weight
            )
        return Findings(
            plan=PlanData.of(year.plan),
            totals=totals,
            converged=result.converged,
            evaluations=evaluations,
            limits=[report_limit(goal, *priced, year, case.today) for priced in prices.items()],
            at_bounds=self._at_bounds(problem.at.selection),
            changes=changes,
            why_no_changes=why_no_changes(result, evaluations),
            outcomes=outcomes,
            standard_costs=standard_costs,
            frontier=[Totals(*point) for point in search.frontier],
        )

    def _solve(self, name: str, start: Selection = ()) -> SearchResult:
        goal, search = goal_for(name, self._study, self._case), self._search
        self._searching, search.evaluations = (name, goal.objective), 0
        search.frontier.clear()
        result = search.solve(goal, start)
        self._found[name] = result.subproblem.at.selection
        return result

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
        effects = []
        for effect in self._own_effects.of(changes):
            effects.append(effect)
            # The rest of this stage is the running totals, the standards' costs and the frontier.
            self._progress.reached(0.7 * len(effects) / len(changes))
        own = [effect.totals for effect in effects]
        running = explain.running_totals(self._search, changes, own, totals)
        step, rows = self._menu.standards.fare_step, []
        wording = Wording(self._case, step, self._menu.fares.levers)
        each = zip(changes, effects, running, robust.tolist(), strict=True)
        for change, effect, so_far, helps in each:
            more, vehicles = effect.totals, round(effect.vehicles)
            words, what_if = wording.of(change, vehicles), what_if_of(change, self._case, step)
            rows.append(
                RankedChange(dict(words), what_if, more, vehicles, effect.is_exact, so_far, helps)
            )
        return rows, outcomes

    def _costs_of_standards(self, problem: Subproblem) -> Iterator[tuple[str, float]]:
        room = explain.attainable_gain(problem)
        relaxed = {key: replace(problem, menu=menu) for key, menu in self._relaxed.items()}
        for limit in problem.goal.limits if self._menu.options else ():
            if not limit.is_total and problem.prices[limit] > NEGLIGIBLE_PRICE:
                relaxed[limit.name] = without_limit(problem, limit.name)
        for key, without in relaxed.items():
            more = explain.attainable_gain(without) - room
            yield key, more if more > NEGLIGIBLE_PRICE * problem.goal.scale else 0.0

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
            "fare_elasticity": {f: test(scale_elasticities(today, f, 1)) for f in elasticities},
            "service_elasticity": {f: test(scale_elasticities(today, 1, f)) for f in elasticities},
            "cost_per_hour": {f: test(None, f) for f in COST_RANGE},
        }

    def _report_evaluation(self, tried: YearAssignment) -> None:
        name, objective = self._searching
        self._progress.evaluated(name, objective.of(tried) - objective.of(self._case.today))
