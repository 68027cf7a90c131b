"""Where a search begins. The problem has local optima, so on a small network it scouts first."""

import numpy as np

from ...common.arrays import max_by
from ..assignment.year import YearAssignment
from ..plan import Plan
from .decisions import Decisions
from .optimiser import Optimiser, Solution
from .refine import on_own_sets

RANDOM_STARTS = 2


def start_at(
    optimiser: Optimiser, decisions: Decisions, today: YearAssignment, plan: Plan
) -> Solution:
    """The plan of these decisions that is nearest to `plan`."""
    plan = decisions.plan(decisions.region(today).project(decisions.vector(plan)))
    year = optimiser.model.assign(plan, near=today)
    return optimiser.unpriced(optimiser.count(year))


def scattered_plans(decisions: Decisions, today: YearAssignment, effort: float) -> list[Plan]:
    """The upper bounds, and seeded random plans."""
    region = decisions.region(today)
    shares = np.random.default_rng(0).random((int(RANDOM_STARTS * effort), len(region.low)))
    vectors = [region.high, *(region.low + shares * (region.high - region.low))]
    return [decisions.plan(x) for x in vectors]


def priced_to_the_end(decisions: Decisions, plan: Plan) -> Plan:
    """`plan` with each stop's dearest fare as its level, as in proposition 2."""
    rides = decisions.bounds.rides
    dearest = max_by(rides.position, plan.fares.price(rides).fare, len(plan.fare_level))
    return plan.changed(fare_level=np.maximum(dearest, 0.0))


def scout(optimiser: Optimiser, decisions: Decisions, starts: list[Solution]) -> Solution:
    """Climb roughly from every start, and return the highest point reached."""
    with optimiser.roughly():
        summits = [optimiser.climb(decisions, start) for start in starts]
    return on_own_sets(optimiser, max(summits, key=lambda found: optimiser.goal.rank(found.year)))
