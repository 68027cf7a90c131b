"""What a plan should maximise, and the limits that it must keep."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...common.arrays import Floats
from ..assignment.equilibrium import Assignment
from ..assignment.gradient import Criterion

Objective = Literal["profit", "welfare", "ridership"]

OBJECTIVES: dict[Objective, Criterion] = {
    "profit": Criterion(profit=1.0),
    "welfare": Criterion(profit=1.0, surplus=1.0),
    "ridership": Criterion(trips=1.0),
}
# A limit that is missed by less than this share is met: the rest is the equilibrium's rounding.
ROUNDING = 1e-8


@dataclass(frozen=True)
class Limit:
    """`criterion` may not pass `bound`. `scale` is a size at which its changes count as large."""

    name: str
    criterion: Criterion
    bound: float
    is_floor: bool
    scale: float

    def values(self, assignment: Assignment) -> Floats:
        return np.array([self.criterion.of(assignment)])

    def excess(self, assignment: Assignment) -> Floats:
        """How far each value is beyond the bound, in units of `scale`; negative within it."""
        return self._sign * (self.values(assignment) - self.bound) / self.scale

    def weighted(self, weights: Floats, assignment: Assignment) -> Criterion:
        """A criterion with the gradient of `weights` · `excess`."""
        return Criterion().plus(self._sign * float(weights[0]) / self.scale, self.criterion)

    @property
    def _sign(self) -> int:
        return -1 if self.is_floor else 1


class LoadLimit(Limit):
    """A ceiling on the load factor of every hop of the operator's lines."""

    def values(self, assignment: Assignment) -> Floats:
        network = assignment.network
        return assignment.call_load_factor * network.owned[network.calls.line]

    def weighted(self, weights: Floats, assignment: Assignment) -> Criterion:
        network = assignment.network
        return Criterion(load_factor=weights * network.owned[network.calls.line] / self.scale)


@dataclass(frozen=True)
class Goal:
    """An objective and limits. `scale` is about today's revenue, or trips for ridership."""

    objective: Criterion
    scale: float
    limits: tuple[Limit, ...] = ()

    def score(self, assignment: Assignment) -> float:
        return self.objective.of(assignment) / self.scale

    def violation(self, assignment: Assignment) -> float:
        excesses = (limit.excess(assignment) for limit in self.limits)
        return float(sum(excess[excess > ROUNDING].sum() for excess in excesses))

    def rank(self, assignment: Assignment) -> tuple[float, float]:
        """Higher is better: keeping the limits comes before the objective."""
        return -self.violation(assignment), self.score(assignment)

    def lagrangian(self, prices: list[Floats], assignment: Assignment) -> Criterion:
        """The score, less each limit's excess at its price."""
        criterion = Criterion().plus(1 / self.scale, self.objective)
        for limit, price in zip(self.limits, prices, strict=True):
            criterion = criterion.plus(-1.0, limit.weighted(price, assignment))
        return criterion


def size_of(criterion: Criterion, today: Assignment) -> float:
    """How large a change in `criterion` must be to count as large."""
    if criterion.profit:
        return max(today.revenue, today.operating_cost) or 1.0
    return abs(criterion.of(today)) or 1.0
