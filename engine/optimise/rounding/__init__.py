"""From the continuous optimum to the best plan that an operator could publish."""

from dataclasses import replace
from math import ceil

from ...assignment.equilibrium import Assignment
from ...plan import Plan, PlanVector
from ..decisions import Decisions
from ..optimiser import SMALL_NETWORK_CHOICES, Optimiser, Solution
from ..refine import refine
from .estimates import Neighbours, local_model
from .local_search import improve_in_batches, improve_thoroughly
from .moves import Move, apply
from .neighbourhood import FareMoves, HeadwayMoves, RoundNumbers

BATCHES = 20
# Moves tried one by one on a small network: this many ÷ its choices, up to the most.
THOROUGH_WORK, MOST_THOROUGH = 2_000_000, 1500


def round_plan(
    optimiser: Optimiser,
    decisions: Decisions,
    round_numbers: RoundNumbers,
    continuous: Solution,
    effort: float,
) -> Solution:
    """Round headways, then fares. After each, what is still continuous adjusts to it."""
    goal, found = optimiser.goal, continuous
    choices = continuous.assignment.choices.count
    thorough = choices < SMALL_NETWORK_CHOICES
    batches = ceil(BATCHES * effort)
    tries = ceil(min(THOROUGH_WORK / choices, MOST_THOROUGH) * effort)

    def moved(to: Plan) -> Solution:
        return replace(found, assignment=optimiser.count(optimiser.model.assign(to)))

    def searched(neighbours: Neighbours) -> Solution:
        best = improve_in_batches(optimiser, decisions, found, neighbours, batches)
        if thorough:
            best = improve_thoroughly(optimiser, decisions, best, neighbours, tries)
        return best

    headway = None
    if round_numbers.headways:
        headway = HeadwayMoves(decisions, optimiser.model.network.direction, round_numbers.headways)
        found = moved(apply(found.assignment.plan, headway.nearest(found.assignment)))
        found = searched(lambda at, *_: headway.moves(at, goal))
        found = refine(optimiser, decisions.holding_frequencies(found.assignment.plan), found)

    has_sections = round_numbers.max_sections and decisions.has_ladders
    if not decisions.structure or not (round_numbers.fare_step or has_sections):
        return found
    max_sections = round_numbers.max_sections or len(decisions.levels)
    fare = FareMoves(decisions.structure.rounding(decisions.levels, decisions.bounds, max_sections))

    def neighbours(at: Assignment, slope: PlanVector, curvature: PlanVector) -> list[Move]:
        # Moving a headway means new choice sets, which a large network pays for only at need.
        with_headways = headway is not None and (thorough or goal.violation(at))
        headway_moves = headway.moves(at, goal) if headway and with_headways else []
        return fare.moves(at.plan, slope, curvature) + headway_moves

    plan = decisions.within_bounds(found.assignment)
    found = moved(apply(plan, fare.nearest(plan, *local_model(optimiser, decisions, found))))
    for _ in range(2 if thorough else 1):
        found = searched(neighbours)
        plan = found.assignment.plan
        rest = (
            decisions.holding_fares(plan)
            if round_numbers.fare_step
            else decisions.holding_sections(plan)
        )
        found = refine(optimiser, rest.holding_frequencies(plan) if headway else rest, found)
    return replace(found, assignment=optimiser.model.assign(found.assignment.plan))
