"""Demand curves that pass through today's trips, and the elasticities that they show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Floats, ratio
from .demand import Demand
from .equilibrium import Flows
from .gradient import Criterion, gradient
from .model import RiderClass
from .year import YearAssignment, YearModel

# Where every ride is free, the fare elasticity is taken at a fare worth this much riding.
NOMINAL_FARE_MINUTES = 12.0
# An elasticity is never scaled by less than this, since the value of time is a ratio of two.
_LEAST_FACTOR = 0.01


@dataclass(frozen=True)
class Elasticities:
    """Per cent change in trips for 1% more on all fares, and on all frequencies."""

    fare: float
    service: float


def pivot(today: Sequence[Flows], fare_elasticity: float, exponential: bool) -> list[Demand]:
    """Make some classes' demand elastic around `today`, where their trips were fixed.

    Every pair of every class gets the same elasticity to its generalised cost, so short trips and
    full fares, which are a larger part of that cost, mind fares more. Its level gives
    `fare_elasticity` in total.
    """
    trips = np.array([flows.pair_trips for flows in today])
    curves = [replace(flows.demand, exponential=exponential) for flows in today]
    if not trips.any():
        return curves
    trip_cost = np.array([_trip_cost(flows) for flows in today])
    fare = np.array([flows.pair_fare for flows in today])
    if not np.sum(trips * fare) > 0:
        fare[:] = [[NOMINAL_FARE_MINUTES * flows.behaviour.value_of_ride] for flows in today]
    fare_share_of_cost = np.sum(trips * ratio(fare, trip_cost)) / trips.sum()
    loss_per_money = ratio(np.full(trips.shape, -fare_elasticity / fare_share_of_cost), trip_cost)
    slopes = loss_per_money if exponential else loss_per_money * trips
    costs = (flows.pair_cost for flows in today)
    return list(map(Demand.pivoted, curves, trips, costs, slopes))


def _trip_cost(flows: Flows) -> Floats:
    along_links = flows.per_trip(flows.link_cost)
    return along_links if flows.journey_fare is None else along_links + flows.journey_fare


def scale_elasticities(today: YearAssignment, fare: float, service: float) -> YearModel:
    """The model with the two elasticities so many times as large, and today's trips unchanged.

    The slope of demand sets the fare elasticity, and the value of time sets the other beside it.
    """
    periods, time = [], max(service, _LEAST_FACTOR) / max(fare, _LEAST_FACTOR)
    for model, at in zip(today.model.periods, today.periods, strict=True):
        valued = at
        if time != 1:
            classes = [
                RiderClass(
                    flows.behaviour.with_value_of_time(time),
                    replace(flows.demand, base=flows.pair_trips, slope=0 * flows.pair_trips),
                    flows.holds_pass,
                )
                for flows in at.classes
            ]
            model = model.with_classes(classes)
            valued = model.assign(at.plan, at.choices, at, 1e-6)
        pairs = zip(at.classes, valued.classes, strict=True)
        periods.append(
            model.with_demand(*(_curves_through(a, b.pair_cost, fare) for a, b in pairs))
        )
    return today.model.with_periods(periods)


def _curves_through(today: Flows, cost: Floats, steeper: float) -> Demand:
    """Curves that give today's trips at `cost`."""
    demand, trips = today.demand, today.pair_trips
    if not demand.exponential:
        # A pair priced out today stays as far from travelling as it was.
        shortfall = demand.after_paying(np.nan_to_num(today.pair_cost, posinf=0.0)).base
        trips = np.where(shortfall < 0, steeper * shortfall, trips)
    return demand.pivoted(trips, cost, steeper * demand.slope)


def elasticities(year: YearAssignment, tolerance: float = 1e-6) -> Elasticities:
    """The elasticities at an equilibrium, with crowding easing as riders leave."""
    if not year.trips:
        return Elasticities(0.0, 0.0)
    trips = gradient(year, Criterion(trips=1.0), tolerance)
    grad_service = float(np.sum(trips.grad_plan.frequency * year.plan.frequency))
    grad_fares = trips.grad_log_fare.sum() + trips.grad_plan.pass_price @ year.plan.pass_price
    return Elasticities(float(grad_fares) / year.trips, grad_service / year.trips)
