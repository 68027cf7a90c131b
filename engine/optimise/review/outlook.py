"""The choice that faces a review at one plan, as a knapsack."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse

from ....common.arrays import Bools, Floats, Ints, ratio, sum_by
from ...assignment.gradient import Criterion
from ..goal import FleetLimit, Goal, Limit
from .estimates import Effects, Position
from .knapsack import Knapsack, Rows
from .levers import Option, Selection
from .menu import Menu

# A peak with a trip less than its headway would give still counts as having that headway.
PEAK_LEEWAY = 0.2

# The slopes of the values that have passed their limits, by limit and value.
Watched = dict[tuple[Limit, int], Floats]


@dataclass(frozen=True, eq=False)
class Outlook:
    """Attributes:

    caution: what a move's size takes from its gain, since estimates hold only nearby.
    margin: the share by which a move may use more of a limit than its estimate says.
    sections: options that are not on the menu.
    measured: each option's effect on trips and on revenue, in place of the estimates.
    """

    at: Position
    menu: Menu
    goal: Goal
    watched: Watched = field(default_factory=dict)
    caution: float = 0.0
    margin: float = 0.0
    sections: Sequence[Option] = ()
    measured: tuple[Floats, Floats] | None = None

    @cached_property
    def options(self) -> list[Option]:
        """Each lever's setting today, and then the changes."""
        changes = {o.key: o for o in (*self.sections, *self.at.selection, *self.menu.options)}
        levers = {option.lever.key: option.lever for option in changes.values()}
        return [*(one.as_in(self.menu.today.plan) for one in levers.values()), *changes.values()]

    @cached_property
    def effects(self) -> Effects:
        effects = self.at.estimates.effects(self.options)
        if self.measured:
            effects.trips, effects.revenue = self.measured
        return effects

    @cached_property
    def gains(self) -> Floats:
        """In the goal's score."""
        return self.effects.of(self.goal.objective) / self.goal.scale

    def with_sections(self) -> "Outlook":
        """With the fare sections that pay at this outlook's prices."""
        if not self.menu.standards.new_sections:
            return self
        peak, weight = self.at.estimates.fare_parabolas(self.priced, self.caution)
        most, least_worth = self.menu.standards.max_sections, self.menu.standards.least_worth
        return replace(self, sections=[*self.menu.fares.sectioned(peak, weight, most, least_worth)])

    def selection(self, chosen: Bools) -> Selection:
        return tuple(o for o, taken in zip(self.options, chosen, strict=True) if taken and o.fuss)

    def chosen(self, selection: Selection) -> Bools:
        keys, moved = {o.key for o in selection}, {o.lever.key for o in selection}
        return np.array(
            [o.key in keys if o.fuss else o.lever.key not in moved for o in self.options]
        )

    def moving(self, option: Option) -> Selection:
        """The plan with one lever set otherwise."""
        others = (one for one in self.at.selection if one.lever.key != option.lever.key)
        return (*others, option) if option.fuss else tuple(others)

    @cached_property
    def prices(self) -> dict[Limit, float]:
        """What a unit of excess over each limit is worth in score."""
        prices = dict.fromkeys(self.goal.limits, 0.0)
        for (limit, _), price in zip(self._limits, self.knapsack.prices, strict=False):
            prices[limit] += float(price)
        return prices

    @property
    def priced(self) -> Criterion:
        """The score, with the limits on trips and money at their prices."""
        totals = tuple(limit for limit in self.goal.limits if limit.is_total)
        prices = [np.array([self.prices[limit]]) for limit in totals]
        return replace(self.goal, limits=totals).lagrangian(prices, self.at.year)

    def worth(self, options: Sequence[Option], effects: Effects) -> Floats:
        """In score, with money, trips and each period's vehicles at their prices."""
        by_period = self.knapsack.prices[len(self._limits) :][: len(self.at.year.periods)]
        per_vehicle = np.append(by_period, 0.0)[_periods(options)] / self._fleet_scale
        return np.asarray(effects.of(self.priced) - per_vehicle * effects.fleet)

    @cached_property
    def knapsack(self) -> Knapsack:
        options, standards = self.options, self.menu.standards
        numbers: dict[object, int] = {}
        fuss = np.array([option.fuss * option.lever.share for option in options])
        routes = [option.lever.routes if option.fuss else () for option in options]
        touched, first = [r for own in routes for r in own], np.cumsum([0, *map(len, routes)])
        shape = len(options), len(self.menu.route_share)
        return Knapsack(
            gain=self.gains - standards.least_worth * fuss,
            lever=np.array([numbers.setdefault(o.lever.key, len(numbers)) for o in options]),
            size=self.effects.size,
            caution=self.caution,
            touches=sparse.csr_array((np.ones(first[-1]), touched, first), shape=shape),
            route_cost=standards.least_worth * self.menu.route_share,
            vehicle_cost=-self._vehicle_use(self.goal.objective) / self.goal.scale,
            limits=[row for _, row in self._limits],
            rules=[self._fleet_rules(), *self._peak_rules()],
            max_routes=standards.max_routes,
        )

    @cached_property
    def _limits(self) -> list[tuple[Limit, Rows]]:
        year, rows = self.at.year, list[tuple[Limit, Rows]]()
        for limit in self.goal.limits:
            excess = limit.excess(year)
            if isinstance(limit, FleetLimit):
                none = np.zeros(len(self.options))
                rows.append((limit, Rows(none, limit.bound / limit.scale, 1 / limit.scale)))
            elif limit.is_total:
                criterion = limit.weighted(np.ones(1), year)
                per_vehicle = self._vehicle_use(criterion)
                use, room, _ = self._cautious(self.effects.of(criterion), excess[0])
                rows.append((limit, Rows(use, room + per_vehicle * year.fleet, per_vehicle)))
            rows += [
                (limit, self._cautious(self.effects.steps @ slope, excess[value]))
                for (watched, value), slope in self.watched.items()
                if watched is limit
            ]
        return rows

    def _cautious(self, use: Floats, excess: float) -> Rows:
        return Rows(use + self.margin * np.abs(use), -excess - self.margin * max(excess, 0.0))

    def _vehicle_use(self, criterion: Criterion) -> float:
        cost = self.at.estimates.cost_factor * self.at.year.model.cost_per_vehicle
        return -criterion.profit * cost

    @property
    def _fleet_scale(self) -> float:
        return self.menu.today.fleet or 1.0

    def _fleet_rules(self) -> Rows:
        """The peak's fleet is at least each period's."""
        fleets, scale = self.at.year.fleets, self._fleet_scale
        use = self.effects.fleet * (_periods(self.options) == np.arange(len(fleets))[:, None])
        return Rows(use / scale, -fleets / scale, -1 / scale)

    def _peak_rules(self) -> Iterator[Rows]:
        """Off-peak, a route gains no lead on its peaks that it does not have today."""
        today, network, period = self.menu.today, self.menu.today.network, _periods(self.options)
        off_peak = np.array(today.model.off_peak) & self.menu.standards.peak_first
        runs = np.array(
            [sum_by(network.route, f, network.route_count) for f in today.plan.frequency]
        )
        option = np.flatnonzero(period >= 0)
        route = np.array([self.options[number].lever.routes[0] for number in option], int)
        more = [self.options[number].dials.sum() for number in option] - runs[period[option], route]
        for quiet, peak in product(np.flatnonzero(off_peak), np.flatnonzero(~off_peak)):
            sign = 1.0 * (period[option] == quiet) - (period[option] == peak)
            lead = ratio(sign * more, runs[peak, route]) * (runs[quiet, route] > 0)
            use = sparse.csr_array((lead, (route, option)), (runs.shape[1], len(self.options)))
            yield Rows(use, np.maximum(1 - ratio(runs[quiet], runs[peak]), 0.0) + PEAK_LEEWAY)


def _periods(options: Sequence[Option]) -> Ints:
    return np.array([option.lever.period for option in options])
