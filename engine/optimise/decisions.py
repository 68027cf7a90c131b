"""The vector that a search moves, and the plan that it stands for."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...common.arrays import Bools, Floats, ratio
from ..assignment.equilibrium import Assignment
from ..fares.bounds import FareBounds, Freedom
from ..network.lines import Network
from ..plan import Plan, PlanVector
from ..variables import NO_VARIABLES, Span, Variables
from .region import FeasibleRegion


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

    def gradient(self, plan: Plan, grad_plan: PlanVector) -> Floats:
        arrays = (
            grad_plan.frequency * plan.frequency,
            grad_plan.boarding_fare,
            grad_plan.fare_per_km,
        )
        return np.concatenate(list(map(Variables.total, self._parts, arrays)))

    def within_bounds(self, at: Assignment) -> Plan:
        """The plan of these decisions whose fares are nearest to `at`'s, at its frequencies."""
        x = self.region(at).project(self.vector(at.plan))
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

    def region(self, at: Assignment) -> FeasibleRegion:
        bend = self.curvature(at)
        arrays = bend.frequency * at.plan.frequency**2, bend.boarding_fare, bend.fare_per_km
        offsets = np.cumsum([0, *map(len, self._parts)])
        firsts = [part.first[:-1] + o for part, o in zip(self._parts, offsets, strict=False)]
        return FeasibleRegion(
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


Structure = Literal["flat", "distance", "sectional"]
STRUCTURES: tuple[Structure, ...] = ("flat", "distance", "sectional")


def decide(
    network: Network, today: Plan, bounds: FareBounds, structure: Structure | None
) -> Decisions:
    """The decisions of a fare structure; with None, of frequencies alone."""
    freedom = bounds.freedom
    factors = _factors(network, freedom)
    if structure is None:
        return Decisions(today, today, factors)

    line, direction = network.calls.line, network.direction
    group = freedom.fare_group[direction]
    keeps = group < 0
    by_distance = structure == "distance"
    base = replace(
        today,
        boarding_fare=np.where(
            keeps[line], today.boarding_fare, freedom.boarding_charge * by_distance
        ),
        fare_per_km=today.fare_per_km * keeps,
        fare_cap=np.where(
            keeps, today.fare_cap, bounds.distance_cap[direction] if by_distance else np.inf
        ),
        fare_step=np.where(keeps, today.fare_step, bounds.step * by_distance),
        table_factor=today.table_factor * keeps,
    )
    if by_distance:
        rates = Variables.of(group, bounds.distance.at(direction))
        return Decisions(today, base, factors, rates=rates)
    if structure == "flat":
        fares = Variables.of(group[line], bounds.flat.at(direction[line]))
        return Decisions(today, base, factors, fares)
    return Decisions(today, base, factors, _sectional_fares(network, bounds))


def _factors(network: Network, freedom: Freedom) -> Variables:
    least, most = np.log(freedom.least_factor), np.log(freedom.most_factor)
    locked = (least == 0) & (most == 0)
    span = Span(least, most, np.zeros(len(least))).at(network.route)
    return Variables.of(np.where(locked[network.route], -1, network.route), span)


def _sectional_fares(network: Network, bounds: FareBounds) -> Variables:
    """A ladder for each direction, except that directions which share a fare keep it flat."""
    position, direction = network.calls.position, network.position_direction
    can_board = np.concatenate([[*line.can_board[:-1], False] for line in network.lines])
    boarded = np.zeros(len(direction), bool)
    boarded[position[can_board]] = True
    # A stop where nobody may board has no fare of its own, and takes its neighbour's.
    rung = np.cumsum(boarded)
    rung = np.maximum(rung - (rung - boarded)[network.first_position[direction]], 1)

    group = bounds.freedom.fare_group[direction]
    groups, members = np.unique(bounds.freedom.fare_group, return_counts=True)
    shared = np.isin(group, groups[members > 1])
    label = np.where(group < 0, -1, group * (rung.max() + 1) + rung * ~shared)
    span = Span(*np.where(shared, bounds.flat.at(direction), bounds.sectional))
    idle = ~boarded & ~shared & np.isin(direction, direction[boarded])
    span = Span(np.where(idle, 0.0, span.low), np.where(idle, np.inf, span.high), span.usual)
    return Variables.of(label[position], span.at(position), group[position])
