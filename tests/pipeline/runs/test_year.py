"""Periods, annual figures and classes of rider, through the public API."""

import pandas as pd
import pytest
from pytest import approx

import fareline
from fareline.gtfs_import.window import Window
from support.cli import run_cli, summary_in
from support.feeds import week_town
from support.shared import shared

pytestmark = pytest.mark.slow

PEAK = {"peak": {"window": "07:00-09:00", "days_per_year": 250}}
TWO = PEAK | {"midday": {"window": "10:00-14:00", "days_per_year": 250, "off_peak": True}}
FIGURES = ["trips", "boardings", "revenue", "operating_cost", "fleet", "surplus_change"]


@pytest.fixture
def feed(tmp_path):
    return week_town().write(tmp_path / "town.zip")


def figures(results, plan):
    return {key: results.summary["plans"][plan][key] for key in FIGURES}


def hours_a_week(summary):
    plan = summary["plans"]["today"]["periods"]
    return sum(
        (1 if period["name"][:3] in ("sat", "sun") else 5)
        * Window.parse(period["window"]).hours
        * plan[period["name"]]["vehicle_hours"]
        for period in summary["periods"]
    )


@pytest.mark.parametrize(
    ("name", "monday", "hours"),
    [("cairns", "2014-06-02", 2881.5), ("bart-2018", "2018-10-15", 5746.8)],
)
def test_a_week_holds_all_the_service(name, monday, hours):
    summary = fareline.assign(
        shared(f"feeds/{name}.zip"), periods="week", date=monday, zones=20
    ).summary
    assert hours_a_week(summary) == approx(hours, 0.015)


def test_tampa_gives_back_its_annual_report():
    reported = {"boardings": 12_010_636, "revenue": 11_886_905, "operating_cost": 73_318_269}
    given = dict(
        zip(("annual_boardings", "annual_revenue", "annual_cost"), reported.values(), strict=True)
    )
    summary = fareline.assign(
        shared("feeds/tampa-hart.zip"), date="2018-09-10", zones=40, **given
    ).summary
    today = summary["plans"]["today"]
    assert {key: today["year"][key] for key in reported} == approx(reported, 0.005)
    assert today["fleet"] == approx(136, 0.1)
    assert hours_a_week(summary) == approx(10_628.7, 0.015)


def test_one_period_gives_the_figures_of_its_window(feed):
    window = fareline.optimize(feed, fares="flat", window="07:00-09:00")
    period = fareline.optimize(feed, fares="flat", periods=PEAK)
    assert figures(period, "flat") == approx(figures(window, "flat"), 1e-9)
    assert period.summary["plans"]["flat"]["year"]["trips"] == approx(
        500 * figures(window, "flat")["trips"]
    )


def test_two_identical_classes_give_the_figures_of_one(feed):
    change = {"what_if": {"1": {"fare": 3, "frequency": 2}}, "ridership": 900}
    one, two = (
        fareline.assign(feed, classes=classes, **change)
        for classes in ({}, {"some": {"share": 0.3}})
    )
    assert figures(two, "what_if") == approx(figures(one, "what_if"), 1e-7)
    classes = two.summary["plans"]["what_if"]["classes"]
    assert classes["some"]["trips"] == approx(0.3 * figures(one, "what_if")["trips"], 1e-7)


def test_pass_holders_do_not_mind_the_fares_of_rides(feed):
    settings = {"classes": {"season": {"share": 1, "pass_price": 1.5}}, "crowding_minutes": 0}
    results = fareline.assign(feed, what_if={"1": {"fare": 9}}, **settings)
    routes = results.plans["what_if"].routes
    assert routes["boardings"].tolist() == approx(routes["boardings_today"].tolist(), 1e-12)
    assert results.summary["plans"]["what_if"]["average_fare"] == approx(1.5)


