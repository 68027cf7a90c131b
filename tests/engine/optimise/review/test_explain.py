"""Each change's own effect, and the running totals, where not all can have an equilibrium."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fareline.engine.optimise.review.explain import OwnEffects, Totals, running_totals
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


def afresh(menu, selections):
    """The totals of each plan, on its own choice sets."""
    return np.array([Totals.of(menu.today.model.assign(menu.plan_of(one))) for one in selections])


@pytest.fixture(scope="module")
def alone(menu, changes):
    return afresh(menu, changes) - Totals.of(menu.today)


@pytest.fixture(scope="module")
def so_far(menu, changes):
    return afresh(menu, (sum(changes[: rank + 1], ()) for rank in range(ROUTES)))


def search_with(menu, **params):
    return search_of(replace(menu, params=ReviewParams(**params)))


def test_own_effects_are_exact_and_are_found_once(menu, changes, alone):
    effects = OwnEffects(search := search_with(menu))
    first, again = list(effects.of(changes)), list(effects.of(changes[::-1]))
    assert np.array([one.totals for one in first]) == approx(alone, 1e-5)
    assert again == first[::-1] and search.evaluations == ROUTES
    assert all(one.is_exact and one.vehicles < 0 for one in first)


def test_own_effects_beyond_the_budget_are_marked_as_estimates(menu, changes, alone):
    search = search_with(menu, least_exact=2, own_effects_budget=3 * menu.today.choice_count)
    effects = list(OwnEffects(search).of(changes))
    assert [one.is_exact for one in effects] == [True] * 3 + [False] * (ROUTES - 3)
    typical = np.abs(alone).mean(axis=0)
    assert (np.abs([one.totals for one in effects] - alone) < typical / 3).all()


@pytest.mark.parametrize(
    ("affordable", "least", "exact_rows"),
    [(ROUTES, 1, range(ROUTES)), (0, 1, [0, 7]), (0, 2, [0, 4, 7]), (3, 1, [0, 3, 6, 7])],
)
def test_as_many_running_totals_are_equilibria_as_the_budget_allows(
    menu, changes, alone, so_far, affordable, least, exact_rows
):
    budget = affordable * menu.today.choice_count
    search = search_with(menu, rebuild_budget=budget, least_rebuilds=least)
    rows = np.array(list(running_totals(search, changes, alone, Totals(*so_far[-1]))))
    assert rows[exact_rows] == approx(so_far[exact_rows], 1e-7)
    assert search.evaluations == len(exact_rows) - 2


def test_what_changes_do_together_is_shared_by_the_size_of_their_own_effects(menu, changes):
    today, own = np.array(Totals.of(menu.today)), [Totals(1, 1), Totals(-1, 0), Totals(3, 0)]
    search = search_with(menu, rebuild_budget=0, least_rebuilds=1)
    rows = running_totals(search, changes[:3], own, Totals(*(today + np.array([7, 1]))))
    assert np.array(list(rows)) - today == approx(np.array([[1, 1], [1, 1], [7, 1]]))
