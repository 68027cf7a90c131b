"""What a review's report says: its first page, each plan's changes, and its standards."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

from ...common.wording import count, listed
from ...schema.annual import period_hours
from ...schema.labels import REVIEW_PLANS, period_in_words, plan_title
from ...schema.summary import (
    ChangeRecord,
    OutcomeRecord,
    StandardRecord,
    changes_in,
    why_no_changes,
)
from ..results.scorecard import performance, scorecard
from ..settings.review import CLOCK_FACE
from . import charts, comparison
from .comparison import Row
from .fare_impact import zone_names
from .featured_plan import FeaturedPlan
from .formats import NONE, abridged, estimate, minutes, percent
from .maps import ReportMap, changes_map
from .recommendation import trips_against_today

_PLACES_NAMED, _WITH_REASONS = 3, 10
# The first page has room for about so many lines of changes.
_FIRST_PAGE_LINES = 19
# The periods whose headways the scorecard shows, if the study has more than fit.
_SCORECARD_PERIODS = "am_peak", "midday", "evening", "saturday", "sunday"
_INPUTS = {
    "fare_elasticity": "how strongly riders respond to fares",
    "service_elasticity": "how strongly riders respond to service",
    "value_of_time": "what riders’ time is worth to them",
    "cost_per_hour": "what service costs to run",
}


class ReviewedPlan(NamedTuple):
    """`reasons` are those of the first changes, by rank."""

    name: str
    aim: str
    headline: str
    ranges: str
    changes: list[ChangeRecord]
    reasons: dict[int, str]
    chart: str | None


@dataclass(frozen=True)
class ReviewContent:
    """`scorecard_periods` holds the title of each of the scorecard's columns of headways."""

    plans: list[ReviewedPlan]
    first_changes: list[ChangeRecord]
    map: ReportMap | None
    rows: list[Row]
    losers: list[Row]
    hardest_hit: str
    frontier_chart: str
    assumptions: list[str]
    standards: list[Row]
    variants: list[Row]
    scorecard: list[dict[str, Any]]
    scorecard_periods: dict[str, str]
    network: dict[str, float]


def describe_review(featured: FeaturedPlan) -> ReviewContent:
    plans, results = [_plan(featured, name) for name in featured.reviewed], featured.results
    changes, periods = plans[0].changes, results.period_names
    if len(periods) > len(_SCORECARD_PERIODS):
        periods = [one for one in periods if one in _SCORECARD_PERIODS] or periods[:5]
    lines = accumulate(3 + len(one["headways"]) + bool(one["fares"]) for one in changes)
    fitting = sum(so_far <= _FIRST_PAGE_LINES for so_far in lines)
    return ReviewContent(
        plans=plans,
        first_changes=changes[: max(fitting, 1)],
        map=changes_map(featured, [one["route_id"] for one in changes[:_WITH_REASONS]]),
        rows=comparison.review_rows(featured),
        losers=_worse_off_rows(featured),
        hardest_hit=_hardest_hit(featured),
        frontier_chart=charts.frontier_chart(featured),
        assumptions=_assumptions(featured),
        standards=[_standard(featured, one) for one in featured.summary["review"]["standards"]],
        variants=_sensitivity_rows(featured),
        scorecard=scorecard(results).to_dict("records"),
        scorecard_periods={f"headway_{name}": period_in_words(name) for name in periods},
        network=performance(results),
    )


def _plan(featured: FeaturedPlan, name: str) -> ReviewedPlan:
    plan, today = featured.plans[name], featured.today
    changes, saved = changes_in(plan), plan["profit"] - today["profit"]
    amount = featured.money.amount(abs(saved), digits=2)
    money = f"{amount} {featured.per} {'less' if saved > 0 else 'more'}"
    if abs(saved) <= 0.001 * today["operating_cost"]:
        money = "the same"
    effect = f"{trips_against_today(featured, plan)}, at {money} net cost"
    ranges = [comparison.range_of(featured, plan, key) for key in ("trips", "net_cost")]
    return ReviewedPlan(
        name=name,
        aim=REVIEW_PLANS[name].proposal,
        headline=f"{count(len(changes), 'change')} for {effect}."
        if changes
        else why_no_changes(plan),
        ranges="Range: trips {}, net cost {}.".format(*ranges) if changes and all(ranges) else "",
        changes=changes,
        reasons={one["rank"]: _reason(featured, one) for one in changes[:_WITH_REASONS]},
        chart=charts.changes_chart(featured, changes) if changes else None,
    )


def _reason(featured: FeaturedPlan, change: ChangeRecord) -> str:
    """How the change's routes perform today in the periods that change, beside the network."""
    if not change["route_ids"]:
        return ""
    periods = [period for row in change["headways"] for period in row["periods"]]
    own, network = (
        performance(featured.results, ids, periods) for ids in (change["route_ids"], ())
    )
    riders = (estimate(one["boardings_per_vehicle_hour"]) for one in (own, network))
    cost = (featured.money.fare(one["cost_per_boarding"]) for one in (own, network))
    return (
        f"Today{' at those times' * bool(periods)}: {next(riders)} riders a vehicle-hour "
        f"(network {next(riders)}); each costs {next(cost)} ({next(cost)}); "
        f"load up to {percent(own['load_factor'])}."
    )


