"""Ranks the changes of a review's plan, measures each, and tests them under other assumptions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import ceil
from typing import NamedTuple

import numpy as np

from ....common.arrays import Bools, Floats, ratio
from ...assignment.gradient import Criterion
from ...assignment.year import YearAssignment, YearModel
from ..goal import ROUNDING, Goal
from .levers import Selection, keys_of
from .local_model import Iterate, LocalModel
from .subproblem import Subproblem
from .trials import Evaluator


class Totals(NamedTuple):
    """A plan's figures for the mean hour, or a change in them."""

    trips: float
    profit: float

    @staticmethod
    def of(year: YearAssignment) -> "Totals":
        return Totals(year.trips, year.profit)

    def value(self, criterion: Criterion) -> float:
        """That of a criterion of trips and profit alone."""
        return float(criterion.trips) * self.trips + criterion.profit * self.profit

    def keeps(self, goal: Goal) -> bool:
        """Whether these figures keep the goal's limits on trips and money."""
        totals = (limit for limit in goal.limits if limit.is_total)
        return all(limit.excess_of(self.value(limit.criterion)) <= ROUNDING for limit in totals)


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
    first = problem.worth(today.effects(made))
    last = -problem.worth(problem.at.local_model.effects(undone))
    return np.add.reduceat((first + last) / 2, np.cumsum([0, *map(len, changes[:-1])]))


class OwnEffect(NamedTuple):
    """What one change does if no other is made.

    Attributes:
        vehicles: the change in the fleet at the peak.
        is_exact: false if riders' choice sets were not rebuilt for it.
    """

    totals: Totals
    vehicles: float
    is_exact: bool


class OwnEffects:
    """Finds each change's own effect. A change that several plans make is evaluated once."""

    def __init__(self, search: Evaluator) -> None:
        self._search, self._budget = search, search.effort * search.menu.params.own_effects_budget
        self._known: dict[frozenset[object], OwnEffect] = {}

    def of(self, changes: Sequence[Selection]) -> Iterator[OwnEffect]:
        """The first changes are exact, and so are as many more as the budget allows."""
        today, params, work = self._search.today.year, self._search.menu.params, 0
        for rank, change in enumerate(changes):
            periods = {option.lever.period for option in change}
            touched = today.choices if -1 in periods else [today.choices[one] for one in periods]
            work += sum(own.count for period in touched for own in period)
            key, is_exact = keys_of(change), rank < params.least_exact or work <= self._budget
            if is_exact and key not in self._known:
                self._known[key] = self._evaluated(change, is_exact)
            yield self._known[key] if is_exact else self._evaluated(change, is_exact)

    def _evaluated(self, change: Selection, is_exact: bool) -> OwnEffect:
        search, today = self._search, self._search.today.year
        if is_exact:
            totals = np.array(Totals.of(year := search.evaluate(change, today)))
        else:
            plan, tolerance = search.menu.plan_of(change), search.menu.params.row_tolerance
            year = today.model.assign(plan, today.choices, today, tolerance)
            totals = search.today.local_model.corrected(year)
        more = Totals(*(totals - Totals.of(today)).tolist())
        return OwnEffect(more, year.fleet - today.fleet, is_exact)


def running_totals(
    search: Evaluator, changes: Sequence[Selection], own: Sequence[Totals], final: Totals
) -> Iterator[Totals]:
    """Trips and profit with each change and all before it. The last is `final`.

    A large network has an equilibrium for only some of the rows. Each row between two of them adds
    its `own` effect, and a share of what the changes do together beyond that. Costs need no
    equilibrium, and are exact.
    """
    built, params = search.today.year, search.menu.params

    @cache
    def cost(*made: Selection) -> float:
        return replace(search.today.year, plan=search.menu.plan_of(sum(made, ()))).operating_cost

    def saved_together(rank: int) -> float:
        """What the change at this index costs less after those before it than it does alone."""
        after_others = cost(*changes[: rank + 1]) - cost(*changes[:rank])
        return cost(changes[rank]) - search.today.year.operating_cost - after_others

    affordable = max(params.rebuild_budget // built.choice_count, params.least_rebuilds)
    stride, done, exact = ceil(len(changes) / affordable), 0, np.array(Totals.of(built))
    for rank in sorted({*range(1, len(changes), stride or 1), len(changes)} - {0}):
        before, steps = exact, np.array(own[done:rank], float)
        if len(steps) > 1:
            steps[:, 1] += list(map(saved_together, range(done, rank)))
        if rank == len(changes):
            exact = np.array(final)
        elif rank == 1:
            exact = before + own[0]
        else:
            built = search.evaluate(sum(changes[:rank], ()), built)
            exact = np.array(Totals.of(built))
        size = np.abs(steps).cumsum(axis=0)
        share = ratio(size, np.broadcast_to(size[-1], size.shape), 1.0)
        rows = before + steps.cumsum(axis=0) + share * (exact - before - steps.sum(axis=0))
        yield from (Totals(*row) for row in [*rows[:-1].tolist(), exact.tolist()])
        done = rank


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
