"""Periods together. Their equilibria are independent, so a year is their weighted sum.

Its figures are those of the mean hour. A single period is a year in which every hour is alike.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ...common.arrays import Floats
from ..network.lines import Network
from ..network.rides import Rides
from ..plan import PeriodPlan, Plan
from ..threads import in_parallel, one_blas_thread
from .choices import Choices
from .equilibrium import Assignment, Flows
from .model import Model

YearChoices = tuple[tuple[Choices, ...], ...]
Result = TypeVar("Result")

# With fewer pairs of zones than this, periods are solved one after another.
PAIRS_FOR_THREADS = 5000


class Operations(NamedTuple):
    """What it takes to run a plan for an hour of each period (rows).

    Attributes:
        departures, cost, fleet: of each line (columns), whoever owns it.
        vehicles: the most of the operator's that are in use at once.
    """

    departures: Floats
    cost: Floats
    fleet: Floats
    vehicles: Floats

    @staticmethod
    def in_proportion(networks: Sequence[Network], frequency: Floats) -> "Operations":
        """With the same cost for each of a line's departures, and with parts of vehicles."""
        cost = frequency * [network.cost_per_departure for network in networks]
        fleet = frequency * [network.hours_per_departure for network in networks]
        return Operations(frequency, cost, fleet, fleet @ networks[0].owned)


@dataclass(frozen=True, eq=False)
class YearModel:
    """The models of a study's periods, and how they add up to a year.

    Attributes:
        periods: their networks have the same lines, with times and costs of their own.
        weights: each period's share of the year's hours.
        off_peak: the periods whose fares take a plan's off-peak factor.
        cost_per_vehicle: of each vehicle that the peak needs, per mean hour.
        operator: gives a plan's operations, where they are not in proportion to its frequencies.
            Gradients do not use it.
    """

    periods: tuple[Model, ...]
    weights: Floats
    off_peak: tuple[bool, ...]
    cost_per_vehicle: float = 0.0
    operator: Callable[[Plan], Operations] | None = None

    @staticmethod
    def of(model: Model) -> "YearModel":
        return YearModel((model,), np.ones(1), (False,))

    @property
    def network(self) -> Network:
        """The first period's network. All share its stops, calls, directions and ownership."""
        return self.periods[0].network

    @cached_property
    def today(self) -> Plan:
        return Plan.of([model.today for model in self.periods], len(self.periods[0].classes))

    @cached_property
    def rides(self) -> Rides:
        """Every ride of any period, once for each fare that it has today."""
        parts: list[Rides] = []
        seen: set[tuple[object, ...]] = set()
        for model in self.periods:
            keys = [
                line.runs
                and (number, _digest(line.fare_table), *(n.line for n in line.continues_as))
                for number, line in enumerate(model.network.lines)
            ]
            is_new = np.array([bool(key) and key not in seen for key in keys])
            seen.update(key for key in keys if key)
            parts.append(model.rides[is_new[model.rides.line]] if parts else model.rides)
        return Rides.joined(parts)

    def trunk_frequency(self, plan: Plan) -> Floats:
        """Each line's part in its route's headway. Over a way, it adds up to 60 ÷ that."""
        return plan.running_frequency * self._on_trunk

    @cached_property
    def _on_trunk(self) -> Floats:
        return np.array(
            [[line.on_trunk for line in one.network.lines] for one in self.periods], float
        )

    def with_periods(self, periods: Sequence[Model]) -> "YearModel":
        return replace(self, periods=tuple(periods))

    def in_parallel(self, work: Callable[[int], Result], periods: Sequence[int]) -> list[Result]:
        """Run `work` for each period. Small ones use one thread, as their time goes in Python."""
        first = self.periods[0]
        is_large = len(first.demand.base) >= PAIRS_FOR_THREADS
        with one_blas_thread():
            return in_parallel(work, periods, first.solver.threads if is_large else 1)

    def assign(
        self,
        plan: Plan,
        choices: YearChoices | None = None,
        near: "YearAssignment | None" = None,
        tolerance: float | None = None,
    ) -> "YearAssignment":
        """As `Model.assign`. A period whose plan is the same as in `near` is not solved again."""
        plans = [plan.in_period(*period) for period in enumerate(self.off_peak)]
        sets = choices or (None,) * len(plans)
        known = {
            number: near.periods[number]
            for number, model in enumerate(self.periods)
            if near and near.answers(number, model, plans[number], sets[number], tolerance)
        }

        def solve(number: int) -> Assignment:
            start = near.periods[number] if near else None
            return self.periods[number].assign(plans[number], sets[number], start, tolerance)

        pending = [number for number in range(len(plans)) if number not in known]
        known |= zip(pending, self.in_parallel(solve, pending), strict=True)
        periods = [known[number] for number in range(len(plans))]
        return YearAssignment(self, plan, tuple(periods), on_own_sets=choices is None)


@dataclass(frozen=True, eq=False)
class YearAssignment:
    """Every period's equilibrium under one plan.

    `on_own_sets` is false if the choice sets were given, and not built for this plan.
    """

    model: YearModel
    plan: Plan
    periods: tuple[Assignment, ...]
    on_own_sets: bool

    @property
    def network(self) -> Network:
        return self.model.network

    @property
    def choices(self) -> YearChoices:
        return tuple(period.choices for period in self.periods)

    @property
    def choice_count(self) -> int:
        return sum(own.count for period in self.choices for own in period)

    @property
    def converged(self) -> bool:
        return all(period.outcome.converged for period in self.periods)

    def answers(
        self,
        period: int,
        model: Model,
        plan: PeriodPlan,
        choices: tuple[Choices, ...] | None,
        tolerance: float | None,
    ) -> bool:
        """Whether this period's equilibrium is what `model.assign` would find for these inputs."""
        found = self.periods[period]
        return (
            self.model.periods[period] is model
            and found.outcome.error <= (tolerance or model.solver.tolerance)
            and (found.choices == choices if choices else self.on_own_sets)
            and found.plan.key == plan.key
        )

    def mean(self, of: Callable[[Assignment], float]) -> float:
        return float(self.model.weights @ list(map(of, self.periods)))

    def by_class(self, of: Callable[[Flows], float]) -> Floats:
        """The mean hour's figure for each class."""
        return np.asarray(self.model.weights @ [list(map(of, p.classes)) for p in self.periods])

    def stacked(self, of: Callable[[Assignment], Floats]) -> Floats:
        """A row for each period."""
        return np.array(list(map(of, self.periods)))

    @cached_property
    def operations(self) -> Operations:
        if self.model.operator:
            return self.model.operator(self.plan)
        networks = [period.network for period in self.periods]
        return Operations.in_proportion(networks, self.plan.frequency)

    @property
    def fleets(self) -> Floats:
        return self.operations.vehicles

    @property
    def fleet(self) -> float:
        """The vehicles in use in the busiest period."""
        return float(self.fleets.max())

    @cached_property
    def revenue(self) -> float:
        return self.mean(lambda period: period.revenue)

    @cached_property
    def operating_cost(self) -> float:
        running = float(self.model.weights @ self.operations.cost @ self.network.owned)
        return running + self.model.cost_per_vehicle * self.fleet

    @property
    def profit(self) -> float:
        return self.revenue - self.operating_cost

    @cached_property
    def trips(self) -> float:
        return self.mean(lambda period: period.trips)

    @property
    def boardings(self) -> float:
        return self.mean(lambda period: period.boardings)

    @property
    def surplus(self) -> float:
        return self.mean(lambda period: period.surplus)


def _digest(table: Floats | None) -> int:
    return 0 if table is None else hash(table.tobytes())