def _worse_off_rows(featured: FeaturedPlan) -> list[Row]:
    hours = period_hours(featured.summary) or dict.fromkeys(featured.results.period_names, 1.0)
    paying, waiting = [NONE], [NONE]
    for tables in list(featured.results.by_period.values())[1:]:
        zones, routes = tables.zones, tables.routes
        more = (zones["share_paying_more"] * zones["trips_today"]).sum()
        paying.append(percent(more / (zones["trips_today"].sum() or 1.0)))
        riders = routes["boardings_today"] * routes["period"].map(hours)
        cut = riders[routes["frequency_change"] < -1].sum()
        waiting.append(percent(cut / (riders.sum() or 1.0)))
    return [Row("Riders who pay more", paying), Row("Riders whose service is cut", waiting)]


def _hardest_hit(featured: FeaturedPlan) -> str:
    zones = featured.tables.zones
    worst = zones[zones["surplus_change"] < 0].nsmallest(_PLACES_NAMED, "surplus_change")
    if worst.empty:
        return f"Under “{plan_title(featured.name)}”, no place is worse off as a whole."
    return (
        f"Under “{plan_title(featured.name)}”, those who lose most in fares and time start near "
        f"{listed(list(dict.fromkeys(zone_names(worst))))}."
    )


def _assumptions(featured: FeaturedPlan) -> list[str]:
    """Sentences on the assumptions that matter most, without the names of their settings."""
    study, summary, money, today = featured.study, featured.summary, featured.money, featured.today
    response = {key: percent(abs(value) / 10, 1) for key, value in summary["elasticities"].items()}
    found = [
        f"Fares 10% higher lose {response['fare']} of trips, and 10% more service gains "
        f"{response['service']}."
    ]
    if study.value_of_time:
        found.append(f"Riders value an hour on board at {money.amount(study.value_of_time)}.")
    if today["vehicle_hours"] and today["cost_recovery"] is not None:
        rate = money.amount(today["operating_cost"] / today["vehicle_hours"])
        recovery = percent(today["cost_recovery"])
        found.append(f"An hour of running costs {rate}, and fares cover {recovery} of it.")
    if doubtful := summary["review"]["measure_next"]:
        found.append(
            f"Of what was assumed, {_INPUTS[doubtful]} moves the results most. Measure that next."
        )
    return found


def _standard(featured: FeaturedPlan, standard: StandardRecord) -> Row:
    cells = []
    for name in featured.plans:
        cost = standard["costs"].get(name)
        unit = " trips" * (name == "more_riders")
        shown = estimate(cost) + unit if cost and estimate(cost) != "0" else "nothing"
        cells.append(NONE if cost is None else shown)
    return Row(_standard_in_words(standard["name"], standard["value"]), cells)


def _standard_in_words(name: str, value: Any) -> str:
    if name == "headways":
        if tuple(value) == CLOCK_FACE:
            return "Clock-face headways, or today’s"
        allowed = "whole" if value == "whole" else listed([minutes(one) for one in value])
        return f"Headways of {allowed} minutes, or today’s"
    words: dict[str, Callable[[], str]] = {
        "max_fleet": lambda: f"At most {round(value, 1):,g} vehicles at the peak",
        "max_headway": lambda: f"No headway grows beyond {value:g} minutes; no route closes",
        "max_load": lambda: (
            f"No load above {percent(value)} of capacity, or noticeably above today’s"
        ),
        "max_fare_rise": lambda: f"No fare rises more than {percent(value)}",
        "fare_step": lambda: f"New fares in steps of {value:g}",
        "max_sections": lambda: f"At most {count(value, 'fare section')}",
        "peak_first": lambda: "Peaks keep the best service",
        "keep_connections": lambda: "Timed connections are kept",
        "route_fares": lambda: "Routes that share a fare keep sharing it",
        "min_worth": lambda: f"No change for less than {100 * value:g}% of a route’s cost",
        "max_changes": lambda: f"At most {count(value, 'route')} changed",
    }
    return words[name]()


def _sensitivity_rows(featured: FeaturedPlan) -> list[Row]:
    """Each plan's trips and net cost against today, with one assumption lower or higher."""
    rows = []
    assumptions = {one["name"]: one for one in featured.summary["review"]["assumptions"]}
    if "service_elasticity" in assumptions:
        del assumptions["value_of_time"]
    for assumption in assumptions.values():
        plans, what = assumption["plans"], _INPUTS[assumption["name"]].capitalize()
        for side, first in enumerate(plans[featured.name]):
            ends = (plans[name][side] if name in plans else None for name in featured.plans)
            cells = [_trips_and_cost(end) if end else NONE for end in ends]
            rows.append(Row(f"{what} × {round(first['factor'], 2):g}", cells))
    return rows


def _trips_and_cost(outcome: OutcomeRecord) -> str:
    figures = outcome["trips"], outcome["net_cost"]
    return " · ".join(abridged(figure, 2, plus=True) for figure in figures)
