"""What an operator decides: one table of fares, and frequencies for each period."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from ..common.arrays import Floats
from .fares import Fares
from .network.rides import UNTIMED, Rides

Part = Literal["frequency", "fare_level", "off_peak", "pass_price"]
_FACTORS = "headway_factor", "wait_factor", "connection_factor"


@dataclass(frozen=True, eq=False)
class PeriodPlan:
    """The fares and frequencies of one period.

    Attributes:
        frequency: departures an hour of the period on each line; 0 closes the line.
        pass_price: what a trip costs each class of riders that holds a pass.
        headway_factor, wait_factor, connection_factor: as in `Plan`.
    """

    fares: Fares
    frequency: Floats
    pass_price: tuple[float, ...] = ()
    headway_factor: Floats = field(default_factory=lambda: np.ones(1))
    wait_factor: Floats = field(default_factory=lambda: np.ones(1))
    connection_factor: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for equal plans."""
        return self.fares.key, self.service_key, self.pass_price

    @property
    def service_key(self) -> bytes:
        return np.concatenate([self.frequency, self._by_line, self.connection_factor]).tobytes()

    @property
    def running_frequency(self) -> Floats:
        return self.frequency / self.headway_factor

    def headway_factors(self, rides: Rides) -> Floats:
        """For each ride, its line's factor, or that of the timed change by which it is boarded."""
        factor, is_timed = self._by_line[rides.line], rides.timed != UNTIMED
        factor[is_timed] = self.connection_factor[rides.timed[is_timed]]
        return factor

    @property
    def _by_line(self) -> Floats:
        return self.headway_factor * self.wait_factor * np.ones(len(self.frequency))


@dataclass(frozen=True, eq=False)
class Plan:
    """The fares and frequencies of all periods.

    Attributes:
        frequency: of each line (columns) in each period (rows). It sets cost and capacity.
        off_peak: for each direction, the factor that its fares take in off-peak periods.
        pass_price: for each class of riders; 0 for one that holds no pass.
        headway_factor: each line's headway, over the period's length ÷ its departures. It is
            below 1 where a line runs for part of the period, and above 1 if its gaps are uneven.
        wait_factor: the headway that riders meet, over that. It differs from 1 where new trips
            cannot all keep a new headway, as at the ends of the day.
        connection_factor: takes the place of both for the riders of each timed change (columns).
    """

    fares: Fares
    frequency: Floats
    off_peak: Floats
    pass_price: Floats
    headway_factor: Floats
    wait_factor: Floats
    connection_factor: Floats

    @staticmethod
    def of(periods: "list[PeriodPlan]", class_count: int) -> "Plan":
        """Join the plans of periods that have the same fares and passes."""
        fares, passes = periods[0].fares, periods[0].pass_price or (0.0,) * class_count
        return Plan(
            fares,
            np.array([period.frequency for period in periods]),
            np.ones(len(fares.structure)),
            np.array(passes),
            np.array([period._by_line for period in periods]),
            np.ones((len(periods), len(periods[0].frequency))),
            np.array([period.connection_factor for period in periods]),
        )

    @property
    def fare_level(self) -> Floats:
        return self.fares.level

    @property
    def running_frequency(self) -> Floats:
        """Vehicles an hour while each line runs."""
        return self.frequency / self.headway_factor

    def in_period(self, period: int, off_peak: bool) -> PeriodPlan:
        reduced = off_peak and (self.off_peak != 1).any()
        fares = self.fares.times(self.off_peak) if reduced else self.fares
        factors = (getattr(self, name)[period] for name in _FACTORS)
        return PeriodPlan(fares, self.frequency[period], tuple(self.pass_price.tolist()), *factors)

    def has_service_of(self, other: "Plan") -> bool:
        parts = "frequency", *_FACTORS
        return all(np.array_equal(getattr(self, part), getattr(other, part)) for part in parts)

    def with_fares_of(self, other: "Plan") -> "Plan":
        """This plan's service, with all the other's prices."""
        return replace(
            self, fares=other.fares, off_peak=other.off_peak, pass_price=other.pass_price
        )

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
