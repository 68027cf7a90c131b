from dataclasses import replace

import pytest

import fareline
from fareline.pipeline.report.directions import step_chart
from fareline.pipeline.report.featured_plan import FeaturedPlan
from fareline.pipeline.report.routes import rank_routes
from support.feeds import FeedBuilder, small_town


def ranking(results):
    return rank_routes(FeaturedPlan(results))


def test_routes_are_ranked_and_flagged(town_feed):
    results = fareline.assign(
        town_feed, capacity=4, cost_per_hour=500, what_if={"2": {"frequency": 1}}
    )
    found = ranking(results)
    assert [route.name for route in found.routes] == ["2", "1"]
    assert found.overloaded[0].figures["load_factor"] > 1
    assert [route.name for route in found.losing_most] == ["1"]


def test_routes_on_a_bound_are_listed(town_feed):
    results = fareline.optimize(town_feed, fares="flat", vary="fares", fare_bounds=(0.9, 1.1))
    assert {bound: len(on) for bound, on in ranking(results).on_bounds.items()} == {
        "highest fare": 2
    }


def test_a_closed_route_has_no_fare(town_feed, report):
    page = report(fareline.assign(town_feed, what_if={"2": {"closed": True}}))
    assert "no longer on 1 route" in page["recommendation"]
    assert "4.0 → 0 2.00 → – −100%" in page["routes"]
    assert "Not running" in page["maps"]


@pytest.mark.slow
def test_another_operators_money_is_not_shown(tmp_path, report):
    town = small_town()
    town.agency("B", "Rival")
    town.rows("routes", route_id="1")[0]["agency_id"] = "B"
    feed = town.write(tmp_path / "t.zip")
    results = fareline.optimize(feed, fares="flat", optimize_agencies=["A"])
    own, rival = report(results)["route-sheets"].split("Route 1")
    assert "revenue" in own
    assert "other operator" in rival
    assert "revenue" not in rival


def test_a_fare_table_has_a_row_for_each_section(town_feed, tmp_path):
    plan = tmp_path / "steps.csv"
    plan.write_text("route_id,direction,sequence,fare\n1,0,1,3\n1,0,2,2.999\n1,0,3,1.5\n")
    out, back = ranking(fareline.assign(town_feed, plan=[plan])).routes[0].directions
    assert out.fares == [("Stop A", "0.0", "2.00", "3.00"), ("Stop C", "4.4", "2.00", "1.50")]
    assert back.fares == [("Any stop", "", "2.00", "2.00")]
    assert out.ladder.paths["plan"] == "M0 0H333V40H500"


def test_a_distance_fare_gives_its_rule(town_feed, tmp_path):
    plan = tmp_path / "by_km.csv"
    plan.write_text("route_id,fare_per_km,boarding_charge,fare_cap\n1,0.25,1,2.2\n")
    way = ranking(fareline.assign(town_feed, plan=[plan])).routes[0].directions[0]
    assert way.rule == "1.00 plus 0.2500 per km, up to 2.20."
    assert way.shows_dearest


@pytest.mark.slow
def test_every_route_of_a_large_network_can_be_found(tmp_path, report):
    city = FeedBuilder()
    city.stop("hub", 0)
    city.stop("end of the trunk", -9)
    for number in range(70):
        city.stop(f"s{number}", 2 + number % 9, number // 9)
        city.line(f"R{number}", ["end of the trunk", "hub", f"s{number}"], headway=60)
    results = fareline.assign(city.write(tmp_path / "city.zip"), what_if={"R69": {"fare": 1.25}})
    page, found = report(results), ranking(results)
    assert (len(found.leading), len(found.others)) == (20, 50)
    assert [r.name for r in found.others] == sorted(
        (r.name for r in found.others), key=lambda name: int(name[1:])
    )
    assert sum(row[0] == "Any stop" for row in page.rows) == 140
    assert "Only the routes that change most are coloured" in page["maps"]


def test_a_stop_without_a_name_goes_by_its_id(town_feed, tmp_path):
    plan = tmp_path / "steps.csv"
    plan.write_text("route_id,direction,sequence,fare\n1,0,1,3\n1,0,3,1.5\n")
    results = fareline.assign(town_feed, plan=[plan])
    tables = results.plans["steps"]
    results.plans["steps"] = replace(tables, fare_stops=tables.fare_stops.assign(stop_name=""))
    assert [row.stop for row in ranking(results).routes[0].directions[0].fares] == ["A", "C"]


@pytest.mark.parametrize(
    ("edges", "values", "path"),
    [
        ([0, 1, 4], [10, 5], "M0 0H125V40H500"),
        ([0, 0, 0], [10, 5], "M0 0H250V40H500"),
        ([0, 1, 2, 4], [5, float("nan"), 5], "M0 40H125M250 40H500"),
        ([0, 1, 4], [5, 99], "M0 40H125"),
    ],
)
def test_steps_follow_the_distance_and_lift_over_gaps(edges, values, path):
    assert step_chart(edges, {"plan": values}, 10).paths == {"plan": path}


def test_a_routes_frequency_adds_up_its_stopping_patterns(tmp_path):
    town = small_town()
    for start in (430, 490):
        town.trip("1", "AD", start, hop=12, direction_id=0)
    found = ranking(fareline.assign(town.write(tmp_path / "t.zip"), model="paper"))
    assert {route.name: route.figures["frequency"] for route in found.routes} == {"1": 5, "2": 4}
