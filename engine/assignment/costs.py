"""The cost of each link under a plan, before crowding (eq. 3), and its derivatives (eqs. 30-36)."""

from collections.abc import Iterable

import numpy as np

from ...common.arrays import Floats, Ints
from ..fares import RideFares
from ..plan import PeriodPlan
from ..threads import kernel
from .behaviour import Behaviour
from .boarding import Boarding
from .links import Links


class LinkCosts:
    """Link costs in money, for one class of riders.

    Attributes:
        fares: what each ride pays; nothing if not `rides_pay`.
        per_departure: the frequency that each ride's riders meet, for each one of its line.
        uncrowded: the cost of every link, walks included.
    """

    def __init__(
        self,
        links: Links,
        behaviour: Behaviour,
        plan: PeriodPlan,
        rides_pay: bool,
        threads: int,
        known: Iterable[Boarding] = (),
    ) -> None:
        self.links, rides = links, links.rides
        self.fares = RideFares(np.zeros(len(rides)), 0.0)
        if rides_pay:
            self.fares = plan.fares.price(rides, links.paid).times(behaviour.fare_yield)
        cost = behaviour.value_of_ride * rides.minutes + self.fares.fare
        self.per_departure = rides.portion / plan.headway_factors(rides)
        frequency = plan.frequency[rides.line] * self.per_departure
        alike = (one for one in known if one.links is links and one.behaviour == behaviour)
        self.boarding = Boarding.of(links, behaviour, cost, frequency, next(alike, None), threads)
        self.uncrowded = np.concatenate([self.boarding.cost, links.walk_cost(behaviour)])

    def mean(self, values: Floats, place: Ints | None = None) -> Floats:
        """The mean over each link's riders, and zero for walks.

        `values` are those of the rides, or of the places that `place` gives for the rides.
        """
        return _mean(self.links.ride_link, self.boarding.share, values, place, len(self.links))

    def ride_flow(self, link_flow: Floats) -> Floats:
        """The transpose of `mean`."""
        return _shared_out(self.links.ride_link, self.boarding.share, link_flow)


@kernel
def _mean(link: Ints, share: Floats, values: Floats, place: Ints | None, count: int) -> Floats:
    mean = np.zeros(count)
    for ride in range(len(link)):
        mean[link[ride]] += share[ride] * (values[ride] if place is None else values[place[ride]])
    return mean


@kernel
def _shared_out(link: Ints, share: Floats, flow: Floats) -> Floats:
    ride_flow = np.empty(len(link))
    for ride in range(len(link)):
        ride_flow[ride] = share[ride] * flow[link[ride]]
    return ride_flow
