"""Demand curves that pass through today's trips, and the elasticities that they show."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import ratio
from .demand import Demand
from .equilibrium import Flows
from .gradient import Criterion, gradient
from .year import Year, YearModel

# Where every ride is free, the fare elasticity is taken at a fare worth this much riding.
NOMINAL_FARE_MINUTES = 12.0


@dataclass(frozen=True)
class Elasticities:
    """Per cent change in trips for 1% more on all fares, and on all frequencies."""

    fare: float
    service: float


def pivot(today: Flows, fare_elasticity: float, exponential: bool) -> Demand:
    """Make one class's demand elastic around `today`, where its trips were fixed.

    Every pair gets the same elasticity to its generalised cost, so short trips, of whose cost
    the fare is a larger part, mind fares more. Its level gives `fare_elasticity` in total.
    """
    trips = today.pair_trips
    if not today.trips:
        return replace(today.demand, exponential=exponential)
    trip_cost = today.per_trip(today.link_cost)
    if today.journey_fare is not None:
        trip_cost = trip_cost + today.journey_fare
    fare = today.pair_fare
    if not trips @ fare > 0:
        fare = np.full(len(trips), NOMINAL_FARE_MINUTES * today.behaviour.value_of_ride)
    fare_share_of_cost = float(trips @ ratio(fare, trip_cost)) / today.trips
    loss_per_money = ratio(np.full(len(trips), -fare_elasticity / fare_share_of_cost), trip_cost)
    slope = loss_per_money if exponential else loss_per_money * trips
    return replace(today.demand, exponential=exponential).pivoted(trips, today.pair_cost, slope)


def scale_elasticity(today: Year, factor: float) -> YearModel:
    """The model with riders `factor` times as responsive, and today's trips unchanged."""

    def scaled(flows: Flows) -> Demand:
        demand, trips = flows.demand, flows.pair_trips
        if not demand.exponential:
            # A pair priced out today stays as far from travelling as it was.
            shortfall = demand.after_paying(np.nan_to_num(flows.pair_cost, posinf=0.0)).base
            trips = np.where(shortfall < 0, factor * shortfall, trips)
        return demand.pivoted(trips, flows.pair_cost, factor * demand.slope)

    pairs = zip(today.model.periods, today.periods, strict=True)
    return today.model.with_periods(
        [one.with_demand(*map(scaled, at.classes)) for one, at in pairs]
    )


def elasticities(year: Year) -> Elasticities:
    """The elasticities at an equilibrium, with crowding easing as riders leave."""
    if not year.trips:
        return Elasticities(0.0, 0.0)
    trips = gradient(year, Criterion(trips=1.0), tolerance=1e-6)
    grad_service = float(np.sum(trips.grad_plan.frequency * year.plan.frequency))
    return Elasticities(trips.grad_fare_scale / year.trips, grad_service / year.trips)
