"""From the continuous optimum to the best plan that an operator could publish."""

from dataclasses import replace
from math import ceil

import numpy as np

from ....common.arrays import Floats
from ...assignment.year import YearAssignment
from ...plan import Plan, PlanVector
from ...variables import Variables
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
    choices = continuous.year.choice_count
    thorough = choices < SMALL_NETWORK_CHOICES
    batches = ceil(BATCHES * effort)
    tries = ceil(min(THOROUGH_WORK / choices, MOST_THOROUGH) * effort)

    def moved(to: Plan) -> Solution:
        return replace(found, year=optimiser.count(optimiser.model.assign(to, near=found.year)))

    def searched(neighbours: Neighbours) -> Solution:
        best = improve_in_batches(optimiser, decisions, found, neighbours, batches)
        if thorough:
            best = improve_thoroughly(optimiser, decisions, best, neighbours, tries)
        return best

    if round_numbers.fare_step and (len(decisions.off_peak) or len(decisions.passes)):
        found = moved(_with_round_concessions(decisions, found.year.plan, round_numbers.fare_step))
        decisions = decisions.holding_concessions(found.year.plan)

    headway = None
    if round_numbers.headways:
        headway = HeadwayMoves(decisions, round_numbers.headways)
        found = moved(apply(found.year.plan, headway.nearest(found.year)))
        found = searched(lambda at, *_: headway.moves(at, goal))
        found = refine(optimiser, decisions.holding_frequencies(found.year.plan), found)

    has_sections = round_numbers.max_sections and decisions.has_ladders
    if not decisions.structure or not (round_numbers.fare_step or has_sections):
        return found
    max_sections = round_numbers.max_sections or len(decisions.levels)
    fare = FareMoves(decisions.structure.rounding(decisions.levels, decisions.bounds, max_sections))

    def neighbours(at: YearAssignment, slope: PlanVector, curvature: PlanVector) -> list[Move]:
        # Moving a headway means new choice sets, which a large network pays for only at need.
        with_headways = headway is not None and (thorough or goal.violation(at))
        headway_moves = headway.moves(at, goal) if headway and with_headways else []
        return fare.moves(at.plan, slope, curvature) + headway_moves

    plan = decisions.within_bounds(found.year)
    found = moved(apply(plan, fare.nearest(plan, *local_model(optimiser, decisions, found))))
    for _ in range(2 if thorough else 1):
        found = searched(neighbours)
        plan = found.year.plan
        rest = (
            decisions.holding_fares(plan)
            if round_numbers.fare_step
            else decisions.holding_sections(plan)
        )
        found = refine(optimiser, rest.holding_frequencies(plan) if headway else rest, found)
    return replace(found, year=optimiser.model.assign(found.year.plan, near=found.year))


def _with_round_concessions(decisions: Decisions, plan: Plan, coin: float) -> Plan:
    """An off-peak discount in fives of per cent, and passes in coins, as far as bounds allow."""

    def rounded(part: Variables, per_entry: Floats, step: float) -> Floats:
        nearest = np.round(np.round(part.read(per_entry) / step) * step, 10)
        return part.write(np.clip(nearest, part.span.low, part.span.high), per_entry)

    return plan.changed(
        off_peak=rounded(decisions.off_peak, plan.off_peak, 0.05),
        pass_price=rounded(decisions.passes, plan.pass_price, coin),
    )
