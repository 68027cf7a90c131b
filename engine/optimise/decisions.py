"""The vector that a search moves, and the plan that it stands for."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Bools, Floats, Ints, ratio, sum_by
from ..assignment.year import YearAssignment
from ..fares import FareStructure
from ..fares.bounds import FareBounds, FareRules, Ridden
from ..plan import Part, Plan, PlanVector
from ..variables import FIXED, NO_VARIABLES, Span, Variables
from .ascent import FeasibleRegion


@dataclass(frozen=True, eq=False)
class DecisionBounds:
    """What a plan may change, and how far.

    Attributes:
        least_factor, most_factor: the frequency of each route (columns) in each period (rows), as
            a multiple of today's.
        way: for each line. Lines that run one way along one route add up to one headway.
        pass_price: for each class of riders.
        kept: today's plan with the user's edits, which these bounds hold fixed.
    """

    least_factor: Floats
    most_factor: Floats
    way: Ints
    fares: FareRules
    pass_price: Span
    kept: Plan | None = None


@dataclass(frozen=True, eq=False)
class Decisions:
    """A vector of log frequency factors, then fare levels, an off-peak factor and pass prices.

    Attributes:
        today: the plan whose frequencies the factors multiply.
        base: the plan that supplies whatever no variable sets.
        structure: that of the fares which `levels` set; None if fares stay as today's.
    """

    today: Plan
    base: Plan
    allowed: DecisionBounds
    bounds: FareBounds
    factors: Variables
    structure: FareStructure | None = None
    levels: Variables = NO_VARIABLES
    off_peak: Variables = NO_VARIABLES
    passes: Variables = NO_VARIABLES

    @staticmethod
    def of_frequencies(allowed: DecisionBounds, today: YearAssignment) -> "Decisions":
        network, plan = today.network, allowed.kept or today.plan
        least, most = np.log(allowed.least_factor).ravel(), np.log(allowed.most_factor).ravel()
        period = np.arange(len(plan.frequency))[:, None]
        route = (period * network.route_count + network.route).ravel()
        span = Span(least, most, np.zeros(len(least))).at(route)
        locked = ((span.low == 0) & (span.high == 0)) | (plan.part("frequency") == 0)
        factors = Variables.of(np.where(locked, FIXED, route), span)
        return Decisions(plan, plan, allowed, fare_bounds_of(allowed.fares, today), factors)

    def with_fares(
        self, structure: FareStructure | None, bounds: FareBounds | None = None
    ) -> "Decisions":
        """These decisions on frequencies, together with the fares of a structure."""
        bounds, today = bounds or self.bounds, self.today
        if structure is None:
            return Decisions(today, today, self.allowed, bounds, self.factors)
        free, terms = bounds.rules.group != FIXED, structure.fixed_terms(bounds)
        low, high = bounds.rules.off_peak or (1.0, 1.0)
        one_factor = Span(*(np.full(len(free), end) for end in (low, high, np.clip(1, low, high))))
        prices = self.allowed.pass_price
        has_choice = (prices.low != prices.usual) | (prices.high != prices.usual)
        fares = today.fares.restructured(free, structure, terms)
        off_peak = np.where(free, one_factor.usual, today.off_peak)
        return replace(
            self,
            base=replace(today, fares=fares, off_peak=off_peak),
            bounds=bounds,
            structure=structure,
            levels=structure.variables(bounds),
            off_peak=Variables.of(np.where(free & (low < high), 0, FIXED), one_factor),
            passes=Variables.of(np.where(has_choice, np.arange(len(has_choice)), FIXED), prices),
        )

    @property
    def parts(self) -> dict[Part, Variables]:
        return {
            "frequency": self.factors,
            "fare_level": self.levels,
            "off_peak": self.off_peak,
            "pass_price": self.passes,
        }

    @property
    def usual(self) -> Floats:
        """The vector most like today's plan."""
        return np.concatenate([part.span.usual for part in self.parts.values()])

    @property
    def has_ladders(self) -> bool:
        return len(self.levels.first) - 1 < len(self.levels)

    def split(self, x: Floats) -> dict[Part, Floats]:
        ends = np.cumsum([len(part) for part in self.parts.values()])
        return dict(zip(self.parts, np.split(x, ends[:-1]), strict=True))

    def plan(self, x: Floats) -> Plan:
        values, base, lines = self.split(x), self.base, self.factors.entries
        values["frequency"] = np.exp(values["frequency"])
        parts = {
            str(name): part.write(values[name], base.part(name))
            for name, part in self.parts.items()
        }
        parts["frequency"][lines] *= self.today.part("frequency")[lines]
        return base.changed(**parts)

    def vector(self, plan: Plan) -> Floats:
        in_logs = plan.changed(frequency=np.log(ratio(plan.frequency, self.today.frequency, 1.0)))
        return np.concatenate([part.read(in_logs.part(name)) for name, part in self.parts.items()])

    def gradient(self, plan: Plan, grad_plan: PlanVector) -> Floats:
        return self._totals(grad_plan._replace(frequency=grad_plan.frequency * plan.frequency))

    def within_bounds(self, at: YearAssignment) -> Plan:
        """The plan of these decisions whose fares are nearest to `at`'s, at its frequencies."""
        x = self.region(at).project(self.vector(at.plan))
        return self.plan(x).changed(frequency=at.plan.frequency)

    def curvature(self, at: YearAssignment) -> PlanVector:
        """Roughly the score's curvature in each entry, which grows with the riders affected."""
        money = max(at.revenue, at.operating_cost) or 1.0
        fare, weights, plan = money / (at.boardings or 1.0), at.model.weights, at.plan
        at_stake = weights[:, None] * at.stacked(
            lambda one: (
                one.plan.frequency * one.network.cost_per_departure + fare * one.line_boardings
            )
        )
        levels: Floats = np.zeros(len(plan.fare_level))
        if self.structure:
            exposures = [
                (weight, self.structure.exposure(at.network, flows.rides, flows.ride_flow))
                for weight, period in zip(weights, at.periods, strict=True)
                for flows in period.classes
            ]
            amount = np.sum([weight * own.amount for weight, own in exposures], axis=0)
            position = exposures[0][1].position
            levels = sum_by(position, _floored(amount / fare) / money, len(levels))
        return PlanVector(
            frequency=ratio(_floored(at_stake / 2), plan.frequency**2) / money,
            fare_level=levels,
            off_peak=np.full(len(plan.off_peak), 0.5 / len(plan.off_peak)),
            pass_price=_floored(at.by_class(lambda flows: flows.trips) / fare) / money,
        )

    def region(self, at: YearAssignment) -> FeasibleRegion:
        curvature, parts = self.curvature(at), self.parts.values()
        in_logs = curvature._replace(frequency=curvature.frequency * at.plan.frequency**2)
        offsets = np.cumsum([0, *map(len, parts)])
        firsts = [part.first[:-1] + offset for part, offset in zip(parts, offsets, strict=False)]
        return FeasibleRegion(
            low=np.concatenate([part.span.low for part in parts]),
            high=np.concatenate([part.span.high for part in parts]),
            first=np.concatenate([*firsts, offsets[-1:]]),
            curvature=self._totals(in_logs),
        )

    def directions_at_bounds(self, plan: Plan, fare_step: float) -> dict[str, Bools]:
        """For each kind of bound, the directions (columns) that sit on it in each period."""
        network, shape = self.bounds.network, plan.frequency.shape
        values = self.split(self.vector(plan))
        step = self.structure.level_step(fare_step) if self.structure else 0.0

        def held(name: Part, side: int, near: float) -> Floats:
            part = self.parts[name]
            on_it = np.abs(values[name] - part.span[side]) <= near + 1e-9
            return part.write(1.0 * on_it, np.zeros(len(plan.part(name))))

        found: dict[str, Bools] = {}
        for side, word in enumerate(("min", "max")):
            lines = held("frequency", side, 0.0).reshape(shape)
            found[f"{word}_frequency"] = np.array([network.by_direction(row) > 0 for row in lines])
        for side, word in enumerate(("min", "max")):
            stops = held("fare_level", side, 0.999 * step)
            directions = sum_by(network.position_direction, stops, network.direction_count) > 0
            found[f"{word}_fare"] = np.tile(directions, (shape[0], 1))
        return found

    def holding_frequencies(self, plan: Plan) -> "Decisions":
        return replace(self, base=plan, factors=NO_VARIABLES)

    def holding_concessions(self, plan: Plan) -> "Decisions":
        """The off-peak factor and the prices of passes stay as in `plan`."""
        base = self.base.changed(off_peak=plan.off_peak, pass_price=plan.pass_price)
        return replace(self, base=base, off_peak=NO_VARIABLES, passes=NO_VARIABLES)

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

    def _totals(self, per_entry: PlanVector) -> Floats:
        totals = [part.total(per_entry.part(name)) for name, part in self.parts.items()]
        return np.concatenate(totals)


def fare_bounds_of(rules: FareRules, today: YearAssignment) -> FareBounds:
    fares, rides = today.plan.fares, today.model.rides
    ridden, journeys = [], []
    for weight, period in zip(today.model.weights, today.periods, strict=True):
        for flows in period.classes:
            taken = np.flatnonzero(flows.ride_flow)
            own, riders = flows.rides[taken], weight * flows.ride_flow[taken]
            riders *= not flows.holds_pass
            ridden.append(Ridden(own.position, own.km, fares.price(own).fare, riders))
            journeys += [] if flows.demand.journey_fare is None else [flows.demand.journey_fare]
    return FareBounds(
        rules=rules,
        network=today.network,
        rides=rides,
        today_fare=fares.price(rides).fare,
        ridden=Ridden(*map(np.concatenate, zip(*ridden, strict=True))),
        journeys=np.concatenate(journeys) if journeys else None,
    )


def _floored(curvature: Floats) -> Floats:
    """Add a little curvature, so that variables with next to no riders take no huge steps."""
    return curvature + (0.02 * curvature.mean() if curvature.any() else 1.0)
