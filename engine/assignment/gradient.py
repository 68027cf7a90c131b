"""Exact derivatives through the equilibrium, with no matrix formed or inverted.

Write J for the Jacobian of link flows by link costs, and G for that of costs by flows.
Eqs. 24-25 give flows' response to one decision: dv = J(dc + G dv). The gradient of one figure
by all decisions is the transposed problem, λ = J(a + Gᵀλ), since J is symmetric. Here a is the
figure's direct gradient by flows, and λ what a unit of cost on each link does to it. G passes
through the crowding at each place, so that is what both problems solve for.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import NamedTuple, TypeVar

import numpy as np

from ...common.arrays import Floats, ratio, sum_by
from ..plan import PlanVector
from .crowding import OnBoard
from .equilibrium import Assignment, Flows
from .fixed_point import Outcome, Step, solve
from .year import YearAssignment

MAX_ITERATIONS = 5000
Weights = Floats | float
State = TypeVar("State")


@dataclass(frozen=True, eq=False)
class Criterion:
    """A weighted sum of a year's figures. Every objective and limit is one.

    Attributes:
        trips, paid: one weight, or one for each class. `paid` is what riders pay to anyone.
        fleet: one weight for the sum of the periods' fleets, or one for each.
        load_factor: a weight for each call's riders on board ÷ capacity, in each period (rows).
    """

    profit: float = 0.0
    trips: Weights = 0.0
    paid: Weights = 0.0
    surplus: float = 0.0
    fleet: Weights = 0.0
    load_factor: Weights = 0.0

    @property
    def concerns_riders(self) -> bool:
        """Whether it depends on riders' response other than through its load factors."""
        return any(map(np.any, (self.profit, self.trips, self.paid, self.surplus)))

    def of(self, year: YearAssignment) -> float:
        value = self.profit * year.profit + np.sum(self.fleet * year.fleets)
        if np.any(self.trips):
            value += np.sum(self.trips * year.by_class(lambda flows: flows.trips))
        if np.any(self.paid):
            value += np.sum(self.paid * year.by_class(lambda flows: flows.paid))
        if self.surplus:
            value += self.surplus * year.surplus
        if np.any(self.load_factor):
            value += np.sum(self.load_factor * year.stacked(lambda at: at.call_load_factor))
        return float(value)

    def plus(self, weight: float, other: "Criterion") -> "Criterion":
        names = (field.name for field in fields(self))
        return Criterion(*(getattr(self, name) + weight * getattr(other, name) for name in names))


@dataclass(frozen=True, eq=False)
class Gradient:
    """A criterion's derivatives.

    Attributes:
        grad_log_fare: by a factor on the fares from each position, whatever their structure.
        grad_congestion: for each period, by the crowding that riders expect at each place.
    """

    grad_plan: PlanVector
    grad_log_fare: Floats
    grad_congestion: tuple[Floats, ...]
    converged: bool

    def correction(self, year: YearAssignment) -> float:
        """What the criterion would gain, to first order, if the equilibria were exact."""
        pairs = zip(self.grad_congestion, year.periods, strict=True)
        return sum(float(grad @ period.residual) for grad, period in pairs)


def gradient(
    year: YearAssignment,
    criterion: Criterion,
    tolerance: float = 1e-10,
    near: Gradient | None = None,
    peak: Floats | None = None,
) -> Gradient:
    """Differentiate `criterion` by every fare and frequency.

    Args:
        near: a gradient to start from.
        peak: each period's part in the peak fleet; by default all of it is the busiest's.
    """
    model, plan, network = year.model, year.plan, year.network
    if peak is None:
        peak = 1.0 * (np.arange(len(year.periods)) == year.fleets.argmax())
    grad_fleet = criterion.fleet - criterion.profit * model.cost_per_vehicle * peak
    grad_load_factor = np.broadcast_to(criterion.load_factor, (len(peak), len(network.calls.line)))
    total = PlanVector(*(np.zeros(getattr(plan, name).shape) for name in PlanVector._fields))

    def of_period(number: int) -> _PeriodGradient:
        hourly = Criterion().plus(model.weights[number], criterion)
        start = near.grad_congestion[number] if near else None
        at = year.periods[number]
        return _period_gradient(at, hourly, grad_load_factor[number], tolerance, start)

    found = model.in_parallel(of_period, range(len(year.periods)))
    for number, (period, own) in enumerate(zip(year.periods, found, strict=True)):
        vehicles = grad_fleet[number] * network.owned * period.network.hours_per_departure
        total.frequency[number] = own.frequency + vehicles
        factor = plan.off_peak if model.off_peak[number] else np.ones(len(plan.off_peak))
        total.fare_level[:] += own.fare_level * factor[network.position_direction]
        by_direction = sum_by(network.position_direction, own.log_fare, len(factor))
        total.off_peak[:] += model.off_peak[number] * ratio(by_direction, factor)
        total.pass_price[:] += own.pass_price
    converged = all(own.outcome.converged for own in found)
    grad_log_fare = np.sum([own.log_fare for own in found], axis=0)
    return Gradient(total, grad_log_fare, tuple(own.congestion for own in found), converged)


