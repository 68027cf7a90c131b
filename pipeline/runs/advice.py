"""Words the engine's errors and doubts for the user, with what to do about them."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...common.errors import InputError
from ...common.wording import counted, listed
from ...engine.assignment.year import YearAssignment
from ...engine.conflicts import (
    LimitsInfeasibleError,
    Obstacle,
    RouteInfeasibleError,
    Shortfall,
    SplitJourneyFaresError,
    TooManyCompetingLinksError,
)
from ...engine.fares import FareStructure
from ...engine.optimise.search import Optimum
from ...engine.plan import Plan
from ...schema.labels import DECIDED_BY_BOUNDS, period_in_words, plan_title
from ...schema.notices import Notice
from ...schema.summary import PlanFigures
from ..settings.study import Study
from .case import Case
from .connections import broken_connections, list_connections
from .problem import hours_in

# A fare below this share of today's cheapest is not worth collecting.
_TOKEN = 0.1
# For each bound: what a plan that sits on it does, and its setting's label and key.
_AT_BOUND = {
    "min_frequency": ("cuts service", "range of frequencies", "frequency_bounds"),
    "max_frequency": ("adds service", "range of frequencies", "frequency_bounds"),
    "min_fare": ("lowers fares", "range of fares", "fare_bounds"),
    "max_fare": ("raises fares", "largest fare rise", "max_fare_rise"),
}
_OBSTACLES = {
    Obstacle.CHARGE_ABOVE_HIGHEST_FARE: Notice(
        "boarding_charge is above its highest fare allowed.", "boarding_charge"
    ),
    Obstacle.SHARED_FARE_BOUNDS_CLASH: Notice("no fare suits the bounds of all that share it."),
    Obstacle.RISE_BELOW_LOWEST_FARE: Notice(
        "max_fare_rise allows less than its lowest fare or boarding_charge.",
        "max_fare_rise",
        "boarding_charge",
    ),
    Obstacle.NO_ROUND_FARE: Notice(
        "no multiple of fare_step = {step:g} lies within its fare bounds, {low:g} to {high:g}.",
        "fare_step",
    ),
    Obstacle.NO_ROUND_HEADWAY: Notice(
        "its bounds need a headway of {low:.3g} to {high:.3g} minutes, and headways allows none. "
        "Allow one, or set the route's lock_frequency.",
        "headways",
        "lock_frequency",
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
            "none. To price each ride by itself, set journey_fares = false.",
            "journey_fares",
        ) from None
    except TooManyCompetingLinksError as error:
        raise InputError(f'{str(error).rstrip(".")}: use model = "planning".', "model") from None


def explain_route(conflict: RouteInfeasibleError, route_id: str, fare_step: float) -> str:
    cause = _OBSTACLES[conflict.obstacle]
    said = cause.format(step=fare_step, low=conflict.low, high=conflict.high)
    return Notice(f"Route {route_id} has no plan: {said}", *cause.settings)


def explain_limits(conflict: LimitsInfeasibleError, study: Study, case: Case) -> str:
    limits = [
        Shortfall(name, bound * hours_in(name, case), nearest * hours_in(name, case))
        for name, bound, nearest in conflict.limits
    ]
    names = [f"{limit.name} = {shown_amount(limit.bound)}" for limit in limits]
    keys = [limit.name for limit in limits] + ["max_fare_rise"] * conflict.with_rise
    if conflict.with_rise:
        names.append(f"max_fare_rise = {study.max_fare_rise:g}")
    reached = (f"{limit.name[4:]} {shown_amount(limit.nearest)}" for limit in limits)
    nearest = f"The nearest found has {' and '.join(reached)}."
    if conflict.when_rounded:
        return Notice(
            "No plan with the round numbers asked for (max_sections, fare_step, headways) was "
            f"found that keeps {' and '.join(names)}, though one without them does. {nearest}",
            *keys,
            "max_sections",
            "fare_step",
            "headways",
        )
    return Notice(
        f"No plan within the bounds on fares and frequencies keeps {' and '.join(names)}"
        f"{' together' if len(names) > 1 else ''}. {nearest}",
        *keys,
    )


def cautions(
    case: Case,
    plans: dict[str, YearAssignment],
    optima: dict[str, Optimum],
    infeasible: dict[str, str],
    scenario: Case | None = None,
) -> Iterator[str]:
    """What a reader must know before trusting these plans."""
    today = plans["today"]
    for name, plan in plans.items():
        if not plan.converged:
            outcome = next(one.outcome for one in plan.periods if not one.outcome.converged)
            yield Notice(
                f"The equilibrium of {name} did not converge: its error is "
                f"{outcome.error:.2g} after {outcome.iterations:,} loadings. "
                "Raise max_iterations.",
                "max_iterations",
                plans=[name],
            )
        if name in optima and not optima[name].converged:
            said = f"The search for the {name} plan did not converge. Raise effort."
            yield Notice(said, "effort", plans=[name])
        pairs = zip(today.periods, plan.periods, strict=True)
        lost = [before.pair_trips[~after.connected].sum() for before, after in pairs]
        if stranded := float(today.model.weights @ lost):
            said = f"Under {name}, {stranded:,.4g} of today's trips an hour have no path."
            yield Notice(said, plans=[name])
    given = {name: plan for name, plan in plans.items() if name not in optima}
    yield from broken_connections(list_connections(case, given, scenario))
    for name, conflict in infeasible.items():
        yield Notice(conflict, plans=[name]).after(f"There is no {name} plan. ")


def lone_trips(study: Study, case: Case) -> Iterator[str]:
    """Warnings about a what-if's headways for a period in which the route has no gap to change."""
    if not (timetabler := case.timetabler):
        return
    for route_id, change in study.what_if.items():
        own = case.directions["route_id"].to_numpy()[timetabler.direction] == route_id
        lone = []
        for period, name in enumerate(case.period_names):
            is_asked = change.headways.get(name) not in (None, "closed", "today")
            is_asked |= bool(change.headway) and change.period in (None, name)
            ways = timetabler.way[own & (timetabler.frequency[period] > 0)].tolist()
            if is_asked and ways and not any(timetabler.spans[period, way].gaps for way in ways):
                lone.append(period_in_words(name))
        if lone:
            yield Notice(
                f"Route {route_id} has only single trips in the {listed(lone)}, and a headway "
                "keeps the first and last trips. To add trips there, give it a frequency.",
                "what_if",
            )


