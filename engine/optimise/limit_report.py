"""Which limits bind, what relaxing each is worth, and which cannot be kept together."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import ratio
from ..assignment.equilibrium import Assignment
from ..assignment.gradient import gradient
from ..fares.bounds import FareBounds
from ..fares.pricing import price_rides
from .decisions import Decisions, Structure, decide
from .goal import Goal, Limit
from .optimiser import Optimiser, Solution

# Prices below this, in score per unit of excess, are what is left of a limit that went slack.
NEGLIGIBLE_PRICE = 1e-6


@dataclass(frozen=True)
class LimitReport:
    """`shadow_price` is the objective gained per unit that the limit is relaxed."""

    name: str
    limit: float
    value: float
    binding: bool
    shadow_price: float


def report_limits(
    goal: Goal, decisions: Decisions, plan: Assignment, continuous: Solution
) -> list[LimitReport]:
    """Prices come from the continuous optimum, since round numbers have no margin to price."""
    reports = []
    for limit, prices in zip(goal.limits, continuous.prices, strict=True):
        can_move = len(decisions.factors) > 0 or not limit.criterion.fleet
        binding = can_move and bool(prices.sum() > NEGLIGIBLE_PRICE)
        price = float(prices.sum()) * goal.scale / limit.scale if binding else 0.0
        reports.append(LimitReport(limit.name, limit.bound, _value(limit, plan), binding, price))
    return reports


def report_rise(
    optimiser: Optimiser, bounds: FareBounds, structure: Structure, plan: Assignment, at: Solution
) -> LimitReport:
    """The largest fare rise is a bound, so its price is what a nudge against it gains."""
    model, optimum, nudge = optimiser.model, at.assignment, 1e-5
    max_rise = bounds.freedom.max_rise or 0.0
    criterion = optimiser.goal.lagrangian(at.prices, optimum)
    grad_plan = gradient(optimum, criterion, 1e-6).grad_plan

    def pressed_against(rise: float) -> float:
        decisions = decide(model.network, model.today, bounds.with_max_rise(rise), structure)
        region = decisions.region(optimum)
        push = 0.01 * decisions.gradient(optimum.plan, grad_plan) / region.curvature
        pressed = decisions.plan(region.project(decisions.vector(optimum.plan) + push))
        return criterion.of(model.assign(pressed, optimum.choices, optimum))

    price = (pressed_against(max_rise + nudge) - pressed_against(max_rise)) / nudge
    binding = price > 10 * NEGLIGIBLE_PRICE
    rides = model.choices.rides
    rises = ratio(price_rides(plan.plan, rides).fare, price_rides(model.today, rides).fare, 1.0)
    worth = price * optimiser.goal.scale if binding else 0.0
    return LimitReport("max_fare_rise", max_rise, float(np.max(rises)) - 1, binding, worth)


def explain_conflict(
    optimiser: Optimiser, bounds: FareBounds, structure: Structure | None, nearest: Solution
) -> str:
    """Name the limits in conflict: drop each in turn, for good if the rest still cannot be kept."""
    goal, model = optimiser.goal, optimiser.model

    def attempt(goal: Goal, bounds: FareBounds) -> Solution:
        trial = optimiser.towards(goal)
        decisions = decide(model.network, model.today, bounds, structure)
        return trial.climb(decisions, trial.unpriced(nearest.assignment))

    for limit in goal.limits:
        rest = replace(goal, limits=tuple(other for other in goal.limits if other is not limit))
        if rest.limits and rest.violation((found := attempt(rest, bounds)).assignment):
            goal, nearest = rest, found
    names, rise = _names(goal), bounds.freedom.max_rise
    if rise is not None and not goal.violation(
        attempt(goal, bounds.with_max_rise(None)).assignment
    ):
        names.append(f"max_fare_rise = {rise:g}")
    return (
        f"No plan within the bounds on fares and frequencies keeps {' and '.join(names)}"
        f"{' together' if len(names) > 1 else ''}. {_nearest(goal, nearest.assignment)}"
    )


def explain_rounding(goal: Goal, nearest: Assignment) -> str:
    return (
        f"No plan with the round numbers asked for (max_sections, fare_step, headways) was found "
        f"that keeps {' and '.join(_names(goal))}, though one without them does. "
        f"{_nearest(goal, nearest)}"
    )


def _names(goal: Goal) -> list[str]:
    return [f"{limit.name} = {_shown(limit.bound)}" for limit in goal.limits]


def _nearest(goal: Goal, nearest: Assignment) -> str:
    reached = (f"{limit.name[4:]} {_shown(_value(limit, nearest))}" for limit in goal.limits)
    return f"The nearest found has {' and '.join(reached)}."


def _value(limit: Limit, assignment: Assignment) -> float:
    return float(limit.values(assignment).max())


def _shown(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
