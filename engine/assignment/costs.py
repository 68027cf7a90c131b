"""The cost of each link under a plan (eq. 3), and its derivatives (eqs. 30 and 33)."""

import numpy as np

from ...common.arrays import Floats, sum_by
from ..network.lines import Network
from ..plan import Plan, PlanVector
from .behaviour import Behaviour
from .links import Links


class LinkCosts:
    """Link costs in money. Riders board the first vehicle, so lines share a link by frequency.

    Attributes:
        frequency, capacity: vehicles and places an hour on each ride link.
        share: each ride's share of its link.
        paid: the share of each ride's fare that a transfer discount leaves.
        fares: what each ride pays; nothing if not `rides_pay`.
        uncrowded: the cost of every link, walks included, before crowding.
    """

    def __init__(
        self, network: Network, links: Links, behaviour: Behaviour, plan: Plan, rides_pay: bool
    ) -> None:
        self._links, self._behaviour, self._plan = links, behaviour, plan
        rides, ride_link = links.rides, links.ride_link
        ride_frequency = plan.frequency[rides.line]
        self._vehicle_capacity = network.capacity[rides.line]
        self.frequency = links.total(ride_frequency)
        self.capacity = links.total(ride_frequency * self._vehicle_capacity)
        self.share = ride_frequency / self.frequency[ride_link]

        discount = behaviour.transfer_discount
        self.paid = 1 - discount * links.discounted[ride_link] if discount else 1.0
        self.fares = plan.fares.price(rides, self.paid).times(behaviour.fare_yield * rides_pay)
        self._ride_cost = behaviour.value_of_ride * rides.minutes + self.fares.fare
        wait_cost = behaviour.value_of_wait * behaviour.wait_minutes(self.frequency)
        self.uncrowded = np.concatenate([self.mean(self._ride_cost) + wait_cost, links.walk_cost])

    def mean(self, per_ride: Floats) -> Floats:
        """The mean over each link's rides, weighted by frequency."""
        return self._links.total(self.share * per_ride)

    def ride_flow(self, link_flow: Floats) -> Floats:
        return self.share * link_flow[self._links.ride_link]

    def crowding(self, load: Floats) -> Floats:
        """The third term of eq. 3."""
        power = self._behaviour.crowding_power
        return self._cost_when_full * (np.maximum(load, 0.0) / self.capacity) ** power

    def crowding_slope(self, load: Floats) -> Floats:
        """The derivative of `crowding`. The floor keeps it finite for powers below one."""
        power = self._behaviour.crowding_power
        fullness = np.maximum(load / self.capacity, 1e-12)
        return self._cost_when_full * power * fullness ** (power - 1) / self.capacity

    def change(
        self, d_frequency: Floats, d_fare: Floats, crowding: Floats
    ) -> tuple[Floats, Floats]:
        """How ride links' costs, at fixed loads, and rides' shares move when the plan does."""
        links = self._links
        ride_frequency = d_frequency[links.rides.line]
        frequency = links.total(ride_frequency)
        capacity = links.total(ride_frequency * self._vehicle_capacity)
        share = ride_frequency - self.share * frequency[links.ride_link]
        share /= self.frequency[links.ride_link]
        grad_frequency, grad_capacity = self._service_slopes(crowding)
        cost = links.total(share * self._ride_cost) + self.mean(d_fare)
        return cost + grad_frequency * frequency + grad_capacity * capacity, share

    def gradient(
        self, crowding: Floats, grad_cost: Floats, grad_share: Floats, grad_fare: Floats
    ) -> PlanVector:
        """Turn gradients by ride link's cost, ride's share and ride's fare into one by the plan."""
        link, line = self._links.ride_link, self._links.rides.line
        grad_link_cost = grad_cost[link]
        grad_share = grad_share + grad_link_cost * self._ride_cost
        grad_frequency, grad_capacity = self._service_slopes(crowding)
        grad_ride_frequency = (
            (grad_cost * grad_frequency - self.mean(grad_share) / self.frequency)[link]
            + grad_share / self.frequency[link]
            + grad_link_cost * grad_capacity[link] * self._vehicle_capacity
        )
        grad_level = (grad_fare + grad_link_cost * self.share) * self.fares.slope
        return PlanVector(
            sum_by(line, grad_ride_frequency, len(self._plan.frequency)),
            sum_by(self._links.rides.position, grad_level, len(self._plan.fare_level)),
        )

    @property
    def _cost_when_full(self) -> float:
        return self._behaviour.value_of_wait * self._behaviour.crowding_minutes

    def _service_slopes(self, crowding: Floats) -> tuple[Floats, Floats]:
        """Derivatives of a link's cost by its frequency (the wait) and capacity (crowding)."""
        behaviour = self._behaviour
        return (
            behaviour.value_of_wait * behaviour.wait_slope(self.frequency),
            -behaviour.crowding_power * crowding / self.capacity,
        )
