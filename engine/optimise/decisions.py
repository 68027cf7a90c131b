"""The vector that a search moves, and the plan that it stands for."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Bools, Floats, ratio, sum_by
from ..assignment.equilibrium import Assignment
from ..fares import FareStructure
from ..fares.bounds import FareBounds, FareRules, Ridden
from ..network.rides import Rides
from ..plan import Plan, PlanVector
from ..variables import FIXED, NO_VARIABLES, Span, Variables
from .region import FeasibleRegion


@dataclass(frozen=True, eq=False)
class DecisionBounds:
    """What a plan may change, and how far.

    Attributes:
        least_factor, most_factor: each route's frequency as a multiple of today's.
    """

    least_factor: Floats
    most_factor: Floats
    fares: FareRules


@dataclass(frozen=True, eq=False)
class Decisions:
    """A vector of log frequency factors by route, then of fare levels.

    Attributes:
        today: the plan whose frequencies the factors multiply.
        base: the plan that supplies whatever no variable sets.
        structure: that of the fares which `levels` set; None if fares stay as today's.
    """

    today: Plan
    base: Plan
    bounds: FareBounds
    factors: Variables
    structure: FareStructure | None = None
    levels: Variables = NO_VARIABLES

    @staticmethod
    def of_frequencies(bounds: DecisionBounds, today: Assignment, rides: Rides) -> "Decisions":
        network, fares = today.network, today.plan.fares
        least, most = np.log(bounds.least_factor), np.log(bounds.most_factor)
        locked = (least == 0) & (most == 0)
        span = Span(least, most, np.zeros(len(least))).at(network.route)
        factors = Variables.of(np.where(locked[network.route], FIXED, network.route), span)
        ridden = Ridden(today.rides, fares.price(today.rides).fare, today.ride_flow)
        fare_bounds = FareBounds(
            bounds.fares, network, rides, fares.price(rides).fare, ridden, today.demand.journey_fare
        )
        return Decisions(today.plan, today.plan, fare_bounds, factors)

    def with_fares(
        self, structure: FareStructure | None, bounds: FareBounds | None = None
    ) -> "Decisions":
        """These frequencies, and the fares of a structure."""
        bounds = bounds or self.bounds
        if structure is None:
            return Decisions(self.today, self.today, bounds, self.factors)
        free, terms = bounds.rules.group != FIXED, structure.fixed_terms(bounds)
        base = replace(self.today, fares=self.today.fares.restructured(free, structure, terms))
        levels = structure.variables(bounds)
        return Decisions(self.today, base, bounds, self.factors, structure, levels)

    @property
    def usual(self) -> Floats:
        """The vector most like today's plan."""
        return np.concatenate([part.span.usual for part in self._parts])

    @property
    def has_ladders(self) -> bool:
        return len(self.levels.first) - 1 < len(self.levels)

    def split(self, x: Floats) -> list[Floats]:
        return np.split(x, [len(self.factors)])

    def plan(self, x: Floats) -> Plan:
        log_factors, levels = self.split(x)
        frequency, lines = self.base.frequency.copy(), self.factors.entries
        frequency[lines] = self.today.frequency[lines] * np.exp(log_factors)[self.factors.variable]
        return self.base.changed(frequency, self.levels.write(levels, self.base.fare_level))

    def vector(self, plan: Plan) -> Floats:
        log_factor = np.log(ratio(plan.frequency, self.today.frequency, 1.0))
        return np.concatenate([self.factors.read(log_factor), self.levels.read(plan.fare_level)])

    def gradient(self, plan: Plan, grad_plan: PlanVector) -> Floats:
        return self._totals(grad_plan.frequency * plan.frequency, grad_plan.fare_level)

    def within_bounds(self, at: Assignment) -> Plan:
        """The plan of these decisions whose fares are nearest to `at`'s, at its frequencies."""
        x = self.region(at).project(self.vector(at.plan))
        return self.plan(x).changed(frequency=at.plan.frequency)

    def curvature(self, at: Assignment) -> PlanVector:
        """Roughly how the score bends with each entry: in proportion to the riders affected."""
        money = max(at.revenue, at.operating_cost) or 1.0
        fare = money / (at.boardings or 1.0)
        frequency = at.plan.frequency
        at_stake = frequency * at.network.cost_per_departure + fare * at.by_line(1.0)
        levels: Floats = np.zeros(len(at.plan.fare_level))
        if self.structure:
            position, amount = self.structure.exposure(at.network, at.rides, at.ride_flow)
            levels = sum_by(position, _floored(amount / fare) / money, len(levels))
        return PlanVector(ratio(_floored(at_stake / 2), frequency**2) / money, levels)

    def region(self, at: Assignment) -> FeasibleRegion:
        bend = self.curvature(at)
        return FeasibleRegion(
            low=np.concatenate([part.span.low for part in self._parts]),
            high=np.concatenate([part.span.high for part in self._parts]),
            first=np.concatenate([self.factors.first[:-1], len(self.factors) + self.levels.first]),
            curvature=self._totals(bend.frequency * at.plan.frequency**2, bend.fare_level),
        )

    def directions_at_bounds(self, plan: Plan, fare_step: float) -> dict[str, Bools]:
        """For each kind of bound, the directions with a variable that sits on it."""
        network = self.bounds.network
        coin = self.structure.level_step(fare_step) if self.structure else 0.0
        parts = [
            ("frequency", self.factors, network.direction, 0.0),
            ("fare", self.levels, network.position_direction, 0.999 * coin),
        ]
        held: dict[str, Bools] = {}
        values = self.split(self.vector(plan))
        for (name, part, direction, near), x in zip(parts, values, strict=True):
            for side, gap in ("min", x - part.span.low), ("max", part.span.high - x):
                on_it = direction[part.entries[(gap <= near + 1e-9)[part.variable]]]
                held[f"{side}_{name}"] = np.isin(np.arange(network.direction_count), on_it)
        return held

    def holding_frequencies(self, plan: Plan) -> "Decisions":
        return replace(self, base=plan, factors=NO_VARIABLES)

    def holding_fares(self, plan: Plan) -> "Decisions":
        return replace(self, base=plan, levels=NO_VARIABLES)

    def holding_sections(self, plan: Plan) -> "Decisions":
        """One variable for each of `plan`'s fare sections, in place of one for each stop."""
        levels = self.levels
        ladder = np.repeat(np.arange(len(levels.first) - 1), np.diff(levels.first))
        section = np.cumsum(np.diff(levels.read(plan.fare_level), prepend=-1) != 0)
        pooled = Variables.of(ladder, levels.span, section)
        pooled = replace(pooled, entries=levels.entries, variable=pooled.variable[levels.variable])
        return replace(self, base=plan, levels=pooled)

    @property
    def _parts(self) -> tuple[Variables, Variables]:
        return self.factors, self.levels

    def _totals(self, per_line: Floats, per_position: Floats) -> Floats:
        return np.concatenate([self.factors.total(per_line), self.levels.total(per_position)])


def _floored(bend: Floats) -> Floats:
    """Variables with next to no riders would otherwise take huge steps."""
    return bend + (0.02 * bend.mean() if bend.any() else 1.0)
