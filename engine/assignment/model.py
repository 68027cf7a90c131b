"""The lower-level problem: riders' equilibrium under a plan (section 2.6.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...common.arrays import Bools, Floats, ratio
from ..network.lines import Network
from ..network.rides import Rides
from ..plan import PeriodPlan
from ..threads import available_threads
from .behaviour import Behaviour
from .choices import ChoiceBuilder, Choices, LinkBuilder
from .costs import LinkCosts
from .demand import Demand
from .equilibrium import Assignment, Flows
from .fixed_point import Method, Step, solve


@dataclass(frozen=True)
class Solver:
    """How to find an equilibrium.

    Attributes:
        tolerance: the largest |F(c) − c| / c of any link (eq. 17).
    """

    method: Method = "anderson"
    tolerance: float = 1e-10
    max_iterations: int = 5000
    threads: int = field(default_factory=available_threads)


@dataclass(frozen=True, eq=False)
class RiderClass:
    """Riders who choose alike. With a pass, each trip costs the plan's price whatever its rides."""

    behaviour: Behaviour
    demand: Demand
    holds_pass: bool = False


class Model:
    """A network and its riders in one period, ready to evaluate any plan.

    The classes have the same rules and the same pairs of zones. Each chooses its own paths, and
    all add to the same crowding.
    """

    def __init__(
        self,
        network: Network,
        classes: Sequence[RiderClass],
        today: PeriodPlan,
        solver: Solver | None = None,
    ) -> None:
        self.network, self.classes, self.today = network, tuple(classes), today
        self.solver = solver or Solver()
        self._links = LinkBuilder(network, self.behaviour.rules)
        self._builders: dict[Behaviour, ChoiceBuilder] = {}

    @property
    def behaviour(self) -> Behaviour:
        """The first class's behaviour."""
        return self.classes[0].behaviour

    @property
    def demand(self) -> Demand:
        """The first class's demand."""
        return self.classes[0].demand

    @property
    def rides(self) -> Rides:
        return self._links.rides

    @property
    def connected(self) -> Bools:
        """The pairs of zones with a path today."""
        return self.choices(self.today)[0].connected

    def with_classes(
        self, classes: Sequence[RiderClass], today: PeriodPlan | None = None
    ) -> "Model":
        """The same network with other riders, keeping what has been built that still holds."""
        model = Model(self.network, classes, today or self.today, self.solver)
        model._links, old, new = self._links, self.demand, model.demand
        if new.origin is old.origin and new.destination is old.destination:
            used = {one.behaviour for one in classes}
            model._builders = {key: own for key, own in self._builders.items() if key in used}
        return model

    def with_demand(self, *demands: Demand) -> "Model":
        """The same model with other demand curves, one for each class."""
        pairs = zip(self.classes, demands, strict=True)
        return self.with_classes([replace(riders, demand=demand) for riders, demand in pairs])

    def with_riders_of(self, other: "Model") -> "Model":
        """This network and its fares, with another's riders. Both have the same pairs of zones."""
        fare = self.demand.journey_fare
        classes = [
            replace(one, demand=replace(one.demand, journey_fare=fare)) for one in other.classes
        ]
        return self.with_classes(classes, replace(self.today, pass_price=other.today.pass_price))

    def choices(self, plan: PeriodPlan) -> tuple[Choices, ...]:
        """Each class's choice sets under the plan."""
        return tuple(
            self._builder(riders).at(plan, self._journey_fare(number, plan) is None)
            for number, riders in enumerate(self.classes)
        )

    def assign(
        self,
        plan: PeriodPlan,
        choices: Sequence[Choices] | None = None,
        near: Assignment | None = None,
        tolerance: float | None = None,
    ) -> Assignment:
        """Find the equilibrium: crowding whose loading causes that same crowding.

        Args:
            choices: choice sets to hold fixed; by default, the plan's own.
            near: an equilibrium to start from.
        """
        choices = choices or self.choices(plan)
        classes = [
            _Response(self.network, riders, own, plan, self._journey_fare(number, plan), near)
            for number, (riders, own) in enumerate(zip(self.classes, choices, strict=True))
        ]
        capacity = choices[0].crowding.capacity(plan.frequency)

        def congestion_at(load: Floats) -> Floats:
            return ratio(np.maximum(load, 0.0), capacity) ** self.behaviour.crowding_power

        def step_at(congestion: Floats) -> Step[tuple[tuple[Flows, ...], Floats]]:
            flows = tuple(riders.to(congestion) for riders in classes)
            load, *others = (own.choices.crowding.load(own.ride_flow) for own in flows)
            load = sum(others, load)
            residual = congestion_at(load) - congestion
            error = max(_relative_error(own, residual) for own in flows)
            return Step(residual, error, (flows, load))

        has_guess = near is not None and len(near.load) == len(capacity)
        congestion, step, outcome = solve(
            step_at,
            congestion_at(near.load) if near and has_guess else np.zeros(len(capacity)),
            tolerance or self.solver.tolerance,
            self.solver.max_iterations,
            self.solver.method,
            floor=0.0,
        )
        flows, load = step.state
        return Assignment(
            self.network, plan, flows, load, capacity, congestion, step.residual, outcome
        )

    def _builder(self, riders: RiderClass) -> ChoiceBuilder:
        if riders.behaviour not in self._builders:
            given = self._links, riders.behaviour, riders.demand, self.solver.threads
            self._builders[riders.behaviour] = ChoiceBuilder(*given)
        return self._builders[riders.behaviour]

    def _journey_fare(self, number: int, plan: PeriodPlan) -> Floats | None:
        """What each pair of a class pays for its whole trip; None if it pays by the ride."""
        riders = self.classes[number]
        if riders.holds_pass:
            return np.full(len(riders.demand.base), plan.pass_price[number])
        if riders.demand.journey_fare is None:
            return None
        running = np.unique(self.network.direction[plan.frequency > 0])
        fares = plan.fares.price_journeys(riders.demand.journey_fare, running)
        return None if fares is None else riders.behaviour.fare_yield * fares.fare


