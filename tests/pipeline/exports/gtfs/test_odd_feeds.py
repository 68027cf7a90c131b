"""Feeds with one odd trait each keep it, or lose it by name, when a plan is written into them."""

from itertools import permutations

import numpy as np
import pytest
from pytest import approx

from fareline.gtfs_import.feed import read_feed
from fareline.gtfs_import.schedule import read_schedule
from fareline.pipeline.exports import write_exports
from support.exported_feeds import times_by_first_stop, validator_errors
from support.feeds import WEDNESDAY, small_town
from support.outputs import solve
from support.shared import shared

pytestmark = pytest.mark.slow

DEARER = {"1": {"fare_factor": 1.2}}


def exported(name, folder, changes=None, **settings):
    """The results of a what-if, its zip and the warnings. By default all run 3 times an hour."""
    feed, demand = (shared(f"cases/{name}{suffix}") for suffix in (".zip", ".od.csv"))
    if changes is None:
        routes = solve(feed, demand=demand)[1].plans["today"].routes["route_id"]
        changes = {route: {"frequency": 3} for route in routes}
    _, results = solve(feed, demand=demand, what_if=changes, **settings)
    warnings = write_exports(results, ["gtfs"], None, folder)
    return results, folder / "what_if.gtfs.zip", " ".join(warnings)


def trip_fares(results, plan):
    pairs = results.plans[plan].pairs.query("trips > 0")
    return {f"{row.origin}>{row.destination}": row.fare for row in pairs.itertuples()}


def fares_on_import(results, path):
    given = {key: getattr(results.study, key) for key in ("demand", "date", "window")}
    return trip_fares(solve(path, **given)[1], "today")


@pytest.mark.parametrize("name", ["route-per-direction", "route-per-trip", "duplicate-trips"])
def test_each_way_of_a_line_is_evenly_spaced(tmp_path, name):
    results, path, _ = exported(name, tmp_path)
    times = times_by_first_stop(path, results.study.date, results.study.window)
    today = times_by_first_stop(results.study.source, results.study.date, results.study.window)
    assert len(times) == 2
    for stop, own in times.items():
        assert (own[0], own[-1]) == (today[stop][0], today[stop][-1])
        assert set(np.diff(own[1:-1])) == {1200}
    assert (
        read_feed(path).members["routes.txt"]
        == read_feed(results.study.source).members["routes.txt"]
    )


@pytest.mark.parametrize("name", ["deadhead", "dial-a-ride"])
def test_trips_that_the_public_cannot_board_are_left_alone(tmp_path, name):
    results, path, _ = exported(name, tmp_path)
    source = read_feed(results.study.source)
    trips = source.table("trips").set_index("trip_id")
    private = trips.index.difference(read_schedule(source).trips["trip_id"])
    assert len(private)
    assert (
        read_feed(path).table("trips").set_index("trip_id").loc[private].equals(trips.loc[private])
    )


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("agency-transfer", {}),
        ("agency-transfer", {"routes": {route: {"ticket_group": "joint"} for route in "12"}}),
        ("agency-transfer", {"transfer_discount": 0.5}),
        ("zones-transfer", {}),
        ("transfer-count", {}),
        ("join-flat", {}),
    ],
)
def test_whole_trips_pay_the_same_on_import(tmp_path, name, settings):
    results, path, _ = exported(name, tmp_path, DEARER, **settings)
    assert fares_on_import(results, path) == approx(trip_fares(results, "what_if"), abs=0.005)


def test_separate_tickets_are_valid_and_need_no_warning(tmp_path):
    results, path, warnings = exported("agency-transfer", tmp_path, {"1": {"fare": 2}})
    assert fares_on_import(results, path) == approx({"A>C": 2, "C>G": 4, "A>G": 6, "G>A": 6})
    assert warnings == ""
    assert validator_errors(path) == set()


def test_riders_still_stay_aboard_round_a_loop(tmp_path):
    today = solve(shared("cases/loop-through.zip"))[1].plans["today"].routes
    changes = {today["route_id"].iloc[0]: {"frequency": 4}}
    results, path, warnings = exported("loop-through", tmp_path, changes)
    assert fares_on_import(results, path) == approx({"B>F": 2, "H>C": 2}, abs=0.01)
    assert warnings == ""
    assert validator_errors(path) == set()


def test_a_through_ride_that_is_lost_is_named(tmp_path):
    town = small_town()
    town.route("in"), town.route("on")
    for start in range(420, 540, 15):
        town.trip("in", "AB", start, block_id=start)
        town.trip("on", "BE", start + 8, block_id=start)
    _, results = solve(town.write(tmp_path / "town.zip"), what_if={"on": {"frequency": 1}})
    assert "must change on 1 route (in)" in write_exports(results, ["gtfs"], None, tmp_path)[-1]


@pytest.mark.parametrize("off_peak_factor", [1, 0.5])
def test_journey_fares_stay_journey_fares(tmp_path, off_peak_factor):
    town = small_town()
    for stop in town.tables["stops"]:
        stop["zone_id"] = stop["stop_id"]
    for price, (start, end) in enumerate(permutations("ABCDE", 2), start=20):
        town.fare(
            start + end, price / 10, {"origin_id": start, "destination_id": end}, transfers=""
        )
    plan = tmp_path / "new.csv"
    rows = "".join(f"{route},2,{off_peak_factor}\n" for route in "12")
    plan.write_text(f"route_id,fare_factor,off_peak_factor\n{rows}")
    given = {"date": WEDNESDAY}
    periods = {
        "peak": {"window": "07:00-09:00"},
        "late": {"window": "09:00-10:00", "off_peak": True},
    }
    _, results = solve(town.write(tmp_path / "town.zip"), plan=[plan], periods=periods, **given)
    assert write_exports(results, ["gtfs"], None, tmp_path) == []
    for window, factor in (("07:00-09:00", 2), ("09:00-10:00", 2 * off_peak_factor)):
        _, again = solve(tmp_path / "new.gtfs.zip", window=window, **given)
        assert again.study.journey_fares
        assert trip_fares(again, "today") == approx(
            {trip: factor * fare for trip, fare in trip_fares(results, "today").items()}
        )
