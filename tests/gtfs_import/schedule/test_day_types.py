import datetime as dt

import pytest
from pytest import approx

from fareline.common.tables.weekdays import days_in
from fareline.gtfs_import.feed import read_feed
from fareline.gtfs_import.schedule import read_schedule
from fareline.gtfs_import.schedule.periods import choose_periods
from fareline.gtfs_import.schedule.versions import dates_of_new_timetable, first_versions
from fareline.schema.calendar import COLOURS, months_of
from fareline.schema.labels import period_in_words
from support.feeds import WEDNESDAY
from support.timetables import SUMMER, WEEK, calendar_town


def year_of(town, folder):
    warnings, schedule = [], read_schedule(read_feed(town.write(folder / "town.zip")))
    periods, _ = choose_periods([schedule], None, None, "week", warnings)
    days = {f"{one.day_type} {one.days.variant}".strip(): one.days_per_year for one in periods}
    return days, periods, " ".join(warnings)


def test_an_ordinary_week_has_three_types(tmp_path):
    days, _, warnings = year_of(calendar_town(*WEEK), tmp_path)
    assert (days, warnings) == ({"weekday": 260.7, "saturday": 52.1, "sunday": 52.1}, "")


def test_a_season_is_a_type_of_its_own_on_each_kind_of_day(tmp_path):
    days, periods, _ = year_of(calendar_town(*WEEK, ("2", "1111111", 15, *SUMMER)), tmp_path)
    summer = {"weekday jun_aug": 66, "saturday jun_aug": 13, "sunday jun_aug": 13}
    assert days == approx({"weekday": 195, "saturday": 39, "sunday": 39} | summer, abs=0.5)
    midday = {one.name: one.date.month for one in periods if one.usual_name == "midday"}
    assert midday["midday"] not in (6, 7, 8) and midday["midday_jun_aug"] in (6, 7, 8)


def test_a_market_day_route_makes_a_type_named_after_its_day(tmp_path):
    days, periods, _ = year_of(calendar_town(*WEEK, ("2", "0001000", 30)), tmp_path)
    assert (days["weekday"], days["weekday thursday"]) == approx((208.6, 52.1))
    assert {one.days.weekdays for one in periods if one.day_type == "weekday"} == {
        (0, 1, 2, 4),
        (3,),
    }


def test_the_days_of_rest_may_be_friday_and_saturday(tmp_path):
    week = ("1", "1111001", 15), ("1", "0000100", 30), ("1", "0000010", 120)
    days, periods, _ = year_of(calendar_town(*week), tmp_path)
    assert days == {"weekday": 260.7, "friday": 52.1, "saturday": 52.1}
    assert periods[0].days.workdays == (0, 1, 2, 3, 6)


def test_a_small_seasonal_route_is_counted_in_the_days_and_marked(tmp_path):
    town = calendar_town(*WEEK, ("2", "1111100", 480, "20260101", "20260831"))
    days, periods, _ = year_of(town, tmp_path)
    assert days["weekday"] == approx(260.7 * (64 + 2 * 8 / 12) / 66, abs=0.5) and len(days) == 3
    assert periods[0].days.part_time == {(0, "2")}


@pytest.mark.parametrize(("states_a_year", "weekdays"), [(False, 260.7), (True, 66)])
def test_a_short_calendar_is_extended_unless_the_feed_says_that_it_is_a_year(
    tmp_path, states_a_year, weekdays
):
    town = calendar_town(("1", "1111111", 30, *SUMMER))
    if states_a_year:
        town.add("feed_info", feed_start_date="20260101", feed_end_date="20261231")
    days, _, warnings = year_of(town, tmp_path)
    assert days["weekday"] == approx(weekdays, abs=0.5) and bool(warnings) == states_a_year


def test_one_route_that_goes_on_does_not_lengthen_the_calendar(tmp_path):
    spring = [(*one, "20260101", "20260430") for one in WEEK]
    days, _, _ = year_of(calendar_town(*spring, ("2", "1111111", 480)), tmp_path)
    assert days["weekday"] == approx(260.7, abs=1)


def test_a_short_calendar_warns_of_what_it_lacks_or_looks_seasonal(tmp_path):
    days = year_of(calendar_town(("1", "1111111", 30, "20260310", "20260312")), tmp_path)
    assert days[0] == {"weekday": 260.7} and "Saturday and Sunday" in days[2]
    spring = [(*one, "20260301", "20260630") for one in WEEK]
    assert (
        "1 seasonal route"
        in year_of(calendar_town(*spring, ("2", "1111111", 30, "20260601", "20260630")), tmp_path)[
            2
        ]
    )


def test_only_routes_of_one_name_that_run_in_different_weeks_are_versions(tmp_path):
    first, second = ("20260101", "20260630"), ("20260701", "20261231")
    services = (
        ("1a", "1111100", 30, *first),
        ("1b", "1111100", 30, *second),
        ("2a", "1111100", 30),
        ("2b", "0000011", 30),
    )
    schedule = read_schedule(read_feed(calendar_town(*services).write(tmp_path / "town.zip")))
    assert first_versions(schedule).tolist() == [0, 0, 2, 3]


def test_a_proposal_after_todays_timetable_is_studied_on_its_own_dates(tmp_path):
    both = (
        ("1", "1111100", 30, "20260101", "20260331"),
        ("1", "1111100", 20, "20260401", "20261231"),
    )
    towns = calendar_town(("1", "1111100", 30)), calendar_town(*both)
    today, proposed = (read_feed(one.write(tmp_path / f"{n}.zip")) for n, one in enumerate(towns))
    assert dates_of_new_timetable(today, proposed, [WEDNESDAY]) == [dt.date(2026, 4, 1)]
    assert dates_of_new_timetable(proposed, proposed, [WEDNESDAY]) == [WEDNESDAY]


@pytest.mark.parametrize(
    ("label", "days"), [("Sun-Thu", 0b1001111), ("Sun-Sat", 0b1111111), ("Fri-Mon", 0b1110001)]
)
def test_a_range_of_days_may_pass_the_end_of_the_week(label, days):
    assert days_in(label) == days


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("am_peak_jun_aug", "morning peak (Jun–Aug)"),
        ("saturday_evening", "Saturday evening"),
        ("evening_friday", "evening (Fridays)"),
        ("school_run", "school_run"),
    ],
)
def test_periods_in_words(name, words):
    assert period_in_words(name) == words


def test_the_calendar_lines_up_the_days_of_the_week():
    january, february = months_of([{"dates": ["2026-01-01"]}, {"dates": ["2026-02-02"]}])
    assert (january.name, january.days.index(COLOURS[0]), february.days.index(COLOURS[1])) == (
        "Jan 2026",
        3,
        7,
    )
