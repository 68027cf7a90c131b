"""Riders from files, over the periods of a week."""

import pytest
from pytest import approx

import fareline
from fareline.gtfs_import.window import Window
from support.feed_cases import Town, trips_by_pair
from support.feeds import week_town
from support.shared import shared

WEEKDAY = ["am_peak", "midday", "pm_peak", "evening"]


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path, week_town())


def week(town, text, periods="week", **settings):
    """Trips in each period's whole window, by pair."""
    case = town.case(demand=town.file(text), periods=periods, **settings)
    return {
        one.period.name: {
            pair: one.window.hours * trips for pair, trips in trips_by_pair(case, number).items()
        }
        for number, one in enumerate(case.timetables)
    }


@pytest.mark.slow
def test_a_timed_file_gives_each_period_its_own_rows(town):
    rows = "weekday,6,A,D,90\nweekday,12,A,D,30\nweekday,16,D,A,60\nweekday,19,D,A,8\n"
    trips = week(town, f"day_type,hour,origin,destination,trips\n{rows}saturday,10,A,D,50")
    assert trips["am_peak"] == approx({("A", "D"): 90})
    assert trips["pm_peak"] == approx({("D", "A"): 60})
    assert 0 < sum(trips["sunday"].values()) < sum(trips["saturday"].values())
    assert "has nothing for the Sunday period" in town.assumed


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"demand_per": "day"}])
def test_a_day_of_outbound_trips_adds_up_and_comes_back_later(town, settings):
    trips = week(town, "origin,destination,trips\nA,D,6000", **settings)
    assert sum(sum(trips[name].values()) for name in WEEKDAY) == approx(6000)
    assert trips["am_peak"]["A", "D"] > 3 * trips["am_peak"]["D", "A"]
    assert trips["pm_peak"]["D", "A"] > 2 * trips["pm_peak"]["A", "D"]
    assert sum(trips["am_peak"].values()) == approx(1.2 * sum(trips["midday"].values()))
    assert ("demand_per = day" in town.assumed) == (not settings)


def test_an_hours_table_is_the_morning_peaks(town):
    trips = week(town, "origin,destination,trips\nA,D,100")
    assert trips["am_peak"] == approx({("A", "D"): 300})
    assert trips["pm_peak"]["D", "A"] > 2 * trips["pm_peak"]["A", "D"]
    assert "demand_per = hour" in town.assumed


NAMED = "period,origin,destination,trips\nAM Peak,A,D,90\nBase,A,D,60\nPM Peak,D,A,75"


@pytest.mark.slow
def test_a_files_named_periods_are_known_by_their_words(town):
    trips = week(town, NAMED)
    assert [sum(trips[name].values()) for name in WEEKDAY[:3]] == approx([90, 60, 75])
    with pytest.raises(fareline.InputError, match=r"'Shoulder'.*file_periods"):
        week(town, NAMED.replace("Base", "Shoulder"))


def test_a_files_named_periods_can_be_mapped_by_hand(town):
    periods = {
        "day": {"window": "06:00-15:00", "file_periods": ["AM Peak", "Base"]},
        "late": {"window": "15:00-18:00", "file_periods": ["PM Peak"]},
    }
    assert week(town, NAMED, periods) == {
        "day": approx({("A", "D"): 150}),
        "late": approx({("D", "A"): 75}),
    }


@pytest.mark.slow
def test_a_column_can_give_a_class_its_trips(town):
    table = town.file("origin,destination,ticket,trips\nA,D,child,30\nA,D,adult,70\nB,C,adult,100")
    classes = {"child": {"demand_where": "ticket=child", "fare_factor": 0.5}}
    (today,) = town.case(demand=table, classes=classes).today.periods
    assert [flows.trips for flows in today.classes] == approx([30, 170])
    assert today.classes[0].revenue == approx(30, 0.01)


@pytest.mark.slow
def test_daily_boardings_by_route_are_spread_and_add_up_again():
    results = fareline.assign(
        shared("feeds/josephine-ride.zip"),
        periods="week",
        date="2017-07-12",
        counts_where=["ridership_start_date=2017-07-12"],
    )
    periods = results.summary["periods"]
    hours = {
        p["name"]: Window.parse(p["window"]).hours for p in periods if p["date"] == "2017-07-12"
    }
    routes = results.plans["today"].routes
    assert (routes["boardings"] * routes["period"].map(hours)).sum() == approx(841, 0.01)
