"""Invented feeds with one trait each, against the answers in ../shared/cases."""

import json

import pytest
from pytest import approx

import fareline
from support.cli import run_cli
from support.shared import shared

# Where only a warning is owed, the words that name the trait.
SAID = {
    "transfer-duration": "transfer_duration",
    "trip-fare-id": "fare_id",
    "distance-bands": "distance",
    "utc-feed": "stop_timezone",
    "school": "school",
}
EXACT = [
    *("agency-transfer", "zones-transfer", "join-flat", "loop-through", "duplicate-trips"),
    *("route-per-trip", "route-per-direction", "dial-a-ride", "deadhead", "barred-stop"),
    *("no-default-category", "transfer-count", "overlapping-areas"),
]


def run(action, name, output=None, **settings):
    feed, demand = (shared(f"cases/{name}{suffix}") for suffix in (".zip", ".od.csv"))
    return action(feed, output, demand=demand, **settings)


def expected(name):
    return json.loads(shared("cases/expected.json").read_text())[name]


def trip_fares(results, plan="today"):
    pairs = results.plans[plan].pairs.query("trips > 0")
    return {f"{row.origin}>{row.destination}": row.fare for row in pairs.itertuples()}


def boardings(results, plan):
    return results.plans[plan].routes.groupby("route_id")["boardings"].sum()


def test_every_case_is_tried():
    assert {*EXACT, *SAID} == set(json.loads(shared("cases/expected.json").read_text()))


@pytest.mark.slow
@pytest.mark.parametrize("name", EXACT)
def test_whole_trips_pay_the_right_fare(name, capsys):
    right = expected(name)
    settings = {"today_fare": float(right["options"][1])} if right["options"] else {}
    fares = trip_fares(run(fareline.assign, name, **settings))
    assert {trip: fares.get(trip) for trip in right["fares"]} == approx(right["fares"], abs=0.01)
    found = json.loads(run_cli(capsys, "inspect", shared(f"cases/{name}.zip"), "--json").out)
    assert {key: found[key] for key in right["inspect"]} == approx(right["inspect"], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", SAID)
def test_what_is_not_modelled_is_named(name):
    summary = run(fareline.assign, name).summary
    assert SAID[name] in " ".join(summary["warnings"] + summary["assumed"]).lower()


@pytest.mark.slow
def test_a_dear_bus_loses_its_riders_to_an_identical_cheap_one():
    riders = boardings(run(fareline.assign, "cheap-and-dear", value_of_time=10), "today")
    assert riders["2"] < 0.02 * riders.sum()


@pytest.mark.slow
def test_a_rival_gains_the_riders_that_our_fare_drives_away():
    ours = {"value_of_time": 10, "own_agencies": ["a"], "optimize_agencies": ["a"]}
    results = run(fareline.assign, "twins", what_if={"1": {"fare": 6}}, **ours)
    before, after = boardings(results, "today"), boardings(results, "what_if")
    assert after["1"] < 0.05 * after.sum()
    assert after["2"] > before["2"]
    best = run(fareline.optimize, "twins", fares="flat", fare_bounds=(0.5, 5), **ours)
    assert best.ok
    assert best.plans["flat"].routes["fare_max"].max() < 3.5


def test_a_slow_cheap_line_can_be_ridden_all_the_way():
    results = run(fareline.assign, "express-and-local", value_of_time=10)
    today = results.summary["plans"]["today"]
    assert boardings(results, "today")["2"] > 0.9 * today["trips"]
    assert today["boardings"] == approx(today["trips"], 0.01)
    assert today["average_fare"] < 1 + 0.1 * 7


@pytest.mark.slow
@pytest.mark.parametrize("name", ["route-per-direction", "route-per-trip"])
def test_a_line_of_several_route_ids_is_one_route(name):
    results = run(fareline.optimize, name, fares="flat")
    assert results.summary["plans"]["today"]["fleet"] == approx(3, abs=0.3)
    routes = results.plans["flat"].routes
    assert routes["route_group"].nunique() == 1
    assert routes["route_id"].nunique() > 1
    assert (routes["frequency"] / routes["frequency_today"]).round(9).nunique() == 1


def test_the_study_can_part_what_the_feed_pairs():
    ids = run(fareline.assign, "route-per-direction").plans["today"].routes["route_id"]
    apart = {route: {"route_group": route} for route in ids}
    routes = run(fareline.assign, "route-per-direction", routes=apart).plans["today"].routes
    assert routes["route_group"].tolist() == ids.tolist()


def test_tickets_keep_to_their_agency_under_a_plan_too():
    results = run(fareline.assign, "agency-transfer", what_if={"1": {"fare": 2}})
    assert trip_fares(results, "what_if") == approx({"A>C": 2, "C>G": 4, "A>G": 6, "G>A": 6})


def test_the_study_can_name_a_group_of_tickets():
    one_ticket = {route: {"ticket_group": "joint"} for route in "12"}
    fares = trip_fares(run(fareline.assign, "agency-transfer", routes=one_ticket))
    assert (fares["A>G"], fares["G>A"]) == approx((1.5, 4))


def test_school_routes_change_only_when_asked_for():
    routes = run(fareline.assign, "school").plans["today"].routes
    school = routes.loc[~routes["optimised"].astype(bool), "route_id"].unique().tolist()
    assert len(school) == 1
    asked = run(fareline.assign, "school", optimize_routes=school).plans["today"].routes
    assert asked.loc[asked["optimised"].astype(bool), "route_id"].unique().tolist() == school
