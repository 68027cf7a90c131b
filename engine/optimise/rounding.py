"""From the continuous optimum to the best plan that an operator could publish."""

from dataclasses import replace
from math import ceil

from ..assignment import Assignment
from ..plan import Plan, PlanVector
from .climb import SMALL_NETWORK_CHOICES, Climbed, Climber
from .decisions import Decisions
from .forecast import Neighbours, local_model
from .local_search import improve_in_batches, improve_thoroughly
from .moves import Move, apply
from .neighbourhood import Fare, Grid, Headway
from .refine import refine

BATCHES = 20
# Moves tried one by one on a small network: this many ÷ its choices, up to the most.
THOROUGH_WORK, MOST_THOROUGH = 2_000_000, 1500


def round_plan(
    climber: Climber, decisions: Decisions, grid: Grid, continuous: Climbed, effort: float
) -> Climbed:
    """Round headways, then fares. After each, what is still continuous adjusts to it."""
    goal, found = climber.goal, continuous
    choices = continuous.assignment.choices.count
    thorough = choices < SMALL_NETWORK_CHOICES
    batches = ceil(BATCHES * effort)
    tries = ceil(min(THOROUGH_WORK / choices, MOST_THOROUGH) * effort)

    def moved(to: Plan) -> Climbed:
        return replace(found, assignment=climber.count(climber.model.assign(to)))

    def searched(neighbours: Neighbours) -> Climbed:
        best = improve_in_batches(climber, decisions, found, neighbours, batches)
        if thorough:
            best = improve_thoroughly(climber, decisions, best, neighbours, tries)
        return best

    headway = None
    if grid.headways:
        headway = Headway(decisions, climber.model.network.direction, grid.headways)
        found = moved(apply(found.assignment.plan, headway.nearest(found.assignment)))
        found = searched(lambda at, *_: headway.moves(at, goal))
        found = refine(climber, decisions.holding_frequencies(found.assignment.plan), found)

    if not grid.fare_step and not (grid.max_sections and decisions.has_ladders):
        return found
    fare = Fare(decisions, climber.model.network, grid)

    def neighbours(at: Assignment, slope: PlanVector, curvature: PlanVector) -> list[Move]:
        # Moving a headway means new choice sets, which a large network pays for only at need.
        with_headways = headway is not None and (thorough or goal.violation(at))
        headway_moves = headway.moves(at, goal) if headway and with_headways else []
        return fare.moves(at.plan, slope, curvature) + headway_moves

    plan = decisions.within_bounds(found.assignment)
    found = moved(apply(plan, fare.nearest(plan, *local_model(climber, decisions, found))))
    for _ in range(2 if thorough else 1):
        found = searched(neighbours)
        plan = found.assignment.plan
        rest = decisions.holding_fares(plan) if grid.fare_step else decisions.holding_sections(plan)
        found = refine(climber, rest.holding_frequencies(plan) if headway else rest, found)
    return replace(found, assignment=climber.model.assign(found.assignment.plan))
