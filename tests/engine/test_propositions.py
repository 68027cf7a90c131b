"""The paper's propositions and findings."""

from dataclasses import replace
from itertools import pairwise
from math import prod

import numpy as np
import pytest
from pytest import approx

import fareline
from support.networks import (
    by_link,
    case_of,
    crossing,
    hour_of,
    network,
    random_network,
    reference,
    route,
    saved,
)
from support.paths import PathModel


def best(content, folder, **settings):
    return fareline.optimize(saved(content, folder), **settings).summary["plans"]


def test_1_a_flat_fare_is_a_sectional_fare(tmp_path):
    flat, sectional = crossing(), crossing()
    for line in sectional["routes"]:
        line["stop_fares"] = [line.pop("fare")] * len(line["km"])
    assert hour_of(sectional).riders.link_flow == approx(hour_of(flat).riders.link_flow)
    plans = best(flat, tmp_path)
    assert plans["sectional"]["profit"] > plans["flat"]["profit"]


def test_2_so_is_a_distance_fare_when_all_ride_to_the_end(tmp_path):
    demand = {"AD": (300, 4), "BD": (200, 4), "CD": (200, 6)}
    by_km = network([route("1", "ABCD", fare_per_km=1.5)], demand, theta=5)
    by_stop = network([route("1", "ABCD", stop_fares=[13.5, 9, 4.5])], demand, theta=5)
    assert case_of(by_stop).today.profit == approx(case_of(by_km).today.profit, 1e-9)
    plans = best(by_km, tmp_path)
    assert plans["sectional"]["profit"] >= plans["distance"]["profit"]


@pytest.fixture(params=[(0, 1), (1, 2.5), (2, 0.5)], ids=str)
def solved(request):
    seed, power = request.param
    content = random_network(seed, crowding_power=power)
    case = case_of(content)
    riders = case.today.periods[0].riders
    return case, riders, PathModel(content), by_link(case, riders.link_cost)


def each_pair(case, paths):
    names, demand = list(case.stops["stop_id"]), case.model.periods[0].demand
    given = {(pair["origin"], pair["destination"]): pair for pair in paths.content["demand"]}
    for index, ends in enumerate(zip(demand.origin, demand.destination, strict=True)):
        yield index, given[names[ends[0]], names[ends[1]]]


def test_3_approach_probabilities_multiply_to_logit_shares(solved):
    case, riders, paths, cost = solved
    choices_compared = 0
    for index, pair in each_pair(case, paths):
        one_trip = np.arange(len(riders.pair_trips)) == index
        flow = by_link(case, riders.flow_of(one_trip * 1.0))
        leaving = {tail: sum(v for (t, _), v in flow.items() if t == tail) for tail, _ in flow}
        found, shares, _ = paths.choose(pair, cost)
        products = [prod(flow[link] / leaving[link[0]] for link in path) for path in found]
        assert products == approx(list(shares), 1e-9)
        choices_compared += len(found) > 1
    assert choices_compared > 5


def test_4_demand_follows_the_logsum_of_paths(solved):
    case, riders, paths, cost = solved
    trips = [paths.choose(pair, cost)[2] for _, pair in each_pair(case, paths)]
    assert riders.pair_trips == approx(trips, 1e-9)


def test_5_the_equilibrium_is_the_path_based_one(solved):
    case, riders, paths, cost = solved
    flow = by_link(case, riders.link_flow)
    assert paths.flows(cost) == approx(flow, 1e-9)
    assert paths.costs(flow) == approx(cost, 1e-9)


def test_6_every_start_leads_to_one_equilibrium(solved):
    model, today = solved[0].model.periods[0], solved[0].today.periods[0]
    for seed in range(5):
        loads = np.random.default_rng(seed).uniform(0, 3000, len(today.load))
        again = model.assign(model.today, near=replace(today, load=loads))
        assert again.riders.link_flow == approx(today.riders.link_flow, 1e-8)


def test_7_and_8_dearer_operation_lowers_profit_and_mileage(tmp_path):
    content, _ = reference("four-routes")
    plans = [
        best(content, tmp_path, fares="flat", cost_per_km=c)["flat"] for c in (1, 3, 9, 27, 300)
    ]
    for cheaper, dearer in pairwise(plans):
        assert dearer["profit"] < cheaper["profit"]
        assert dearer["vehicle_km"] <= cheaper["vehicle_km"]
    assert plans[-1]["vehicle_km"] < plans[0]["vehicle_km"]


def test_only_the_sum_of_two_common_lines_matters(tmp_path):
    content, _ = reference("two-common-lines")
    results = fareline.optimize(saved(content, tmp_path), fares="flat")
    optimum = results.plans["flat"].network
    total = sum(line["frequency"] for line in optimum["routes"])
    for first in (4.5, total / 2, total - 4.5):
        optimum["routes"][0]["frequency"], optimum["routes"][1]["frequency"] = first, total - first
        assert case_of(optimum).today.profit == approx(results.summary["plans"]["flat"]["profit"])


@pytest.mark.parametrize(("cap", "winner"), [(25, "sectional"), (50, "distance"), (75, "distance")])
def test_the_fare_cap_decides_the_best_structure(cap, winner, tmp_path):
    plans = best(reference(f"one-line-cap-{cap}")[0], tmp_path)
    assert max(plans, key=lambda name: plans[name]["profit"]) == winner


def test_ridership_falls_as_theta_rises():
    trips = [case_of(crossing(theta=theta)).today.trips for theta in (0.05, 0.1, 0.5, 3, 30)]
    assert all(lower < higher for higher, lower in pairwise(trips))
