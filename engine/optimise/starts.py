"""Where a search begins. The problem has local optima, so a small network gets several starts."""

import numpy as np

from ...common.arrays import max_by
from ..assignment.year import YearAssignment
from ..plan import Plan
from .augmented_lagrangian import AugmentedLagrangian, Solution
from .decisions import Decisions
from .params import SearchParams
from .refine import on_own_sets


def start_at(
    optimiser: AugmentedLagrangian, decisions: Decisions, today: YearAssignment, plan: Plan
) -> Solution:
    """The plan of these decisions that is nearest to `plan`."""
    plan = decisions.plan(decisions.region(today).project(decisions.vector(plan)))
    year = optimiser.model.assign(plan, near=today)
    return optimiser.unpriced(optimiser.count(year))


def scattered_plans(
    decisions: Decisions, today: YearAssignment, params: SearchParams
) -> list[Plan]:
    """The upper bounds, and seeded random plans."""
    region = decisions.region(today)
    count = int(params.random_starts * params.effort)
    shares = np.random.default_rng(0).random((count, len(region.low)))
    vectors = [region.high, *(region.low + shares * (region.high - region.low))]
    return [decisions.plan(x) for x in vectors]


def priced_to_the_end(decisions: Decisions, plan: Plan) -> Plan:
    """`plan` with each stop's dearest fare as its level, as in proposition 2."""
    rides = decisions.bounds.rides
    dearest = max_by(rides.position, plan.fares.price(rides).fare, len(plan.fare_level))
    return plan.changed(fare_level=np.maximum(dearest, 0.0))


def multistart(
    optimiser: AugmentedLagrangian, decisions: Decisions, starts: list[Solution]
) -> Solution:
    """Search roughly from every start, and return the best plan found."""
    with optimiser.roughly():
        optima = [optimiser.maximise(decisions, start) for start in starts]
    return on_own_sets(optimiser, max(optima, key=lambda found: optimiser.goal.rank(found.year)))