class _PeriodGradient(NamedTuple):
    frequency: Floats
    fare_level: Floats
    log_fare: Floats
    pass_price: Floats
    congestion: Floats
    outcome: Outcome

    @staticmethod
    def zero(at: Assignment) -> "_PeriodGradient":
        return _PeriodGradient(
            frequency=np.zeros(len(at.network.lines)),
            fare_level=np.zeros(len(at.plan.fares.level)),
            log_fare=np.zeros(len(at.plan.fares.level)),
            pass_price=np.zeros(len(at.classes)),
            congestion=np.zeros(len(at.load)),
            outcome=Outcome(True, 0, 0.0),
        )


class _Adjoint:
    """One class's part of the transposed problem."""

    def __init__(self, flows: Flows, criterion: Criterion, number: int, grad_load: Floats) -> None:
        def weight(weights: Weights) -> float:
            return float(weights[number] if isinstance(weights, np.ndarray) else weights)

        self.flows, self._number, network, rides = flows, number, flows.network, flows.rides
        self.per_fare = (criterion.profit * network.owned + weight(criterion.paid))[rides.line]
        self._per_journey_fare = criterion.profit + weight(criterion.paid)
        self._direct = self.per_fare * flows.costs.fares.fare
        if grad_load.any():
            self._direct += OnBoard(network, rides).load_transposed(grad_load)
        journey_fare = 0.0 if flows.journey_fare is None else flows.journey_fare
        grad_trips = weight(criterion.trips) + self._per_journey_fare * journey_fare
        self._trips_slope = flows.demand.trips_slope(flows.pair_trips)
        self._grad_pair_cost = grad_trips * self._trips_slope - criterion.surplus * flows.pair_trips

    def at(self, grad_place_load: Floats) -> "_ClassGradient":
        flows, links = self.flows, self.flows.choices.links
        grad_ride_flow = self._direct + flows.choices.crowding.load_transposed(grad_place_load)
        per_link = flows.costs.mean(grad_ride_flow)
        grad_link_cost, per_trip = flows.loader.differentiate(
            flows.link_cost, flows.pair_trips, self._trips_slope, per_link, self._grad_pair_cost
        )
        grad_journey_fare = self._per_journey_fare * flows.pair_trips + self._grad_pair_cost
        grad_journey_fare += self._trips_slope * per_trip
        size = float(np.linalg.norm(per_link * flows.link_flow))
        grad_link_cost = grad_link_cost[: links.ride_link_count]
        return _ClassGradient(grad_ride_flow, grad_link_cost, grad_journey_fare, size)

    def add_to(self, total: _PeriodGradient, grads: "_ClassGradient", congestion: Floats) -> None:
        """Add the class's gradients by the plan, given those by its flows and costs."""
        flows, positions, lines = self.flows, len(total.fare_level), len(total.frequency)
        rides, link, fares = flows.rides, flows.choices.links.ride_link, flows.costs.fares
        crowding = flows.behaviour.cost_when_full * congestion[flows.choices.crowding.place]
        grad_share = flows.link_flow[link] * grads.ride_flow + grads.link_cost[link] * crowding
        grad_cost, grad_frequency = flows.costs.boarding.gradient(grads.link_cost, grad_share)
        total.frequency[:] += sum_by(rides.line, grad_frequency * flows.costs.per_departure, lines)
        if flows.journey_fare is None:
            grad_fare = grad_cost + self.per_fare * flows.ride_flow
            total.fare_level[:] += sum_by(rides.position, grad_fare * fares.slope, positions)
            total.log_fare[:] += sum_by(rides.position, grad_fare * fares.fare, positions)
        elif flows.holds_pass:
            total.pass_price[self._number] += grads.journey_fare.sum()
        elif (today := flows.demand.journey_fare) is not None:
            # One factor scales every journey, so all positions share its derivative.
            grad_factor = flows.behaviour.fare_yield * (grads.journey_fare @ today)
            total.fare_level[:] += grad_factor / positions
            total.log_fare[:] += grads.journey_fare @ flows.journey_fare / positions


class _ClassGradient(NamedTuple):
    """Gradients by each ride's flow, each ride link's cost (λ) and each pair's journey fare.

    `size` is that of the terms which λ is made of.
    """

    ride_flow: Floats
    link_cost: Floats
    journey_fare: Floats
    size: float


