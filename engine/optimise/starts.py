"""Where a search begins. The problem has local optima, so on a small network it scouts first."""

from dataclasses import replace

import numpy as np

from ..assignment.equilibrium import Assignment
from ..network.lines import Network
from ..plan import Plan
from .decisions import Decisions
from .optimiser import Optimiser, Solution
from .refine import on_own_sets

RANDOM_STARTS = 2


def start_at(optimiser: Optimiser, decisions: Decisions, today: Assignment, plan: Plan) -> Solution:
    """The plan of these decisions that is nearest to `plan`."""
    plan = decisions.plan(decisions.region(today).project(decisions.vector(plan)))
    as_today = np.array_equal(plan.frequency, today.plan.frequency)
    assignment = optimiser.model.assign(plan, today.choices if as_today else None)
    return optimiser.unpriced(optimiser.count(assignment))


def scattered_plans(decisions: Decisions, today: Assignment, effort: float) -> list[Plan]:
    """The upper bounds, and seeded random plans."""
    region = decisions.region(today)
    shares = np.random.default_rng(0).random((int(RANDOM_STARTS * effort), len(region.low)))
    vectors = [region.high, *(region.low + shares * (region.high - region.low))]
    return [decisions.plan(x) for x in vectors]


def priced_to_the_end(network: Network, by_distance: Plan) -> Plan:
    """The sectional fares that equal a distance fare to the last stop (proposition 2)."""
    line = network.calls.line
    to_end = by_distance.fare_per_km[line] * (network.km[line] - network.calls.km)
    fares = np.minimum(by_distance.boarding_fare + to_end, by_distance.fare_cap[line])
    return replace(by_distance, boarding_fare=fares)


def scout(optimiser: Optimiser, decisions: Decisions, starts: list[Solution]) -> Solution:
    """Climb roughly from every start, and return the highest point reached."""
    with optimiser.roughly():
        summits = [optimiser.climb(decisions, start) for start in starts]
    return on_own_sets(
        optimiser, max(summits, key=lambda found: optimiser.goal.rank(found.assignment))
    )
