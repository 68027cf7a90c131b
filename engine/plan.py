"""What an operator decides: frequencies and fares."""

from dataclasses import dataclass

import numpy as np

from .arrays import Bools, Floats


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
        keeps_fare_table: the lines that charge by their `fare_table` instead.
        fare_step: distance fares are rounded to this; 0 for no rounding.
    """

    frequency: Floats
    boarding_fare: Floats
    fare_per_km: Floats
    fare_cap: Floats
    keeps_fare_table: Bools
    fare_step: float = 0.0

    @staticmethod
    def with_fare_tables(frequency: Floats, call_count: int) -> "Plan":
        """A plan in which every line charges today's fares."""
        lines = len(frequency)
        return Plan(
            frequency,
            np.zeros(call_count),
            np.zeros(lines),
            np.full(lines, np.inf),
            np.ones(lines, bool),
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
