"""Puts what the engine found amiss in the study's words, with what to do about it."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...common.errors import InputError
from ...engine.assignment.equilibrium import Assignment
from ...engine.conflicts import (
    LimitsInfeasibleError,
    Obstacle,
    RouteInfeasibleError,
    SplitJourneyFaresError,
    TooManyCompetingLinksError,
)
from ...engine.optimise.search import Optimum
from ..settings.study import Study

_OBSTACLES = {
    Obstacle.CHARGE_ABOVE_HIGHEST_FARE: "boarding_charge is above its highest fare allowed.",
    Obstacle.SHARED_FARE_BOUNDS_CLASH: "no fare suits the bounds of all that share it.",
    Obstacle.RISE_BELOW_LOWEST_FARE: (
        "max_fare_rise allows less than its lowest fare or boarding_charge."
    ),
    Obstacle.NO_ROUND_FARE: (
        "no multiple of fare_step = {step:g} lies within its fare bounds, {low:g} to {high:g}."
    ),
    Obstacle.NO_ROUND_HEADWAY: (
        "its bounds need a headway of {low:.3g} to {high:.3g} minutes, and headways allows none. "
        "Allow one, or set the route's lock_frequency."
    ),
}


@contextmanager
def advising() -> Iterator[None]:
    """Turn the engine's refusals into messages that name the setting to change."""
    try:
        yield
    except SplitJourneyFaresError:
        raise InputError(
            "This network prices whole journeys, so fares can change on all routes or on "
            "none. To price each ride by itself, set journey_fares = false."
        ) from None
    except TooManyCompetingLinksError as error:
        raise InputError(f'{str(error).rstrip(".")}: use model = "planning".') from None


def explain_route(conflict: RouteInfeasibleError, route_id: str, fare_step: float) -> str:
    cause = _OBSTACLES[conflict.obstacle]
    cause = cause.format(step=fare_step, low=conflict.low, high=conflict.high)
    return f"Route {route_id} has no plan: {cause}"


def explain_limits(conflict: LimitsInfeasibleError, study: Study) -> str:
    names = [f"{limit.name} = {_shown(limit.bound)}" for limit in conflict.limits]
    if conflict.with_rise:
        names.append(f"max_fare_rise = {study.max_fare_rise:g}")
    reached = (f"{limit.name[4:]} {_shown(limit.nearest)}" for limit in conflict.limits)
    nearest = f"The nearest found has {' and '.join(reached)}."
    if conflict.when_rounded:
        return (
            "No plan with the round numbers asked for (max_sections, fare_step, headways) was "
            f"found that keeps {' and '.join(names)}, though one without them does. {nearest}"
        )
    return (
        f"No plan within the bounds on fares and frequencies keeps {' and '.join(names)}"
        f"{' together' if len(names) > 1 else ''}. {nearest}"
    )


def cautions(
    plans: dict[str, Assignment], optima: dict[str, Optimum], infeasible: dict[str, str]
) -> Iterator[str]:
    """What a reader must know before trusting these plans."""
    today = plans["today"]
    for name, plan in plans.items():
        if not plan.outcome.converged:
            yield (
                f"The equilibrium of {name} did not converge: its error is "
                f"{plan.outcome.error:.2g} after {plan.outcome.iterations:,} loadings. "
                "Raise max_iterations."
            )
        if name in optima and not optima[name].converged:
            yield f"The search for the {name} plan did not converge. Raise effort."
        if stranded := float(today.pair_trips[~plan.choices.connected].sum()):
            yield f"Under {name}, {stranded:,.4g} of today's trips an hour have no path."
    for name, conflict in infeasible.items():
        yield f"There is no {name} plan. {conflict}"


def _shown(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
