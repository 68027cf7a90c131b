"""What every fare structure provides (section 2.5).

A structure turns one number for each stop of a direction, its **level**, into the fare of a ride.
The level is a fare, a rate per km, or a factor on today's fare, and is all that a search moves.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, ratio, sum_by
from ..network.lines import Network
from ..network.rides import Rides
from ..variables import Variables
from .bounds import FareBounds
from .rounding import Rounding

Amounts = Floats | float
# A direction's cells of a plan table, by column. An array has a value for each stop.
Cells = Mapping[str, Amounts]


class Terms(NamedTuple):
    """The numbers behind a fare: of one direction, of every direction, or of each of some rides.

    Attributes:
        cap: the most that a ride costs.
        step: fares are rounded to multiples of this; 0 for no rounding.
    """

    level: Amounts
    boarding_charge: Amounts = 0.0
    cap: Amounts = np.inf
    step: Amounts = 0.0

    def times(self, factor: float) -> "Terms":
        """Terms under which every fare is `factor` times as high."""
        cap = factor * self.cap if factor else np.inf
        return Terms(factor * self.level, factor * self.boarding_charge, cap, factor * self.step)

    @property
    def step_cell(self) -> Cells:
        return {"fare_step": self.step} if self.step else {}

    def posted(self, fare: Amounts) -> tuple[Floats, Amounts]:
        """`fare` rounded to the step and capped, and its derivative: 0 where capped, else 1."""
        fare = np.asarray(fare)
        if np.any(self.step):
            step = np.broadcast_to(self.step, fare.shape)
            steps = np.maximum(np.round(ratio(fare, step)), fare > 0)
            fare = np.where(step > 0, steps * step, fare)
        if not np.isfinite(self.cap).any():
            return fare, 1.0
        return np.minimum(fare, self.cap), (fare <= self.cap).astype(float)


class Exposure(NamedTuple):
    """Σ riders × (fare per unit of level)², in parts that each belong to a position."""

    position: Ints
    amount: Floats


class FareStructure(ABC):
    """A rule that turns levels into fares, and says how a search may move them.

    Attributes:
        follows_today: fares are multiples of today's, so journey fares stay journey fares.
        contains: the structures whose every plan is also one of these.
        resembles: the structures whose optimum is worth trying as a start.
    """

    name: ClassVar[str]
    follows_today: ClassVar[bool] = False
    contains: ClassVar[tuple["FareStructure", ...]] = ()
    resembles: ClassVar[tuple["FareStructure", ...]] = ()

    @abstractmethod
    def price(
        self, terms: Terms, km: Floats, today: Floats, paid: Amounts
    ) -> tuple[Floats, Amounts]:
        """The fares of rides, and their derivatives by the level, which ignore rounding.

        Args:
            today: the fare of each ride today.
            paid: the share that a transfer discount leaves to be paid.
        """

    def table(self, terms: Terms, km: Floats, today: Amounts = 0.0) -> Floats:
        """The posted fare from call i to call j of a line. `km` and the level are by call."""
        by_boarding = terms._replace(level=np.broadcast_to(terms.level, len(km))[:, None])
        ride_km = km - km[:, None]
        return self.price(by_boarding, ride_km, np.broadcast_to(today, ride_km.shape), 1.0)[0]

    @abstractmethod
    def variables(self, bounds: FareBounds) -> Variables:
        """The variables that set the level at each position, with their bounds."""

    def fixed_terms(self, bounds: FareBounds) -> Terms:
        """For each direction, the terms that a search does not move."""
        return Terms(0.0)

    @abstractmethod
    def exposure(self, network: Network, rides: Rides, flow: Floats) -> Exposure:
        """How many riders each level affects, which scales the search's steps."""

    @abstractmethod
    def rounding(self, variables: Variables, bounds: FareBounds, max_sections: int) -> Rounding:
        """How to round the variables to fares that can be posted, and step between such fares."""

    def level_step(self, fare_step: float) -> float:
        """The least by which a rounded level can move."""
        return 0.0

    @abstractmethod
    def cells(self, terms: Terms) -> Cells:
        """One direction's terms as cells of a plan table."""

    @abstractmethod
    def terms_in(self, cells: Cells) -> Terms | None:
        """The inverse of `cells`; None if they are not of this structure."""

    def posted_as(self, depends_on_ride: bool, sections: int) -> str:
        """What a rider would call a direction's fares: the `fare_structure` of the results."""
        return self.name


def exposure_of_rate(network: Network, rides: Rides, per_ride: Floats) -> Exposure:
    """The exposure of a level that is equal along a direction, put at each line's first stop."""
    first_stop = network.calls.position[network.first_call[:-1]]
    return Exposure(first_stop, sum_by(rides.line, per_ride, len(network.lines)))