def _period_gradient(
    at: Assignment,
    criterion: Criterion,
    grad_load_factor: Floats,
    tolerance: float,
    start: Floats | None,
) -> _PeriodGradient:
    """One period's gradient, without the fleet. Load factors are weighed by `grad_load_factor`."""
    network, grad_load = at.network, ratio(grad_load_factor, at.call_capacity)
    found = _PeriodGradient.zero(at)
    if not (criterion.concerns_riders or grad_load.any()):
        return found
    adjoints = [_Adjoint(flows, criterion, n, grad_load) for n, flows in enumerate(at.classes)]
    load_slope, capacity_slope = _congestion_slopes(at)

    def respond(grad_congestion: Floats) -> tuple[Floats, float, list[_ClassGradient]]:
        grads = [adjoint.at(load_slope * grad_congestion) for adjoint in adjoints]
        response, noise = np.zeros(len(grad_congestion)), 0.0
        for flows, own in zip(at.classes, grads, strict=True):
            full, place = flows.behaviour.cost_when_full, flows.choices.crowding.place
            response += full * sum_by(place, flows.costs.ride_flow(own.link_cost), len(response))
            noise += 1e-5 * full * flows.behaviour.theta * own.size
        return response, noise, grads

    if start is None or len(start) != len(at.load):
        start = np.zeros(len(at.load))
    grad_congestion, grads, outcome = _solve_linear(respond, start, tolerance)

    crowding = at.classes[0].choices.crowding
    grad_frequency = crowding.capacity_transposed(capacity_slope * grad_congestion)
    grad_frequency -= criterion.profit * network.owned * network.cost_per_departure
    if grad_load.any():
        loads = OnBoard(network, at.classes[0].rides)
        grad_frequency -= loads.capacity_transposed(grad_load * at.call_load_factor)
    found = found._replace(frequency=grad_frequency, congestion=grad_congestion, outcome=outcome)
    for adjoint, own in zip(adjoints, grads, strict=True):
        adjoint.add_to(found, own, at.congestion)
    return found


def flow_sensitivity(
    at: Assignment, d_frequency: Floats, d_fare: Floats, tolerance: float = 1e-10
) -> tuple[Floats, Outcome]:
    """How each ride link's equilibrium flow moves (eqs. 24-25), per unit of a change to lines'
    frequencies and rides' fares. There must be one class of riders.
    """
    flows = at.riders
    costs, links, crowding = flows.costs, flows.choices.links, flows.choices.crowding
    full, (load_slope, capacity_slope) = flows.behaviour.cost_when_full, _congestion_slopes(at)
    d_ride_frequency = d_frequency[links.rides.line] * costs.per_departure
    d_cost, d_share = costs.boarding.change(d_fare, d_ride_frequency)
    d_cost += full * links.total(d_share * at.congestion[crowding.place])
    reshared = d_share * flows.link_flow[links.ride_link]
    from_capacity = capacity_slope * crowding.capacity(d_frequency)
    trips, trips_slope = flows.pair_trips, flows.demand.trips_slope(flows.pair_trips)

    def respond(d_congestion: Floats) -> tuple[Floats, float, Floats]:
        per_link = full * costs.mean(d_congestion, crowding.place)
        per_link[: links.ride_link_count] += d_cost
        d_flow, _ = flows.loader.differentiate(
            flows.link_cost, trips, trips_slope, per_link, np.zeros(len(trips))
        )
        from_load = load_slope * crowding.load(reshared + costs.ride_flow(d_flow))
        noise = 1e-5 * flows.behaviour.theta * float(np.abs(per_link).max() * at.congestion.max())
        return from_load + from_capacity, noise, d_flow[: links.ride_link_count]

    _, d_flow, outcome = _solve_linear(respond, np.zeros(len(at.load)), tolerance)
    return d_flow, outcome


def _congestion_slopes(at: Assignment) -> tuple[Floats, Floats]:
    """The derivatives of (load ÷ capacity)ⁿ by load and by capacity, kept finite for n < 1."""
    power = at.classes[0].behaviour.crowding_power
    fullness = np.maximum(ratio(at.load, at.capacity), 1e-12)
    by_load = ratio(power * fullness ** (power - 1), at.capacity)
    return by_load, -by_load * fullness


def _solve_linear(
    respond: Callable[[Floats], tuple[Floats, float, State]], start: Floats, tolerance: float
) -> tuple[Floats, State, Outcome]:
    """Solve x = respond(x). `respond` also returns its rounding noise and its other results."""

    def step_at(x: Floats) -> Step[State]:
        response, noise, state = respond(x)
        residual = response - x
        # Where terms cancel to nothing, rounding noise is all that is left to compare with.
        scale = max(float(np.linalg.norm(response)), noise, 1e-300)
        return Step(residual, float(np.linalg.norm(residual)) / scale, state)

    x, step, outcome = solve(step_at, start, tolerance, MAX_ITERATIONS)
    return x + step.residual, step.state, outcome
