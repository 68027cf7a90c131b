"""How many trips are made between zones, at what cost."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Floats, Ints, ratio


@dataclass(frozen=True, eq=False)
class Demand:
    """A demand curve for each pair of zones, the pairs sorted by destination.

    At cost C the trips an hour are max(0, base − slope × C) (eq. 2), or base × exp(−slope × C).

    Attributes:
        journey_fare: today's fare for the whole trip, where the network prices journeys, not
            rides. A plan that keeps every fare table charges this and nothing else.
    """

    origin: Ints
    destination: Ints
    base: Floats
    slope: Floats
    exponential: bool = False
    journey_fare: Floats | None = None

    def __post_init__(self) -> None:
        if (np.diff(self.destination) < 0).any():
            raise ValueError("pairs must be sorted by destination")

    def after_paying(self, amount: Floats) -> "Demand":
        """The curves for the rest of the cost, once each pair has paid `amount`."""
        if self.exponential:
            return replace(self, base=self.base * np.exp(-self.slope * amount))
        return replace(self, base=self.base - self.slope * amount)

    def pivoted(self, trips: Floats, cost: Floats, slope: Floats) -> "Demand":
        """Curves with these slopes that give `trips` at `cost`."""
        through_origin = replace(self, base=trips, slope=slope)
        return through_origin.after_paying(-np.where(np.isfinite(cost), cost, 0.0))

    def trips_slope(self, trips: Floats) -> Floats:
        """The derivative of trips with respect to cost, where the curves give `trips`."""
        return -self.slope * (trips if self.exponential else trips > 0)

    def surplus(self, trips: Floats, cost: Floats) -> Floats:
        """Riders' surplus: the area under each curve, above `cost`.

        Fixed demand has no finite area, so there it is minus the cost borne. Differences
        between plans are right either way.
        """
        area = ratio(trips if self.exponential else trips**2 / 2, self.slope)
        return area - trips * np.where((self.slope == 0) & (trips > 0), cost, 0.0)
