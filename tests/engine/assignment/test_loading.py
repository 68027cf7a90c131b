"""Loading on choice sets that are made by hand."""

import numpy as np
import pytest
from pytest import approx

from fareline.engine.assignment.choice_search import ChoiceSet
from fareline.engine.assignment.demand import Demand
from fareline.engine.assignment.loading import Loader, Sets


@pytest.mark.parametrize("nodes", [2**16, 2**16 + 1, 70_000])
def test_riders_cross_a_chain_of_any_number_of_nodes(nodes):
    link, first = np.arange(nodes - 1, dtype=np.uint32), np.zeros(1, np.uint32)
    chain = ChoiceSet(link, link, link + 1, first, nodes - 1, nodes, np.ones(1, bool))
    demand = Demand(first, first + 1, base=np.array([7.0]), slope=np.zeros(1))
    found = Loader(Sets.of([chain]), 0.5, threads=1).load(np.full(nodes - 1, 1e-3), demand)
    assert found.flow == approx(np.full(nodes - 1, 7.0))
    assert found.logsum == approx([(nodes - 1) * 1e-3])
