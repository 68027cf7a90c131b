import numpy as np
from pytest import approx

from fareline.pipeline.runs.back_test.regression import fit_growth

RNG = np.random.default_rng(0)
PLACES = np.repeat(np.arange(40)[:, None], 2, axis=1)
FORECAST = RNG.uniform(500, 5000, 40)
PARTS = RNG.normal(0, 0.1, (40, 2))


def observed(parts, coefficients, trend):
    return RNG.poisson(FORECAST * np.exp(parts @ coefficients + trend))


def test_it_recovers_each_coefficient_and_the_trend():
    found = fit_growth(FORECAST, observed(PARTS, [0.5, -0.3], 0.1), PARTS, PLACES, trend=True)
    for estimate, truth in zip(found, [0.5, -0.3, 0.1], strict=True):
        assert abs(estimate.value - truth) < estimate.margin < 0.15


def test_a_change_that_is_the_same_everywhere_cannot_be_told_from_a_trend():
    parts = np.column_stack([np.zeros(40), np.full(40, 0.2)])
    riders = observed(parts, [0, 0.5], 0)
    untested, alone = fit_growth(FORECAST, riders, parts, PLACES, trend=False)
    assert untested is None and alone.value == approx(0.5, abs=0.05)
    assert fit_growth(FORECAST, riders, parts, PLACES, trend=True)[1].margin == np.inf


def test_two_places_give_no_margin():
    found = fit_growth(FORECAST[:2], FORECAST[:2], PARTS[:2, :1], PLACES[:2], trend=True)
    assert [estimate.margin for estimate in found] == [np.inf] * 2
