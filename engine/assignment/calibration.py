"""Demand curves that pass through today's trips, and the elasticities that they show."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import ratio
from .equilibrium import Assignment
from .gradient import Criterion, gradient
from .model import Model

# Where every ride is free, the fare elasticity is taken at a fare worth this much riding.
NOMINAL_FARE_MINUTES = 12.0


@dataclass(frozen=True)
class Elasticities:
    """Per cent change in trips for 1% more on all fares, and on all frequencies."""

    fare: float
    service: float


def pivot(model: Model, today: Assignment, fare_elasticity: float, exponential: bool) -> Model:
    """Make demand elastic around `today`, an assignment of fixed trips.

    Every pair gets the same elasticity to its generalised cost, so short trips, of whose cost
    the fare is a larger part, mind fares more. Its level gives `fare_elasticity` in total.
    """
    trips = today.pair_trips
    trip_cost = today.per_trip(today.link_cost)
    if today.journey_fare is not None:
        trip_cost = trip_cost + today.journey_fare
    fare = today.pair_fare
    if not trips @ fare > 0:
        fare = np.full(len(trips), NOMINAL_FARE_MINUTES * model.behaviour.value_of_ride)
    fare_share_of_cost = float(trips @ ratio(fare, trip_cost)) / today.trips
    loss_per_money = ratio(np.full(len(trips), -fare_elasticity / fare_share_of_cost), trip_cost)
    slope = loss_per_money if exponential else loss_per_money * trips
    curves = replace(model.demand, exponential=exponential)
    return model.with_demand(curves.pivoted(trips, today.pair_cost, slope))


def scale_elasticity(model: Model, today: Assignment, factor: float) -> Model:
    """The model with riders `factor` times as responsive, and today's trips unchanged."""
    demand = model.demand
    trips = today.pair_trips
    if not demand.exponential:
        # A pair priced out today stays as far from travelling as it was.
        shortfall = demand.after_paying(np.nan_to_num(today.pair_cost, posinf=0.0)).base
        trips = np.where(shortfall < 0, factor * shortfall, trips)
    return model.with_demand(demand.pivoted(trips, today.pair_cost, factor * demand.slope))


def elasticities(assignment: Assignment) -> Elasticities:
    """The elasticities at an equilibrium, with crowding easing as riders leave."""
    if not assignment.trips:
        return Elasticities(0.0, 0.0)
    costs = assignment.costs
    trips = gradient(assignment, Criterion(trips=1.0), tolerance=1e-6)
    grad_fares = float(trips.grad_link_cost @ costs.mean(costs.fares.fare))
    if assignment.journey_fare is not None:
        grad_fares = float(trips.grad_journey_fare @ assignment.journey_fare)
    grad_service = float(trips.grad_plan.frequency @ assignment.plan.frequency)
    return Elasticities(grad_fares / assignment.trips, grad_service / assignment.trips)
