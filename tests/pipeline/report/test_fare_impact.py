from dataclasses import replace

import pytest

import fareline
from fareline.pipeline.report.charts import fare_change_shares
from fareline.pipeline.report.fare_impact import fare_impact
from fareline.pipeline.report.featured_plan import FeaturedPlan


@pytest.fixture(scope="module")
def dearer_route(town_feed, tmp_path_factory):
    """Route 1 costs 10% more. Its 30 riders go 6 km from A; route 2's 10 go 2 km from E."""
    demand = tmp_path_factory.mktemp("riders") / "trips.csv"
    demand.write_text("origin,destination,trips\nA,D,30\nE,C,10\n")
    return fareline.assign(town_feed, demand=demand, what_if={"1": {"fare": 2.2}})


def with_zones(results, **columns):
    """Each column is given by zone id."""
    tables = results.plans["what_if"]
    zones = tables.zones.assign(**{k: tables.zones["zone_id"].map(v) for k, v in columns.items()})
    return replace(results, plans=results.plans | {"what_if": replace(tables, zones=zones)})


def paying_more(groups):
    return {riders.name: pytest.approx(riders.paying_more) for riders in groups}


def test_shares_are_of_todays_riders(dearer_route):
    impact = fare_impact(FeaturedPlan(dearer_route))
    assert (impact.everyone.paying_more, impact.everyone.paying_less) == pytest.approx((0.75, 0))
    assert paying_more(impact.by_length) == {"Under 5 km": 0, "5 km or more": 1}
    assert paying_more(impact.by_zone) == {"Stop A": 1, "Stop E": 0}
    assert impact.everyone.fare == pytest.approx(
        dearer_route.summary["plans"]["what_if"]["average_fare"]
    )


def test_a_rise_of_exactly_a_tenth_is_in_the_lower_class(dearer_route):
    shares = {
        name: share
        for name, share in fare_change_shares(FeaturedPlan(dearer_route)).items()
        if share
    }
    assert shares == pytest.approx({"Within 1%": 0.25, "1–10% more": 0.75})


def test_a_group_takes_its_share_of_each_zones_trips(dearer_route, report):
    results = with_zones(
        dearer_route, population={"A": 1000, "E": 100}, group_no_car={"A": 100, "E": 90}
    )
    # 3 of A's 30 trips, and 9 of E's 10.
    groups = fare_impact(FeaturedPlan(results)).by_group
    assert paying_more(groups) == {"no car": 0.25, "All residents": 0.75}
    assert report(results).row("no car")[:4] == ["12.0", "0%", "", "25%"]


def test_without_a_population_a_group_counts_people(dearer_route, report):
    results = with_zones(dearer_route, group_older={"A": 10, "E": 90}, group_absent={"A": 0})
    page = report(results)
    assert page.row("Group")[0] == "People"
    assert page.row("older")[:4] == ["100", "0%", "", "10%"]
    assert page.row("absent")[:2] == ["0", "–"]
