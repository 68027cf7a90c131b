"""The running totals of a plan's changes, where choice sets are not rebuilt for every row."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from fareline.engine.optimise.review.explain import Totals, running_totals
from fareline.engine.optimise.review.levers import plan_of
from fareline.engine.optimise.review.params import ReviewParams
from support.networks import random_network, saved
from support.reviews import first_of_each_lever, parts_of, search_of

ROUTES = 8


@pytest.fixture(scope="module")
def menu(tmp_path_factory):
    """Under the planning model, a change of frequency changes the choice sets."""
    content = random_network(0, routes=ROUTES, stops=9)
    return parts_of(saved(content, tmp_path_factory.mktemp("network")), model="planning").menu


@pytest.fixture(scope="module")
def changes(menu):
    return [(option,) for option in first_of_each_lever(menu, "frequency")]


@pytest.fixture(scope="module")
def equilibria(menu, changes):
    """The equilibrium after each change, solved afresh on its own choice sets."""
    options, today = [option for (option,) in changes], menu.today
    plans = (plan_of(today.plan, options[: rank + 1], 0.0) for rank in range(ROUTES))
    return [today.model.assign(plan) for plan in plans]


def totals_of(years):
    return np.array([Totals.of(year) for year in years])


def rows_of(menu, changes, equilibria, **params):
    """The running totals, and how many rows before the last rebuilt their choice sets."""
    search = search_of(replace(menu, params=ReviewParams(**params)))
    rows = list(running_totals(search, changes, Totals.of(equilibria[-1])))
    return np.array(rows), search.evaluations


def test_a_small_network_rebuilds_for_every_row(menu, changes, equilibria):
    rows, rebuilds = rows_of(menu, changes, equilibria)
    assert rows == approx(totals_of(equilibria), 1e-7) and rebuilds == ROUTES - 1


@pytest.mark.parametrize(
    ("affordable", "least", "rebuilt"),
    [(0, 1, [0, 7]), (0, 2, [0, 4, 7]), (3, 1, [0, 3, 6, 7]), (2, 4, [0, 2, 4, 6, 7])],
)
def test_rows_between_rebuilds_share_the_difference_that_the_next_rebuild_makes(
    menu, changes, equilibria, affordable, least, rebuilt
):
    params = {"rebuild_budget": affordable * menu.today.choice_count, "least_rebuilds": least}
    rows, rebuilds = rows_of(menu, changes, equilibria, row_tolerance=1e-10, **params)
    exact = totals_of(equilibria)
    expected, largest_difference = exact.copy(), 0.0
    for first, last in pairwise(rebuilt):
        sets, model = equilibria[first].choices, menu.today.model
        held = totals_of(model.assign(year.plan, sets) for year in equilibria[first : last + 1])
        expected[first : last + 1] = held + np.linspace(0, exact[last] - held[-1], len(held))
        largest_difference = max(largest_difference, abs(held[-1, 0] / exact[last, 0] - 1))
    assert largest_difference > 1e-6
    assert rows == approx(expected, 1e-7) and rebuilds == len(rebuilt) - 1


def test_loosely_solved_rows_are_near_their_own_equilibria(menu, changes, equilibria):
    rows, _ = rows_of(menu, changes, equilibria, rebuild_budget=0)
    exact = totals_of(equilibria)
    assert (np.abs(rows - exact) < 0.01 * np.abs(exact[-1] - Totals.of(menu.today))).all()
