"""The continuous search, where a plan's cost and fleet come from its blocks.

Gradients need costs that are in proportion to frequency. So the search runs on those, with each
limit moved by the difference between the two costings, and its plan is then costed from its blocks.
"""

from dataclasses import replace
from functools import cached_property

from ..assignment.year import YearAssignment, YearModel
from ..conflicts import LimitsInfeasibleError
from ..fares import FareStructure
from .decisions import DecisionBounds
from .goal import Goal, Limit
from .limit_report import report_limit, shortfalls
from .search import Optimum, Search, SearchOptions

# The most searches for one plan. Each after the first tightens the limits that the last one broke.
_MOST_ROUNDS = 6


class BlockCostSearch:
    """Is used as `Search` is, for a model that has an `operator`."""

    def __init__(
        self,
        model: YearModel,
        today: YearAssignment,
        goal: Goal,
        bounds: DecisionBounds,
        options: SearchOptions,
    ) -> None:
        self._model, self._linear = model, replace(model, operator=None)
        self._today, self._goal, self._bounds, self._options = today, goal, bounds, options
        self._first_limits = tuple(self._moved(limit, today) for limit in goal.limits)

    def best(self, structure: FareStructure | None) -> Optimum:
        goal, search, limits = self._goal, self._first_search, self._first_limits
        for _ in range(_MOST_ROUNDS):
            found = search.best(structure)
            year = replace(found.year, model=self._model)
            if not goal.violation(year):
                break
            limits = tuple(
                self._moved(limit, year) if limit.excess(year).max() > 0 else before
                for limit, before in zip(goal.limits, limits, strict=True)
            )
            search = self._search(limits)
        else:
            raise LimitsInfeasibleError(shortfalls(goal, year))
        reports = [
            report_limit(
                goal, limit, own.shadow_price * limit.scale / goal.scale, year, self._today
            )
            for limit, own in zip(goal.limits, found.limits, strict=True)
        ]
        continuous = found.continuous and replace(found.continuous, model=self._model)
        return replace(found, year=year, limits=reports, continuous=continuous)

    @cached_property
    def _first_search(self) -> Search:
        return self._search(self._first_limits)

    def _search(self, limits: tuple[Limit, ...]) -> Search:
        today, goal = replace(self._today, model=self._linear), replace(self._goal, limits=limits)
        return Search(self._linear, today, goal, self._bounds, self._options)

    def _moved(self, limit: Limit, at: YearAssignment) -> Limit:
        """The limit that a plan is as far from by linear costs as it is from `limit` by blocks."""
        linear = replace(at, model=self._linear)
        difference = limit.values(linear).max() - limit.values(at).max()
        return replace(limit, bound=limit.bound + float(difference))
