"""Ranks the changes of a review's plan, and tests them under other assumptions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from ....common.arrays import Bools, Floats
from ...assignment.year import YearAssignment, YearModel
from .levers import Selection
from .local_model import Iterate, LocalModel
from .sequential_mip import SequentialMip
from .subproblem import Subproblem


class Totals(NamedTuple):
    """A plan's figures for the mean hour, or a change in them."""

    trips: float
    profit: float

    @staticmethod
    def of(year: YearAssignment) -> "Totals":
        return Totals(year.trips, year.profit)


def ranked_changes(problem: Subproblem, today: Iterate) -> list[Selection]:
    """The plan's options route by route, best first. An option for many routes stands alone."""
    by_route = defaultdict(list)
    for option in problem.at.selection:
        routes = option.lever.routes
        by_route[routes[0] if len(routes) == 1 else option.lever.key].append(option)
    changes = [tuple(sorted(own, key=lambda o: o.lever.key)) for own in by_route.values()]
    worth = _worth_of(changes, problem, today.local_model) if changes else np.empty(0)
    return [changes[number] for number in np.argsort(-worth, kind="stable")]


def _worth_of(changes: Sequence[Selection], problem: Subproblem, today: LocalModel) -> Floats:
    """Each change's gain at the plan's shadow prices: the mean of making it first and last."""
    made = [option for change in changes for option in change]
    undone = [option.lever.as_in(problem.menu.today.plan) for option in made]
    first = problem.worth(made, today.effects(made))
    last = -problem.worth(undone, problem.at.local_model.effects(undone))
    return np.add.reduceat((first + last) / 2, np.cumsum([0, *map(len, changes[:-1])]))


def running_totals(
    search: SequentialMip, changes: Sequence[Selection], final: Totals
) -> Iterator[Totals]:
    """Trips and profit at equilibrium with each change and all before it. The last is `final`.

    A large network does not rebuild its choice sets for every row. The rows between two rebuilds
    keep the earlier sets, and share evenly the difference that the later rebuild makes.
    """
    built, params = search.today.year, search.menu.params
    stride = ceil(
        len(changes) / max(params.rebuild_budget // built.choice_count, params.least_rebuilds)
    )
    so_far: Selection = ()
    latest, held = built, list[Floats]()
    for rank, change in enumerate(changes, 1):
        so_far += change
        rebuilds = (rank - 1) % stride == 0 or rank == len(changes)
        if held or not rebuilds:
            step = search.menu.plan_of(so_far)
            latest = built.model.assign(step, built.choices, latest, params.row_tolerance)
            held.append(search.today.local_model.corrected(latest))
        if rebuilds:
            if rank < len(changes):
                latest = built = search.evaluate(so_far, built)
            exact = Totals.of(built) if rank < len(changes) else final
            for number, totals in enumerate(held[:-1], 1):
                yield Totals(*(totals + number / len(held) * np.subtract(exact, held[-1])).tolist())
            yield exact
            held = []


class Verdict(NamedTuple):
    """Whether each change still helps, and the whole plan's trips and profit against today's."""

    helps: Bools
    gain: Totals


class SensitivityTest:
    """The study with one assumption changed: riders who behave otherwise, or other costs.

    The search began at `start`, which is `today` unless there are edits to keep.
    """

    def __init__(
        self,
        start: Iterate,
        today: YearAssignment,
        model: YearModel | None,
        cost_factor: float = 1.0,
    ) -> None:
        self._model, self._cost_factor = model, cost_factor
        self._tolerance = start.menu.params.sensitivity_tolerance
        at = self._under(start)
        self._at_start = at.local_model
        self._today = self._totals(at.year if today is start.year else self._solved(today))

    def verdict(self, changes: Sequence[Selection], base: Subproblem) -> Verdict:
        at = self._under(base.at)
        worth = _worth_of(changes, _repriced(base, at), self._at_start) if changes else np.empty(0)
        return Verdict(worth > 0, Totals(*(self._totals(at.year) - self._today).tolist()))

    def _under(self, base: Iterate) -> Iterate:
        if self._model is None:
            return base.with_costs_times(self._cost_factor)
        return Iterate(base.menu, base.selection, self._solved(base.year), base.local_model)

    def _solved(self, year: YearAssignment) -> YearAssignment:
        model = self._model
        return model.assign(year.plan, year.choices, year, self._tolerance) if model else year

    def _totals(self, year: YearAssignment) -> Floats:
        return np.array([year.trips, year.revenue - self._cost_factor * year.operating_cost])


def _repriced(base: Subproblem, at: Iterate) -> Subproblem:
    """The problem at `at`, with its binding limits on trips and money moved to bind there too."""
    totals = [
        replace(limit, bound=limit.criterion.of(at.year))
        for limit in base.goal.limits
        if limit.is_total and base.prices[limit]
    ]
    others = [limit for limit in base.goal.limits if not limit.is_total]
    return Subproblem(at, base.menu, replace(base.goal, limits=(*totals, *others)))


def attainable_gain(problem: Subproblem) -> float:
    """What the objective could still gain by the local model, in the linear relaxation.

    The difference that relaxing a standard makes to this is what the standard costs.
    """
    if not problem.menu.options:
        return 0.0
    problem = replace(problem, proximal_weight=problem.menu.params.first_weight).with_sections()
    return float(problem.gains @ problem.knapsack.relaxed) * problem.goal.scale
