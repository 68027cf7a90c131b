"""What a plan should maximise, and the limits that it must keep."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...common.arrays import Floats, ratio
from ..assignment.gradient import Criterion
from ..assignment.year import YearAssignment

Objective = Literal["profit", "welfare", "ridership"]

OBJECTIVES: dict[Objective, Criterion] = {
    "profit": Criterion(profit=1.0),
    "welfare": Criterion(profit=1.0, surplus=1.0),
    "ridership": Criterion(trips=1.0),
}
# A limit that is missed by less than this share is met: the rest is the equilibrium's rounding.
ROUNDING = 1e-8
# A load that rises by less than this share of capacity counts as no fuller.
NOTICED_LOAD = 0.005


@dataclass(frozen=True, eq=False)
class Limit:
    """A ceiling or a floor on a figure of a plan.

    Attributes:
        name: its study key.
        scale: the figure's usual size, which makes the excesses of different limits comparable.
    """

    name: str
    criterion: Criterion
    bound: float
    is_floor: bool
    scale: float

    @property
    def is_total(self) -> bool:
        """Whether it is on trips or money, which add up over the hours."""
        return type(self) is Limit

    def values(self, year: YearAssignment) -> Floats:
        return np.array([self.criterion.of(year)])

    def excess(self, year: YearAssignment) -> Floats:
        """How far each value is beyond the bound, in units of `scale`; negative within it."""
        return self.excess_of(self.values(year))

    def excess_of(self, values: Floats | float) -> Floats:
        return np.asarray(self._sign * (values - self.bound) / self.scale)

    def weighted(self, weights: Floats, year: YearAssignment) -> Criterion:
        """A criterion with the gradient of `weights` · `excess`."""
        return Criterion().plus(self._sign * float(weights[0]) / self.scale, self.criterion)

    def tightest(self, year: YearAssignment, within: float) -> list[int]:
        """The numbers of the few values that are worth a constraint each, the worst first."""
        return [0]

    @property
    def _sign(self) -> int:
        return -1 if self.is_floor else 1


class FleetLimit(Limit):
    """A ceiling on the vehicles in use, in every period."""

    def values(self, year: YearAssignment) -> Floats:
        return year.fleets

    def weighted(self, weights: Floats, year: YearAssignment) -> Criterion:
        return Criterion(fleet=weights / self.scale)


@dataclass(frozen=True, eq=False)
class LoadLimit(Limit):
    """A ceiling on the load factor of every hop of the operator's lines, in every period.

    Attributes:
        leeway: each hop's own ceiling, as a multiple of the bound.
    """

    leeway: Floats | float = 1.0

    def allowing(self, today: YearAssignment) -> "LoadLimit":
        """This limit, except that a hop which is fuller today may stay as full."""
        return replace(self, leeway=load_ceilings(today, self.bound) / self.bound)

    def values(self, year: YearAssignment) -> Floats:
        return np.ravel(year.stacked(lambda period: period.call_load_factor) * self._counts(year))

    def weighted(self, weights: Floats, year: YearAssignment) -> Criterion:
        by_period = weights.reshape(len(year.periods), -1)
        return Criterion(load_factor=by_period * self._counts(year) / self.scale)

    def tightest(self, year: YearAssignment, within: float) -> list[int]:
        """The worst hop of each direction and period that is `within` so much of the ceiling."""
        network, excess = year.network, self.excess(year)
        over = np.argsort(-excess, kind="stable")[: np.sum(excess > -within)]
        period, call = np.divmod(over, len(network.calls.line))
        group = period * network.direction_count + network.direction[network.calls.line[call]]
        return [int(value) for value in over[np.sort(np.unique(group, return_index=True)[1])]]

    def _counts(self, year: YearAssignment) -> Floats:
        return np.asarray(year.network.owned[year.network.calls.line] / self.leeway)


@dataclass(frozen=True, eq=False)
class ClassFareLimit(Limit):
    """A ceiling on the share by which one class's mean fare for a trip may rise."""

    riders: int
    fare_today: float

    def values(self, year: YearAssignment) -> Floats:
        return np.array([mean_fares(year)[self.riders] / self.fare_today - 1])

    def weighted(self, weights: Floats, year: YearAssignment) -> Criterion:
        trips = year.by_class(lambda flows: flows.trips)
        own = np.arange(len(trips)) == self.riders
        per_paid = ratio(own * weights[0] / self.scale / self.fare_today, trips)
        return Criterion(paid=per_paid, trips=-per_paid * mean_fares(year))


def load_ceilings(today: YearAssignment, max_load: float) -> Floats:
    """The highest load factor allowed on each hop (columns) in each period, if today's is too.

    Almost any change anywhere moves a hop's load a little. So one that is over the limit today is
    not held to exactly that load, which would rule out nearly every plan.
    """
    load = today.stacked(lambda period: period.call_load_factor)
    return np.where(load > max_load, load + NOTICED_LOAD, max_load)


def mean_fares(year: YearAssignment) -> Floats:
    """What each class pays for a trip."""
    return ratio(year.by_class(lambda flows: flows.paid), year.by_class(lambda flows: flows.trips))


@dataclass(frozen=True)
class Goal:
    """An objective and limits. `scale` is about today's revenue, or trips for ridership."""

    objective: Criterion
    scale: float
    limits: tuple[Limit, ...] = ()

    def score(self, year: YearAssignment) -> float:
        return self.objective.of(year) / self.scale

    def violation(self, year: YearAssignment) -> float:
        excesses = (limit.excess(year) for limit in self.limits)
        return float(sum(excess[excess > ROUNDING].sum() for excess in excesses))

    def rank(self, year: YearAssignment) -> tuple[float, float]:
        """A key for sorting plans. Higher is better, and keeping the limits comes first."""
        return -self.violation(year), self.score(year)

    def lagrangian(self, prices: list[Floats], year: YearAssignment) -> Criterion:
        """The score, less each limit's excess at its price."""
        criterion = Criterion().plus(1 / self.scale, self.objective)
        for limit, price in zip(self.limits, prices, strict=True):
            criterion = criterion.plus(-1.0, limit.weighted(price, year))
        return criterion


def size_of(criterion: Criterion, today: YearAssignment) -> float:
    """The usual size of `criterion`: today's turnover if it counts money, or else today's value."""
    if criterion.profit:
        return max(today.revenue, today.operating_cost) or 1.0
    return (today.fleet if np.any(criterion.fleet) else abs(criterion.of(today))) or 1.0
