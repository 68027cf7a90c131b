"""The engine against an independent program's answers."""

import pytest
from pytest import approx

import fareline
from support.networks import REFERENCES, by_link, case_of, reference
from support.paths import PathModel
from support.shared import shared


@pytest.mark.parametrize("method", ["anderson", "sram"])
@pytest.mark.parametrize("name", REFERENCES)
def test_equilibrium(name, method):
    content, expected = reference(name)
    case = case_of(content, equilibrium=method)
    today = case.today
    riders = today.periods[0].riders
    assert today.converged
    assert {key: getattr(today, key) for key in expected["today"]} == approx(
        expected["today"], 1e-6
    )
    for column, values in (2, riders.link_flow), (3, riders.link_cost):
        answers = {(link[0], link[1]): link[column] for link in expected["links"]}
        assert by_link(case, values) == approx(answers, rel=1e-6, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCES)
def test_best_profits_with_default_settings(name):
    results = fareline.optimize(shared(f"reference/{name}.json"))
    assert results.ok
    for structure, best in reference(name)[1]["best_profit"].items():
        assert results.summary["plans"][structure]["profit"] >= best - 1e-4 * abs(best)


@pytest.mark.parametrize("name", REFERENCES)
def test_theta_so_large_that_weights_underflow(name):
    content, _ = reference(name)
    content["parameters"]["theta"] = 30
    case, paths = case_of(content), PathModel(content)
    riders = case.today.periods[0].riders
    flow, cost = by_link(case, riders.link_flow), by_link(case, riders.link_cost)
    assert case.today.converged
    assert paths.flows(cost) == approx(flow, rel=1e-8, abs=1e-8)
    assert paths.costs(flow) == approx(cost, rel=1e-8)


def test_the_papers_descent_reaches_the_same_optimum():
    path = shared("reference/four-routes.json")
    results = fareline.optimize(path, fares="flat", optimizer="descent", equilibrium="sram")
    best = reference("four-routes")[1]["best_profit"]["flat"]
    assert results.summary["plans"]["flat"]["profit"] == approx(best, 1e-4)
