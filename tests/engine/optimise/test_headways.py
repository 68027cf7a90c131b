"""How a route's quieter way follows its busier one."""

import numpy as np
import pytest
from pytest import approx

from fareline.engine.optimise.headways import allowed_frequencies, way_frequencies

BUSIER = np.array([3.0, 12.0])


def test_a_quieter_way_keeps_in_proportion():
    new = way_frequencies(np.array([2.0, 8.0, 6.0]), BUSIER)
    assert new == approx(np.array([[0.75, 3, 2.25], [3, 12, 9]]))


def test_each_way_takes_the_nearest_of_its_own_frequencies_by_ratio():
    """In proportion they would have 2.9 and 5. By difference, 2.9 would be nearer to 2."""
    allowed = [np.array([2.0, 4.0]), np.array([10.0]), np.array([1.0, 4.5, 9.0])]
    new = way_frequencies(np.array([2.9, 10.0, 5.0]), np.array([10.0]), allowed)
    assert new.tolist() == [[4, 10, 4.5]]


@pytest.mark.parametrize(("quieter", "expected"), [(3.9, [1.5, 6]), (4, [3, 12]), (7, [3, 12])])
def test_a_way_that_is_nearly_as_busy_takes_the_same_frequency(quieter, expected):
    allowed = [allowed_frequencies((5, 10, 20, 40))] * 2
    new = way_frequencies(np.array([8.0, quieter]), BUSIER, allowed, same_share=0.5)
    assert new.T.tolist() == [BUSIER.tolist(), expected]
