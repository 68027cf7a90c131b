"""A plan for a year is written on every day of its periods' types."""

import datetime as dt

import pytest

import fareline
from fareline.gtfs_import.feed import read_feed
from fareline.pipeline.exports import write_exports
from support.exported_feeds import (
    assert_exact_ends,
    assert_imports_as_planned,
    departures_of,
    fares_by_ride,
    validator_errors,
)
from support.feeds import WEDNESDAY, FeedBuilder, timetable_of
from support.outputs import saved, solve

pytestmark = pytest.mark.slow

FRIDAY, SATURDAY, SUNDAY = (WEDNESDAY + dt.timedelta(days) for days in (2, 3, 4))
HOLIDAY, IN_SUMMER = dt.date(2026, 4, 6), dt.date(2026, 8, 5)
WHOLE_DAY = "04:00-28:00"


def week_town():
    """Route 1 has a timetable for each type of day, another in summer, and more on Fridays.

    Route 2 runs by headway, the same every day until 01:00. Easter Monday is run as a Sunday.
    """
    town = FeedBuilder()
    for number, stop_id in enumerate("ABCD"):
        town.stop(stop_id, 2 * number)
    town.route("1"), town.route("2"), town.fare("F", "2.00")
    town.service("spring", "1111100", end="20260630")
    town.service("summer", "1111100", start="20260701")
    town.service("saturday", "0000010"), town.service("sunday", "0000001")
    town.service("friday", "0000100")
    for service, kind in (("spring", 2), ("sunday", 1)):
        town.add(
            "calendar_dates", service_id=service, date=f"{HOLIDAY:%Y%m%d}", exception_type=kind
        )
    for service, headway in {"spring": 30, "summer": 40, "saturday": 60, "sunday": 120}.items():
        for start in range(360, 1320, headway):
            town.trip("1", "ABC", start, service_id=service, block_id=f"{service}{start}")
    town.trip("1", "AB", 735, service_id="friday")
    town.frequency(town.trip("2", "BCD"), 360, 1500, 60, exact_times=1)
    return town


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return week_town().write(tmp_path_factory.mktemp("week") / "town.zip")


def export(source, folder, changes, periods="week"):
    _, results = solve(source, date=WEDNESDAY, periods=periods, what_if=changes)
    warnings = write_exports(results, ["gtfs"], None, folder)
    return folder / "what_if.gtfs.zip", " ".join(warnings)


def count(path, date, window, route="1"):
    return sum(own == route for own, _ in departures_of(path, date, window))


def fares_on(path, date, window):
    feeds = [read_feed(path)]
    return set(fares_by_ride(feeds, timetable_of(feeds, date, window)).values())


def test_a_saved_week_imports_again_as_planned_in_another_week(source, tmp_path):
    settings = {"fares": "sectional", "off_peak_factor": 0.5, "fare_step": 0.1, "effort": 0.1}
    run, results = solve(source, True, date=WEDNESDAY, periods="week", **settings)
    fareline.export(saved(results, tmp_path / "saved"), tmp_path / "out", export=["gtfs"])
    path = tmp_path / "out" / "sectional.gtfs.zip"
    assert_imports_as_planned(run, results, "sectional", path, weeks_later=2)
    assert set(read_feed(path).table("timeframes")["timeframe_group_id"]) == {"peak", "off_peak"}
    assert fares_on(path, HOLIDAY, "07:00-09:00") == fares_on(path, SUNDAY, "07:00-09:00")
    assert fares_on(path, FRIDAY, "07:00-09:00") != fares_on(path, SUNDAY, "07:00-09:00")
    assert_exact_ends(path)
    assert validator_errors(path) == set()


def test_a_period_changes_on_its_own_days_alone(source, tmp_path):
    changes = {route: {"frequency": 6, "period": "midday"} for route in "12"}
    path, _ = export(source, tmp_path, changes)
    for date in (WEDNESDAY, FRIDAY, IN_SUMMER):
        assert [count(path, date, "10:00-14:00", route) for route in "12"] == [24, 24]
        for window in ("04:00-09:00", "15:00-04:00"):
            assert departures_of(path, date, window) == departures_of(source, date, window)
    for date in (SATURDAY, SUNDAY, HOLIDAY):
        assert departures_of(path, date, WHOLE_DAY) == departures_of(source, date, WHOLE_DAY)
    before, after = (read_feed(feed).table("trips").set_index("trip_id") for feed in (source, path))
    untouched = before[before["service_id"].isin(["saturday", "sunday"])]
    assert after.loc[untouched.index].equals(untouched)


def test_a_holiday_takes_the_plan_of_the_day_whose_timetable_it_runs(source, tmp_path):
    path, _ = export(source, tmp_path, {"1": {"headway": 20, "period": "sunday"}})
    assert count(path, HOLIDAY, "10:00-14:00") == count(path, SUNDAY, "10:00-14:00") == 12
    assert count(path, HOLIDAY + dt.timedelta(7), "10:00-14:00") == 8


def test_a_named_day_wins_over_its_type_and_an_overlap_is_said(source, tmp_path):
    periods = {
        "most": {"day": "weekday", "window": "10:00-14:00"},
        "friday": {"day": "friday", "window": "10:00-14:00"},
    }
    changes = {"1": {"frequency": 5, "period": "most"}}
    path, warnings = export(source, tmp_path, changes, periods)
    week = dt.timedelta(7)
    assert [count(path, day + week, "10:00-14:00") for day in (WEDNESDAY, FRIDAY)] == [20, 9]
    assert "overlaps" not in warnings and "no block_id on 1 route (2)" in warnings
    periods["friday"]["window"] = "13:00-16:00"
    assert "overlaps it (most)" in export(source, tmp_path, changes, periods)[1]


def test_a_trip_that_no_longer_runs_is_named_nowhere(tmp_path):
    town = week_town()
    town.add("transfers", from_trip_id="t0", to_trip_id="t1", transfer_type=4)
    town.add("attributions", organization_name="Town", trip_id="t0", is_operator=1)
    path, _ = export(town.write(tmp_path / "town.zip"), tmp_path, {"1": {"closed": True}})
    assert {"transfers.txt", "attributions.txt"}.isdisjoint(read_feed(path).members)
    assert set(read_feed(path).table("trips")["route_id"]) == {"2"}
