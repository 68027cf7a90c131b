"""What an operator decides: fares and frequencies."""

from dataclasses import dataclass, replace

from ..common.arrays import Floats
from .fares import Fares


@dataclass(frozen=True, eq=False)
class Plan:
    """Attributes:

    frequency: vehicles an hour on each line; 0 closes the line.
    """

    fares: Fares
    frequency: Floats

    @property
    def fare_level(self) -> Floats:
        return self.fares.level

    def changed(self, frequency: Floats | None = None, fare_level: Floats | None = None) -> "Plan":
        """With other values for the parts that a `PlanVector` has."""
        fares = self.fares if fare_level is None else replace(self.fares, level=fare_level)
        return Plan(fares, self.frequency if frequency is None else frequency)


@dataclass(frozen=True, eq=False)
class PlanVector:
    """A number for each adjustable part of a plan, such as a gradient."""

    frequency: Floats
    fare_level: Floats