class _Response:
    """How one class travels under a plan, given the crowding that it expects."""

    def __init__(
        self,
        network: Network,
        riders: RiderClass,
        choices: Choices,
        plan: PeriodPlan,
        journey_fare: Floats | None,
        near: Assignment | None,
    ) -> None:
        self._network, self._riders, self._choices = network, riders, choices
        self._journey_fare, demand = journey_fare, riders.demand
        known = (flows.costs.boarding for flows in (near.classes if near else ()))
        rides_pay, threads = journey_fare is None, choices.loader.threads
        self._costs = LinkCosts(choices.links, riders.behaviour, plan, rides_pay, threads, known)
        self._curves = demand if journey_fare is None else demand.after_paying(journey_fare)

    def to(self, congestion: Floats) -> Flows:
        riders, choices, costs, fare = self._riders, self._choices, self._costs, self._journey_fare
        crowding = costs.mean(riders.behaviour.cost_when_full * congestion, choices.crowding.place)
        cost = costs.uncrowded + crowding
        loader = choices.loader.with_theta(riders.behaviour.theta)
        flow, trips, logsum = loader.load(cost, self._curves)
        return Flows(
            network=self._network,
            behaviour=riders.behaviour,
            demand=riders.demand,
            holds_pass=riders.holds_pass,
            choices=choices,
            costs=costs,
            link_cost=cost,
            link_flow=flow,
            pair_trips=trips,
            pair_cost=logsum if fare is None else logsum + fare,
            journey_fare=fare,
        )


def _relative_error(flows: Flows, residual: Floats) -> float:
    """The largest |F(c) − c| / c of any link."""
    misjudged = np.abs(flows.costs.mean(residual, flows.choices.crowding.place))
    cost = np.maximum(np.abs(flows.link_cost), 1e-12)
    return flows.behaviour.cost_when_full * float(np.max(misjudged / cost, initial=0.0))
