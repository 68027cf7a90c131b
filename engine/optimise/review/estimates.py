"""What each option would do to a plan, judged from the gradients at that plan."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ....common.arrays import Floats, Ints, ratio, sum_by
from ...assignment.equilibrium import Flows
from ...assignment.gradient import Criterion, gradient
from ...assignment.year import Year
from ...network.lines import Network
from ...plan import PlanVector
from .levers import Option, Selection, dials_of, first_dial, flat
from .menu import Menu

TOLERANCE = 1e-3
# A line's riders grow as about this power of its frequency, and all of them gain by the change.
RIDERS_BY_FREQUENCY = 0.5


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
    """A plan at equilibrium, and the lie of the land around it."""

    def __init__(self, menu: Menu, selection: Selection, year: Year) -> None:
        self.menu, self.selection, self.year = menu, selection, year
        self.cost_factor = 1.0
        self._dials = dials_of(menu.today.plan, selection)
        self._first = first_dial(year.plan)
        self._is_frequency = np.arange(len(flat(self._dials))) < year.plan.frequency.size

    def with_costs_times(self, factor: float) -> "Position":
        """Costs move no rider, so the equilibrium and its slopes still hold."""
        other = copy(self)
        other.cost_factor = factor
        return other

    @property
    def profit(self) -> float:
        return self.year.revenue - self.cost_factor * self.year.operating_cost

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
            fleet=matrix(change) @ self._by_line(lambda network: network.hours_per_departure),
            size=matrix(step**2) @ self._stake,
            steps=matrix(step),
        )

    def slope(self, criterion: Criterion) -> Floats:
        """By each dial, or its logarithm for a frequency. The peak's vehicles cost nothing."""
        found = gradient(self.year, criterion, TOLERANCE, peak=np.zeros(len(self.year.periods)))
        by_fare = ratio(found.grad_log_fare, self._dials.fare_level)
        by_frequency = found.grad_plan.frequency * self._dials.frequency
        return flat(found.grad_plan._replace(frequency=by_frequency, fare_level=by_fare))

    def fare_parabolas(self, criterion: Criterion, caution: float) -> tuple[Floats, Floats]:
        """For each position, the dial at which `criterion` peaks, and how fast it falls away."""
        fares = slice(self._first["fare_level"], self._first["off_peak"])
        slope = criterion.profit * self._revenue + criterion.trips * self._trips
        weight = (criterion.profit * self._bend + caution * self._stake)[fares]
        weight += 1e-3 * weight.mean() + 1e-12
        return self._dials.fare_level + slope[fares] / (2 * weight), weight

    def _felt(self, dial: Ints, factor: Floats) -> Floats:
        """The change in waiting, as the change in log frequency that the slope takes it for."""
        way, riders = self.menu.bounds.way, self.year.model.periods[0].behaviour
        by_way = [sum_by(way, period, way.max() + 1)[way] for period in self._dials.frequency]
        now = np.ravel(by_way)[dial]
        saved = riders.wait_minutes(now) - riders.wait_minutes(factor * now)
        return saved / (-now * riders.wait_slope(now)) * factor ** (RIDERS_BY_FREQUENCY / 2)

    @cached_property
    def _trips(self) -> Floats:
        return self.slope(Criterion(trips=1.0))

    @cached_property
    def _revenue(self) -> Floats:
        cost = flat(self._dials) * self._cost
        return self.slope(Criterion(profit=1.0)) + cost

    @cached_property
    def _takings(self) -> Floats:
        """The revenue that each dial sets; for a frequency, that of its riders."""
        year, weights = self.year, self.year.model.weights
        by_position = weights[:, None] * year.stacked(lambda at: at.total(_by_position))
        off_peak = by_position[list(year.model.off_peak)].sum(axis=0)
        return flat(
            PlanVector(
                frequency=weights[:, None] * year.stacked(lambda at: at.line_revenue),
                fare_level=by_position.sum(axis=0),
                off_peak=sum_by(year.network.position_direction, off_peak, len(year.plan.off_peak)),
                pass_price=year.by_class(lambda flows: flows.revenue * flows.holds_pass),
            )
        )

    @cached_property
    def _bend(self) -> Floats:
        """The riders whom a higher price drives away would have paid that price too."""
        dials = flat(self._dials)
        driven_away = np.maximum(ratio(self._takings, dials) - self._revenue, 0.0)
        return ratio(driven_away, dials) * ~self._is_frequency

    @cached_property
    def _stake(self) -> Floats:
        dials = flat(self._dials)
        riders = self._takings / (self.year.revenue or 1.0)
        cost = dials * self._cost
        service = (riders + cost / (cost.sum() or 1.0)) / 2
        return np.where(self._is_frequency, service, ratio(riders, dials**2))

    @cached_property
    def _cost(self) -> Floats:
        weights = self.year.model.weights[:, None]
        return self._by_line(lambda network: network.cost_per_departure, weights)

    def _by_line(self, of: Callable[[Network], Floats], weights: Floats | float = 1.0) -> Floats:
        """A figure of the operator's departures, for each dial."""
        per_line = weights * self.year.stacked(lambda at: of(at.network) * at.network.owned)
        return np.pad(per_line.ravel(), (0, int(np.sum(~self._is_frequency))))


def _by_position(flows: Flows) -> Floats:
    """Revenue by the stop where it is paid. Journey fares are shared out evenly, as slopes are."""
    count = flows.network.first_position[-1]
    if flows.journey_fare is not None:
        return np.full(count, flows.revenue * (not flows.holds_pass) / count)
    paid = flows.ride_flow * flows.costs.fares.fare * flows.network.owned[flows.rides.line]
    return sum_by(flows.rides.position, paid, count)
