"""Plans as timetables, from a feed to the results and back."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fareline
from fareline.gtfs_import.feed import read_feed
from fareline.gtfs_import.schedule import read_schedule
from fareline.gtfs_import.window import Window
from support.feeds import WEDNESDAY, week_town
from support.shared import shared
from support.timetables import town_of

DAY = {"date": WEDNESDAY, "window": "05:00-24:00"}
FEEDER, TRUNK = ("1", "ABC", 0, range(360, 1291, 30)), ("2", "CDE", 0, range(405, 1320, 60))


def shuttle(headway=30, first=480, last=840):
    """One vehicle runs it at a headway of 60."""
    return ("1", "AB", 0, range(first, last, headway)), (
        "1",
        "BA",
        1,
        range(first + 30, last + 30, headway),
    )


def assigned(folder, *services, hop=5, **more):
    return fareline.assign(town_of(*services, hop=hop).write(folder / "town.zip"), **DAY | more)


def trips_of(path):
    schedule = read_schedule(read_feed(path))
    return schedule.trips.loc[schedule.departures(WEDNESDAY, Window(0, 86400))["trip"]]


def test_a_route_has_its_true_headway_and_span_and_setting_that_changes_nothing(tmp_path):
    results = assigned(tmp_path, *shuttle(), what_if={"1": {"headway": 30}})
    route = results.plans["what_if"].routes.iloc[0]
    assert route[["headway", "first_departure", "last_departure"]].tolist() == [
        approx(30),
        "08:00",
        "13:30",
    ]
    assert route["frequency"] == approx(12 / 19)
    assert results.summary["plans"]["what_if"]["gain"]["total"] == 0


@pytest.mark.parametrize(("headway", "vehicles"), [(15, 4), (30, 2)])
def test_whole_vehicles_cost_for_every_hour_out_of_the_depot(tmp_path, headway, vehicles):
    rates = {"cost_per_hour": 19, "whole_vehicles": True}
    today = assigned(tmp_path, *shuttle(headway), hop=25, **rates).summary["plans"]["today"]
    assert today["vehicles"] == today["fleet"] == vehicles
    assert today["operating_cost"] == approx(vehicles * (6 - 5 / 60 + 1))


def test_a_cut_that_frees_no_vehicle_saves_only_its_kilometres(tmp_path):
    loop = "1", "ABA", 0, range(480, 841, 30)
    rates = {"cost_per_hour": 50, "cost_per_km": 1, "whole_vehicles": True}
    results = assigned(tmp_path, loop, what_if={"1": {"headway": 60}}, **rates)
    today, cut = results.summary["plans"].values()
    assert today["vehicles"] == cut["vehicles"] == 1
    saved = today["operating_cost"] - cut["operating_cost"]
    assert saved == approx(today["vehicle_km"] - cut["vehicle_km"]) and saved > 0


@pytest.mark.parametrize(("headway", "broken_by"), [(60, []), (15, []), (45, ["what_if"])])
def test_a_what_if_keeps_a_timed_connection_or_names_it(tmp_path, headway, broken_by):
    summary = assigned(tmp_path, FEEDER, TRUNK, what_if={"1": {"headway": headway}}).summary
    (connection,) = summary["connections"]
    assert (connection["wait_minutes"], connection["broken_by"]) == (5, broken_by)
    assert any("route 1 to route 2 at Stop C" in one for one in summary["warnings"]) == bool(
        broken_by
    )


def test_a_headway_for_a_lone_trip_is_said_to_change_nothing(tmp_path):
    lone = "2", "CD", 0, [480]
    warnings = assigned(tmp_path, FEEDER, lone, what_if={"2": {"headway": 30}}).summary["warnings"]
    assert any("Route 2 has only single trips" in one for one in warnings)


def test_a_scenario_that_loses_a_connection_says_so(tmp_path):
    proposed = town_of(FEEDER, ("2", "CDE", 0, range(390, 1320, 60))).write(tmp_path / "new.zip")
    (connection,) = assigned(tmp_path, FEEDER, TRUNK, scenario=proposed).summary["connections"]
    assert connection["broken_by"] == ["scenario"]


@pytest.mark.slow
@pytest.mark.parametrize("whole_vehicles", [False, True])
def test_a_scenario_pays_for_the_hours_in_which_nothing_runs_today(tmp_path, whole_vehicles):
    today, longer = (
        town_of(*shuttle(last=last), hop=25).write(tmp_path / f"{last}.zip") for last in (840, 1200)
    )
    week = {"periods": "week", "whole_vehicles": whole_vehicles, "cost_per_hour": 50}
    results = fareline.assign(today, scenario=longer, **week)
    alone = fareline.assign(longer, **week).summary["plans"]["today"]["year"]
    for key in ("operating_cost", "vehicle_hours"):
        assert results.summary["plans"]["scenario"]["year"][key] == approx(alone[key])
    assert any("in which nothing runs today" in one for one in results.summary["warnings"])


@pytest.mark.slow
def test_a_table_that_names_only_saturday_means_the_whole_day(tmp_path):
    thinning = "1", "ABC", 0, [*range(480, 1080, 30), *range(1080, 1380, 60)]
    (table := tmp_path / "old.csv").write_text(f"route_id,period,frequency\n1,saturday,{25 / 15}\n")
    plans = assigned(tmp_path, thinning, window=None, periods="week", plan=[table]).summary["plans"]
    assert "saturday_evening" in plans["old"]["periods"]
    assert plans["old"]["trips"] == approx(plans["today"]["trips"])


@pytest.mark.slow
def test_optimize_keeps_to_a_fleet_of_whole_vehicles(tmp_path):
    feed = week_town().write(tmp_path / "town.zip")
    goal = {"objective": "ridership", "max_fleet": "today", "fares": "flat", "whole_vehicles": True}
    today, plan = fareline.optimize(feed, periods="week", **goal).summary["plans"].values()
    assert plan["fleet"] == plan["vehicles"] <= today["vehicles"] == plan["limits"][0]["limit"]


@pytest.mark.slow
def test_a_review_offers_no_headway_that_breaks_a_connection(tmp_path):
    feed = town_of(FEEDER, TRUNK).write(tmp_path / "town.zip")
    only_45 = {"headways": [45], "vary": "frequencies", "review_plans": ["most_profit"]}
    costs = {"cost_per_km": 50, "cost_per_hour": 0}
    kept, free = (
        fareline.review(feed, keep_connections=keep, **DAY | only_45 | costs)
        for keep in (True, False)
    )
    assert kept.changes.empty
    assert free.changes["change"].tolist() == ["Route 1: every 45 minutes, from 30."]
    assert any("lose 1 timed connection" in one for one in free.summary["warnings"])


def assert_comes_back_as_a_scenario(folder, name):
    """The saved plan gives the same figures, and its feed those to within half a point."""
    given = {"plan": [folder / f"{name}.plan.csv"], "scenario": folder / f"{name}.gtfs.zip"}
    results = fareline.assign(folder / "study.toml", what_if={}, export=[], **given)
    today, plan, scenario = results.summary["plans"].values()
    for key in ("trips", "operating_cost"):
        assert scenario[key] / today[key] == approx(plan[key] / today[key], abs=0.005)
    assert scenario["vehicles"] == plan["vehicles"]
    return plan


@pytest.mark.slow
def test_a_reviews_feed_comes_back_as_a_scenario(tmp_path):
    feed = shared("feeds/cairns.zip")
    results = fareline.review(feed, tmp_path, review_plans=["less_subsidy"], export=["gtfs"])
    reported = results.summary["plans"]["less_subsidy"]
    assert results.summary["plans"]["today"]["vehicles"] == 43 > reported["vehicles"]
    again = assert_comes_back_as_a_scenario(tmp_path, "less_subsidy")
    assert again["year"] == approx(reported["year"], 1e-8)


ROUTES = st.lists(
    st.tuples(
        st.sampled_from([15, 20, 30, 60]),
        st.integers(330, 540),
        st.integers(900, 1320),
        st.sampled_from([10, 15, 20, 30, 60]),
    ),
    min_size=3,
    max_size=3,
)


@pytest.mark.slow
@settings(max_examples=10)
@given(ROUTES)
def test_any_plans_feed_can_be_run_within_todays_span(tmp_path_factory, routes):
    folder, services, what_if = tmp_path_factory.mktemp("town"), [], {}
    for name, stops, (today, first, last, new) in zip(
        "123", ("ABC", "CDE", "FGC"), routes, strict=True
    ):
        services += [(name, stops, 0, range(first, last, today))]
        services += [(name, stops[::-1], 1, range(first + 25, last + 25, today))]
        what_if[name] = {"headway": new}
    feed = town_of(*services, hop=11).write(folder / "town.zip")
    results = fareline.assign(
        feed, folder / "out", what_if=what_if, export=["gtfs"], whole_vehicles=True, **DAY
    )

    old, new = trips_of(feed), trips_of(folder / "out" / "what_if.gtfs.zip")
    before, after = (
        one.groupby(["route", "direction"])["start"].agg(["min", "max", "size"])
        for one in (old, new)
    )
    assert after[["min", "max"]].equals(before[["min", "max"]])
    for (route, _), more in (after["size"] - before["size"]).items():
        assert more <= 0 if routes[route][3] > routes[route][0] else more >= 0
    if not after.equals(before):
        assert new["block_id"].nunique() == results.summary["plans"]["what_if"]["vehicles"]
        assert (new["block_id"] != "").all()
        for _, block in new.sort_values("start").groupby("block_id"):
            assert all(one.end <= other.start for one, other in pairwise(block.itertuples()))


@pytest.mark.parametrize("area", [None, "19.9,9.9,20.2,10.2"])
def test_riders_bear_the_time_between_two_platforms(tmp_path, area):
    town = town_of(("1", "ABC", 0, range(360, 1200, 10)), ("2", "DEF", 0, range(360, 1200, 10)))
    town.stop("hub", 5, location_type=1)
    for platform in "CD":
        lon, lat = town.position(5, 0)
        town.rows("stops", stop_id=platform)[0].update(
            parent_station="hub", stop_lon=lon, stop_lat=lat
        )
    (trips := tmp_path / "od.csv").write_text("origin,destination,trips\nA,F,10\n")

    def cost():
        riders = {"demand": trips, "value_of_time": 6, "walk_weight": 2, "crowding_minutes": 0}
        results = fareline.assign(town.write(tmp_path / "town.zip"), area=area, **riders)
        return results.plans["today"].pairs.query("trips > 0")["cost"].item()

    without = cost()
    ends = {"from_stop_id": "C", "to_stop_id": "D", "is_bidirectional": 1}
    town.add("pathways", pathway_id="p", pathway_mode=1, traversal_time=600, **ends)
    assert cost() - without == approx(10 * 2 * 6 / 60)
