"""What an operator decides: frequencies and fares."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """Frequencies, and fares of any of the three structures.

    A ride costs `boarding_fare` + `fare_per_km` × its length, up to `fare_cap`. Flat and
    sectional fares (eqs. 4 and 6) use the first term, distance fares (eq. 5) the second.

    Attributes:
        frequency: vehicles an hour on each line; 0 closes the line.
        boarding_fare: at each call.
        fare_per_km: on each line.
        fare_cap: on each line; infinite for none.
        fare_step: on each line, what a distance fare is rounded to; 0 for no rounding.
        table_factor: each line adds this multiple of its `fare_table`: 1 for today's fares.
    """

    frequency: Floats
    boarding_fare: Floats
    fare_per_km: Floats
    fare_cap: Floats
    fare_step: Floats
    table_factor: Floats

    @staticmethod
    def with_fare_tables(frequency: Floats, call_count: int) -> "Plan":
        """A plan in which every line charges today's fares."""
        lines = len(frequency)
        return Plan(
            frequency=frequency,
            boarding_fare=np.zeros(call_count),
            fare_per_km=np.zeros(lines),
            fare_cap=np.full(lines, np.inf),
            fare_step=np.zeros(lines),
            table_factor=np.ones(lines),
        )


@dataclass(frozen=True, eq=False)
class PlanVector:
    """A number for each adjustable part of a plan: a change to it, or a gradient."""

    frequency: Floats
    boarding_fare: Floats
    fare_per_km: Floats

    @staticmethod
    def zeros(plan: Plan) -> "PlanVector":
        parts = plan.frequency, plan.boarding_fare, plan.fare_per_km
        return PlanVector(*(np.zeros(len(part)) for part in parts))
