"""Objectives, limits and bounds, through the public API."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fareline
from fareline.engine.assignment.gradient import gradient
from support.networks import crossing, random_network, saved


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return saved(crossing(), tmp_path_factory.mktemp("crossing"))


@pytest.fixture(scope="module")
def unlimited(path):
    """Each structure's most profitable plan under no limits."""
    return fareline.optimize(path).summary["plans"]


def plan_of(path, fares="sectional", **settings):
    return fareline.optimize(path, fares=fares, **settings).summary["plans"][fares]


@pytest.mark.slow
@settings(max_examples=12)
@given(seed=st.integers(0, 10_000), preset=st.sampled_from(["paper", "planning"]))
def test_plans_keep_their_bounds_and_sectional_is_never_below_flat(tmp_path_factory, seed, preset):
    content = random_network(seed, routes=3, fare=(3, 14), frequency=(4, 9))
    results = fareline.optimize(saved(content, tmp_path_factory.mktemp("n")), model=preset)
    plans = results.summary["plans"]
    assert results.ok
    assert plans["sectional"]["profit"] >= plans["flat"]["profit"]
    for name in ("flat", "distance", "sectional"):
        for line in results.plans[name].network["routes"]:
            whole = line.get("fare", line.get("fare_per_km", 0) * sum(line["km"]))
            fares = line.get("stop_fares", [whole])
            assert fares == sorted(fares, reverse=True)
            assert 3 - 1e-9 <= fares[-1] <= fares[0] <= 14 + 1e-9
            assert 4 - 1e-9 <= line["frequency"] <= 9 + 1e-9


@pytest.mark.slow
def test_each_objective_wins_at_its_own_figure(path):
    profit, welfare, ridership = (
        plan_of(path, objective=name) for name in ("profit", "welfare", "ridership")
    )
    assert profit["profit"] > welfare["profit"] > ridership["profit"]
    assert ridership["trips"] > welfare["trips"] > profit["trips"]
    totals = [plan["profit"] + plan["surplus_change"] for plan in (welfare, profit, ridership)]
    assert totals[0] == max(totals)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "name", "limit", "relaxed_by"),
    [
        ("profit", "max_fleet", 4.0, 0.02),
        ("profit", "min_trips", 900.0, -2.0),
        ("profit", "max_load", 0.2, 0.002),
        ("profit", "max_fare_rise", 0.2, 0.002),
        ("ridership", "max_subsidy", 500.0, 20.0),
        ("welfare", "min_profit", 5000.0, -10.0),
    ],
)
@pytest.mark.parametrize("fares", ["sectional", "distance"])
def test_a_shadow_price_is_what_solving_again_gains(
    path, fares, objective, name, limit, relaxed_by
):
    tighter, found, looser = (
        plan_of(path, fares, objective=objective, **{name: limit + side * relaxed_by})
        for side in (-1, 0, 1)
    )
    (report,) = found["limits"]
    assert report["binding"]
    assert report["value"] == approx(limit, 1e-4)
    assert (limit - report["value"]) * relaxed_by >= -1e-12
    worth = (looser["gain"]["total"] - tighter["gain"]["total"]) / abs(2 * relaxed_by)
    assert report["shadow_price"] == approx(worth, 0.02)


@pytest.mark.slow
def test_a_slack_limit_is_worth_nothing(path, unlimited):
    found = plan_of(path, max_fleet=1000, max_fare_rise=5)
    assert [(x["binding"], x["shadow_price"]) for x in found["limits"]] == [(False, 0)] * 2
    assert found["profit"] == approx(unlimited["sectional"]["profit"], 1e-6)


@pytest.mark.slow
def test_only_the_limits_in_conflict_are_named(path):
    with pytest.raises(fareline.InfeasibleError) as error:
        plan_of(path, "flat", min_trips=1100, min_profit=5000, max_fleet=100)
    assert "min_profit = 5,000 and min_trips = 1,100 together" in str(error.value)
    assert "fleet" not in str(error.value)


@pytest.mark.slow
def test_the_largest_rise_is_named_when_it_is_in_the_conflict(path):
    floor = 0.98 * plan_of(path, "flat")["profit"]
    with pytest.raises(fareline.InfeasibleError, match=r"min_profit .* max_fare_rise = 0 together"):
        plan_of(path, "flat", min_profit=floor, max_fare_rise=0)


def test_more_fleet_is_worth_nothing_while_frequencies_are_fixed(path):
    (limit,) = plan_of(path, "flat", vary="fares", max_fleet="today")["limits"]
    assert (limit["value"], limit["shadow_price"]) == (limit["limit"], 0)


