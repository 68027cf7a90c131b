"""Why a review's plan is as it is: its changes in order, and what would alter them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from ....common.arrays import Bools, Floats
from ...assignment.year import YearAssignment, YearModel
from .estimates import Estimates, Position
from .levers import Selection, plan_of
from .outlook import Outlook
from .search import FIRST_CAUTION, Reviewer

# Choice sets are built anew after every change while changes × choices stay within this. A
# larger network builds them fewer times, but never fewer than this.
EXACT_WORK, LEAST_REBUILDS = 15_000_000, 4
# A row between two rebuilds is solved loosely, since the adjoint prices what is left.
SIDE_TOLERANCE, ROW_TOLERANCE = 1e-5, 3e-2


def ranked_changes(outlook: Outlook, today: Position) -> list[Selection]:
    """The plan's options route by route, best first. One that is for many routes stands alone."""
    by_route = defaultdict(list)
    for option in outlook.at.selection:
        routes = option.lever.routes
        by_route[routes[0] if len(routes) == 1 else option.lever.key].append(option)
    changes = [tuple(sorted(own, key=lambda o: o.lever.key)) for own in by_route.values()]
    worth = _worth_of(changes, outlook, today.estimates) if changes else np.empty(0)
    return [changes[number] for number in np.argsort(-worth, kind="stable")]


def _worth_of(changes: Sequence[Selection], outlook: Outlook, today: Estimates) -> Floats:
    """At the plan's prices: the mean of making each change first, and of making it last."""
    made = [option for change in changes for option in change]
    undone = [option.lever.as_in(outlook.menu.today.plan) for option in made]
    first = outlook.worth(made, today.effects(made))
    last = -outlook.worth(undone, outlook.at.estimates.effects(undone))
    return np.add.reduceat((first + last) / 2, np.cumsum([0, *map(len, changes[:-1])]))


def running_totals(
    reviewer: Reviewer, changes: Sequence[Selection], plan: YearAssignment
) -> Iterator[Floats]:
    """Trips and profit at equilibrium with each change and all those before it.

    Between two rebuilds the choice sets are held, and what the second adds is shared out evenly.
    """
    built = reviewer.today.year
    stride = ceil(len(changes) / max(EXACT_WORK // built.choice_count, LEAST_REBUILDS))
    so_far: Selection = ()
    latest, held = built, list[Floats]()
    for rank, change in enumerate(changes, 1):
        so_far += change
        rebuilds = (rank - 1) % stride == 0 or rank == len(changes)
        if held or not rebuilds:
            step = plan_of(reviewer.today.year.plan, so_far, reviewer.menu.standards.coin)
            latest = built.model.assign(step, built.choices, latest, ROW_TOLERANCE)
            held.append(reviewer.today.estimates.corrected(latest))
        if rebuilds:
            latest = built = plan if rank == len(changes) else reviewer.evaluate(so_far, built)
            exact = np.array([built.trips, built.profit])
            for number, totals in enumerate(held[:-1], 1):
                yield totals + number / len(held) * (exact - held[-1])
            yield exact
            held = []


class Verdict(NamedTuple):
    """Whether each change still helps, and the whole plan's trips and profit against today's."""

    helps: Bools
    trips: float
    profit: float


class Variant:
    """The study with one assumption changed: riders who behave otherwise, or other costs.

    The search began at `start`, which is `today` unless there are edits to keep.
    """

    def __init__(
        self,
        start: Position,
        today: YearAssignment,
        model: YearModel | None,
        cost_factor: float = 1.0,
    ) -> None:
        self._model, self._cost_factor = model, cost_factor
        at = self._under(start)
        self._at_start = at.estimates
        self._today = self._totals(at.year if today is start.year else self._solved(today))

    def verdict(self, changes: Sequence[Selection], base: Outlook) -> Verdict:
        at = self._under(base.at)
        worth = _worth_of(changes, _repriced(base, at), self._at_start) if changes else np.empty(0)
        return Verdict(worth > 0, *(self._totals(at.year) - self._today).tolist())

    def _under(self, base: Position) -> Position:
        if self._model is None:
            return base.with_costs_times(self._cost_factor)
        return Position(base.menu, base.selection, self._solved(base.year), base.estimates)

    def _solved(self, year: YearAssignment) -> YearAssignment:
        model = self._model
        return model.assign(year.plan, year.choices, year, SIDE_TOLERANCE) if model else year

    def _totals(self, year: YearAssignment) -> Floats:
        return np.array([year.trips, year.revenue - self._cost_factor * year.operating_cost])


def _repriced(base: Outlook, at: Position) -> Outlook:
    """As if the plan just kept its limits on trips and money at this position too."""
    totals = [
        replace(limit, bound=limit.criterion.of(at.year))
        for limit in base.goal.limits
        if limit.is_total and base.prices[limit]
    ]
    others = [limit for limit in base.goal.limits if not limit.is_total]
    return Outlook(at, base.menu, replace(base.goal, limits=(*totals, *others)))


def room_to_gain(outlook: Outlook) -> float:
    """What the objective could still gain by the estimates at the plan, if options could be mixed.

    The difference that relaxing a standard makes to this is what the standard costs.
    """
    if not outlook.menu.options:
        return 0.0
    outlook = replace(outlook, caution=FIRST_CAUTION).with_sections()
    return float(outlook.gains @ outlook.knapsack.relaxed) * outlook.goal.scale
