"""From the continuous optimum to the best plan that an operator could publish."""

from dataclasses import replace
from math import ceil

import numpy as np

from ....common.arrays import Floats
from ...assignment.year import YearAssignment
from ...plan import Plan, PlanVector
from ...variables import Variables
from ..augmented_lagrangian import AugmentedLagrangian, Solution
from ..decisions import Decisions
from ..params import OFF_PEAK_STEP, is_small
from ..refine import refine
from .local_search import LocalSearch, Neighbours, slope_and_curvature
from .moves import FareMoves, HeadwayMoves, Move, RoundNumbers, apply


def round_plan(
    optimiser: AugmentedLagrangian,
    decisions: Decisions,
    round_numbers: RoundNumbers,
    continuous: Solution,
) -> Solution:
    """Round headways, then fares. After each, what is still continuous adjusts to it."""
    goal, params, found = optimiser.goal, optimiser.params, continuous
    thorough, batches = is_small(found.year), ceil(params.batches * params.effort)
    affordable = params.move_budget / found.year.choice_count
    tries = ceil(min(affordable, params.max_moves) * params.effort)

    def moved(to: Plan) -> Solution:
        return replace(found, year=optimiser.count(optimiser.model.assign(to, near=found.year)))

    def searched(neighbours: Neighbours) -> Solution:
        search = LocalSearch(optimiser, decisions, neighbours)
        best = search.in_batches(found, batches)
        return search.thoroughly(best, tries) if thorough else best

    if round_numbers.fare_step and (len(decisions.off_peak) or len(decisions.passes)):
        found = moved(_with_round_concessions(decisions, found.year.plan, round_numbers.fare_step))
        decisions = decisions.holding_concessions(found.year.plan)

    headway = None
    if round_numbers.headways:
        headway = HeadwayMoves(optimiser.model, decisions, round_numbers.headways)
        found = moved(apply(found.year.plan, headway.nearest(found.year)))
        found = searched(lambda at, *_: headway.moves(at, goal))
        found = refine(optimiser, decisions.holding_frequencies(found.year.plan), found)

    has_sections = round_numbers.max_sections and decisions.has_ladders
    if not decisions.structure or not (round_numbers.fare_step or has_sections):
        return found
    max_sections = round_numbers.max_sections or len(decisions.levels)
    fare = FareMoves(decisions.structure.rounding(decisions.levels, decisions.bounds, max_sections))

    def neighbours(at: YearAssignment, slope: PlanVector, curvature: PlanVector) -> list[Move]:
        # Moving a headway means new choice sets, so a large network does it only to mend a limit.
        with_headways = headway is not None and (thorough or goal.violation(at))
        headway_moves = headway.moves(at, goal) if headway and with_headways else []
        return fare.moves(at.plan, slope, curvature) + headway_moves

    plan = decisions.within_bounds(found.year)
    nearest = fare.nearest(plan, *slope_and_curvature(optimiser, decisions, found))
    found = moved(apply(plan, nearest))
    for _ in range(2 if thorough else 1):
        found = searched(neighbours)
        plan = found.year.plan
        hold = decisions.holding_fares if round_numbers.fare_step else decisions.holding_sections
        rest = hold(plan)
        found = refine(optimiser, rest.holding_frequencies(plan) if headway else rest, found)
    return replace(found, year=optimiser.model.assign(found.year.plan, near=found.year))


def _with_round_concessions(decisions: Decisions, plan: Plan, fare_step: float) -> Plan:
    """Round the off-peak discount and the prices of passes, as far as their bounds allow."""

    def rounded(part: Variables, per_entry: Floats, step: float) -> Floats:
        nearest = np.round(np.round(part.read(per_entry) / step) * step, 10)
        return part.write(np.clip(nearest, part.span.low, part.span.high), per_entry)

    return plan.changed(
        off_peak=rounded(decisions.off_peak, plan.off_peak, OFF_PEAK_STEP),
        pass_price=rounded(decisions.passes, plan.pass_price, fare_step),
    )
