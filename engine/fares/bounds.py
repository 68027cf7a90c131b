"""Limits on the fares that a plan may set, and the figures of today's fares that they rest on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints, max_by, min_by, ratio, sum_by
from ...common.round_numbers import step_down
from ..conflicts import Obstacle, RouteInfeasibleError
from ..network.lines import Network
from ..network.rides import Rides
from ..variables import FIXED

Pair = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class FareRules:
    """The study's limits on fares. The arrays have an entry for each direction.

    Attributes:
        group: directions with the same number share one fare; `FIXED` keeps today's.
        route_group: likewise, for structures under which a route's directions move together.
        stays_flat: it shares its fare with directions that have other stops.
        least, most: bounds in money, which displace `multiples`; infinite where there is none.
        multiples: bounds as multiples of today's fares.
        max_rise: the share by which the fare of any one ride may rise.
        boarding_charge, distance_cap: the fixed part and the ceiling of a distance fare.
        off_peak: bounds on the factor that fares take off-peak; None for no such factor.
    """

    group: Ints
    route_group: Ints
    stays_flat: Bools
    least: Floats
    most: Floats
    multiples: tuple[float, float] | None = None
    max_rise: float | None = None
    boarding_charge: float = 0.0
    distance_cap: float | None = None
    off_peak: tuple[float, float] | None = None


class Ridden(NamedTuple):
    """The rides that riders take today, with their posted fares and their riders."""

    position: Ints
    km: Floats
    fare: Floats
    flow: Floats


@dataclass(frozen=True, eq=False)
class FareBounds:
    """The limits on fares, with today's fares and riders, from which structures derive bounds.

    Attributes:
        rides, today_fare: every possible ride, and its posted fare today.
        journeys: today's fares of whole journeys, where the network prices those.
        step: fares will be rounded to multiples of this; 0 for no rounding.
    """

    rules: FareRules
    network: Network
    rides: Rides
    today_fare: Floats
    ridden: Ridden
    journeys: Floats | None = None
    step: float = 0.0

    def with_max_rise(self, rise: float | None) -> "FareBounds":
        return replace(self, rules=replace(self.rules, max_rise=rise))

    def for_whole_routes(self) -> "FareBounds":
        """These bounds with one fare group for each route, or just one if journeys are priced."""
        group = self.rules.route_group
        if self.journeys is not None:
            group = np.where(group == FIXED, FIXED, 0)
        return replace(self, rules=replace(self.rules, group=group))

    def near(self, today: Floats) -> Pair:
        """The lower and upper bounds that `rules.multiples` put on values that are `today` now."""
        if self.rules.multiples is None:
            return np.zeros(len(today)), np.full(len(today), np.inf)
        low, high = self.rules.multiples
        return low * today, high * today

    def reconciled(self, near: Pair, outright: Pair, ceiling: Floats) -> Pair:
        """For each direction, the lower and upper bounds that its whole group can keep.

        A bound given `outright`, in money, replaces the one `near` today on the same side, and
        moves the opposite one if they would cross. The `ceiling` on rises overrides both.
        """
        least, most = -self.least_in_group(-outright[0]), self.least_in_group(outright[1])
        ceiling = self.least_in_group(ceiling)
        self.refuse(least > most + 1e-12, Obstacle.SHARED_FARE_BOUNDS_CLASH)
        self.refuse(np.maximum(least, 0.0) > ceiling + 1e-12, Obstacle.RISE_BELOW_LOWEST_FARE)
        high = np.minimum(np.where(np.isfinite(most), most, np.maximum(near[1], least)), ceiling)
        return np.where(np.isfinite(least), least, np.minimum(near[0], high)), high

    def refuse(self, directions: Bools, obstacle: Obstacle) -> None:
        for direction in np.flatnonzero(directions & (self.rules.group != FIXED)):
            raise RouteInfeasibleError(obstacle, int(direction))

    @cached_property
    def ride_ceiling(self) -> Floats:
        """The most that each ride may cost under `max_rise`."""
        if self.rules.max_rise is None:
            return np.full(len(self.rides), np.inf)
        return (1 + self.rules.max_rise) * self.today_fare

    @property
    def unrounded_ceiling(self) -> Floats:
        """The highest fare of each ride that still rounds to within `ride_ceiling`."""
        return step_down(self.ride_ceiling, self.step) + 0.499 * self.step

    @property
    def dearest_journey(self) -> float:
        return 0.0 if self.journeys is None else float(self.journeys.max())

    @cached_property
    def mean_fare(self) -> Floats:
        """For each direction, the mean fare that the riders of its group pay today."""
        return self._mean_in_group(self.today_fare, self.ridden.fare)

    @cached_property
    def mean_km(self) -> Floats:
        return self._mean_in_group(self.rides.km, self.ridden.km)

    def mean_fare_at_stop(self, otherwise: Floats) -> Floats:
        """The mean fare from each position today; `otherwise` where no ride begins."""
        return self._mean(np.arange(len(otherwise)), self.today_fare, self.ridden.fare, otherwise)

    @cached_property
    def ride_direction(self) -> Ints:
        return self.network.position_direction[self.rides.position]

    def least_by_direction(self, per_ride: Floats) -> Floats:
        return min_by(self.ride_direction, per_ride, self.network.direction_count)

    def most_by_direction(self, per_ride: Floats) -> Floats:
        return max_by(self.ride_direction, per_ride, self.network.direction_count)

    def least_in_group(self, per_direction: Floats) -> Floats:
        return min_by(self._group, per_direction, self._group.max() + 1)[self._group]

    @cached_property
    def _group(self) -> Ints:
        """The rules' groups, with one more for each direction whose fares are fixed."""
        group = self.rules.group
        return np.where(group == FIXED, group.max() + 1 + np.arange(len(group)), group)

    def _mean_in_group(self, of_possible: Floats, of_ridden: Floats) -> Floats:
        group = self._group[self.network.position_direction]
        nothing = np.zeros(self._group.max() + 1)
        return self._mean(group, of_possible, of_ridden, nothing)[self._group]

    def _mean(
        self, group_of_position: Ints, of_possible: Floats, of_ridden: Floats, otherwise: Floats
    ) -> Floats:
        """In each group: the mean over today's riders, or else over all possible rides."""
        count, flow = len(otherwise), self.ridden.flow
        possible = group_of_position[self.rides.position]
        ridden = group_of_position[self.ridden.position]
        riders, rides = sum_by(ridden, flow, count), np.bincount(possible, minlength=count) * 1.0
        over_riders = ratio(sum_by(ridden, flow * of_ridden, count), riders)
        over_rides = ratio(sum_by(possible, of_possible, count), rides)
        mean = np.select([riders > 1e-9, rides > 0], [over_riders, over_rides], otherwise)
        # Twelve digits undo the rounding of the sums, so that a flat fare's mean is that fare.
        return np.round(mean, 12)
