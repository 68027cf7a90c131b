"""What a plan should maximise, and the limits that it must keep."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...common.arrays import Floats, ratio
from ..assignment.gradient import Criterion
from ..assignment.year import Year

Objective = Literal["profit", "welfare", "ridership"]

OBJECTIVES: dict[Objective, Criterion] = {
    "profit": Criterion(profit=1.0),
    "welfare": Criterion(profit=1.0, surplus=1.0),
    "ridership": Criterion(trips=1.0),
}
# A limit that is missed by less than this share is met: the rest is the equilibrium's rounding.
ROUNDING = 1e-8


@dataclass(frozen=True, eq=False)
class Limit:
    """`criterion` may not pass `bound`. `scale` is a size at which its changes count as large."""

    name: str
    criterion: Criterion
    bound: float
    is_floor: bool
    scale: float

    def values(self, year: Year) -> Floats:
        return np.array([self.criterion.of(year)])

    def excess(self, year: Year) -> Floats:
        """How far each value is beyond the bound, in units of `scale`; negative within it."""
        return self._sign * (self.values(year) - self.bound) / self.scale

    def weighted(self, weights: Floats, year: Year) -> Criterion:
        """A criterion with the gradient of `weights` · `excess`."""
        return Criterion().plus(self._sign * float(weights[0]) / self.scale, self.criterion)

    @property
    def _sign(self) -> int:
        return -1 if self.is_floor else 1


class FleetLimit(Limit):
    """A ceiling on the vehicles in use, in every period."""

    def values(self, year: Year) -> Floats:
        return year.fleets

    def weighted(self, weights: Floats, year: Year) -> Criterion:
        return Criterion(fleet=weights / self.scale)


class LoadLimit(Limit):
    """A ceiling on the load factor of every hop of the operator's lines, in every period."""

    def values(self, year: Year) -> Floats:
        owned = year.network.owned[year.network.calls.line]
        return np.ravel(year.stacked(lambda period: period.call_load_factor) * owned)

    def weighted(self, weights: Floats, year: Year) -> Criterion:
        owned = year.network.owned[year.network.calls.line]
        return Criterion(load_factor=weights.reshape(-1, len(owned)) * owned / self.scale)


@dataclass(frozen=True, eq=False)
class ClassFareLimit(Limit):
    """A ceiling on the share by which one class's mean fare for a trip may rise."""

    riders: int
    fare_today: float

    def values(self, year: Year) -> Floats:
        return np.array([mean_fares(year)[self.riders] / self.fare_today - 1])

    def weighted(self, weights: Floats, year: Year) -> Criterion:
        trips = year.by_class(lambda flows: flows.trips)
        own = np.arange(len(trips)) == self.riders
        per_paid = ratio(own * weights[0] / self.scale / self.fare_today, trips)
        return Criterion(paid=per_paid, trips=-per_paid * mean_fares(year))


def mean_fares(year: Year) -> Floats:
    """What each class pays for a trip."""
    return ratio(year.by_class(lambda flows: flows.paid), year.by_class(lambda flows: flows.trips))


@dataclass(frozen=True)
class Goal:
    """An objective and limits. `scale` is about today's revenue, or trips for ridership."""

    objective: Criterion
    scale: float
    limits: tuple[Limit, ...] = ()

    def score(self, year: Year) -> float:
        return self.objective.of(year) / self.scale

    def violation(self, year: Year) -> float:
        excesses = (limit.excess(year) for limit in self.limits)
        return float(sum(excess[excess > ROUNDING].sum() for excess in excesses))

    def rank(self, year: Year) -> tuple[float, float]:
        """Higher is better: keeping the limits comes before the objective."""
        return -self.violation(year), self.score(year)

    def lagrangian(self, prices: list[Floats], year: Year) -> Criterion:
        """The score, less each limit's excess at its price."""
        criterion = Criterion().plus(1 / self.scale, self.objective)
        for limit, price in zip(self.limits, prices, strict=True):
            criterion = criterion.plus(-1.0, limit.weighted(price, year))
        return criterion


def size_of(criterion: Criterion, today: Year) -> float:
    """How large a change in `criterion` must be to count as large."""
    if criterion.profit:
        return max(today.revenue, today.operating_cost) or 1.0
    return (today.fleet if np.any(criterion.fleet) else abs(criterion.of(today))) or 1.0
