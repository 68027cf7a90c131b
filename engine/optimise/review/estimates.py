"""What each option would do to a plan, judged from the gradients at that plan."""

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
from .levers import Option, Selection, dials_of, first_dial, flat
from .menu import Menu

# Of the part of a slope that comes through crowding, itself a small part.
TOLERANCE = 1e-2
# A line's riders grow as about this power of its frequency, and all of them gain by the change.
RIDERS_BY_FREQUENCY = 0.5
_TRIPS_AND_PROFIT = Criterion(trips=1.0), Criterion(profit=1.0)


@dataclass(eq=False)
class Effects:
    """For each option: the change if its lever alone moved there.

    Attributes:
        fleet: in the lever's own period.
        size: roughly the share of riders who notice, times the square of how much they do.
        steps: the change in each dial (columns), in logarithms for frequencies.
    """

    trips: Floats
    revenue: Floats
    cost: Floats
    fleet: Floats
    size: Floats
    steps: csr_array

    def of(self, criterion: Criterion) -> Floats:
        """Of its trips and its profit, without the cost of the peak's vehicles."""
        return np.asarray(
            criterion.profit * (self.revenue - self.cost) + criterion.trips * self.trips
        )


class Position:
    """A plan at equilibrium. Its gradients start from those of the estimates `near` it."""

    def __init__(
        self,
        menu: Menu,
        selection: Selection,
        year: YearAssignment,
        near: "Estimates | None" = None,
    ) -> None:
        self.menu, self.selection, self.year, self._near = menu, selection, year, near
        self.dials = dials_of(menu.today.plan, selection)

    @cached_property
    def estimates(self) -> "Estimates":
        return Estimates(self, self._near)

    def with_costs_times(self, factor: float) -> "Position":
        """Costs move no rider, so the equilibrium and its slopes still hold."""
        other = copy(self)
        other.estimates = copy(self.estimates)
        other.estimates.cost_factor = factor
        return other

    def gradient(self, criterion: Criterion, near: Gradient | None = None) -> Gradient:
        """The peak's vehicles cost nothing in it."""
        return gradient(self.year, criterion, TOLERANCE, near, np.zeros(len(self.year.periods)))

    def slope(self, found: Gradient) -> Floats:
        """By each dial, or its logarithm for a frequency."""
        by_fare = ratio(found.grad_log_fare, self.dials.fare_level)
        by_frequency = found.grad_plan.frequency * self.dials.frequency
        return flat(found.grad_plan._replace(frequency=by_frequency, fare_level=by_fare))


class Estimates:
    """The lie of the land around a plan. It lets go of the equilibrium, which is far larger."""

    def __init__(self, at: Position, near: "Estimates | None") -> None:
        year, dials = at.year, flat(at.dials)
        self.cost_factor = 1.0
        self._menu, self._dials, self._first = at.menu, at.dials, first_dial(year.plan)
        self._is_frequency = np.arange(len(dials)) < year.plan.frequency.size
        weights = year.model.weights[:, None]
        self._cost = self._by_dial(weights * year.stacked(lambda p: p.network.cost_per_departure))
        self._vehicles = self._by_dial(year.stacked(lambda p: p.network.hours_per_departure))

        starts = near._gradients if near else (None, None)
        self._gradients: list[Gradient] = list(map(at.gradient, _TRIPS_AND_PROFIT, starts))
        self._trips, profit = map(at.slope, self._gradients)
        cost, takings = dials * self._cost, _takings(year)
        self._revenue = profit + cost
        # The riders whom a higher price drives away would have paid that price too.
        driven_away = np.maximum(ratio(takings, dials) - self._revenue, 0.0)
        self._bend = ratio(driven_away, dials) * ~self._is_frequency
        riders = takings / (year.revenue or 1.0)
        service = (riders + cost / (cost.sum() or 1.0)) / 2
        self._stake = np.where(self._is_frequency, service, ratio(riders, dials**2))

    def effects(self, options: Sequence[Option]) -> Effects:
        dial = np.concatenate([self._first[o.lever.part] + o.lever.entries for o in options])
        first = np.cumsum([0, *(len(option.dials) for option in options)])
        now, wanted = flat(self._dials)[dial], np.concatenate([option.dials for option in options])
        change, runs = wanted - now, self._is_frequency[dial]
        step, felt = change.copy(), change.copy()
        step[runs] = np.log(wanted[runs] / now[runs])
        felt[runs] = self._felt(dial[runs], wanted[runs] / now[runs])

        def matrix(values: Floats) -> csr_array:
            return csr_array((values, dial, first), shape=(len(options), len(self._is_frequency)))

        return Effects(
            trips=matrix(felt) @ self._trips,
            revenue=matrix(felt) @ self._revenue - matrix(change**2) @ self._bend,
            cost=self.cost_factor * matrix(change) @ self._cost,
            fleet=matrix(change) @ self._vehicles,
            size=matrix(step**2) @ self._stake,
            steps=matrix(step),
        )

    def corrected(self, rough: YearAssignment) -> Floats:
        """The trips and profit of a nearby plan, with what is left of its residual priced in."""
        more_trips, more_profit = (one.correction(rough) for one in self._gradients)
        return np.array([rough.trips + more_trips, rough.profit + more_profit])

    def fare_parabolas(self, criterion: Criterion, caution: float) -> tuple[Floats, Floats]:
        """For each position, the dial at which `criterion` peaks, and how fast it falls away."""
        fares = slice(self._first["fare_level"], self._first["off_peak"])
        slope = criterion.profit * self._revenue + criterion.trips * self._trips
        weight = (criterion.profit * self._bend + caution * self._stake)[fares]
        weight += 1e-3 * weight.mean() + 1e-12
        return self._dials.fare_level + slope[fares] / (2 * weight), weight

    def _felt(self, dial: Ints, factor: Floats) -> Floats:
        """The change in waiting, as the change in log frequency that the slope takes it for."""
        way, riders = self._menu.bounds.way, self._menu.today.model.periods[0].behaviour
        by_way = [sum_by(way, period, way.max() + 1)[way] for period in self._dials.frequency]
        now = np.ravel(by_way)[dial]
        saved = riders.wait_minutes(now) - riders.wait_minutes(factor * now)
        return saved / (-now * riders.wait_slope(now)) * factor ** (RIDERS_BY_FREQUENCY / 2)

    def _by_dial(self, per_departure: Floats) -> Floats:
        """From a figure for each period (rows) and line, counting only the operator's own."""
        owned = per_departure * self._menu.today.network.owned
        return np.pad(owned.ravel(), (0, int(np.sum(~self._is_frequency))))


def _takings(year: YearAssignment) -> Floats:
    """The revenue that each dial sets; for a frequency, that of its riders."""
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
