"""Which vehicle a rider boards under `planning`: what must hold on any link."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import expit

from support.networks import hour_of, network, route

pytestmark = pytest.mark.slow

LINES = st.lists(
    st.tuples(st.floats(5, 40), st.floats(0.3, 30), st.floats(0, 12)), min_size=1, max_size=5
)
MORE = st.floats(0.01, 10)


def link(lines):
    """The uncrowded cost from A to B and each line's share. A line is minutes, frequency, fare."""
    routes = [
        route(str(number), "AB", minutes, frequency, fare=fare)
        for number, (minutes, frequency, fare) in enumerate(lines)
    ]
    content = network(routes, {"AB": (1, 0)}, crowding_minutes=0, value_of_wait=1.0)
    today = hour_of(content, model="planning")
    return today.riders.pair_cost[0], today.line_boardings


@settings(max_examples=150)
@given(LINES, MORE)
def test_a_link_never_gets_cheaper_when_a_fare_rises(lines, more):
    (minutes, frequency, fare), *others = lines
    assert link([(minutes, frequency, fare + more), *others])[0] >= link(lines)[0] - 1e-9


@settings(max_examples=150)
@given(LINES, MORE)
def test_a_link_never_gets_dearer_when_a_frequency_rises(lines, more):
    (minutes, frequency, fare), *others = lines
    assert link([(minutes, frequency + more, fare), *others])[0] <= link(lines)[0] + 1e-9


@settings(max_examples=150)
@given(LINES, st.floats(0.05, 0.95))
def test_splitting_a_line_in_two_changes_nothing(lines, part):
    (minutes, frequency, fare), *others = lines
    halves = [(minutes, share * frequency, fare) for share in (part, 1 - part)]
    (cost, shares), (split_cost, split_shares) = link(lines), link(halves + others)
    assert split_cost == approx(cost, 1e-9)
    assert np.add.reduceat(split_shares, [0, *range(2, len(lines) + 1)]) == approx(shares, abs=1e-7)


@settings(max_examples=150)
@given(LINES)
@example([(5, 0.3, 0), (40, 30, 0)])
@example([(5, 0.5, 0), (33, 12, 1), (34, 20, 0)])
def test_no_threshold_is_cheaper_than_the_one_found(lines):
    """A rare, quick line beside frequent, slow ones gives two minima."""
    minutes, frequency, fare = np.transpose(lines)
    spread, threshold = 0.5, np.linspace(0, 60, 60_001)[:, None]
    x = (threshold - 0.5 * minutes - fare) / spread
    accepted, margin = expit(x) @ frequency, spread * np.logaddexp(0, x) @ frequency
    cost = 10 * np.arcsinh(3 / accepted) + threshold[:, 0] - margin / accepted
    assert link(lines)[0] == approx(cost.min(), abs=1e-5)


@pytest.mark.parametrize(("dearer", "share"), [(0, 0.5), (4, 0.35), (6, 0.17), (8, 0.04), (12, 0)])
def test_a_line_loses_riders_as_it_gets_dearer(dearer, share):
    by_time, by_fare = ((10 + dearer, 12, 1), (10, 12, 1 + 0.5 * dearer))
    for line in by_time, by_fare:
        assert link([(10, 12, 1), line])[1][1] == approx(share, abs=0.01)
