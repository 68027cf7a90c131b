"""What a plan may change, and the bounds that this puts on each kind of fare."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints, max_by, min_by, ratio, sum_by
from ...common.round_numbers import step_down
from ..assignment.equilibrium import Assignment
from ..conflicts import RouteInfeasibleError
from ..network.rides import Rides
from ..variables import Span
from .pricing import price_rides


@dataclass(frozen=True, eq=False)
class Freedom:
    """The decisions that are open, and their bounds.

    Attributes:
        least_factor, most_factor: each route's frequency as a multiple of today's.
        fare_group: for each direction. A group of several shares one fare; -1 keeps today's.
        least_fare, most_fare: for each direction, in money; NaN to use `fare_multiples`.
        fare_multiples: fare bounds as multiples of today's.
        max_rise: the share by which the fare of any one ride may rise.
        boarding_charge, distance_cap: the fixed part and the ceiling of a distance fare.
    """

    least_factor: Floats
    most_factor: Floats
    fare_group: Ints
    least_fare: Floats
    most_fare: Floats
    fare_multiples: tuple[float, float] | None = None
    max_rise: float | None = None
    boarding_charge: float = 0.0
    distance_cap: float | None = None


class FareBounds:
    """Bounds for each structure. Every flat fare within them is also a sectional one."""

    def __init__(self, freedom: Freedom, today: Assignment, rides: Rides, step: float = 0) -> None:
        self.freedom, self.step = freedom, step
        self._network = network = today.network
        self._free: Bools = freedom.fare_group >= 0
        alone = freedom.fare_group.max() + 1 + np.arange(network.direction_count)
        self._group = np.where(self._free, freedom.fare_group, alone)
        self._today, self._rides = today, rides
        self._fare_today = price_rides(today.plan, rides).fare
        self._direction = network.direction[rides.line]

    def with_step(self, step: float) -> "FareBounds":
        return FareBounds(self.freedom, self._today, self._rides, step)

    def with_max_rise(self, rise: float | None) -> "FareBounds":
        return FareBounds(replace(self.freedom, max_rise=rise), self._today, self._rides, self.step)

    @cached_property
    def flat(self) -> Span:
        """By direction: multiples of the mean fare that its group's riders pay today."""
        usual = self._group_mean(self._fare_today, self._ridden_fare)
        low, usual_high = self._multiples_of(usual)
        least, ceiling = self.freedom.least_fare, self._by_direction(self._rise_ceiling)
        low, high = self._reconciled(low, usual_high, least, ceiling)
        # Where a limit pushes the fare down, the usual lower bound makes way for a round fare.
        gives_way = np.isnan(least) & (high < usual_high)
        return Span(np.where(gives_way, np.fmin(low, step_down(high, self.step)), low), high, usual)

    @cached_property
    def sectional(self) -> Span:
        """By position: multiples of today's fare there, widened to hold the flat bounds."""
        network, freedom = self._network, self.freedom
        direction, position = network.position_direction, network.calls.position
        boarding = position[self._rides.board], position[self._today.rides.board]
        usual = self._mean(boarding, self._fare_today, self._ridden_fare, len(direction))
        usual = np.where(np.isnan(usual), self.flat.usual[direction], usual)
        low, high = self._multiples_of(usual)
        low = np.fmax(np.fmin(low, self.flat.low[direction]), freedom.least_fare[direction])
        high = np.fmin(np.fmax(high, self.flat.high[direction]), freedom.most_fare[direction])
        ceiling = min_by(boarding[0], self._rise_ceiling, len(direction))
        return Span(low, np.minimum(high, ceiling), usual)

    @cached_property
    def distance_cap(self) -> Floats:
        """By direction. With bounds relative to today, no ride may pass the upper one."""
        freedom, count = self.freedom, self._network.direction_count
        cap = np.full(count, freedom.distance_cap or np.inf)
        if freedom.fare_multiples and not freedom.distance_cap:
            dearest = -self._by_direction(-self._fare_today)
            cap = np.where(np.isnan(freedom.most_fare), freedom.fare_multiples[1] * dearest, cap)
        if freedom.fare_multiples or freedom.distance_cap:
            cap = np.fmin(cap, freedom.most_fare)
        if freedom.max_rise is not None:
            cap = np.minimum(cap, -self._by_direction(-self._rise_ceiling))
        return step_down(np.maximum(self._least_in_group(cap), 0.0), self.step)

    @cached_property
    def distance(self) -> Span:
        """By direction, per km. Relative bounds hold the mean ride; others, the whole route."""
        network, freedom, charge = self._network, self.freedom, self.freedom.boarding_charge
        ride_km = self._group_mean(self._rides.km, self._today.rides.km)
        route_km = max_by(network.direction, network.km, network.direction_count)
        low, high = (ratio(fare - charge, ride_km) for fare in self._multiples_of(self.flat.usual))
        # A cap keeps long rides within the upper bound, so the rate need not.
        longest = np.where(np.isfinite(self.distance_cap), ride_km, route_km)
        most = ratio(freedom.most_fare - charge, longest)
        self._refuse(most < 0, "boarding_charge is above its highest fare allowed.")
        least = np.maximum(ratio(freedom.least_fare - charge, route_km), 0.0)
        low, high = self._reconciled(
            np.maximum(low, 0.0), np.maximum(high, 0.0), least, self._rate_ceiling(), most
        )
        return Span(low, high, ratio(self.flat.usual - charge, ride_km))

    def _reconciled(
        self, low: Floats, high: Floats, least: Floats, ceiling: Floats, most: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Combine bounds. Those given outright, `least` and `most`, displace relative ones."""
        most = self.freedom.most_fare if most is None else most
        least = -self._least_in_group(-np.fmax(least, -np.inf))
        most = self._least_in_group(np.fmin(most, np.inf))
        ceiling = self._least_in_group(ceiling)
        self._refuse(least > most + 1e-12, "no fare suits the bounds of all that share it.")
        self._refuse(
            np.maximum(least, 0.0) > ceiling + 1e-12,
            "max_fare_rise allows less than its lowest fare or boarding_charge.",
        )
        high = np.minimum(np.where(np.isinf(most), np.fmax(high, least), most), ceiling)
        return np.where(np.isinf(least), np.fmin(low, high), least), high

    def _refuse(self, directions: Bools, cause: str) -> None:
        for direction in np.flatnonzero(directions & self._free):
            raise RouteInfeasibleError(cause, int(direction))

    def _rate_ceiling(self) -> Floats:
        ceiling = step_down(self._rise_ceiling, self.step)
        capped = ceiling >= self.distance_cap[self._direction]
        # A fare may pass its ceiling by anything that rounds back down to it.
        room = ceiling + 0.499 * self.step - self.freedom.boarding_charge
        return self._by_direction(np.where(capped, np.inf, ratio(room, self._rides.km, np.inf)))

    @cached_property
    def _rise_ceiling(self) -> Floats:
        if self.freedom.max_rise is None:
            return np.full(len(self._rides), np.inf)
        return (1 + self.freedom.max_rise) * self._fare_today

    @cached_property
    def _ridden_fare(self) -> Floats:
        return price_rides(self._today.plan, self._today.rides).fare

    def _multiples_of(self, fare: Floats) -> tuple[Floats, Floats]:
        low, high = self.freedom.fare_multiples or (np.nan, np.nan)
        return low * fare, high * fare

    def _by_direction(self, per_ride: Floats) -> Floats:
        return min_by(self._direction, per_ride, self._network.direction_count)

    def _least_in_group(self, per_direction: Floats) -> Floats:
        return min_by(self._group, per_direction, self._group.max() + 1)[self._group]

    def _group_mean(self, possible: Floats, ridden: Floats) -> Floats:
        ridden_direction = self._network.direction[self._today.rides.line]
        groups = self._group[self._direction], self._group[ridden_direction]
        mean = self._mean(groups, possible, ridden, self._group.max() + 1)
        return np.nan_to_num(mean[self._group])

    def _mean(
        self, groups: tuple[Ints, Ints], possible: Floats, ridden: Floats, count: int
    ) -> Floats:
        """The mean over today's riders, or over all possible rides where there are none."""
        flow = self._today.ride_flow
        riders = sum_by(groups[1], flow, count)
        rides = sum_by(groups[0], np.ones(len(possible)), count)
        unweighted = ratio(sum_by(groups[0], possible, count), rides, np.nan)
        weighted = ratio(sum_by(groups[1], flow * ridden, count), riders)
        # Twelve digits undo the rounding of the sums, so that a flat fare's mean is that fare.
        return np.round(np.where(riders > 1e-9, weighted, unweighted), 12)
