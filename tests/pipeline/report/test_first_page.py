import re

import pytest

import fareline
from support.shared import shared


def value(cell):
    return float(cell.replace(",", "").replace("−", "-").rstrip("%"))


@pytest.mark.slow
def test_today_stands_beside_each_plan(town, report):
    page, plans = report(town), town.summary["plans"].values()
    assert page.row("Per hour") == ["Today", "Flat fares", "Distance fares", "Sectional fares"]
    for label, key in {
        "Trips": "trips",
        "Revenue (EUR)": "revenue",
        "Operating cost (EUR)": "operating_cost",
        "Fleet (vehicles in use)": "fleet",
        "Average fare (EUR)": "average_fare",
        "Average wait (minutes)": "average_wait_minutes",
    }.items():
        expected = [plan[key] for plan in plans]
        assert list(map(value, page.row(label))) == pytest.approx(expected, rel=0.005, abs=0.05)
    high = [plan["range"]["high"]["gain"] for plan in plans if "range" in plan]
    assert list(map(value, page.row("… with 1.5 × the elasticity")[1:])) == pytest.approx(
        high, abs=0.5
    )


def test_placeholders_are_named_before_any_number(town, report):
    text = report(town)["recommendation"]
    before = re.split(r"\d", text)[0]
    assert "This is not a forecast" in before
    assert "demand is a placeholder" in before
    assert "Operating costs" in before
    assert "Adopt" not in text


def test_given_inputs_earn_a_plain_recommendation(town_feed, tmp_path, report):
    demand = tmp_path / "trips.csv"
    demand.write_text("origin,destination,trips\nA,D,90\nB,E,40\nD,A,60\nA,nowhere,60\n")
    room = {"fare_bounds": (0.1, 10), "frequency_bounds": (0.05, 10)}
    page = report(
        fareline.optimize(town_feed, fares="flat", demand=demand, cost_per_hour=50, **room)
    )
    assert "Adopt flat fares" in page["recommendation"]
    assert "forecast" not in page.html
    assert "24% of the trips given are left out" in page["recommendation"]
    assert "nowhere" in page["evidence"]


def test_a_plan_worse_than_today_is_not_recommended(town_feed, report):
    results = fareline.optimize(town_feed, fares="flat", vary="fares", fare_bounds=(0.3, 0.5))
    page = report(results)
    assert results.summary["plans"]["flat"]["gain"]["total"] < 0
    assert "Keep today’s fares and frequencies" in page["recommendation"]
    assert "lowers profit" in page["recommendation"]
    assert "Proposed" not in page.html


@pytest.mark.slow
def test_a_loss_forced_by_a_limit_is_explained_and_priced(town_feed, report):
    results = fareline.optimize(town_feed, vary="frequencies", objective="ridership", max_fleet=3)
    text = report(results)["recommendation"]
    [limit] = results.summary["plans"]["frequencies"]["limits"]
    assert "lowers ridership" in text
    assert "today’s service breaks the ceiling on the fleet" in text
    assert f"One more vehicle is worth about {limit['shadow_price']:.1f} trips an hour." in text


def test_limits_on_shares_are_priced_by_the_percentage_point(town, report):
    limit = {"name": "max_load", "limit": 0.8, "value": 0.8, "binding": True, "shadow_price": 450}
    town.summary["plans"][town.summary["recommended"]]["limits"] = [limit]
    assert (
        "One percentage point more is worth about 4.5 EUR an hour" in report(town)["recommendation"]
    )


def test_failures_are_on_the_first_page(town, report):
    town.summary["plans"]["flat"]["converged"] = False
    del town.summary["plans"]["distance"]
    town.summary["infeasible"] = {"distance": "Nothing keeps max_fleet = 1."}
    town.summary["recommended"] = "flat"
    page = report(town)
    assert "did not converge for “Flat fares”" in page["recommendation"]
    assert "No plan with “Distance fares” keeps the limits" in page["recommendation"]
    assert "Nothing keeps max_fleet = 1." in page["plans"]


@pytest.mark.slow
def test_round_numbers_show_their_cost(town_feed, report):
    results = fareline.optimize(town_feed, fares="flat", objective="welfare", fare_step=0.7)
    cost = results.summary["plans"]["flat"]["rounding"]["cost"]
    page = report(results)
    assert cost > 0.1
    assert value(page.row("Cost of round numbers")[1]) == pytest.approx(cost, abs=0.05)
    assert "profit plus riders’ surplus" in page["recommendation"]


@pytest.mark.slow
def test_a_network_file_has_no_maps_and_no_currency(report):
    page = report(fareline.optimize(shared("reference/four-routes.json"), fares="sectional"))
    assert "maps" not in page
    assert "network file’s own unit" in page["recommendation"]
    assert len(page.row("Revenue")) == 2
