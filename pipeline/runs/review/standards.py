"""A review's standards: in the engine's terms, and with each one relaxed."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from ....common.arrays import Bools
from ....common.wording import count, counted
from ....engine.optimise.decisions import DecisionBounds
from ....engine.optimise.goal import Goal, LoadLimit
from ....engine.optimise.review.menu import Menu
from ....engine.optimise.review.standards import Standards
from ....engine.optimise.review.subproblem import Subproblem
from ....engine.optimise.review.timetabling import Timetabling
from ....schema.labels import LEAST_MODELLED_SHARE
from ....schema.notices import Notice
from ...settings.notes import Notes
from ...settings.operator import RouteSettings
from ...settings.review import REVIEW_FARE_BOUNDS, STANDARDS
from ...settings.study import Study
from ..case import Case
from ..problem import bounds_of, goal_of, round_numbers_of
from .timetabling import FeedTimetabling

_ANY_HEADWAY = tuple(60 / 1.1 ** np.arange(43))


def with_standards(study: Study, case: Case, notes: Notes) -> Study:
    """The study with a value for every standard: its own, or else the usual one."""
    given = {key: getattr(study, key) for key in STANDARDS}
    values: dict[str, Any] = STANDARDS | {k: v for k, v in given.items() if v is not None}
    fare_step = round_numbers_of(study.model_copy(update=values), case, Notes(study)).fare_step
    values |= {"fare_step": fare_step} | ({"max_sections": 1} if study.fares == "flat" else {})
    for key, value in values.items():
        notes.resolve(key, value)
    if not case.network_file and study.vary != "frequencies":
        values["fare_bounds"] = notes.setting("fare_bounds", REVIEW_FARE_BOUNDS)
    return study.model_copy(update=values)


def standards_of(study: Study) -> Standards:
    """The standards of a study that comes from `with_standards`."""
    return Standards(
        headways=study.headways or (),
        max_headway=study.max_headway or inf,
        fare_step=float(study.fare_step or 0.0),
        max_sections=study.max_sections or 1,
        min_worth=study.min_worth,
        peak_first=study.peak_first,
        route_fares=study.route_fares or study.is_network_file or study.model == "paper",
        max_changes=study.max_changes,
    )


def menu_of(study: Study, case: Case, notes: Notes) -> Menu:
    """The changes that a study allows. It comes from `with_standards`."""
    bounds, start = bounds_for(study, case, notes), case.today
    if study.optimize_rest and bounds.kept:
        notes.warn("Every plan keeps the what-if's edits, and each change's totals include them.")
        start = case.model.assign(bounds.kept, near=case.today)
    notes.warn(*_overloaded(study, case))
    timetabling = Timetabling()
    if costs := case.block_costs:
        part_time = np.any(
            [costs.timetabler.is_part_time(n) for n in range(len(case.timetables))], axis=0
        )
        names = case.directions["route_name"].iloc[np.unique(costs.timetabler.direction[part_time])]
        sentence = "Plans keep the service of {} where it misses many of a period's days"
        notes.warn(*counted(sentence, "route", names))
        whole_trips = costs.timetabler.has_whole_trips(start.plan)
        timetabling = FeedTimetabling(case.model, costs, whole_trips, study.keep_connections)
    return Menu(start, bounds, standards_of(study), timetabling, study.fares != "scaled")


def _overloaded(study: Study, case: Case) -> list[str]:
    """A warning if hops are over the limit on loads today, since they hold every plan back."""
    network, line = case.model.network, case.model.network.calls.line
    load = case.today.stacked(lambda at: at.call_load_factor).max(axis=0) * network.owned[line]
    over = np.argsort(-load)[: np.sum(load > (study.max_load or inf))]
    sentence = (
        f"Loads reach {load.max():.0%} of capacity today, and no plan may make them noticeably "
        "worse. Check the riders and the capacity of {}"
    )
    names = case.directions["route_name"].iloc[network.direction[line[over]]]
    return counted(sentence, "route", names, "capacity", "max_load")


def bounds_for(study: Study, case: Case, notes: Notes) -> DecisionBounds:
    # The menu applies `max_headway` to each way, whereas bounds would apply it to a whole route.
    unheld = study.model_copy(update={"max_headway": None})
    bounds = bounds_of(unheld, _sparing_free_routes(case, notes), notes)
    least = np.where(_short_of_riders(case, notes), 1.0, 0.0)
    return replace(bounds, least_factor=np.maximum(bounds.least_factor, least))


def _short_of_riders(case: Case, notes: Notes) -> Bools:
    """For each route, whether the model has too few of its counted riders to judge a cut."""
    network, routes = case.model.network, case.demand_report.get("routes", [])
    free = set(case.directions.query("optimised")["route_group"])
    short = {
        one["route_id"]: f"{one['route_name']}: {one['modelled'] / one['counted']:.0%}"
        for one in routes
        if one["modelled"] < LEAST_MODELLED_SHARE * one["counted"] and one["route_id"] in free
    }
    if short:
        notes.warn(
            Notice(
                f"Plans cut no service on {count(len(short), 'route')} where the model has under "
                f"{LEAST_MODELLED_SHARE:.0%} of the counted riders ({', '.join(short.values())}).",
                "counts",
            )
        )
    is_short = case.directions["route_group"].isin(short).to_numpy()[network.direction]
    return np.isin(np.arange(network.route_count), network.route[is_short])


def _sparing_free_routes(case: Case, notes: Notes) -> Case:
    """Lock the service of free routes among paid ones, since a feed does not show who pays."""
    routes, settings = case.directions, dict(case.route_settings)
    paid = routes["route_group"][case.charges(case.model.today.fares.price(case.model.rides).fare)]
    if case.network_file or paid.empty:
        return case
    free = routes[routes["optimised"] & ~routes["route_group"].isin(paid)]
    spared = []
    for route_id, name in zip(free["route_id"], free["route_name"], strict=True):
        own = case.route_settings.get(route_id, RouteSettings())
        if own.lock_frequency is None:
            settings[route_id] = own.model_copy(update={"lock_frequency": True})
            spared.append(name)
    sentence = "Plans keep the service of {} with no fare, which a sponsor may pay for"
    for warning in counted(sentence, "route", spared):
        advice = "Set lock_frequency = false on a route to let it change."
        notes.warn(Notice(f"{warning} {advice}", "routes", "lock_frequency"))
    return replace(case, route_settings=settings)


def goal_for(plan: str, study: Study, case: Case) -> Goal:
    """The goal of one plan. The study's own budget or floor on trips takes the place of today's."""
    has_budget = study.max_subsidy is not None or study.min_profit is not None
    budget = {} if has_budget else {"max_subsidy": "today"}
    no_budget = {"objective": "profit", "max_subsidy": None, "min_profit": None}
    settings: dict[str, dict[str, Any]] = {
        "more_riders": {"objective": "ridership", "min_trips": None, **budget},
        "less_subsidy": no_budget | {"min_trips": study.min_trips or "today"},
        "most_profit": no_budget | {"min_trips": None},
    }
    goal = goal_of(study.model_copy(update=settings[plan]), case)
    limits = (
        one.allowing(case.today) if isinstance(one, LoadLimit) else one for one in goal.limits
    )
    return replace(goal, limits=tuple(limits))


def relaxed_menus(menu: Menu) -> Iterator[tuple[str, Menu]]:
    """By study key, the menu without each standard that it keeps."""
    standards, bounds = menu.standards, menu.bounds
    listed = standards.headways if isinstance(standards.headways, tuple) else _ANY_HEADWAY
    without: dict[str, dict[str, Any]] = {
        "headways": {"headways": (*listed, *_ANY_HEADWAY)},
        "max_headway": {"max_headway": inf, "headways": (*listed, 90.0, 120.0, 180.0, 240.0)},
        "fare_step": {"fare_step": standards.fare_step / 10},
        "max_sections": {"max_sections": standards.max_sections + 6},
        "min_worth": {"min_worth": 0.0},
        "peak_first": {"peak_first": False},
        "max_changes": {"max_changes": None},
    }
    if any(len(lever.routes) > 1 for lever in menu.fares.levers):
        without["route_fares"] = {"route_fares": True}
    rough = menu
    if isinstance(rules := menu.timetabling, FeedTimetabling):
        rough = menu.with_standards(standards, replace(rules, roughly=True))
        if rules.keeps_any_connection:
            yield (
                "keep_connections",
                menu.with_standards(standards, replace(rules, keep_connections=False)),
            )
    for key, changes in without.items():
        if any(getattr(standards, name) != value for name, value in changes.items()):
            yield (
                key,
                (rough if key == "headways" else menu).with_standards(
                    replace(standards, **changes)
                ),
            )
    any_rise = replace(bounds, fares=replace(bounds.fares, max_rise=None))
    yield "max_fare_rise", replace(menu, bounds=any_rise)


def without_limit(problem: Subproblem, key: str) -> Subproblem:
    limits = tuple(limit for limit in problem.goal.limits if limit.name != key)
    return replace(problem, goal=replace(problem.goal, limits=limits))
