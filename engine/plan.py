"""What an operator decides: one table of fares, and frequencies for each period."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ..common.arrays import Floats
from .fares import Fares

Part = Literal["frequency", "fare_level", "off_peak", "pass_price"]


@dataclass(frozen=True, eq=False)
class PeriodPlan:
    """The fares and frequencies of one period.

    Attributes:
        frequency: vehicles an hour on each line; 0 closes the line.
        pass_price: what a trip costs each class of riders that holds a pass.
    """

    fares: Fares
    frequency: Floats
    pass_price: tuple[float, ...] = ()

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for equal plans."""
        return self.fares.key, self.frequency.tobytes(), self.pass_price


@dataclass(frozen=True, eq=False)
class Plan:
    """The fares and frequencies of all periods.

    Attributes:
        frequency: of each line (columns) in each period (rows).
        off_peak: for each direction, the factor that its fares take in off-peak periods.
        pass_price: for each class of riders; 0 for one that holds no pass.
    """

    fares: Fares
    frequency: Floats
    off_peak: Floats
    pass_price: Floats

    @staticmethod
    def of(periods: "list[PeriodPlan]", class_count: int) -> "Plan":
        """Join the plans of periods that have the same fares and passes."""
        fares, passes = periods[0].fares, periods[0].pass_price or (0.0,) * class_count
        frequency = np.array([period.frequency for period in periods])
        return Plan(fares, frequency, np.ones(len(fares.structure)), np.array(passes))

    @property
    def fare_level(self) -> Floats:
        return self.fares.level

    def in_period(self, period: int, off_peak: bool) -> PeriodPlan:
        reduced = off_peak and (self.off_peak != 1).any()
        fares = self.fares.times(self.off_peak) if reduced else self.fares
        return PeriodPlan(fares, self.frequency[period], tuple(self.pass_price.tolist()))

    def part(self, name: Part) -> Floats:
        """One of the plan's arrays, flattened in the order that a search uses."""
        return np.ravel(getattr(self, name))

    def changed(self, **parts: Floats) -> "Plan":
        """A copy with other values for some of the parts that a `PlanVector` has."""
        level = parts.pop("fare_level", None)
        fares = self.fares if level is None else replace(self.fares, level=level)
        shaped = {name: np.reshape(new, getattr(self, name).shape) for name, new in parts.items()}
        return replace(self, fares=fares, **shaped)


class PlanVector(NamedTuple):
    """A number for each adjustable entry of a plan, such as a gradient."""

    frequency: Floats
    fare_level: Floats
    off_peak: Floats
    pass_price: Floats

    def part(self, name: Part) -> Floats:
        return np.ravel(getattr(self, name))
