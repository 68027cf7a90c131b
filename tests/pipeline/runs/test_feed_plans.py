"""Plans for small built feeds, where bounds are relative to today."""

import pytest
from pytest import approx

import fareline
from support.feeds import FeedBuilder, small_town

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("settings", [{}, {"zones": 40}, {"zones": 6}], ids=str)
def test_every_trip_on_a_single_long_line_takes_one_boarding(tmp_path, settings):
    feed, stops = FeedBuilder(), [f"S{number}" for number in range(40)]
    for number, stop in enumerate(stops):
        feed.stop(stop, 0.3 * number)
    feed.line("1", stops, headway=5, hop=1)
    plans = fareline.optimize(feed.write(tmp_path / "line.zip"), **settings).summary["plans"]
    for plan in plans.values():
        assert plan["boardings"] == approx(plan["trips"], 1e-9)


@pytest.fixture
def feed(tmp_path):
    town = small_town()
    town.trip("1", "ABCD", 425)
    town.fare("dear", "30", {"route_id": "1"})
    town.fare("cheap", "0.35", {"route_id": "2"})
    return town.write(tmp_path / "town.zip")


def test_fares_stay_within_multiples_of_each_routes_own(feed):
    results = fareline.optimize(feed, fare_bounds=(0.8, 1.2))
    for name in ("flat", "distance", "sectional"):
        routes = results.plans[name].routes
        assert (routes["fare_max"] <= 1.2 * routes["fare_max_today"] + 1e-9).all()
        assert (
            name == "distance"
            or (routes["fare_min"] >= 0.8 * routes["fare_min_today"] - 1e-9).all()
        )


def test_a_routes_own_frequency_bounds_push_the_general_ones_aside(feed):
    routes = {"1": {"min_frequency": 20}, "2": {"max_frequency": 1}}
    table = fareline.optimize(feed, fares="flat", routes=routes).plans["flat"].routes
    assert table.groupby("route_id")["frequency"].max().tolist() == approx([20, 1])


def test_an_automatic_step_suits_the_cheapest_route_too(feed):
    results = fareline.optimize(feed, fares="flat", fare_step="auto")
    assert results.ok and "fare_step = 0.1 (suits today's fares)" in results.summary["assumed"]


def test_the_usual_lower_bound_makes_way_for_a_cap_and_a_step(feed):
    results = fareline.optimize(feed, fare_step=0.25, routes={"1": {"max_fare": 10.1}})
    assert results.ok
    assert results.plans["flat"].routes["fare_max"].tolist()[:2] == [10, 10]


def test_with_everything_locked_the_plan_is_todays(feed):
    locked = {"bus": {"lock_fare": True, "lock_frequency": True}}
    rounding = {"fare_step": 0.1, "max_sections": 2, "headways": "whole"}
    results = fareline.optimize(
        feed, modes=locked, max_fleet="today", max_fare_rise=0.1, **rounding
    )
    today, *plans = results.summary["plans"].values()
    assert [plan["profit"] for plan in plans] == approx([today["profit"]] * 3)


def test_another_operators_routes_stay_and_do_not_count(tmp_path):
    town = small_town()
    town.agency("B", "Rival Buses")
    town.rows("routes", route_id="2")[0]["agency_id"] = "B"
    results = fareline.optimize(town.write(tmp_path / "town.zip"), optimize_agencies=["A"])
    assert results.summary["agencies"] == ["Town Transit"]
    for name, tables in results.plans.items():
        own, rival = tables.routes.iloc[:2], tables.routes.iloc[2:]
        assert (rival["frequency"] == 4).all() and (
            rival["fare_max"] == rival["fare_max_today"]
        ).all()
        assert results.summary["plans"][name]["profit"] == approx(own["profit"].sum())


def test_fares_too_small_to_pay_are_remarked_on(tmp_path):
    feed = FeedBuilder()
    for stop, km in zip("ABC", (0, 0.2, 20), strict=True):
        feed.stop(stop, km)
    feed.line("1", "ABC", hop=20)
    feed.fare("single", "2")
    path = feed.write(tmp_path / "line.zip")
    for settings, remarks in ({}, 1), ({"boarding_charge": 1}, 0):
        warnings = fareline.optimize(path, fares="distance", **settings).summary["warnings"]
        assert sum("too little to pay" in said for said in warnings) == remarks


def test_a_free_network_is_told_that_its_fares_cannot_move(tmp_path):
    town = small_town()
    town.fare("free", "0")
    path = town.write(tmp_path / "town.zip")
    assert "stuck at zero on 2 routes" in " ".join(fareline.optimize(path).summary["warnings"])
    assert fareline.optimize(path, fares="flat", max_fare=1).summary["plans"]["flat"]["revenue"] > 0
