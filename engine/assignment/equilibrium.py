"""An equilibrium, and the figures that follow from it. Everything is per hour."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Floats, ratio, sum_by
from ..network.lines import Network
from ..network.rides import Rides
from ..plan import Plan
from .behaviour import Behaviour
from .choices import Choices
from .costs import LinkCosts
from .crowding import on_board
from .demand import Demand
from .fixed_point import Outcome


@dataclass(frozen=True, eq=False)
class Assignment:
    """Riders' response to one plan. Money and fleet totals count the operator's lines only.

    Attributes:
        link_load: the riders that crowd each ride link.
        crowding: the part of each ride link's cost that is due to them.
        residual: F(c) − c of each ride link, which is zero at an exact equilibrium.
        pair_cost: the logsum cost of each pair of zones (eq. 15); infinite without a path.
        journey_fare: what each pair pays where journeys, not rides, are priced.
    """

    network: Network
    behaviour: Behaviour
    demand: Demand
    plan: Plan
    choices: Choices
    costs: LinkCosts
    link_cost: Floats
    link_flow: Floats
    link_load: Floats
    crowding: Floats
    residual: Floats
    pair_trips: Floats
    pair_cost: Floats
    journey_fare: Floats | None
    outcome: Outcome

    @property
    def rides(self) -> Rides:
        return self.choices.links.rides

    @cached_property
    def ride_flow(self) -> Floats:
        return self.costs.ride_flow(self.link_flow)

    @cached_property
    def call_boardings(self) -> Floats:
        return sum_by(self.rides.board, self.ride_flow, len(self.network.calls.line))

    @cached_property
    def call_alightings(self) -> Floats:
        return sum_by(self.rides.alight, self.ride_flow, len(self.network.calls.line))

    @cached_property
    def call_load(self) -> Floats:
        """Riders on board on leaving each call."""
        return np.maximum(on_board(self.network, self.rides, self.ride_flow), 0.0)

    @cached_property
    def call_capacity(self) -> Floats:
        return (self.plan.frequency * self.network.capacity)[self.network.calls.line]

    @cached_property
    def call_load_factor(self) -> Floats:
        return ratio(self.call_load, self.call_capacity)

    @cached_property
    def line_revenue(self) -> Floats:
        """Fares taken on each line. Journey fares are shared out by passenger-km."""
        if self.journey_fare is None:
            return self.by_line(self.costs.fares.fare)
        rider_km = self.by_line(self.rides.km)
        return rider_km * float(self.pair_trips @ self.journey_fare) / (rider_km.sum() or 1.0)

    @property
    def revenue(self) -> float:
        return float(self.line_revenue[self.network.owned].sum())

    @property
    def operating_cost(self) -> float:
        return self._over_departures(self.network.cost_per_departure)

    @property
    def profit(self) -> float:
        """Eq. 18."""
        return self.revenue - self.operating_cost

    @property
    def fleet(self) -> float:
        """Vehicles in use, as a fraction: routes are not rounded up one by one."""
        return self._over_departures(self.network.hours_per_departure)

    @property
    def vehicle_km(self) -> float:
        return self._over_departures(self.network.km)

    @property
    def trips(self) -> float:
        return float(self.pair_trips.sum())

    @property
    def boardings(self) -> float:
        return float(self.link_flow[: self.choices.links.ride_link_count].sum())

    @cached_property
    def surplus(self) -> float:
        return float(self.demand.surplus(self.pair_trips, self.pair_cost).sum())

    def by_line(self, per_ride: Floats | float) -> Floats:
        """Add up a figure of each ride over all the riders of each line."""
        return sum_by(self.rides.line, self.ride_flow * per_ride, len(self.network.lines))

    def per_trip(self, per_link: Floats) -> Floats:
        """The mean, for each pair of zones, of a figure summed over the links of a trip."""
        nothing = np.zeros_like(self.pair_trips)
        loader = self.choices.loader
        return loader.differentiate(self.link_cost, nothing, nothing, per_link, nothing)[1]

    def flow_of(self, pair_trips: Floats) -> Floats:
        """The link flows of other trips that choose as these do: the transpose of `per_trip`."""
        nothing, no_change = np.zeros_like(pair_trips), np.zeros_like(self.link_cost)
        loader = self.choices.loader
        return loader.differentiate(self.link_cost, nothing, nothing, no_change, pair_trips)[0]

    @cached_property
    def pair_fare(self) -> Floats:
        """The mean fare paid for a whole trip."""
        if self.journey_fare is not None:
            return self.journey_fare
        return self.per_trip(self.choices.links.padded(self.costs.mean(self.costs.fares.fare)))

    def _over_departures(self, per_departure: Floats) -> float:
        return float((self.plan.frequency * per_departure)[self.network.owned].sum())