@pytest.mark.slow
def test_a_structure_with_no_plan_is_left_out_and_said(path, unlimited):
    floor = (unlimited["flat"]["profit"] + unlimited["sectional"]["profit"]) / 2
    results = fareline.optimize(path, min_profit=floor)
    assert not results.ok
    assert "sectional" in results.plans and "flat" not in results.plans
    assert "min_profit" in results.summary["infeasible"]["flat"]


@pytest.mark.parametrize("fares", ["flat", "distance", "sectional"])
def test_locks_and_route_bounds(path, fares):
    routes = {
        "1": {"lock_fare": True, "max_frequency": 3},
        "2": {"lock_frequency": True, "max_fare": 6},
    }
    table = fareline.optimize(path, fares=fares, routes=routes).plans[fares].routes
    first, second = table.iloc[0], table.iloc[1]
    assert (first.fare_min, first.fare_max, first.frequency) == approx((8, 8, 3))
    assert (second.fare_max, second.frequency) == approx((6, 4))
    assert (first.at_bound, second.at_bound) == ("max_frequency", "max_fare")


def test_fares_or_frequencies_alone(path):
    fares = fareline.optimize(path, fares="flat", vary="fares")
    assert (fares.plans["flat"].routes["frequency_change"] == 0).all()
    assert fares.summary["plans"]["flat"]["gain"]["from_frequencies"] == approx(0, abs=0.01)
    service = fareline.optimize(path, vary="frequencies")
    assert list(service.plans) == ["today", "frequencies"]
    assert service.plans["frequencies"].routes["fare_max"].tolist() == [8, 8, 10]
    assert service.summary["plans"]["frequencies"]["gain"]["total"] > 0


@pytest.mark.slow
def test_routes_can_share_a_fare(path):
    group = {"fare_group": "red"}
    some = fareline.optimize(path, routes={"1": group, "3": group})
    single = fareline.optimize(path, single_fare=True)
    for name, column in (
        ("flat", "fare_max"),
        ("distance", "fare_per_km"),
        ("sectional", "fare_min"),
    ):
        first, second, third = some.plans[name].routes[column]
        assert first == third != second
        assert single.plans[name].routes[column].nunique() == 1


@pytest.mark.slow
def test_a_distance_fare_with_a_charge_and_a_cap(path):
    results = fareline.optimize(path, fares="distance", boarding_charge=5, distance_cap=13)
    routes = results.plans["distance"].routes
    shortest_km = np.array([2.5, 2.0, 4.0])
    expected = np.minimum(5 + routes["fare_per_km"] * shortest_km, 13)
    assert routes["fare_min"].tolist() == approx(expected.tolist())
    assert routes["fare_max"].max() == 13


@pytest.mark.slow
@pytest.mark.parametrize("step", [None, 0.5])
def test_no_ride_rises_by_more_than_allowed(path, step):
    results = fareline.optimize(path, max_fare_rise=0.1, fare_step=step)
    for name in ("flat", "distance", "sectional"):
        routes = results.plans[name].routes
        assert (routes["fare_max"] <= 1.1 * routes["fare_max_today"] + 1e-9).all()


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"min_fare": 12, "max_fare_rise": 0.1}, fareline.InfeasibleError, "max_fare_rise"),
        ({"routes": {"2": {"min_fare": 30}}}, fareline.InputError, "fare allowed on route 2"),
        (
            {"routes": {"2": {"min_frequency": 9, "max_frequency": 3}}},
            fareline.InputError,
            "route 2",
        ),
        ({"fare_bounds": (3.1, 3.2), "fare_step": 1}, fareline.InfeasibleError, "fare_step"),
        ({"headways": [90]}, fareline.InfeasibleError, "Route 1 .* headways"),
    ],
)
def test_contradictions_are_named(path, settings, error, words):
    with pytest.raises(error, match=words):
        plan_of(path, "flat", **settings)


def test_a_search_cut_short_is_said(path):
    results = fareline.optimize(path, fares="flat", effort=0.001)
    assert not results.ok
    assert any("did not converge" in warning for warning in results.summary["warnings"])


@pytest.mark.parametrize("fares", ["flat", "sectional"])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda found: found.grad_plan.frequency.fill(np.nan),
        lambda found: [np.negative(part, out=part) for part in found.grad_plan],
        lambda found: object.__setattr__(found, "converged", False),
    ],
    ids=["not a number", "no step climbs", "the adjoint fails"],
)
def test_a_search_that_cannot_be_trusted_has_not_converged(path, fares, spoil, monkeypatch):
    def spoilt(*arguments):
        spoil(found := gradient(*arguments))
        return found

    monkeypatch.setattr("fareline.engine.optimise.augmented_lagrangian.gradient", spoilt)
    assert not plan_of(path, fares, effort=0.05)["converged"]
