"""Poses one step of a review's search as a knapsack problem."""

from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ....common.arrays import Bools, Floats, Ints
from ...assignment.gradient import Criterion
from ...assignment.year import YearAssignment
from ..goal import FleetLimit, Goal, Limit
from .knapsack import Knapsack, Rows
from .levers import Option, Selection, fare_factors, keys_of
from .local_model import Effects, Iterate
from .menu import Menu

# The constraints on loads and class fares that a plan has nearly broken, each with its gradient.
# A key is a limit and the number of one of its values.
ActiveSet = dict[tuple[Limit, int], Floats]


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The choice of options, as the local model at one plan predicts their effects.

    Attributes:
        at: that plan.
        proximal_weight: the penalty on squared distance from it.
        margin: the share by which a move may use more of a limit than is predicted.
        sections: options with new fare sections, which are not on the menu.
        spare_vehicles: how many more vehicles a plan may be predicted to need than it may have.
        backoff: a broken limit must be mended by this share more than its excess.
        clashes: sets of options that may not be taken together.
        measured: the options' effects, with some measured in place of being predicted.
    """

    at: Iterate
    menu: Menu
    goal: Goal
    active: ActiveSet = field(default_factory=dict)
    proximal_weight: float = 0.0
    margin: float = 0.0
    sections: Sequence[Option] = ()
    spare_vehicles: int = 0
    backoff: float = 0.0
    clashes: Sequence[Selection] = ()
    measured: Effects | None = None

    @cached_property
    def options(self) -> list[Option]:
        """Each lever's setting today, and then the changes."""
        changes = {o.key: o for o in (*self.sections, *self.at.selection, *self.menu.options)}
        levers = {option.lever.key: option.lever for option in changes.values()}
        return [*(one.as_in(self.menu.today.plan) for one in levers.values()), *changes.values()]

    @cached_property
    def effects(self) -> Effects:
        return self.measured or self.at.local_model.effects(self.options)

    def with_measured(
        self, numbers: Ints, assign: Callable[[Selection], YearAssignment], with_riders: bool
    ) -> "Subproblem":
        """This problem with some options' effects taken from the plans in which they move.

        Trips and revenue stay as predicted unless `with_riders`.
        """

        def running_cost(year: YearAssignment) -> float:
            return year.operating_cost - year.model.cost_per_vehicle * year.fleet

        effects, here = deepcopy(self.effects), self.at.year
        for number in numbers:
            moved = assign(self.moving(self.options[number]))
            effects.cost[number] = running_cost(moved) - running_cost(here)
            effects.fleet[:, number] = self.menu.timetabling.fleets(moved) - self.at.fleets
            if with_riders:
                effects.trips[number] = moved.trips - here.trips
                effects.revenue[number] = moved.revenue - here.revenue
        return replace(self, measured=effects)

    @cached_property
    def gains(self) -> Floats:
        """Each option's predicted gain in the goal's score."""
        return self.effects.of(self.goal.objective) / self.goal.scale

    def with_sections(self) -> "Subproblem":
        """This problem with options for the fare sections that pay at its shadow prices."""
        if not self.menu.new_sections:
            return self
        peak, weight = self.at.local_model.fare_parabolas(self.lagrangian, self.proximal_weight)
        shared = fare_factors(self.menu.today.plan, self.at.selection)[0]
        return replace(self, sections=[*self.menu.fares.sectioned(peak, weight, shared)])

    def selection(self, chosen: Bools) -> Selection:
        return tuple(
            o for o, taken in zip(self.options, chosen, strict=True) if taken and o.change_count
        )

    def chosen(self, selection: Selection) -> Bools:
        keys, moved = {o.key for o in selection}, {o.lever.key for o in selection}
        return np.array(
            [o.key in keys if o.change_count else o.lever.key not in moved for o in self.options]
        )

    def moving(self, option: Option) -> Selection:
        """The plan with one lever set otherwise."""
        others = (one for one in self.at.selection if one.lever.key != option.lever.key)
        return (*others, option) if option.change_count else tuple(others)

    @cached_property
    def prices(self) -> dict[Limit, float]:
        """What a unit of excess over each limit is worth in score."""
        prices = dict.fromkeys(self.goal.limits, 0.0)
        for (limit, _), price in zip(self._limits, self.knapsack.prices, strict=False):
            prices[limit] += float(price)
        return prices

    @property
    def lagrangian(self) -> Criterion:
        """The score, with the limits on trips and money at their shadow prices."""
        totals = tuple(limit for limit in self.goal.limits if limit.is_total)
        prices = [np.array([self.prices[limit]]) for limit in totals]
        return replace(self.goal, limits=totals).lagrangian(prices, self.at.year)

    def worth(self, effects: Effects) -> Floats:
        """Each option's gain in score, with money, trips and vehicles at their shadow prices."""
        by_period = self.knapsack.prices[len(self._limits) :][: len(self.at.year.periods)]
        return np.asarray(
            effects.of(self.lagrangian) - by_period @ effects.fleet / self._fleet_scale
        )

    @cached_property
    def knapsack(self) -> Knapsack:
        options, standards = self.options, self.menu.standards
        numbers: dict[object, int] = {}
        trouble = np.array([option.change_count * option.lever.share for option in options])
        routes = [option.lever.routes if option.change_count else () for option in options]
        touched, first = [r for own in routes for r in own], np.cumsum([0, *map(len, routes)])
        shape = len(options), len(self.menu.route_share)
        return Knapsack(
            gain=self.gains - standards.min_worth * trouble,
            lever=np.array([numbers.setdefault(o.lever.key, len(numbers)) for o in options]),
            distance=self.effects.distance,
            proximal_weight=self.proximal_weight,
            touches=sparse.csr_array((np.ones(first[-1]), touched, first), shape=shape),
            route_cost=standards.min_worth * self.menu.route_share,
            vehicle_cost=-self._vehicle_use(self.goal.objective) / self.goal.scale,
            limits=[row for _, row in self._limits],
            rules=[self._fleet_rules(), *self._peak_rules(), *self._clash_rules()],
            max_routes=standards.max_changes,
        )

    @cached_property
    def _limits(self) -> list[tuple[Limit, Rows]]:
        year, rows = self.at.year, list[tuple[Limit, Rows]]()
        for limit in self.goal.limits:
            excess = limit.excess(year)
            if isinstance(limit, FleetLimit):
                none, most = np.zeros(len(self.options)), limit.bound + self.spare_vehicles
                most -= np.floor(self.backoff * max(year.fleet - limit.bound, 0.0))
                rows.append((limit, Rows(none, most / limit.scale, 1 / limit.scale)))
            elif limit.is_total:
                criterion = limit.weighted(np.ones(1), year)
                per_vehicle = self._vehicle_use(criterion)
                use, room, _ = self._with_margin(self.effects.of(criterion), excess[0])
                rows.append((limit, Rows(use, room + per_vehicle * year.fleet, per_vehicle)))
            rows += [
                (limit, self._with_margin(self.effects.steps @ slope, excess[value]))
                for (own, value), slope in self.active.items()
                if own is limit
            ]
        return rows

    def _with_margin(self, use: Floats, excess: float) -> Rows:
        return Rows(
            use + self.margin * np.abs(use),
            -excess - (self.margin + self.backoff) * max(excess, 0.0),
        )

    def _vehicle_use(self, criterion: Criterion) -> float:
        cost = self.at.local_model.cost_factor * self.at.year.model.cost_per_vehicle
        return -criterion.profit * cost

    @property
    def _fleet_scale(self) -> float:
        return self.menu.today.fleet or 1.0

    def _fleet_rules(self) -> Rows:
        """The peak's fleet is at least each period's."""
        fleets, scale = self.at.fleets, self._fleet_scale
        return Rows(self.effects.fleet / scale, -fleets / scale, -1 / scale)

    def _clash_rules(self) -> Iterator[Rows]:
        for keys in dict.fromkeys(map(keys_of, self.clashes)):
            yield Rows(
                np.array([1.0 * (option.key in keys) for option in self.options]), len(keys) - 1
            )

    def _peak_rules(self) -> Iterator[Rows]:
        today, period = self.menu.today, np.array([one.lever.period for one in self.options])
        option = np.flatnonzero(period >= 0)
        service = [self.options[number] for number in option]
        route = np.array([one.lever.routes[0] for one in service], int)
        now, factor = today.plan.frequency.ravel(), today.plan.headway_factor.ravel()
        by_line = ((o.values - now[o.lever.entries]) / factor[o.lever.entries] for o in service)
        more = np.array([own.sum() for own in by_line])
        for weights, most in self.menu.standards.peak_rules(today.model, today.plan):
            use = weights[period[option], route] * more
            yield Rows(sparse.csr_array((use, (route, option)), (len(most), len(period))), most)
