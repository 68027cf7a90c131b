"""Studies of feeds whose service changes through the year."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

import fareline
from fareline.gtfs_import.feed import read_feed
from fareline.gtfs_import.schedule import read_schedule
from fareline.gtfs_import.schedule.daily_service import DailyService
from fareline.pipeline.report import write_report
from support.exported_feeds import departures_of
from support.timetables import SUMMER, WEEK, calendar_town

pytestmark = pytest.mark.slow

SEASONS = (
    ("1", "1111100", 10, "20260101", "20260630"),
    ("1", "1111100", 30, "20260701", "20260831"),
    ("1", "1111100", 10, "20260901", "20261231"),
)


def hours_in_2026(path):
    days = dt.date(2026, 1, 1).toordinal() + np.arange(365)
    return DailyService([read_schedule(read_feed(path))]).on(days).sum()


def assigned(folder, *services, **more):
    feed = calendar_town(*services).write(folder / "town.zip")
    return fareline.assign(feed, folder / "out", periods="week", **more)


def test_the_year_and_a_plans_feed_have_the_calendars_hours(tmp_path):
    what_if = {"1": {"headways": {"midday": 10}}, "2": {"headway": 30}}
    results = assigned(
        tmp_path, *WEEK, ("2", "1111111", 15, *SUMMER), what_if=what_if, export=["gtfs"]
    )
    for name, plan in results.summary["plans"].items():
        assert plan["year"]["vehicle_hours"] == approx(
            hours_in_2026(tmp_path / "out" / f"{name}.gtfs.zip"), 0.003
        )
    assert sum(len(one["dates"]) for one in results.summary["day_types"]) == 365
    write_report(results, tmp_path / "report.html")
    assert "weekdays (Jun–Aug), 66 a year" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("headways", "in_summer"),
    [
        ({"midday": 15}, 30),
        ({"midday": 60}, 60),
        ({"midday": 5}, 5),
        ({"midday": 15, "midday_jul_aug": 20}, 20),
    ],
)
def test_a_change_reaches_the_other_timetables_but_a_cut_adds_to_none(
    tmp_path, headways, in_summer
):
    routes = (
        assigned(tmp_path, *SEASONS, what_if={"1": {"headways": headways}}).plans["what_if"].routes
    )
    found = routes.groupby("period")["headway"].max()
    assert (found["midday"], found["midday_jul_aug"]) == approx((headways["midday"], in_summer))


def test_a_change_applies_to_a_route_under_its_later_id(tmp_path):
    versions = (
        ("1a", "1111100", 30, "20260101", "20260831"),
        ("1b", "1111100", 30, "20260901", "20261231"),
    )
    assigned(tmp_path, *versions, what_if={"1a": {"headway": 15, "fare": 3}}, export=["gtfs"])
    path = tmp_path / "out" / "what_if.gtfs.zip"
    assert len(departures_of(path, dt.date(2026, 10, 7), "10:00-14:00")) == 32
    assert set(read_feed(path).table("fare_attributes")["price"].astype(float)) == {3}


@pytest.mark.parametrize("work", ["Sun-Thu", "Weekday"])
def test_counts_follow_the_towns_own_week(tmp_path, work):
    rows = [f"{day},1,{riders}" for day, riders in ((work, 1600), ("Fri", 320), ("Sat", 160))]
    (counts := tmp_path / "counts.csv").write_text(
        "\n".join(["day_type,route_id,boardings", *rows])
    )
    week = ("1", "1111001", 15), ("1", "0000100", 30), ("1", "0000010", 120)
    today = assigned(tmp_path, *week, counts=counts).summary["plans"]["today"]
    assert today["year"]["boardings"] == approx(365 / 7 * (5 * 1600 + 320 + 160), 0.01)


def test_a_seasonal_feed_as_its_own_scenario_changes_nothing(tmp_path):
    plans = assigned(tmp_path, *SEASONS, scenario=tmp_path / "town.zip").summary["plans"]
    assert plans["scenario"]["year"] == approx(plans["today"]["year"])
