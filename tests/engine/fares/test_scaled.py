"""Today's fare table times a factor."""

import pytest
from pytest import approx

import fareline
from fareline.engine.fares import STRUCTURES
from fareline.schema.labels import FARE_STRUCTURES
from support.feeds import small_town
from support.networks import crossing, saved
from support.shared import shared


@pytest.fixture
def feed(tmp_path):
    """Route 1 charges by zone, and route 2 a fare that is not in coins of 0.1."""
    town = small_town()
    for stop in town.tables["stops"]:
        stop["zone_id"] = "in" if stop["stop_id"] in "AB" else "out"
    zones = ("in", "out")
    within = [{"route_id": "1", "origin_id": z, "destination_id": z} for z in zones]
    town.fare("near", "1.50", *within)
    town.fare("far", "2.50", {"route_id": "1"})
    town.fare("two", "1.75", {"route_id": "2"})
    return town.write(tmp_path / "town.zip")


def test_every_structure_has_its_words():
    assert list(STRUCTURES) == list(FARE_STRUCTURES)


def test_all_means_the_papers_three(feed):
    assert list(fareline.optimize(feed).plans) == ["today", "flat", "distance", "sectional"]


def test_a_route_has_one_factor_and_keeps_the_shape_of_its_table(feed):
    settings = {"fares": "scaled", "routes": {"2": {"max_fare": 2.1}}, "fare_elasticity": -0.2}
    routes = fareline.optimize(feed, **settings).plans["scaled"].routes
    assert routes["fare_min"].tolist() == approx([2.25, 2.25, 2.1, 2.1])
    assert routes["fare_max"].tolist() == approx([3.75, 3.75, 2.1, 2.1])
    assert routes["fare_structure"].tolist() == ["table", "table", "flat", "flat"]


def test_it_contains_today_even_in_coins(feed):
    limits = {"vary": "fares", "max_fare_rise": 0, "fare_step": 0.1}
    results = fareline.optimize(feed, fares="scaled", **limits)
    assert results.summary["plans"]["scaled"]["gain"]["total"] == approx(0, abs=1e-6)
    assert results.plans["scaled"].routes["fare_max"].tolist() == [2.5, 2.5, 1.75, 1.75]


@pytest.mark.slow
def test_fares_in_coins_keep_the_ceiling_and_evaluate_again(feed, tmp_path):
    out = tmp_path / "out"
    results = fareline.optimize(feed, out, fares="scaled", max_fare_rise=0.15, fare_step=0.1)
    routes = results.plans["scaled"].routes
    assert routes["fare_min"].tolist() == approx([1.7, 1.7, 2.0, 2.0])
    assert routes["fare_max"].tolist() == approx([2.8, 2.8, 2.0, 2.0])
    again = fareline.assign(feed, plan=[out / "scaled.plan.csv"]).summary["plans"]["scaled"]
    assert again["profit"] == approx(results.summary["plans"]["scaled"]["profit"])


def test_a_network_file_carries_the_plan(tmp_path):
    content = crossing()
    content["routes"][1] |= {"fare": None, "fare_per_km": 1.0, "boarding_charge": 2}
    content["routes"][2] |= {"fare": None, "stop_fares": [10, 6]}
    results = fareline.optimize(saved(content, tmp_path), fares="scaled")
    plans, carried = results.summary["plans"], results.plans["scaled"].network
    assert plans["scaled"]["profit"] > plans["today"]["profit"]
    assert carried["routes"][2]["stop_fares"][1] == approx(
        0.6 * carried["routes"][2]["stop_fares"][0]
    )
    again = fareline.assign(saved(carried, tmp_path, "again.json")).summary["plans"]["today"]
    assert again["profit"] == approx(plans["scaled"]["profit"])


@pytest.mark.slow
def test_journey_fares_take_one_factor():
    results = fareline.optimize(shared("feeds/bart-2018.zip"), fares="scaled", max_fare_rise=0.1)
    tables = results.plans["scaled"]
    assert tables.plan["fare_factor"].dropna().unique() == approx([1.1])
    assert tables.pairs["fare"].tolist() == approx((1.1 * tables.pairs["fare_today"]).tolist())
