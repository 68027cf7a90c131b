"""Which limits bind, what relaxing each is worth, and which cannot be kept together."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import ratio
from ..assignment.gradient import gradient
from ..assignment.year import YearAssignment
from ..conflicts import LimitsInfeasibleError, Shortfall
from .augmented_lagrangian import AugmentedLagrangian, Solution
from .decisions import Decisions
from .goal import ClassFareLimit, FleetLimit, Goal, Limit

# Prices below this, in score per unit of excess, count as zero.
NEGLIGIBLE_PRICE = 1e-6


@dataclass(frozen=True)
class LimitReport:
    """One limit, beside the plan's value and today's.

    Attributes:
        shadow_price: the objective gained per unit that the limit is relaxed.
        riders: the class whose fare it limits, if any.
    """

    name: str
    limit: float
    value: float
    today: float
    binding: bool
    shadow_price: float
    riders: int | None = None


def report_limits(
    goal: Goal,
    decisions: Decisions,
    plan: YearAssignment,
    today: YearAssignment,
    continuous: Solution,
) -> list[LimitReport]:
    """Report each limit. Shadow prices are the continuous optimum's, as round numbers have none."""
    reports = []
    for limit, prices in zip(goal.limits, continuous.prices, strict=True):
        can_move = len(decisions.factors) > 0 or not isinstance(limit, FleetLimit)
        reports.append(report_limit(goal, limit, can_move * float(prices.sum()), plan, today))
    return reports


def report_limit(
    goal: Goal, limit: Limit, price: float, plan: YearAssignment, today: YearAssignment
) -> LimitReport:
    """Report one limit, whose `price` is in score for a unit of excess."""
    binding = price > NEGLIGIBLE_PRICE
    worth = price * goal.scale / limit.scale if binding else 0.0
    values = limit.bound, _value(limit, plan), _value(limit, today)
    riders = limit.riders if isinstance(limit, ClassFareLimit) else None
    return LimitReport(limit.name, *values, binding, worth, riders)


def report_rise(
    optimiser: AugmentedLagrangian, decisions: Decisions, plan: YearAssignment, at: Solution
) -> LimitReport:
    """Report the ceiling on fare rises. It is a bound, so its price is a finite difference."""
    model, optimum, bounds, nudge = optimiser.model, at.year, decisions.bounds, 1e-5
    max_rise = bounds.rules.max_rise or 0.0
    criterion = optimiser.goal.lagrangian(at.prices, optimum)
    grad_plan = gradient(optimum, criterion, 1e-6).grad_plan

    def pressed_against(rise: float) -> float:
        nudged = decisions.with_fares(decisions.structure, bounds.with_max_rise(rise))
        region = nudged.region(optimum)
        push = 0.01 * nudged.gradient(optimum.plan, grad_plan) / region.curvature
        pressed = nudged.plan(region.project(nudged.vector(optimum.plan) + push))
        return criterion.of(model.assign(pressed, optimum.choices, optimum))

    price = (pressed_against(max_rise + nudge) - pressed_against(max_rise)) / nudge
    binding = price > 10 * NEGLIGIBLE_PRICE
    rises = ratio(plan.plan.fares.price(bounds.rides).fare, bounds.today_fare, 1.0)
    worth = price * optimiser.goal.scale if binding else 0.0
    return LimitReport("rise", max_rise, float(np.max(rises)) - 1, 0.0, binding, worth)


def find_conflict(
    optimiser: AugmentedLagrangian, decisions: Decisions, nearest: Solution
) -> LimitsInfeasibleError:
    """Find the limits in conflict. A limit is dropped if the rest cannot be kept without it."""
    goal = optimiser.goal

    def attempt(goal: Goal, decisions: Decisions) -> Solution:
        trial = optimiser.towards(goal)
        return trial.maximise(decisions, trial.unpriced(nearest.year))

    for limit in goal.limits:
        rest = replace(goal, limits=tuple(other for other in goal.limits if other is not limit))
        if rest.limits and rest.violation((found := attempt(rest, decisions)).year):
            goal, nearest = rest, found
    with_rise = False
    if decisions.bounds.rules.max_rise is not None:
        any_rise = decisions.with_fares(decisions.structure, decisions.bounds.with_max_rise(None))
        with_rise = not goal.violation(attempt(goal, any_rise).year)
    return LimitsInfeasibleError(shortfalls(goal, nearest.year), with_rise)


def shortfalls(goal: Goal, nearest: YearAssignment) -> list[Shortfall]:
    return [Shortfall(limit.name, limit.bound, _value(limit, nearest)) for limit in goal.limits]


def _value(limit: Limit, year: YearAssignment) -> float:
    return float(limit.values(year).max())
