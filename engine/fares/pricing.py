"""What each ride pays under a plan (eqs. 4-6), and how that responds to the plan."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, ratio, sum_by
from ..network.rides import Rides
from ..plan import Plan, PlanVector


@dataclass(frozen=True, eq=False)
class RideFares:
    """The fare of each ride, and its derivatives by the ride's boarding fare and fare per km."""

    rides: Rides
    fare: Floats
    by_boarding_fare: Floats
    by_fare_per_km: Floats

    def change(self, change: PlanVector) -> Floats:
        """How the fares move when the plan does (eqs. 34-36)."""
        return (
            self.by_boarding_fare * change.boarding_fare[self.rides.board]
            + self.by_fare_per_km * change.fare_per_km[self.rides.line]
        )

    def gradient(self, plan: Plan, by_fare: Floats) -> tuple[Floats, Floats]:
        """Turn a gradient by ride fare into those by boarding fare and by fare per km."""
        return (
            sum_by(self.rides.board, by_fare * self.by_boarding_fare, len(plan.boarding_fare)),
            sum_by(self.rides.line, by_fare * self.by_fare_per_km, len(plan.fare_per_km)),
        )


def price_rides(
    plan: Plan, rides: Rides, discount: Floats | float = 0.0, fare_yield: float = 1.0
) -> RideFares:
    """Price rides; by default at the posted fare.

    A transfer `discount` comes off the boarding fare, so that distance is paid on every ride.
    Derivatives ignore the rounding to `fare_step`.
    """
    undiscounted = 1.0 - discount
    fare = undiscounted * plan.boarding_fare[rides.board]
    responds = np.full(len(rides), fare_yield)
    if plan.fare_per_km.any():
        fare += plan.fare_per_km[rides.line] * rides.km
    if plan.fare_step.any():
        step = plan.fare_step[rides.line]
        steps = np.maximum(np.round(ratio(fare, step)), fare > 0)
        fare = np.where(step > 0, steps * step, fare)
    if np.isfinite(plan.fare_cap).any():
        cap = plan.fare_cap[rides.line]
        responds *= fare <= cap
        fare = np.minimum(fare, cap)
    if plan.table_factor.any():
        fare += undiscounted * plan.table_factor[rides.line] * rides.table_fare
    return RideFares(rides, fare_yield * fare, responds * undiscounted, responds * rides.km)
