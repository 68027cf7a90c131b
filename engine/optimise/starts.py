"""Where a search begins. The problem has local optima, so on a small network it scouts first."""

from dataclasses import replace

import numpy as np

from ..assignment import Assignment
from ..network import Network
from ..plan import Plan
from .climb import Climbed, Climber
from .decisions import Decisions
from .refine import on_own_sets

RANDOM_STARTS = 2


def start_at(climber: Climber, decisions: Decisions, today: Assignment, plan: Plan) -> Climbed:
    """The plan of these decisions that is nearest to `plan`."""
    plan = decisions.plan(decisions.space(today).project(decisions.vector(plan)))
    as_today = np.array_equal(plan.frequency, today.plan.frequency)
    assignment = climber.model.assign(plan, today.choices if as_today else None)
    return climber.unpriced(climber.count(assignment))


def scattered_plans(decisions: Decisions, today: Assignment, effort: float) -> list[Plan]:
    """The upper bounds, and seeded random plans."""
    space = decisions.space(today)
    shares = np.random.default_rng(0).random((int(RANDOM_STARTS * effort), len(space.low)))
    vectors = [space.high, *(space.low + shares * (space.high - space.low))]
    return [decisions.plan(x) for x in vectors]


def priced_to_the_end(network: Network, by_distance: Plan) -> Plan:
    """The sectional fares that equal a distance fare to the last stop (proposition 2)."""
    line = network.calls.line
    to_end = by_distance.fare_per_km[line] * (network.km[line] - network.calls.km)
    fares = np.minimum(by_distance.boarding_fare + to_end, by_distance.fare_cap[line])
    return replace(by_distance, boarding_fare=fares)


def scout(climber: Climber, decisions: Decisions, starts: list[Climbed]) -> Climbed:
    """Climb roughly from every start, and return the highest point reached."""
    with climber.roughly():
        summits = [climber.climb(decisions, start) for start in starts]
    return on_own_sets(climber, max(summits, key=lambda found: climber.goal.rank(found.assignment)))
