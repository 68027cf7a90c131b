"""Estimates of what each option would do to a plan, from the gradients at that plan.

Trips and revenue are linear in the change in waiting. Cost and fleet are linear in the frequency,
apart from each option's own correction for whole trips and vehicles. Revenue is a parabola in each
price, because a higher price is paid by fewer riders. Under exponential demand trips are one too,
because each further rise has fewer riders left to lose.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ....common.arrays import Floats, Ints, ratio, sum_by
from ...assignment.equilibrium import Flows
from ...assignment.gradient import Criterion, Gradient, gradient
from ...assignment.year import YearAssignment
from ...plan import PlanVector
from ..headways import way_totals
from .levers import Option, Selection, fare_factors, flat, part_starts, values_of
from .menu import Menu
from .timetabling import Use

_TRIPS_AND_PROFIT = Criterion(trips=1.0), Criterion(profit=1.0)


@dataclass(eq=False)
class Effects:
    """For each option, the change in the mean hour's figures if its lever alone moved there.

    Attributes:
        fleet: the change in vehicles in each period (rows).
        distance: the squared distance of the move. It is roughly the share of riders who notice
            the change, times the square of its relative size.
        steps: the change in each variable (columns), in logarithms for frequencies.
    """

    trips: Floats
    revenue: Floats
    cost: Floats
    fleet: Floats
    distance: Floats
    steps: csr_array

    def of(self, criterion: Criterion) -> Floats:
        """Each option's effect on a criterion of trips and profit, but for the fleet's cost."""
        return np.asarray(
            criterion.profit * (self.revenue - self.cost) + criterion.trips * self.trips
        )


class Iterate:
    """A plan that the search has evaluated. Its gradients start from those of a model `near` it."""

    def __init__(
        self,
        menu: Menu,
        selection: Selection,
        year: YearAssignment,
        near: "LocalModel | None" = None,
    ) -> None:
        self.menu, self.selection, self.year, self._near = menu, selection, year, near
        self.values = values_of(menu.today.plan, selection)

    @cached_property
    def local_model(self) -> "LocalModel":
        return LocalModel(self, self._near)

    @cached_property
    def fleets(self) -> Floats:
        return self.menu.timetabling.fleets(self.year)

    def with_costs_times(self, factor: float) -> "Iterate":
        """This plan at other operating costs. They move no rider, so the equilibrium is reused."""
        other = copy(self)
        other.local_model = copy(self.local_model)
        other.local_model.cost_factor = factor
        return other

    def gradient(self, criterion: Criterion, near: Gradient | None = None) -> Gradient:
        """The gradient of a criterion at this plan, without the cost of the peak fleet."""
        tolerance = self.menu.params.gradient_tolerance
        return gradient(self.year, criterion, tolerance, near, np.zeros(len(self.year.periods)))

    def slope(self, found: Gradient) -> Floats:
        """The derivative by each variable, or by its logarithm for a frequency."""
        by_fare = ratio(found.grad_log_fare, self.values.fare_level)
        by_frequency = found.grad_plan.frequency * self.year.plan.frequency
        return flat(found.grad_plan._replace(frequency=by_frequency, fare_level=by_fare))


class LocalModel:
    """Predicts the trips, revenue, cost and fleet of plans near one that has been evaluated.

    It keeps the gradients but not the equilibrium, which takes far more memory.
    """

    def __init__(self, at: Iterate, near: "LocalModel | None") -> None:
        year, values = at.year, flat(at.values)
        self.cost_factor = 1.0
        self._indivisible = {option.lever.key: option.indivisible for option in at.selection}
        self._menu, self._values, self._first = at.menu, at.values, part_starts(year.plan)
        self._fare_factors = fare_factors(year.plan, at.selection)
        self._is_frequency = np.arange(len(values)) < year.plan.frequency.size
        weights = year.model.weights[:, None]
        self._cost = self._by_variable(
            weights * year.stacked(lambda p: p.network.cost_per_departure)
        )
        self._vehicles = self._by_variable(year.stacked(lambda p: p.network.hours_per_departure))

        starts = near._gradients if near else (None, None)
        self._gradients: list[Gradient] = list(map(at.gradient, _TRIPS_AND_PROFIT, starts))
        self._trips, profit = map(at.slope, self._gradients)
        cost = flat(at.values._replace(frequency=year.plan.frequency)) * self._cost
        revenue = _revenue_by_variable(year)
        self._revenue = profit + cost
        # The riders whom a higher price drives away would have paid that price too.
        driven_away = np.maximum(ratio(revenue, values) - self._revenue, 0.0)
        self._curvature = ratio(driven_away, values) * ~self._is_frequency
        is_exponential = year.model.periods[0].demand.exponential
        self._bend = (
            is_exponential
            * np.minimum(ratio(driven_away, revenue), ratio(np.ones(len(values)), values))
            / 2
        )
        self._bend *= ~self._is_frequency
        riders = revenue / (year.revenue or 1.0)
        service = (riders + cost / (cost.sum() or 1.0)) / 2
        self._distance_weight = np.where(self._is_frequency, service, ratio(riders, values**2))

    def effects(self, options: Sequence[Option]) -> Effects:
        variable = np.concatenate([self._first[o.lever.part] + o.lever.entries for o in options])
        first = np.cumsum([0, *(len(option.values) for option in options)])
        now = flat(self._values)[variable]
        wanted = np.concatenate([self._values_with(option) for option in options])
        period, weights = [o.lever.period for o in options], self._menu.today.model.weights
        cost, longer = np.zeros((2, len(options)))
        fleet = np.zeros((len(weights), len(options)))
        for number, option in enumerate(options):
            new, old = option.indivisible, self._indivisible.get(option.lever.key, Use())
            cost[number], longer[number] = new.cost - old.cost, new.wait_factor / old.wait_factor
            fleet[:, number] = new.vehicles - old.vehicles
        cost, longer = cost * weights[period], np.repeat(longer, np.diff(first))
        change, runs = wanted - now, self._is_frequency[variable]
        step, effective = change.copy(), change.copy()
        step[runs] = np.log(wanted[runs] / now[runs])
        effective[runs] = self._effective_step(
            variable[runs], wanted[runs] / now[runs] / longer[runs]
        )

        def matrix(values: Floats) -> csr_array:
            return csr_array(
                (values, variable, first), shape=(len(options), len(self._is_frequency))
            )

        fleet[period, np.arange(len(options))] += matrix(change) @ self._vehicles
        eased = 1 - self._bend[variable] * change
        lost = matrix(change * (now * (eased - 1) + change * eased)) @ self._curvature
        return Effects(
            trips=matrix(effective * eased) @ self._trips,
            revenue=matrix(effective) @ self._revenue - lost,
            cost=self.cost_factor * (matrix(change) @ self._cost + cost),
            fleet=fleet,
            distance=matrix(step**2) @ self._distance_weight,
            steps=matrix(step),
        )

    def _values_with(self, option: Option) -> Floats:
        """The option's variables, if every other lever stays as it is here."""
        lever = option.lever
        if lever.part != "fare_level":
            return option.values
        others = self._fare_factors[int(not lever.is_sections), lever.entries]
        return np.asarray(np.minimum(option.values, others))

    def corrected(self, rough: YearAssignment) -> Floats:
        """The trips and profit of a loosely solved plan nearby, corrected to first order."""
        more_trips, more_profit = (one.correction(rough) for one in self._gradients)
        return np.array([rough.trips + more_trips, rough.profit + more_profit])

    def fare_parabolas(self, criterion: Criterion, proximal_weight: float) -> tuple[Floats, Floats]:
        """For each position, the fare factor at which `criterion` peaks, and its curvature."""
        fares = slice(self._first["fare_level"], self._first["off_peak"])
        slope = criterion.profit * self._revenue + criterion.trips * self._trips
        weight = (criterion.profit * self._curvature + proximal_weight * self._distance_weight)[
            fares
        ]
        weight += 1e-3 * weight.mean() + 1e-12
        return self._values.fare_level + slope[fares] / (2 * weight), weight

    def _effective_step(self, variable: Ints, factor: Floats) -> Floats:
        """The change in log frequency that, to first order, saves as much waiting as `factor` does.

        It also counts half of the riders whom the change gains or loses.
        """
        way, riders = self._menu.bounds.way, self._menu.today.model.periods[0].behaviour
        today = self._menu.today
        running = today.model.trunk_frequency(today.plan.changed(frequency=self._values.frequency))
        by_way = [way_totals(way, period) for period in running]
        now = np.ravel(by_way)[variable]
        saved = riders.wait_minutes(now) - riders.wait_minutes(factor * now)
        power = self._menu.params.frequency_elasticity / 2
        return saved / (-now * riders.wait_slope(now)) * factor**power

    def _by_variable(self, per_departure: Floats) -> Floats:
        """A figure of each period (rows) and line, as a vector of variables. Rivals count as 0."""
        owned = per_departure * self._menu.today.network.owned
        return np.pad(owned.ravel(), (0, int(np.sum(~self._is_frequency))))


def _revenue_by_variable(year: YearAssignment) -> Floats:
    """The revenue that each variable sets; for a frequency, that of its riders."""
    weights = year.model.weights[:, None]
    by_position = weights * year.stacked(lambda at: at.total(_by_position))
    off_peak = by_position[list(year.model.off_peak)].sum(axis=0)
    return flat(
        PlanVector(
            frequency=weights * year.stacked(lambda at: at.line_revenue),
            fare_level=by_position.sum(axis=0),
            off_peak=sum_by(year.network.position_direction, off_peak, len(year.plan.off_peak)),
            pass_price=year.by_class(lambda flows: flows.revenue * flows.holds_pass),
        )
    )


def _by_position(flows: Flows) -> Floats:
    """Revenue by the stop where it is paid. Journey fares are shared out evenly, as slopes are."""
    count = flows.network.first_position[-1]
    if flows.journey_fare is not None:
        return np.full(count, flows.revenue * (not flows.holds_pass) / count)
    paid = flows.ride_flow * flows.costs.fares.fare * flows.network.owned[flows.rides.line]
    return sum_by(flows.rides.position, paid, count)
