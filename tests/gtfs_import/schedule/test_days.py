"""Which departures belong to a day and a window."""

import datetime as dt

import pytest

from fareline.common.errors import InputError
from fareline.gtfs_import.timetable.overview import describe
from support.feeds import WEDNESDAY, small_town


def test_the_small_town_adds_up(load, town):
    loaded = load(town)
    summary = describe(loaded.feeds, [loaded.timetable])
    assert summary.pop("vehicle_km") == pytest.approx(1.1 * 160, abs=0.01)
    assert [period["window"] for period in summary.pop("periods")] == ["07:00-09:00"]
    assert summary == {
        "date": "2026-03-11",
        "window": "07:00-09:00",
        "routes": 2,
        "stops": 5,
        "departures": 32,
        "vehicle_hours": 8,
        "warnings": [
            "Lengths are 1.1 times the straight line on 2 routes with no shape that fits (1, 2)."
        ],
        "first_date": "2026-01-01",
        "last_date": "2026-12-31",
        "agencies": [{"agency_id": "A", "agency_name": "Town Transit"}],
        "agency_choices": ["Town Transit"],
        "route_list": [{"route_id": r, "name": r, "mode": "bus", "agency_id": "A"} for r in "12"],
    }
    assert loaded.timetable.assumed == {}


def test_the_window_includes_its_start_and_not_its_end(load, street):
    trips = [street.trip("1", "AB", start) for start in (419, 420, 539, 540)]
    assert load(street).patterns[0].trip_ids == tuple(trips[1:3])


def test_calendar_dates_alone(load, town, clean):
    del town.tables["calendar"]
    town.add("calendar_dates", service_id="daily", date="20260311", exception_type=1)
    loaded = load(town, date=None)
    assert (loaded.timetable.date, loaded.service()) == (WEDNESDAY, clean)


@pytest.mark.parametrize(("start", "end"), [("20010101", "20010630"), ("20010101", "99991231")])
def test_an_expired_or_endless_feed_runs_on_one_of_its_own_days(load, town, clean, start, end):
    town.tables["calendar"][0].update(start_date=start, end_date=end)
    loaded = load(town, date=None, window=None)
    assert (loaded.timetable.date, loaded.service()) == (dt.date(2001, 1, 3), clean)
    assert "Wednesday 2001-01-03" in loaded.timetable.assumed["date"]
    assert "07:00-09:00" in loaded.timetable.assumed["window"]


def test_the_default_day_is_no_holiday_festival_or_thin_tail(load, town, clean):
    town.add("calendar_dates", service_id="daily", date="20260107", exception_type=2)
    town.add("calendar_dates", service_id="festival", date="20260114", exception_type=1)
    town.service("tail", start="20200101", end="20991231")
    town.trip("1", "AB", start=700, service_id="tail")
    for start in range(400, 600):
        town.trip("1", "AB", start, service_id="festival")
    loaded = load(town, date=None)
    assert (loaded.timetable.date, loaded.service()) == (dt.date(2026, 1, 21), clean)


def test_a_weekend_feed_gets_a_weekend_day(load, town):
    town.tables["calendar"] = []
    town.service("daily", days="0000001")
    assert load(town, date=None).timetable.date == dt.date(2026, 1, 4)


def test_an_empty_morning_gives_way_to_the_busiest_two_hours(load, street):
    for start in (600, 970, 1000, 1030, 1300):
        street.trip("1", "AB", start)
    loaded = load(street, window=None)
    assert (str(loaded.timetable.window), loaded.departures) == ("16:00-18:00", 3)


def test_no_service_that_day_names_a_day_that_has_some(load, town):
    with pytest.raises(InputError, match=r"2030-01-01.*2026-01-01 and 2026-12-31.*Wednesday 2026"):
        load(town, date=dt.date(2030, 1, 1))


def test_no_service_in_the_window_names_hours_that_have_some(load, town):
    town.trip("1", "AB", start=17 * 60)
    with pytest.raises(InputError, match="has some in 06:00-10:00, 17:00-18:00"):
        load(town, window="12:00-13:00")


@pytest.mark.parametrize("days_back", [1, 5])
def test_trips_of_earlier_service_days_count(load, street, days_back):
    day = (WEDNESDAY - dt.timedelta(days_back)).strftime("%Y%m%d")
    street.service("once", start=day, end=day)
    street.trip("1", "AB", start=days_back * 1440 + 450, service_id="once")
    assert load(street).service() == [(0, ["A", "B"], 1, [6], [1.1])]


def test_a_window_across_midnight_draws_on_both_days(load, street):
    street.service("wed", days="0010000")
    street.service("thu", days="0001000")
    inside = [
        street.trip("1", "AB", m, service_id=s)
        for m, s in [(1400, "wed"), (1450, "wed"), (20, "thu")]
    ]
    street.trip("1", "AB", 20, service_id="wed")
    street.trip("1", "AB", 1400, service_id="thu")
    assert load(street, window="23:00-01:00").patterns[0].trip_ids == tuple(inside)


def test_frequencies_mix_with_timetabled_trips(load, street):
    street.frequency(street.trip("1", "ABC", start=430), 365, 600, 15, exact_times="")
    street.trip("1", "ABC", start=500, hop=15)
    assert load(street).service() == [(0, list("ABC"), 9, [7, 7], [1.1, 1.1])]


@pytest.mark.parametrize(
    ("periods", "departures"),
    [
        ([(360, 480, 15), (480, 600, 15)], 8),
        ([(360, 500, 15), (450, 600, 15)], 8),
        ([(360, 600, 15), (360, 540, 15)], 8),
        ([(360, 600, 15), (450, 480, 5)], 12),
        ([(23 * 60, 8 * 60, 30)], 2),
    ],
)
def test_periods_never_count_twice(load, street, periods, departures):
    trip = street.trip("1", "AB", start=0)
    for period in periods:
        street.frequency(trip, *period)
    assert load(street).departures == departures


def test_a_zero_headway_is_left_out_and_its_template_does_not_run(load, town, clean):
    town.frequency(town.trip("1", "AB", trip_id="never"), 360, 600, 0)
    loaded = load(town)
    assert loaded.service() == clean
    assert "1 row of frequencies.txt with a zero, negative or blank headway" in loaded.warnings
    assert "trip never" in loaded.warnings


def test_too_many_departures_are_refused_before_they_are_listed(load, street):
    for _ in range(300):
        street.frequency(street.trip("1", "AB"), 0, 1440, 1 / 60)
    with pytest.raises(InputError, match=r"2,160,000 departures .* shorter window"):
        load(street)


def test_feeds_share_a_day_and_a_window(load, town):
    late = small_town(lat=10.001)
    late.tables["calendar"][0].update(start_date="20260601")
    del late.tables["trips"], late.tables["stop_times"]
    late.trip("1", "AB", start=590)
    timetable = load(town, late, date=None, window=None).timetable
    assert (timetable.date, str(timetable.window)) == (dt.date(2026, 6, 3), "08:00-10:00")
    assert "There is no service on Wednesday 2026-03-11" in load(town, late).warnings

    late.tables["calendar"][0].update(start_date="20270101", end_date="20270601")
    with pytest.raises(InputError, match=r"no day in common.*2027-01-01"):
        load(town, late, date=None)
