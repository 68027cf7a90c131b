"""One period's equilibrium, and the figures that follow from it. Everything is per hour."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, ratio, sum_by
from ..network.lines import Network
from ..network.rides import Rides
from ..plan import PeriodPlan
from .behaviour import Behaviour
from .choices import Choices
from .costs import LinkCosts
from .crowding import OnBoard
from .demand import Demand
from .fixed_point import Outcome
from .loading import Loader


@dataclass(frozen=True, eq=False)
class Flows:
    """How one class of riders travels.

    Attributes:
        pair_cost: the logsum cost of each pair of zones (eq. 15); infinite without a path.
        journey_fare: what each pair pays, where it pays for the journey and not for its rides.
    """

    network: Network
    behaviour: Behaviour
    demand: Demand
    holds_pass: bool
    choices: Choices
    costs: LinkCosts
    link_cost: Floats
    link_flow: Floats
    pair_trips: Floats
    pair_cost: Floats
    journey_fare: Floats | None

    @property
    def rides(self) -> Rides:
        return self.choices.links.rides

    @property
    def loader(self) -> Loader:
        return self.choices.loader.with_theta(self.behaviour.theta)

    @cached_property
    def ride_flow(self) -> Floats:
        return self.costs.ride_flow(self.link_flow)

    @cached_property
    def line_revenue(self) -> Floats:
        """Fares taken on each line. The operator's lines share journey fares by passenger-km."""
        if self.journey_fare is None:
            return self.by_line(self.costs.fares.fare)
        owned = self.network.owned
        rider_km = self.by_line(self.rides.km) * owned
        share = rider_km / rider_km.sum() if rider_km.any() else owned / max(int(owned.sum()), 1)
        return share * float(self.pair_trips @ self.journey_fare)

    @property
    def revenue(self) -> float:
        return float(self.line_revenue[self.network.owned].sum())

    @property
    def paid(self) -> float:
        """The fares paid to all operators."""
        return float(self.line_revenue.sum())

    @property
    def trips(self) -> float:
        return float(self.pair_trips.sum())

    @property
    def boardings(self) -> float:
        return float(self.link_flow[: self.choices.links.ride_link_count].sum())

    @property
    def waiting_minutes(self) -> float:
        frequency = self.costs.boarding.frequency
        return float(self.link_flow[: len(frequency)] @ self.behaviour.wait_minutes(frequency))

    @cached_property
    def pair_surplus(self) -> Floats:
        return self.demand.surplus(self.pair_trips, self.pair_cost)

    @property
    def surplus(self) -> float:
        return float(self.pair_surplus.sum())

    @cached_property
    def pair_fare(self) -> Floats:
        """The mean fare paid for a whole trip."""
        if self.journey_fare is not None:
            return self.journey_fare
        return self.over_rides(self.costs.fares.fare)

    def by_line(self, per_ride: Floats | float) -> Floats:
        """Add up a figure of each ride over all the riders of each line."""
        return sum_by(self.rides.line, self.ride_flow * per_ride, len(self.network.lines))

    def per_trip(self, per_link: Floats) -> Floats:
        """The mean, for each pair of zones, of a figure summed over the links of a trip."""
        nothing = np.zeros_like(self.pair_trips)
        return self.loader.differentiate(self.link_cost, nothing, nothing, per_link, nothing)[1]

    def over_rides(self, per_ride: Floats) -> Floats:
        """As `per_trip`, for a figure of each ride."""
        return self.per_trip(self.costs.mean(per_ride))

    def flow_of(self, pair_trips: Floats) -> Floats:
        """The link flows of other trips that choose as these do: the transpose of `per_trip`."""
        nothing, no_change = np.zeros_like(pair_trips), np.zeros_like(self.link_cost)
        return self.loader.differentiate(self.link_cost, nothing, nothing, no_change, pair_trips)[0]


@dataclass(frozen=True, eq=False)
class Assignment:
    """All riders' response to one plan. Money and fleet totals count the operator's lines only.

    Attributes:
        load, capacity: at each place, as `crowding.py` defines those.
        congestion: (load ÷ capacity)ⁿ at each place, as riders expected it when they chose.
        residual: the congestion that their flows cause, less that; zero at an exact equilibrium.
    """

    network: Network
    plan: PeriodPlan
    classes: tuple[Flows, ...]
    load: Floats
    capacity: Floats
    congestion: Floats
    residual: Floats
    outcome: Outcome

    @property
    def riders(self) -> Flows:
        """The flows of the only class. It is an error if there are several."""
        (only,) = self.classes
        return only

    @property
    def choices(self) -> tuple[Choices, ...]:
        return tuple(flows.choices for flows in self.classes)

    @property
    def connected(self) -> Bools:
        """The pairs of zones with a path, which is the same for every class."""
        return self.classes[0].choices.connected

    def total(self, of: Callable[[Flows], Floats]) -> Floats:
        """Add up over the classes."""
        first, *others = map(of, self.classes)
        return sum(others, first)

    @cached_property
    def call_boardings(self) -> Floats:
        calls = len(self.network.calls.line)
        return self.total(lambda flows: sum_by(flows.rides.board, flows.ride_flow, calls))

    @cached_property
    def call_alightings(self) -> Floats:
        calls = len(self.network.calls.line)
        return self.total(lambda flows: sum_by(flows.rides.alight, flows.ride_flow, calls))

    @cached_property
    def call_load(self) -> Floats:
        """Riders on board on leaving each call."""
        load = self.total(lambda flows: OnBoard(self.network, flows.rides).load(flows.ride_flow))
        return np.maximum(load, 0.0)

    @cached_property
    def call_capacity(self) -> Floats:
        return (self.plan.frequency * self.network.capacity)[self.network.calls.line]

    @cached_property
    def call_load_factor(self) -> Floats:
        return ratio(self.call_load, self.call_capacity)

    @cached_property
    def line_boardings(self) -> Floats:
        return self.total(lambda flows: flows.by_line(1.0))

    @cached_property
    def line_revenue(self) -> Floats:
        return self.total(lambda flows: flows.line_revenue)

    @cached_property
    def pair_trips(self) -> Floats:
        return self.total(lambda flows: flows.pair_trips)

    def pair_mean(self, of: Callable[[Flows], Floats]) -> Floats:
        """For each pair, the mean over its riders; over the classes where it has none."""
        if len(self.classes) == 1:
            return of(self.classes[0])
        values = np.where(self.connected, list(map(of, self.classes)), 0.0)
        weights = np.array([flows.pair_trips for flows in self.classes]) + (self.pair_trips == 0)
        return np.asarray(np.average(values, axis=0, weights=weights))

    @property
    def revenue(self) -> float:
        return sum(flows.revenue for flows in self.classes)

    @property
    def operating_cost(self) -> float:
        return self._over_departures(self.network.cost_per_departure)

    @property
    def profit(self) -> float:
        """Revenue less operating cost (eq. 18)."""
        return self.revenue - self.operating_cost

    @property
    def fleet(self) -> float:
        """Vehicles in use, as a fraction: routes are not rounded up one by one."""
        return self._over_departures(self.network.hours_per_departure)

    @property
    def trips(self) -> float:
        return sum(flows.trips for flows in self.classes)

    @property
    def boardings(self) -> float:
        return sum(flows.boardings for flows in self.classes)

    @property
    def surplus(self) -> float:
        return sum(flows.surplus for flows in self.classes)

    def _over_departures(self, per_departure: Floats) -> float:
        return float((self.plan.frequency * per_departure)[self.network.owned].sum())
