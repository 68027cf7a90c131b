"""The choice of one option for each lever."""

import numpy as np
import pytest
from scipy import sparse

from fareline.engine.optimise.review.knapsack import Knapsack, Rows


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
