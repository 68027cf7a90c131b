"""The search where limits are tight, and what it says when it finds nothing."""

from dataclasses import replace

import pytest

from fareline.engine.optimise.goal import NOTICED_LOAD, LoadLimit
from fareline.engine.optimise.review.params import ReviewParams
from fareline.pipeline.runs.review.standards import goal_for
from fareline.pipeline.runs.review.wording import why_no_changes
from support.feeds import radial_town
from support.reviews import parts_of, search_of


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Route 1 is locked, and three times as full as it should be. All others feed it."""
    feed = radial_town().write(tmp_path_factory.mktemp("town") / "town.zip")
    return parts_of(feed, routes={"1": {"capacity": 3, "lock_frequency": True, "lock_fare": True}})


def as_a_large_network(menu):
    return search_of(replace(menu, params=ReviewParams(max_measured_moves=0)))


def fullest(year):
    return year.periods[0].call_load_factor.max()


@pytest.mark.parametrize("plan", ["more_riders", "less_subsidy", "most_profit"])
def test_one_overloaded_hop_does_not_freeze_the_network(town, plan):
    goal, today = goal_for(plan, town.study, town.case), town.case.today
    result = as_a_large_network(town.menu).solve(goal)
    year = result.subproblem.at.year
    assert result.converged and goal.score(year) > goal.score(today) + 0.01
    assert fullest(today) > 2.5 and fullest(year) <= fullest(today) + NOTICED_LOAD + 1e-6


class Unpredictable(LoadLimit):
    """Every plan but today's breaks it, though no gradient says so."""

    def values(self, year):
        return super().values(year) * 0 + 2 * (year.plan is not year.model.today)


def test_a_search_that_a_limit_blocks_says_so(town):
    goal = goal_for("most_profit", town.study, town.case)
    fleet, load = goal.limits
    blocking = Unpredictable("max_load", load.criterion, 1.0, False, 1.0)
    result = as_a_large_network(town.menu).solve(replace(goal, limits=(fleet, blocking)))
    assert not result.subproblem.at.selection and not result.converged
    assert "broke the ceiling on loads" in why_no_changes(result, 1)


def test_only_a_search_that_tried_every_change_says_that_none_is_worth_making(town):
    menu = town.menu.with_standards(replace(town.menu.standards, min_worth=1.0))
    goal = goal_for("more_riders", town.study, town.case)
    small, large = (search.solve(goal) for search in (search_of(menu), as_a_large_network(menu)))
    assert why_no_changes(small, 9) == "No change within the standards is worth making."
    assert large.converged and "It estimated the effect" in why_no_changes(large, 0)


def test_a_search_from_a_rivals_plan_ends_no_worse(town):
    """The rival's changes are not worth their trouble here, and yet their gain is kept."""
    goal = goal_for("most_profit", town.study, town.case)
    rival = as_a_large_network(town.menu).solve(goal).subproblem.at
    fussy = town.menu.with_standards(replace(town.menu.standards, min_worth=1.0))
    found = as_a_large_network(fussy).solve(goal, rival.selection).subproblem.at
    assert found.year.profit == pytest.approx(rival.year.profit)
