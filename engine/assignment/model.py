"""The lower-level problem: riders' equilibrium under a plan (section 2.6.1)."""

from dataclasses import dataclass, field

import numpy as np

from ...common.arrays import Floats
from ..network.lines import Network
from ..plan import Plan
from ..threads import available_threads
from .behaviour import Behaviour
from .choices import ChoiceBuilder, Choices
from .costs import LinkCosts
from .demand import Demand
from .equilibrium import Assignment
from .fixed_point import Method, Step, solve
from .loading import Loading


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


class Model:
    """A network and its riders, ready to evaluate any plan."""

    def __init__(
        self,
        network: Network,
        behaviour: Behaviour,
        demand: Demand,
        today: Plan,
        solver: Solver | None = None,
    ) -> None:
        self.network, self.behaviour, self.demand, self.today = network, behaviour, demand, today
        self.solver = solver or Solver()
        self.choices = ChoiceBuilder(network, behaviour, demand, today, self.solver.threads)

    def with_demand(self, demand: Demand) -> "Model":
        """The same model with other demand curves. The same pairs keep their choice sets."""
        model = Model(self.network, self.behaviour, demand, self.today, self.solver)
        if demand.origin is self.demand.origin and demand.destination is self.demand.destination:
            model.choices = self.choices
        return model

    def assign(
        self,
        plan: Plan,
        choices: Choices | None = None,
        near: Assignment | None = None,
        tolerance: float | None = None,
    ) -> Assignment:
        """Find the equilibrium: link costs whose loading causes those same costs.

        Args:
            choices: choice sets to hold fixed; by default, those of the plan's own frequencies.
            near: an equilibrium to start from.
        """
        choices = choices or self.choices.at(plan.frequency)
        links = choices.links
        journey_fare = self._journey_fare(plan)
        costs = LinkCosts(self.network, links, self.behaviour, plan, journey_fare is None)
        demand = self.demand if journey_fare is None else self.demand.after_paying(journey_fare)
        ride_links = slice(links.ride_link_count)

        def step_at(crowding: Floats) -> Step[tuple[Floats, Loading, Floats]]:
            cost = costs.uncrowded.copy()
            cost[ride_links] += crowding
            loading = choices.loader.load(cost, demand)
            load = choices.crowding.load(costs.ride_flow(loading.flow))
            residual = costs.crowding(load) - crowding
            error = np.max(np.abs(residual) / np.maximum(cost[ride_links], 1e-12), initial=0.0)
            return Step(residual, float(error), (cost, loading, load))

        crowding, step, outcome = solve(
            step_at,
            _first_guess(choices, costs, near),
            tolerance or self.solver.tolerance,
            self.solver.max_iterations,
            self.solver.method,
            floor=0.0,
        )
        cost, loading, load = step.state
        return Assignment(
            network=self.network,
            behaviour=self.behaviour,
            demand=self.demand,
            plan=plan,
            choices=choices,
            costs=costs,
            link_cost=cost,
            link_flow=loading.flow,
            link_load=load,
            crowding=crowding,
            residual=step.residual,
            pair_trips=loading.trips,
            pair_cost=loading.logsum if journey_fare is None else loading.logsum + journey_fare,
            journey_fare=journey_fare,
            outcome=outcome,
        )

    def _journey_fare(self, plan: Plan) -> Floats | None:
        """What each pair pays for its whole trip, if the plan keeps today's journey fares."""
        if self.demand.journey_fare is None:
            return None
        running = np.unique(self.network.direction[plan.frequency > 0])
        fares = plan.fares.price_journeys(self.demand.journey_fare, running)
        return None if fares is None else self.behaviour.fare_yield * fares.fare


def _first_guess(choices: Choices, costs: LinkCosts, near: Assignment | None) -> Floats:
    if near is not None and near.choices is choices:
        return costs.crowding(near.link_load)
    return np.zeros(choices.links.ride_link_count)
