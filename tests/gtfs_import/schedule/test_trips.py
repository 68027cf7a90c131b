"""Times within a trip, and the trips that are left out."""

import pytest

from fareline.common.errors import InputError


@pytest.mark.parametrize(
    "times",
    [(420, None, None, 430), (420, 420, 420, 430), (420, 430, 430, 430), (420, 410, 999, 430)],
    ids=["blank", "stuck at the start", "stuck at the end", "backwards"],
)
def test_distance_shares_out_the_time_between_timed_stops(load, street, times):
    street.trip("1", "ABEF", times=times)
    assert load(street).patterns[0].minutes == pytest.approx([2, 6, 2], abs=1e-3)


def test_times_that_run_backwards_are_reported(load, street):
    street.trip("1", "ABC", times=(420, 410, 430), trip_id="odd")
    assert "run backwards were interpolated on 1 trip (odd)" in load(street).warnings


@pytest.mark.parametrize("blank", ["NA", "NULL", "nan"])
def test_a_databases_word_for_blank(load, street, blank):
    street.trip("1", "ABC")
    street.tables["stop_times"][1].update(
        arrival_time=blank, departure_time=blank, pickup_type=blank
    )
    assert load(street).service() == [(0, list("ABC"), 1, [6, 6], [1.1, 1.1])]


def test_times_that_wrap_at_midnight(load, street):
    street.trip("1", "ABCD", times=(1430, None, 10, 15))
    minutes = load(street, window="23:00-24:00").patterns[0].minutes
    assert minutes == pytest.approx([10, 10, 5], abs=1e-3)


def test_dwell_counts_on_the_way_but_not_at_the_ends(load, street):
    street.trip("1", "ABC", times=(420, 425, 430))
    first, second, last = street.tables["stop_times"]
    first["arrival_time"], second["departure_time"] = "06:50:00", "07:06:00"
    for leaves in ("", "07:30:00"):
        last["departure_time"] = leaves
        assert load(street).patterns[0].minutes.tolist() == [6, 4]


@pytest.mark.parametrize("text", ["19:06", "7:06:00 PM", "19:6:0", "019:06:00", "19:06:00.000"])
def test_other_spellings_of_a_time(load, street, text):
    street.trip("1", "AB", start=19 * 60, hop=1)
    street.tables["stop_times"][1].update(arrival_time=text, departure_time=text)
    assert load(street, window="19:00-20:00").patterns[0].minutes.tolist() == [6]


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("stop_times", "arrival_time", "07:61:00"),
        ("stop_times", "departure_time", "-7:00:00"),
        ("stop_times", "stop_sequence", "first"),
        ("stops", "stop_lat", "inf"),
        ("calendar", "start_date", "01/02/2026"),
        ("calendar", "monday", "2"),
    ],
)
def test_an_unreadable_value_is_refused_by_file_row_and_value(load, town, table, column, value):
    town.tables[table][0][column] = value
    with pytest.raises(InputError, match=f"{table}.txt, row 2: {column} '{value}' is not"):
        load(town)


def test_pickup_and_drop_off_rules_make_their_own_pattern(load, street):
    street.trip("1", "ABCD")
    street.rows("stop_times", trip_id=street.trip("1", "ABCD"))[-1]["pickup_type"] = 1
    calls = street.rows("stop_times", trip_id=street.trip("1", "ABCD"))
    calls[1].update(pickup_type=3, drop_off_type=1)
    calls[2].update(pickup_type=1, drop_off_type=2)
    rules = [
        (p.departures, p.can_board.tolist(), p.can_alight.tolist()) for p in load(street).patterns
    ]
    assert rules == [(2, [1, 1, 1, 0], [0, 1, 1, 1]), (1, [1, 1, 0, 0], [0, 0, 1, 1])]


@pytest.mark.parametrize(
    ("trip", "last_call", "reason"),
    [
        ({}, {"stop_id": "", "location_id": "zone"}, "of flexible, on-demand service"),
        ({}, {"start_pickup_drop_off_window": "07:00:00"}, "of flexible, on-demand service"),
        ({}, {"stop_id": "nowhere"}, "calling at a stop that is not in stops.txt"),
        ({}, {"stop_sequence": 1}, "with a blank or repeated stop_sequence"),
        ({"stops": "A"}, {}, "with fewer than two stops"),
        ({"times": (450, None)}, {}, "with no time at the first or last stop"),
        ({"hop": -6}, {}, "ending earlier than the start"),
        ({"hop": 0.5}, {}, "at an impossible speed"),
        ({"route_id": "9"}, {}, "of a route that is not in routes.txt"),
        ({"service_id": "x"}, {}, "that no calendar mentions"),
    ],
)
def test_a_bad_trip_is_left_out_by_name(load, town, clean, trip, last_call, reason):
    town.trip(**{"route_id": "1", "stops": "AD", "trip_id": "bad", **trip})
    town.tables["stop_times"][-1].update(last_call)
    loaded = load(town)
    assert loaded.service() == clean
    assert f"Left out 1 trip {reason} (bad)." in loaded.timetable.warnings


def test_calls_of_an_unknown_trip_are_counted(load, town, clean):
    town.trip("1", "AD")
    town.tables["trips"].pop()
    loaded = load(town)
    assert loaded.service() == clean
    assert "Left out 2 rows of stop_times.txt with an unknown trip (row 226," in loaded.warnings


@pytest.mark.parametrize("position", [(0, 0), ("", ""), (95, 20)])
def test_a_stop_with_no_position_is_passed_without_calling(load, street, position):
    street.trip("1", "ABC")
    street.tables["stops"][1].update(stop_lat=position[0], stop_lon=position[1])
    loaded = load(street)
    assert loaded.service() == [(0, ["A", "C"], 1, [12], [2.2])]
    assert "Left out 1 stop at 0,0" in loaded.warnings


def test_one_impossible_hop_is_reported(load, street):
    street.trip("1", "AFE", times=(420, 420.1, 440))
    assert "Kept 1 hop at an impossible speed" in load(street).warnings


def test_a_feed_with_no_sound_trip_says_why(load, street):
    street.trip("1", "AZ")
    with pytest.raises(
        InputError, match=r"no trip can be used.*1 stop that stops\.txt lacks \(Z\)"
    ):
        load(street)


def test_too_many_stops_on_a_trip_are_refused(load, street):
    street.trip("1", "AB" * 501, hop=1, trip_id="long")
    with pytest.raises(InputError, match="trip long calls at 1,002 stops and the limit is 1,000"):
        load(street)


def test_too_many_rides_are_refused(load, town, monkeypatch):
    monkeypatch.setattr("fareline.engine.network.rides.MAX_RIDES", 17)
    with pytest.raises(InputError, match=r"18 stop-to-stop rides.* shorter window"):
        load(town)


@pytest.mark.parametrize(
    ("route_type", "mode"),
    [(0, "tram"), ("2.0", "rail"), (109, "rail"), (204, "coach"), (405, "monorail"), (99, "other")],
)
def test_route_types(load, street, route_type, mode):
    street.tables["routes"][0].update(route_type=route_type, route_color="00A0ff")
    street.trip("1", "AB")
    loaded = load(street)
    assert loaded.timetable.routes.loc[0, ["mode", "colour"]].tolist() == [mode, "#00a0ff"]
    assert ("route_type" in loaded.warnings) == (mode == "other")
