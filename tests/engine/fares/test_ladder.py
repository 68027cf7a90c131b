from itertools import combinations_with_replacement

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import LinearConstraint, isotonic_regression, minimize

from fareline.common.round_numbers import step_down, step_up
from fareline.engine.fares.ladder import fit_sections
from fareline.engine.optimise.ascent import FeasibleRegion


def falling(rng, low, high, count=6):
    return -np.sort(-rng.uniform(low, high, count))


@pytest.mark.parametrize("seed", range(5))
def test_each_ladder_is_projected_as_scipy_would(seed):
    rng = np.random.default_rng(seed)
    target, weight = rng.normal(size=20), rng.uniform(0.1, 5, 20)
    space = FeasibleRegion(np.full(20, -np.inf), np.full(20, np.inf), np.array([0, 12, 20]), weight)
    parts = slice(12), slice(12, 20)
    fits = [isotonic_regression(target[p], weights=weight[p], increasing=False).x for p in parts]
    assert space.project(target) == approx(np.concatenate(fits))


@pytest.mark.parametrize("seed", range(10))
def test_projection_is_the_nearest_point_within_bounds(seed):
    rng = np.random.default_rng(seed)
    target, weight = rng.uniform(0, 10, 6), rng.uniform(0.1, 5, 6)
    low, high = falling(rng, 1, 5), falling(rng, 5, 9)
    nearest = minimize(
        lambda x: weight @ (x - target) ** 2,
        low,
        method="SLSQP",
        bounds=np.column_stack([low, high]),
        constraints=LinearConstraint(np.diff(np.eye(6), axis=0), ub=0),
        tol=1e-12,
    )
    assert FeasibleRegion(low, high, np.array([0, 6]), weight).project(target) == approx(
        nearest.x, abs=1e-4
    )


@pytest.mark.parametrize("most", [1, 2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_sections_break_at_the_best_stops(seed, most):
    rng = np.random.default_rng(seed)
    target, weight = falling(rng, 0, 9), rng.uniform(0.1, 5, 6)
    ladders = np.array(
        [c for c in combinations_with_replacement(range(7, 1, -1), 6) if len(set(c)) <= most]
    )
    best = ladders[np.argmin((ladders - target) ** 2 @ weight)]
    assert fit_sections(target, weight, np.full(6, 2.0), np.full(6, 7.0), most, 1.0) == approx(best)


def test_steps_are_not_lost_to_binary_fractions():
    assert step_down(np.array([0.3, 0.39]), 0.1).tolist() == [0.3, 0.3]
    assert step_up(np.array([0.7, 0.61]), 0.1).tolist() == [0.7, 0.7]
