"""Exact derivatives through the equilibrium, with no matrix formed or inverted.

Write J for the Jacobian of link flows by link costs, and G for that of costs by flows.
Eqs. 24-25 give flows' response to one decision: dv = J(dc + G dv). The gradient of one criterion
by all decisions is the transposed problem, λ = J(a + Gᵀλ), since J is symmetric. Here a is the
criterion's direct gradient by flows, and λ what a unit of cost on each link does to it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, ratio, sum_by
from ..plan import PlanVector
from .crowding import along_rides
from .equilibrium import Assignment
from .fixed_point import Outcome, Step, solve

MAX_ITERATIONS = 5000


@dataclass(frozen=True, eq=False)
class Criterion:
    """A weighted sum of an assignment's figures. Every objective and limit is one.

    Attributes:
        load_factor: a weight for each call's riders on board ÷ capacity.
    """

    profit: float = 0.0
    trips: float = 0.0
    surplus: float = 0.0
    fleet: float = 0.0
    load_factor: Floats | None = None

    def of(self, assignment: Assignment) -> float:
        value = self.profit * assignment.profit + self.trips * assignment.trips
        if self.surplus:
            value += self.surplus * assignment.surplus
        if self.load_factor is not None:
            value += float(self.load_factor @ assignment.call_load_factor)
        return value + self.fleet * assignment.fleet

    def plus(self, weight: float, other: "Criterion") -> "Criterion":
        load_factor = self.load_factor
        if other.load_factor is not None:
            load_factor = weight * other.load_factor + (0 if load_factor is None else load_factor)
        return Criterion(
            self.profit + weight * other.profit,
            self.trips + weight * other.trips,
            self.surplus + weight * other.surplus,
            self.fleet + weight * other.fleet,
            load_factor,
        )


@dataclass(frozen=True, eq=False)
class Gradient:
    """A criterion's derivatives by the plan, by a surcharge on each ride link (λ), and by one on
    each pair of zones.
    """

    grad_plan: PlanVector
    grad_link_cost: Floats
    grad_journey_fare: Floats
    outcome: Outcome


def gradient(
    assignment: Assignment,
    criterion: Criterion,
    tolerance: float = 1e-10,
    start: Floats | None = None,
) -> Gradient:
    """Differentiate `criterion` by every fare and frequency. `start` is a guess at λ."""
    network, costs, choices = assignment.network, assignment.costs, assignment.choices
    links, rides = choices.links, assignment.rides
    revenue_weight = (criterion.profit * network.owned)[rides.line]
    grad_ride_flow = revenue_weight * costs.fares.fare
    per_departure = criterion.fleet * network.hours_per_departure
    per_departure -= criterion.profit * network.cost_per_departure
    grad_frequency = np.where(network.owned, per_departure, 0.0)
    if criterion.load_factor is not None:
        grad_ride_flow += along_rides(rides, ratio(criterion.load_factor, assignment.call_capacity))
        weighted = criterion.load_factor * assignment.call_load_factor
        by_line = sum_by(network.calls.line, weighted, len(network.lines))
        grad_frequency -= ratio(by_line, assignment.plan.frequency)

    journey_fare = 0.0 if assignment.journey_fare is None else assignment.journey_fare
    grad_trips = criterion.trips + criterion.profit * journey_fare
    trips_slope = assignment.demand.trips_slope(assignment.pair_trips)
    grad_pair_cost = grad_trips * trips_slope - criterion.surplus * assignment.pair_trips
    crowding_slope = costs.crowding_slope(assignment.link_load)

    def with_crowding(grad_link_cost: Floats) -> Floats:
        return grad_ride_flow + choices.crowding.transposed(crowding_slope * grad_link_cost)

    grad_link_cost, grad_trip, outcome = _solve_response(
        assignment, lambda x: costs.mean(with_crowding(x)), grad_pair_cost, tolerance, start
    )
    through_riders = costs.gradient(
        assignment.crowding,
        grad_cost=grad_link_cost,
        grad_share=assignment.link_flow[links.ride_link] * with_crowding(grad_link_cost),
        grad_fare=revenue_weight * assignment.ride_flow,
    )
    grad_journey_fare = (
        criterion.profit * assignment.pair_trips + grad_pair_cost + trips_slope * grad_trip
    )
    grad_level = through_riders.fare_level
    if (
        assignment.journey_fare is not None
        and (today := assignment.demand.journey_fare) is not None
    ):
        # One factor scales every journey, so all positions share its derivative.
        grad_factor = assignment.behaviour.fare_yield * float(grad_journey_fare @ today)
        grad_level = np.full(len(grad_level), grad_factor / len(grad_level))
    grad_plan = PlanVector(grad_frequency + through_riders.frequency, grad_level)
    return Gradient(grad_plan, grad_link_cost, grad_journey_fare, outcome)


def flow_sensitivity(
    assignment: Assignment, d_frequency: Floats, d_fare: Floats, tolerance: float = 1e-10
) -> tuple[Floats, Outcome]:
    """How each ride link's equilibrium flow moves (eqs. 24-25), per unit of a change to lines'
    frequencies and rides' fares.
    """
    costs, choices = assignment.costs, assignment.choices
    d_cost, d_share = costs.change(d_frequency, d_fare, assignment.crowding)
    reshared = d_share * assignment.link_flow[choices.links.ride_link]
    crowding_slope = costs.crowding_slope(assignment.link_load)

    def total_d_cost(d_flow: Floats) -> Floats:
        return d_cost + crowding_slope * choices.crowding.load(reshared + costs.ride_flow(d_flow))

    no_trips = np.zeros_like(assignment.pair_trips)
    d_flow, _, outcome = _solve_response(assignment, total_d_cost, no_trips, tolerance, None)
    return d_flow, outcome


def _solve_response(
    assignment: Assignment,
    d_cost_at: Callable[[Floats], Floats],
    d_trips: Floats,
    tolerance: float,
    start: Floats | None,
) -> tuple[Floats, Floats, Outcome]:
    """Solve x = J × d_cost_at(x) + the flows of `d_trips`, on the ride links.

    Also returns `d_cost_at(x)` summed along the mean trip of each pair.
    """
    links, loader = assignment.choices.links, assignment.choices.loader
    trips = assignment.pair_trips
    trips_slope = assignment.demand.trips_slope(trips)

    def step_at(x: Floats) -> Step[Floats]:
        d_cost = links.padded(d_cost_at(x))
        d_flow, d_logsum = loader.differentiate(
            assignment.link_cost, trips, trips_slope, d_cost, d_trips
        )
        response = d_flow[: links.ride_link_count]
        residual = response - x
        # Where terms cancel to nothing, rounding noise is all that is left to compare with.
        noise = 1e-5 * assignment.behaviour.theta * np.linalg.norm(d_cost * assignment.link_flow)
        scale = max(np.linalg.norm(response), noise, 1e-300)
        return Step(residual, float(np.linalg.norm(residual) / scale), d_logsum)

    start = np.zeros(links.ride_link_count) if start is None else start
    x, step, outcome = solve(step_at, start, tolerance, MAX_ITERATIONS)
    return x + step.residual, step.state, outcome
