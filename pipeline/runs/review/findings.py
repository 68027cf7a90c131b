"""Finds one plan of a review and all that is said about it, as plain data that can be saved."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ....common.arrays import Bools
from ....common.progress import Progress
from ....engine.assignment.calibration import scale_elasticity, scale_value_of_time
from ....engine.assignment.gradient import Criterion
from ....engine.assignment.year import YearAssignment
from ....engine.conflicts import LimitsInfeasibleError
from ....engine.fares import STRUCTURES, Fares
from ....engine.optimise.goal import OBJECTIVES, Goal, Limit, size_of
from ....engine.optimise.limit_report import NEGLIGIBLE_PRICE, report_limit, shortfalls
from ....engine.optimise.review import explain
from ....engine.optimise.review.explain import Variant
from ....engine.optimise.review.levers import Selection
from ....engine.optimise.review.menu import Menu
from ....engine.optimise.review.outlook import Outlook
from ....engine.optimise.review.search import Reviewer
from ....engine.plan import Plan
from ....schema.labels import BOUNDS, plan_title
from ...settings.notes import Notes
from ...settings.study import Study
from ..advice import explain_limits
from ..case import Case
from .standards import goal_for, menu_of, relaxed_menus, without_limit
from .wording import Wording

Findings = dict[str, Any]

# The lower and higher multiples at which each assumption is tried. Elasticity has a setting.
TIME_RANGE, COST_RANGE = (2 / 3, 1.5), (0.75, 1.25)
# The frontier goes on to budgets higher than today's by these shares of today's cost.
LARGER_BUDGETS = (0.05, 0.15)
_STEPS_TO_A_POINT = 2
# Of the time that explaining a plan takes, about this much has passed when its changes are ranked.
_RANKING_SHARE = 0.85


class Finder:
    """Keeps what a review's plans share. `study` is one `with_standards`."""

    def __init__(self, study: Study, case: Case, notes: Notes, progress: Progress) -> None:
        self._study, self._case, self._progress = study, case, progress
        self._menu, self._searching = menu_of(study, case, notes), ("", Criterion())
        self._reviewer = Reviewer(self._menu, study.effort, self._watch)

    def findings(self, name: str, begins: float, ends: float) -> Findings:
        """The figures are for the mean hour. The work is this span of the run's progress."""
        case, reviewer, title = self._case, self._reviewer, plan_title(name).lower()
        goal = goal_for(name, self._study, case)
        self._searching, reviewer.evaluations = (name, goal.objective), 0
        reviewer.frontier.clear()
        self._progress.begin(f"Looking for {title}", begins + 0.4 * (ends - begins), typical=4)
        found = reviewer.best(goal)
        outlook, year = found.outlook, found.outlook.at.year
        if goal.violation(year):
            conflict = LimitsInfeasibleError(shortfalls(goal, year))
            return {"infeasible": explain_limits(conflict, self._study, case)}
        findings = {"plan": _as_data(year.plan), "converged": found.converged}
        findings |= {
            "totals": (year.trips, year.profit),
            "evaluations": reviewer.evaluations,
            "at_bounds": self._at_bounds(outlook.at.selection),
        }
        self._progress.begin(f"Ranking the changes for {title}", ends, typical=20)
        findings |= self._explained(outlook)
        for other in self._frontier_goals(name, goal, year) if self._menu.options else ():
            reviewer.climb(replace(outlook, goal=other), _STEPS_TO_A_POINT)
        return findings | {"frontier": list(reviewer.frontier)}

    def _explained(self, outlook: Outlook) -> Findings:
        case, reviewer, goal, year = self._case, self._reviewer, outlook.goal, outlook.at.year
        changes = explain.ranked_changes(outlook, reviewer.today)
        robust, outcomes = np.ones(len(changes), bool), dict[str, Any]()
        for key, variants in self._variants.items():
            outcomes[key] = []
            for factor, variant in variants.items():
                verdict = variant.verdict(changes, outlook)
                robust &= verdict.helps
                outcomes[key].append((factor, verdict.trips, verdict.profit))
        wording, rows = Wording(case, self._menu.standards.coin), []
        running = explain.running_totals(reviewer, changes, year)
        for change, totals, helps in zip(changes, running, robust.tolist(), strict=True):
            said = wording.route_id(change), wording.sentences(change)
            rows.append((*said, *totals.tolist(), helps))
            self._progress.reached(_RANKING_SHARE * len(rows) / len(changes))
        prices = outlook.prices if self._menu.options else dict.fromkeys(goal.limits, 0.0)
        return {
            "changes": rows,
            "outcomes": outcomes,
            "limits": [
                asdict(report_limit(goal, limit, price, year, case.today))
                for limit, price in prices.items()
            ],
            "standards": dict(self._costs_of_standards(outlook)),
        }

    def _costs_of_standards(self, outlook: Outlook) -> Iterator[tuple[str, float]]:
        room = explain.room_to_gain(outlook)
        relaxed = {key: replace(outlook, menu=menu) for key, menu in self._relaxed.items()}
        for limit in outlook.goal.limits if self._menu.options else ():
            if not limit.is_total and outlook.prices[limit] > NEGLIGIBLE_PRICE:
                relaxed[limit.name] = without_limit(outlook, limit.name)
        for key, without in relaxed.items():
            yield key, max(explain.room_to_gain(without) - room, 0.0)

    def _frontier_goals(self, name: str, goal: Goal, year: YearAssignment) -> Iterator[Goal]:
        """The most trips at other budgets: above this plan's, or between it and today's trips."""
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
    def _variants(self) -> dict[str, dict[float, Variant]]:
        today, elasticities = self._case.today, self._study.elasticity_range
        variant = partial(Variant, self._reviewer.today, today)
        return {
            "fare_elasticity": {f: variant(scale_elasticity(today, f)) for f in elasticities},
            "value_of_time": {f: variant(scale_value_of_time(today, f)) for f in TIME_RANGE},
            "cost_per_hour": {f: variant(None, f) for f in COST_RANGE},
        }

    def _watch(self, tried: YearAssignment) -> None:
        name, objective = self._searching
        self._progress.evaluated(name, objective.of(tried) - objective.of(self._case.today))


_FARE_ARRAYS = ("level", "boarding_charge", "cap", "step")


def _as_data(plan: Plan) -> dict[str, Any]:
    fares = {name: getattr(plan.fares, name).tolist() for name in _FARE_ARRAYS}
    others = {
        name: getattr(plan, name).tolist() for name in ("frequency", "off_peak", "pass_price")
    }
    return {
        "structure": [one.name for one in plan.fares.structure],
        "fares": fares,
        "others": others,
    }


def plan_in(findings: Findings, case: Case) -> Plan:
    data = findings["plan"]
    fares, others = (
        {k: np.array(v, float) for k, v in data[part].items()} for part in ("fares", "others")
    )
    structure = tuple(STRUCTURES[name] for name in data["structure"])
    return Plan(Fares(case.model.network.first_position, structure, **fares), **others)