def bounds_decide(optima: dict[str, Optimum], figures: dict[str, PlanFigures]) -> Iterator[str]:
    """A note on each plan in which most directions sit on a bound, with what to do about it."""
    for name, optimum in optima.items():
        if (share := figures[name]["share_at_bound"]) >= DECIDED_BY_BOUNDS:
            held = {bound: rows.sum() for bound, rows in optimum.directions_at_bounds.items()}
            usual = [bound for bound, count in held.items() if count >= max(held.values()) / 2]
            does, ranges, keys = zip(*(_AT_BOUND[bound] for bound in usual), strict=True)
            yield Notice(
                f"“{plan_title(name)}” {listed(does)} as far as it is allowed to, on "
                f"{'nearly all' if share > 0.9 else 'most'} routes. Set the "
                f"{listed(list(dict.fromkeys(ranges)))} to what you would accept, and run it "
                "again: the figures will follow.",
                *keys,
                plans=[name],
            )


def fare_remarks(
    name: str, plan: Plan, case: Case, structure: FareStructure | None
) -> Iterator[str]:
    """Warnings about a search's fares: those too small to pay, and those stuck at zero."""
    if structure is None or case.network_file:
        return
    today, fare = (one.fares.price(case.model.rides).fare for one in (case.model.today, plan))
    cheapest, cheapest_today = (one[one > 0].min(initial=np.inf) for one in (fare, today))
    if cheapest < _TOKEN * cheapest_today < np.inf:
        yield Notice(
            f"The {name} plan posts fares as low as {cheapest:.2g}, too little to pay "
            f"(today's least is {cheapest_today:.4g}); set boarding_charge and fare_step.",
            "boarding_charge",
            "fare_step",
            plans=[name],
        )
    is_free = ~case.charges(np.maximum(today, fare))
    free = case.directions["route_id"][is_free & case.directions["optimised"].to_numpy(bool)]
    sentence = (
        "Fares are stuck at zero on {}: bounds are multiples of today's free ride, "
        "unless max_fare is set"
    )
    yield from (Notice(said, "max_fare") for said in counted(sentence, "route", free))


def shown_amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
