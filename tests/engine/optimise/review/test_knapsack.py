"""The choice of one option for each lever."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import highspy
import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from fareline.common.errors import FarelineError
from fareline.engine.optimise.review.knapsack import Knapsack, Rows

LEVERS, CHANGES, ROUTES = 5, 3, 4
TODAY = np.arange(LEVERS * (1 + CHANGES)) < LEVERS
# The solver stops within this share of the best gain.
GAP = 2e-3
each_seed = pytest.mark.parametrize("seed", range(8))


def random_knapsack(seed):
    """Changes that gain more use more of a budget, and of the fleet in one of two periods."""
    rng = np.random.default_rng(seed)
    lever = np.append(np.arange(LEVERS), np.repeat(np.arange(LEVERS), CHANGES))
    routes = np.eye(ROUTES)[np.arange(LEVERS) % ROUTES]
    routes[-1, 1] = 1

    def of_changes(low, high):
        return rng.uniform(low, high, len(lever)) * ~TODAY

    gain = of_changes(-0.03, 0.1)
    fleet = (gain + of_changes(-0.03, 0.03)) * (lever % 2 == np.arange(2)[:, None])
    return Knapsack(
        gain=gain,
        lever=lever,
        distance=of_changes(0, 0.1),
        proximal_weight=0.3,
        touches=sparse.csr_array(routes[lever] * ~TODAY[:, None]),
        route_cost=rng.uniform(0, 0.03, ROUTES),
        vehicle_cost=0.2,
        limits=[Rows(gain + of_changes(-0.05, 0.05), 0.1), Rows(np.zeros(len(lever)), 1.08, 1.0)],
        rules=[Rows(fleet, -np.array([1.0, 0.97]), -1.0), Rows(of_changes(-0.5, 1), 1.0)],
        max_routes=[None, 1, 2, 3][seed % 4],
    )


def every_choice(knapsack):
    own = (np.flatnonzero(knapsack.lever == lever) for lever in range(LEVERS))
    return np.eye(len(TODAY), dtype=bool)[list(product(*own))].any(axis=1)


def outcomes(knapsack, choices):
    """Each choice's gain over today and its excess over the limits, by plain arithmetic.

    A choice that breaks a rule has an infinite excess.
    """
    fleets, rule = knapsack.rules
    fleet = (choices @ fleets.use.T - fleets.room).max(axis=1)
    changed = choices @ knapsack.touches.toarray() > 0
    gain = choices @ (knapsack.gain - knapsack.proximal_weight * knapsack.distance)
    gain -= changed @ knapsack.route_cost + knapsack.vehicle_cost * (fleet - 1)
    excess = sum(
        np.maximum(choices @ use + per_vehicle * fleet - room, 0)
        for use, room, per_vehicle in knapsack.limits
    )
    allowed = choices @ rule.use <= rule.room
    allowed &= changed.sum(axis=1) <= (knapsack.max_routes or ROUTES)
    return gain, np.where(allowed, excess, np.inf)


def without_breaches(knapsack):
    return replace(knapsack, breach_cost=1e5)


@each_seed
def test_the_best_choices_come_in_the_order_that_enumeration_gives(seed):
    knapsack, found = without_breaches(random_knapsack(seed)), []
    gain, excess = outcomes(knapsack, every_choice(knapsack))
    assert gain[excess == 0].max() < gain.max()
    for _ in range(3):
        found.append(knapsack.best(TODAY, unlike=found))
    found_gain, found_excess = outcomes(knapsack, np.array(found))
    assert all(sorted(knapsack.lever[chosen]) == list(range(LEVERS)) for chosen in found)
    assert not found_excess.any()
    best = np.sort(gain[excess == 0])[::-1][:3]
    assert found_gain == approx(best, abs=GAP * knapsack.vehicle_cost)


@each_seed
def test_a_limit_that_no_choice_keeps_is_broken_least_and_no_rule_is_broken(seed):
    knapsack = without_breaches(random_knapsack(seed))
    knapsack = replace(knapsack, limits=[knapsack.limits[0]._replace(room=-0.3)])
    least = outcomes(knapsack, every_choice(knapsack))[1].min()
    assert least > 0
    assert outcomes(knapsack, knapsack.best(TODAY)[None])[1] == approx([least], GAP)


@each_seed
def test_with_no_core_the_choice_is_the_best_among_the_options_of_the_relaxation(seed):
    knapsack = replace(without_breaches(random_knapsack(seed)), core_size=0)
    choices = every_choice(knapsack)
    choices = choices[~choices[:, ~TODAY & (knapsack.relaxed < 1e-9)].any(axis=1)]
    gain, excess = outcomes(knapsack, choices)
    found, _ = outcomes(knapsack, knapsack.best(TODAY)[None])
    assert found == approx([gain[excess == 0].max()], abs=GAP * knapsack.vehicle_cost)


def test_the_price_of_a_budget_is_the_gain_per_unit_of_the_option_that_half_fits():
    knapsack = Knapsack(
        gain=np.array([0, 0, 0.06, 0.02]),
        lever=np.array([0, 1, 0, 1]),
        distance=np.zeros(4),
        proximal_weight=0.0,
        touches=sparse.csr_array([[0, 0], [0, 0], [1, 0], [0, 1.0]]),
        route_cost=np.zeros(2),
        vehicle_cost=0.0,
        limits=[Rows(np.array([0, 0, 0.1, 0.1]), 0.15)],
        rules=[],
        max_routes=None,
    )
    assert knapsack.relaxed == approx([0, 0.5, 1, 0.5])
    assert knapsack.prices[0] == approx(0.02 / 0.1)


@pytest.mark.parametrize("proximal_weight", [0.02, 40, 1e6])
def test_no_proximal_weight_keeps_a_plan_just_over_its_limit(proximal_weight):
    """Two levers are far from today. A small move of the second mends the limit."""
    start = np.array([False, False, True, True, False])
    knapsack = Knapsack(
        gain=np.array([-0.1, -0.1, 0, 0, -1e-4]),
        lever=np.array([0, 1, 0, 1, 1]),
        distance=np.array([0.1, 0.1, 0, 0, 1e-4]),
        proximal_weight=proximal_weight,
        touches=sparse.csr_array([[0, 0], [0, 0], [1, 0], [0, 1], [0, 1.0]]),
        route_cost=np.zeros(2),
        vehicle_cost=0.0,
        limits=[Rows(np.array([0, 0, 0, 0, -1e-3]), -2e-5)],
        rules=[],
        max_routes=None,
    )
    assert np.flatnonzero(knapsack.best(start)).tolist() == [2, 4]


def test_it_solves_on_a_thread_where_highs_has_run_with_other_settings():
    def as_in_a_notebook():
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 2)
        solver.addVar(0, 1)
        solver.run()
        return random_knapsack(0).best(TODAY)

    with ThreadPoolExecutor(1) as thread:
        found = thread.submit(as_in_a_notebook).result()
    assert found.tolist() == random_knapsack(0).best(TODAY).tolist() != TODAY.tolist()


def test_a_failure_of_the_solver_is_an_error_and_not_a_plan_with_no_changes():
    impossible = replace(random_knapsack(0), rules=[Rows(np.ones(len(TODAY)), 0.0)])
    with pytest.raises(FarelineError, match=r"HiGHS.*Infeasible"):
        impossible.best(TODAY)
