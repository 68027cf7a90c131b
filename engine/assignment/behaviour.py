"""How riders weigh time and money, and which choices they consider."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Floats

# Beyond about this wait, riders increasingly time their arrival at the stop.
TAPER_MINUTES = 10.0


@dataclass(frozen=True)
class Rules:
    """The switches that tell the paper's model from the one for real networks.

    Attributes:
        weighs_vehicles: riders let a vehicle pass if its ride and fare cost more than waiting on.
        prune_alighting: riders head for places nearer in generalised cost, not ride time,
            and leave each line at the best stop only.
        regular_headways: the wait is half the headway, tapered, not the whole of it.
        on_board_crowding: crowding is the load on board, not the competing links of eq. 3.
        walking: riders walk to, from and between stops, and mind transfers.
    """

    weighs_vehicles: bool
    prune_alighting: bool
    regular_headways: bool
    on_board_crowding: bool
    walking: bool


PAPER = Rules(False, False, False, False, False)
PLANNING = Rules(True, True, True, True, True)
PRESETS = {"paper": PAPER, "planning": PLANNING}


@dataclass(frozen=True)
class Behaviour:
    """How one class of riders values time, transfers and crowding. Values are money a minute.

    Attributes:
        theta: the logit scale θ, per unit of money.
        transfer_penalty: money per transfer.
        crowding_minutes: ϖ of eq. 3, the extra wait felt when load equals capacity.
        crowding_power: n of eq. 3.
        fare_yield: the share of the posted fare that these riders pay.
    """

    rules: Rules
    theta: float
    value_of_ride: float
    value_of_wait: float
    value_of_walk: float = 0.0
    transfer_penalty: float = 0.0
    crowding_minutes: float = 10.0
    crowding_power: float = 1.0
    fare_yield: float = 1.0

    @property
    def cost_when_full(self) -> float:
        """The cost of crowding, in money, when load equals capacity."""
        return self.value_of_wait * self.crowding_minutes

    def with_value_of_time(self, factor: float) -> "Behaviour":
        """Riders who value all time `factor` times as highly. θ per minute stays the same."""
        names = ("value_of_ride", "value_of_wait", "value_of_walk", "transfer_penalty")
        values = {name: factor * getattr(self, name) for name in names}
        return replace(self, theta=self.theta / factor, **values)

    def wait_minutes(self, frequency: Floats) -> Floats:
        """The mean wait for the first vehicle of a service with this many an hour."""
        if not self.rules.regular_headways:
            return 60 / frequency
        return regular_wait(frequency)

    def wait_slope(self, frequency: Floats) -> Floats:
        """The derivative of `wait_minutes`."""
        if not self.rules.regular_headways:
            return -60 / frequency**2
        return np.asarray(-30 / (frequency * np.hypot(frequency, 30 / TAPER_MINUTES)))


def regular_wait(frequency: Floats | float) -> Floats:
    """The minutes of waiting for evenly spaced vehicles: half the headway, tapered."""
    return np.asarray(TAPER_MINUTES * np.arcsinh(30 / TAPER_MINUTES / frequency))


def frequency_for_wait(minutes: float) -> float:
    """The inverse of `regular_wait`."""
    return 30 / TAPER_MINUTES / float(np.sinh(minutes / TAPER_MINUTES))
