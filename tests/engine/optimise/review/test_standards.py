"""The menu and the search keep the standards by which an edited plan is checked."""

from dataclasses import replace

import numpy as np
import pytest

from fareline.engine.optimise.review.subproblem import Subproblem
from fareline.pipeline.runs.review.standards import goal_for, menu_of
from fareline.pipeline.settings.notes import Notes
from support.feeds import week_town
from support.networks import network, route, saved
from support.reviews import parts_of, search_of

STUDIES = {
    "the usual standards": {},
    "whole minutes": {"headways": "whole", "max_headway": 40, "fare_step": 0.25},
    "a list of headways": {"headways": [8, 13, 25, 45, 90], "max_headway": 50, "max_sections": 2},
}


@pytest.fixture(scope="module")
def feed(tmp_path_factory):
    """Route 4 runs one way three times as often as the other."""
    town = week_town()
    town.route("4")
    for way, headway in enumerate((12, 36)):
        for start in range(6 * 60, 22 * 60, headway):
            stops = "ABCF"[:: 1 - 2 * way]
            town.trip("4", stops, start, 6, direction_id=way, service_id="weekday")
    return town.write(tmp_path_factory.mktemp("town") / "town.zip")


def broken(menu, selection):
    plan = menu.plan_of(selection)
    breaches = menu.standards.breaches(menu.today.model, menu.bounds.way, plan)
    return {standard for standard, lines in breaches.items() if lines.any()}


@pytest.mark.parametrize("route_fares", [False, True])
@pytest.mark.parametrize("study", STUDIES)
def test_no_option_breaks_a_standard(feed, study, route_fares):
    """`peak_first` concerns several levers at once, so it is left to the integer program."""
    settings = {"peak_first": False, "route_fares": route_fares, **STUDIES[study]}
    menu = parts_of(feed, periods="week", **settings).menu
    ones = np.ones(len(menu.today.plan.fare_level))
    sections = list(menu.fares.sectioned(np.resize([1.2, 1.05, 0.9, 0.8], len(ones)), ones, ones))
    assert any(len(set(option.values)) > 1 for option in sections)
    shared = set() if route_fares else {(0, 1, 2, 3)}
    assert {option.lever.routes for option in menu.options} == {(0,), (1,), (2,), (3,), *shared}
    assert set().union(*(broken(menu, [option]) for option in menu.options + sections)) == set()


def test_fares_with_too_many_sections_are_not_rescaled(tmp_path):
    routes = [route("1", "ABCD", stop_fares=[9, 7, 5]), route("2", "BCD", stop_fares=[8, 6])]
    content = network(routes, {"AD": (300, 6), "BD": (200, 5), "CD": (100, 3)})
    menu = parts_of(saved(content, tmp_path), vary="fares", max_sections=2, fare_step=1).menu
    assert menu.options
    assert set().union(*(broken(menu, [option]) for option in menu.options)) == set()


@pytest.mark.parametrize(
    ("standard", "kept", "dropped"), [("peak_first", True, False), ("max_changes", 2, None)]
)
def test_the_integer_program_keeps_the_standards_of_a_whole_plan(feed, standard, kept, dropped):
    """With money to spare and no more vehicles, the best plan adds service off-peak."""
    settings = {"max_subsidy": 1e9, "frequency_bounds": (0.5, 4), "peak_first": False}
    parts = parts_of(feed, periods="week", **settings | {standard: kept})
    menu, goal = parts.menu, goal_for("more_riders", parts.study, parts.case)
    without = menu.with_standards(replace(menu.standards, **{standard: dropped}))

    def best(own):
        problem = Subproblem(search_of(menu).today, own, goal)
        return problem.selection(problem.knapsack.best(problem.chosen(())))

    assert broken(menu, best(without)) == {standard}
    assert best(menu) and broken(menu, best(menu)) == set()


def test_a_route_that_lacks_its_counted_riders_is_not_cut_and_is_named(feed):
    parts = parts_of(feed)
    counted = [
        {"route_id": "1", "route_name": "1", "counted": 100, "modelled": 70},
        {"route_id": "2", "route_name": "2", "counted": 100, "modelled": 80},
    ]
    case, notes = replace(parts.case, demand_report={"routes": counted}), Notes(parts.study)
    today = case.model.today.frequency.ravel()
    service = [o for o in menu_of(parts.study, case, notes).options if o.lever.part == "frequency"]
    cut = {o.lever.routes for o in service if (o.values < today[o.lever.entries]).any()}
    assert (0,) in {o.lever.routes for o in service} - cut and (1,) in cut
    assert "under 75% of the counted riders (1: 70%)" in " ".join(notes.warnings)