def test_limits_are_annual_and_the_fleet_is_each_periods(feed, tmp_path):
    limits = {"objective": "ridership", "max_subsidy": 400_000, "max_fleet": 7}
    settings = {"periods": TWO, "off_peak_factor": "optimise", "cost_per_vehicle_year": 20_000}
    out = tmp_path / "out"
    results = fareline.optimize(feed, out, fares="flat", fare_step=0.1, **limits, **settings)
    plan = results.summary["plans"]["flat"]
    assert -plan["year"]["profit"] == approx(400_000, 0.02) and -plan["year"]["profit"] <= 400_000
    assert plan["fleet"] == max(period["fleet"] for period in plan["periods"].values()) <= 7
    running = 250 * (
        2 * plan["periods"]["peak"]["operating_cost"]
        + 4 * plan["periods"]["midday"]["operating_cost"]
    )
    assert plan["year"]["operating_cost"] == approx(running + 20_000 * plan["fleet"])

    assert set(pd.read_csv(out / "flat.plan.csv")["period"].dropna()) == set(TWO)
    again = fareline.assign(out / "study.toml", plan=[out / "flat.plan.csv"])
    assert again.summary["plans"]["flat"]["year"] == approx(plan["year"], 1e-8)
    page = (out / "report.html").read_text()
    assert "<th>Per year</th>" in page and "Minutes apart" in page and "an hour per" not in page


def test_a_class_is_held_to_its_largest_rise_and_a_pass_to_its_bounds(feed, tmp_path, capsys):
    classes = ["child:share=0.3", "child:fare_factor=0.5", "child:max_fare_rise=0.1"]
    classes += ["season:share=0.2", "season:pass_price=1", "season:pass_bounds=1,1.25"]
    options = [word for entry in classes for word in ("--classes", entry)]
    done = run_cli(capsys, "optimize", feed, "-o", tmp_path, "--fares", "flat", *options)
    today, plan = (one["classes"] for one in summary_in(tmp_path)["plans"].values())
    assert plan["child"]["average_fare"] == approx(1.1 * today["child"]["average_fare"], 1e-3)
    assert plan["season"]["pass_price"] == approx(1.25)
    assert "child: average fare" in done.out
    assert "By class of rider" in (tmp_path / "report.html").read_text()


def test_off_peak_riders_may_respond_more(feed):
    dearer = {"what_if": {route: {"fare_factor": 1.01} for route in "123"}, "periods": TWO}
    today, plan = fareline.assign(feed, off_peak_elasticity=-1, **dearer).summary["plans"].values()
    lost = [
        100 * (1 - plan["periods"][name]["trips"] / today["periods"][name]["trips"]) for name in TWO
    ]
    assert lost == approx([0.4, 1.0], abs=0.02)


def test_figures_that_no_operator_has_are_doubted(feed):
    warnings = " ".join(fareline.assign(feed, ridership=20_000).summary["warnings"])
    assert "cost recovery" in warnings and "boardings per vehicle-hour" in warnings


def test_where_bounds_decide_a_plan_that_is_said_of_that_plan(feed, tmp_path, capsys):
    table = tmp_path / "od.csv"
    table.write_text("origin,destination,trips\nA,D,20\nB,E,20\nF,D,20\n")
    real = ["--demand", table, "--cost-per-hour", 80, "--fares", "flat"]
    done = run_cli(capsys, "optimize", feed, "-o", tmp_path, *real)
    page = (tmp_path / "report.html").read_text()
    said = "“Flat fares” cuts service and raises fares as far as it is allowed to"
    assert said in " ".join(done.out.split())
    assert page.index('class="verdict"') < page.index(said) and "Adopt" not in page
    assert "fewer trips" in page


def test_a_cheap_ticket_does_not_make_its_holders_mind_waiting_more(feed):
    classes = {"child": {"share": 0.5, "fare_factor": 0.1}}
    summary = fareline.assign(feed, classes=classes, what_if={"1": {"frequency": 2}}).summary
    today, plan = (one["classes"] for one in summary["plans"].values())
    lost = [1 - plan[name]["trips"] / today[name]["trips"] for name in ("child", "others")]
    assert lost[0] < 2 * lost[1]
    assert summary["elasticities"]["fare"] == approx(-0.4, abs=0.02)
