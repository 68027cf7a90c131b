"""The vector that a search moves, and the plan that it stands for."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, ratio
from ..assignment import Assignment
from ..plan import Plan, PlanVector
from .space import Space
from .variables import NO_VARIABLES, Variables


@dataclass(frozen=True, eq=False)
class Decisions:
    """A vector of log frequency factors by route, then boarding fares, then fares per km.

    Attributes:
        today: the plan whose frequencies the factors multiply.
        base: the plan that supplies whatever no variable sets.
    """

    today: Plan
    base: Plan
    factors: Variables
    fares: Variables = NO_VARIABLES
    rates: Variables = NO_VARIABLES

    @property
    def usual(self) -> Floats:
        """The vector most like today's plan."""
        return np.concatenate([part.span.usual for part in self._parts])

    @property
    def has_ladders(self) -> bool:
        return len(self.fares.first) - 1 < len(self.fares)

    def split(self, x: Floats) -> list[Floats]:
        return np.split(x, [len(self.factors), len(self.factors) + len(self.fares)])

    def plan(self, x: Floats) -> Plan:
        log_factors, fares, rates = self.split(x)
        frequency, lines = self.base.frequency.copy(), self.factors.entries
        frequency[lines] = self.today.frequency[lines] * np.exp(log_factors)[self.factors.variable]
        return replace(
            self.base,
            frequency=frequency,
            boarding_fare=self.fares.write(fares, self.base.boarding_fare),
            fare_per_km=self.rates.write(rates, self.base.fare_per_km),
        )

    def vector(self, plan: Plan) -> Floats:
        log_factor = np.log(ratio(plan.frequency, self.today.frequency, 1.0))
        arrays = log_factor, plan.boarding_fare, plan.fare_per_km
        return np.concatenate(list(map(Variables.read, self._parts, arrays)))

    def gradient(self, plan: Plan, by_plan: PlanVector) -> Floats:
        arrays = by_plan.frequency * plan.frequency, by_plan.boarding_fare, by_plan.fare_per_km
        return np.concatenate(list(map(Variables.total, self._parts, arrays)))

    def within_bounds(self, at: Assignment) -> Plan:
        """The plan of these decisions whose fares are nearest to `at`'s, at its frequencies."""
        x = self.space(at).project(self.vector(at.plan))
        return replace(self.plan(x), frequency=at.plan.frequency)

    def curvature(self, at: Assignment) -> PlanVector:
        """Roughly how the score bends with each entry: in proportion to the riders affected."""
        money = max(at.revenue, at.operating_cost) or 1.0
        fare = money / (at.boardings or 1.0)
        frequency = at.plan.frequency
        by_log_frequency = frequency * at.network.cost_per_departure + fare * at.by_line(1.0)
        return PlanVector(
            ratio(_floored(by_log_frequency / 2), frequency**2) / money,
            _floored(at.call_boardings / fare) / money,
            _floored(at.by_line(at.rides.km**2) / fare) / money,
        )

    def space(self, at: Assignment) -> Space:
        bend = self.curvature(at)
        arrays = bend.frequency * at.plan.frequency**2, bend.boarding_fare, bend.fare_per_km
        offsets = np.cumsum([0, *map(len, self._parts)])
        firsts = [part.first[:-1] + o for part, o in zip(self._parts, offsets, strict=False)]
        return Space(
            low=np.concatenate([part.span.low for part in self._parts]),
            high=np.concatenate([part.span.high for part in self._parts]),
            first=np.concatenate([*firsts, offsets[-1:]]),
            curvature=np.concatenate(list(map(Variables.total, self._parts, arrays))),
        )

    def lines_at_bounds(self, at: Assignment, fare_step: float) -> dict[str, Bools]:
        """For each kind of bound, the lines with a variable that sits on it."""
        network, plan = at.network, at.plan
        lines = np.arange(len(network.lines))
        parts = [
            ("frequency", self.factors, lines, 0.0),
            ("fare", self.fares, network.calls.line, 0.999 * fare_step),
            ("fare", self.rates, lines, 0.0),
        ]
        held: dict[str, Bools] = {}
        for (name, part, line, near), x in zip(parts, self.split(self.vector(plan)), strict=True):
            for side, gap in ("min", x - part.span.low), ("max", part.span.high - x):
                on_it = np.isin(lines, line[part.entries[(gap <= near + 1e-9)[part.variable]]])
                held[f"{side}_{name}"] = held.get(f"{side}_{name}", False) | on_it
        return held

    def holding_frequencies(self, plan: Plan) -> "Decisions":
        return replace(self, base=plan, factors=NO_VARIABLES)

    def holding_fares(self, plan: Plan) -> "Decisions":
        return replace(self, base=plan, fares=NO_VARIABLES, rates=NO_VARIABLES)

    def holding_sections(self, plan: Plan) -> "Decisions":
        """One variable for each of `plan`'s fare sections, in place of one for each stop."""
        fares = self.fares
        ladder = np.repeat(np.arange(len(fares.first) - 1), np.diff(fares.first))
        level = fares.read(plan.boarding_fare)
        section = np.cumsum((np.diff(level, prepend=-1) != 0) | (np.diff(ladder, prepend=-1) != 0))
        pooled = Variables.of(section, fares.span, ladder)
        pooled = replace(pooled, entries=fares.entries, variable=pooled.variable[fares.variable])
        return replace(self, base=plan, fares=pooled)

    @property
    def _parts(self) -> tuple[Variables, Variables, Variables]:
        return self.factors, self.fares, self.rates


def _floored(curvature: Floats) -> Floats:
    """Variables with next to no riders would otherwise take huge steps."""
    return curvature + (0.02 * curvature.mean() if curvature.any() else 1.0)
