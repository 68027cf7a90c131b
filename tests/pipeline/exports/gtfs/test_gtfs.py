import datetime as dt
import zipfile

import numpy as np
import pytest

import fareline
from fareline.common.errors import InputError
from fareline.gtfs_import.feed import read_feed
from fareline.pipeline.exports import write_exports
from fareline.pipeline.results.folder.read import read_results
from support.exported_feeds import (
    assert_exact_ends,
    assert_imports_as_planned,
    departures_of,
    fares_by_ride,
    validator_errors,
)
from support.feeds import WEDNESDAY, small_town, timetable_of
from support.outputs import SAMPLE_TOWN, optimised, solve
from support.shared import ROOT, shared

pytestmark = pytest.mark.slow

THURSDAY = WEDNESDAY + dt.timedelta(1)
PEAK, WHOLE_DAY = "07:00-09:00", "00:00-24:00"


def priced_town():
    town = small_town()
    town.fare("F", "2.00")
    return town


def export(source, folder, changes, **settings):
    """Evaluate a what-if and export it. Returns the zip and the warnings."""
    run, results = solve(source, what_if=changes, **{"date": WEDNESDAY} | settings)
    warnings = write_exports(results, ["gtfs"], None, folder)
    assert_imports_as_planned(run, results, "what_if", *folder.glob("what_if*.gtfs.zip"))
    return folder / "what_if.gtfs.zip", " ".join(warnings)


def fares_of(path, window):
    feeds = [read_feed(path)]
    return fares_by_ride(feeds, timetable_of(feeds, window=window))


@pytest.mark.parametrize("feed", ["sample town", "cairns", "hk-tin-shui-wai-2022"])
def test_every_structure_imports_again_as_planned_and_is_valid(tmp_path, feed):
    if feed == "sample town":
        run, results = optimised(SAMPLE_TOWN)
    else:
        run, results = optimised(shared(f"feeds/{feed}.zip"), effort=0.1)
    write_exports(results, ["gtfs"], None, tmp_path)
    for name in ("flat", "distance", "sectional"):
        assert_imports_as_planned(run, results, name, tmp_path / f"{name}.gtfs.zip")
    errors = validator_errors(tmp_path / "sectional.gtfs.zip")
    assert not errors or errors <= validator_errors(results.study.source)


@pytest.mark.parametrize("by_headway", [False, True])
def test_other_hours_and_days_are_carried_over(tmp_path, by_headway):
    town = priced_town()
    if by_headway:
        town.frequency(town.trip("1", "ABC", direction_id=0), 300, 1000, 17, exact_times=1)
    source = town.write(tmp_path / "town.zip")
    path, _ = export(source, tmp_path, {"1": {"frequency": 9}, "2": {"closed": True}})
    for date, window in [
        (WEDNESDAY, "00:00-07:00"),
        (WEDNESDAY, "09:00-24:00"),
        (THURSDAY, WHOLE_DAY),
    ]:
        assert departures_of(path, date, window) == departures_of(source, date, window)
    assert validator_errors(path) == set()


@pytest.mark.parametrize("frequency", [0.5, 3, 7])
def test_patterns_given_by_headway_take_turns_and_keep_the_rule_for_exact_times(
    tmp_path, frequency
):
    town = priced_town()
    town.route("3")
    for stops, first, headway in (("ABE", 300, 20), ("ABCE", 310, 60)):
        town.frequency(town.trip("3", stops), first, first + 720, headway, exact_times=1)
    town.frequency(town.trip("2", "BCE", direction_id=0), 720, 780, 15, exact_times=1)
    source = town.write(tmp_path / "town.zip")
    path, _ = export(source, tmp_path, {"3": {"frequency": frequency}})
    assert_exact_ends(path)
    times = [seconds for route, seconds in departures_of(path, WEDNESDAY, PEAK) if route == "3"]
    assert np.diff(times).tolist() == [3600 // frequency] * int(2 * frequency - 1)
    for window in ("00:00-07:00", "09:00-24:00"):
        assert departures_of(path, WEDNESDAY, window) == departures_of(source, WEDNESDAY, window)


def test_new_trips_are_evenly_spaced_with_todays_running_times(tmp_path):
    path, warnings = export(
        priced_town().write(tmp_path / "town"), tmp_path, {"1": {"frequency": 6}}
    )
    timetable = timetable_of([read_feed(path)])
    for pattern in timetable.patterns[:2]:
        assert np.diff(np.sort(pattern.call_times[:, 0])).tolist() == [600] * 11
    assert list(timetable.patterns[0].minutes) == [6, 6, 6]
    assert warnings == ""


def test_a_window_over_midnight_takes_trips_from_three_service_days(tmp_path):
    town = priced_town()
    for start in (23 * 60 + 50, 24 * 60 + 10, 30, 47 * 60 + 30):
        town.trip("1", "ABCD", start, direction_id=0)
    source = town.write(tmp_path / "town.zip")
    path, _ = export(source, tmp_path, {"1": {"headway": 10}}, window="23:00-01:00")
    times = [seconds // 60 for _, seconds in departures_of(path, WEDNESDAY, "23:00-01:00")]
    assert times == list(range(23 * 60 + 30, 24 * 60 + 31, 10))
    for date, window in [(WEDNESDAY, "00:00-23:00"), (THURSDAY, "01:00-25:00")]:
        assert departures_of(path, date, window) == departures_of(source, date, window)


def test_alternating_patterns_both_survive_halving(tmp_path):
    town = priced_town()
    for start in range(427, 540, 15):
        town.trip("1", "ABCE", start, direction_id=0)
    path, _ = export(town.write(tmp_path / "town.zip"), tmp_path, {"1": {"frequency": 4}})
    patterns = timetable_of([read_feed(path)]).patterns
    assert [pattern.departures for pattern in patterns if pattern.direction == 0] == [4, 4]


def test_todays_plan_is_the_source_feed(tmp_path):
    town = priced_town()
    town.add("depots", depot_id="north")
    export(town.write(tmp_path / "town.zip"), tmp_path, {"1": {"fare": 3}})
    with zipfile.ZipFile(tmp_path / "today.gtfs.zip") as today:
        assert {name: today.read(name) for name in today.namelist()} == town.files()
    assert read_feed(tmp_path / "what_if.gtfs.zip").members["depots.txt"] == b"depot_id\nnorth\n"


def test_other_routes_keep_their_zone_fares_and_evening_rides_take_the_new_one(tmp_path):
    town = small_town()
    for stop in town.tables["stops"]:
        stop["zone_id"] = "west" if stop["stop_id"] in "AB" else "east"
    town.fare("near", "1", *({"origin_id": z, "destination_id": z} for z in ("west", "east")))
    town.fare("far", "2", {"origin_id": "west"}, {"origin_id": "east"})
    town.line("evening", "ABE", first=1200, last=1230)
    town.trip("1", "ABCE", 1200, direction_id=0)
    source = town.write(tmp_path / "town.zip")
    path, _ = export(source, tmp_path, {"1": {"fare": 3}, "2": {"fare_factor": 1.5}})
    factor = {"evening": 1, "2": 1.5}
    assert fares_of(path, WHOLE_DAY) == {
        ride: 3 if ride[0] == "1" else factor[ride[0]] * fare
        for ride, fare in fares_of(source, WHOLE_DAY).items()
    }


@pytest.mark.parametrize("style", [{"delimiter": ";"}, {"encoding": "utf-16"}])
def test_an_odd_source_gives_a_standard_feed(tmp_path, style):
    source = priced_town().write(tmp_path / "town.zip", **style)
    path, _ = export(source, tmp_path, {"1": {"fare": 3, "frequency": 2}})
    assert validator_errors(path) == set()


def test_the_paper_preset_and_several_feeds(tmp_path):
    north = small_town(lat=10.003)
    north.tables["routes"] = []
    north.tables["trips"], north.tables["stop_times"] = [], []
    for stop in north.tables["stops"]:
        stop["stop_id"] = stop["stop_id"].lower()
    north.line("9", "abcd")
    north.fare("N", "1.00")
    town = priced_town()
    town.trip("1", "ABC", direction_id=0)
    more = {"extra_feeds": [north.write(tmp_path / "north.zip")], "model": "paper"}
    changes = {"1": {"frequency": 9}, "9": {"fare": 1.5, "frequency": 2}}
    export(town.write(tmp_path / "town.zip"), tmp_path, changes, **more)
    assert set(fares_of(tmp_path / "what_if.north.gtfs.zip", PEAK).values()) == {1.5}


def test_fares_v2_gives_way_to_the_plan(tmp_path):
    source = shared("feeds/transcollines.zip")
    run, results = optimised(source, fares="sectional", effort=0.1)
    warnings = write_exports(results, ["gtfs"], None, tmp_path)
    assert_imports_as_planned(run, results, "sectional", tmp_path / "sectional.gtfs.zip")
    assert any("take the place of fare_leg_rules.txt" in warning for warning in warnings)


def test_what_cannot_be_written_exactly_is_named(tmp_path):
    source = small_town().write(tmp_path / "town.zip")
    changes = {"2": {"frequency": 3.3, "fare": 2}}
    _, warnings = export(source, tmp_path, changes, transfer_discount=0.5)
    assert (
        "what_if.gtfs.zip: Frequencies are rounded to whole departures on 1 route (2)" in warnings
    )
    assert "XXX" in warnings
    assert "USD where Fares v2 needs a real one" in warnings


def test_a_source_that_has_changed_or_gone_is_refused(tmp_path):
    source = small_town().write(tmp_path / "town.zip")
    _, results = solve(source)
    priced_town().write(source)
    with pytest.raises(InputError, match="has changed"):
        write_exports(results, ["gtfs"], None, tmp_path)
    source.unlink()
    with pytest.raises(InputError, match="no longer there"):
        write_exports(results, ["gtfs"], None, tmp_path)


def test_a_released_results_folder_exports(tmp_path):
    folder = ROOT / "tests" / "formats" / "1-feed"
    fareline.export(folder, tmp_path, export=["gtfs", "shp", "xlsx", "gpkg"])
    plan = read_results(folder).plans["sectional"]
    path = tmp_path / "sectional.gtfs.zip"
    assert len(departures_of(path, WEDNESDAY, PEAK)) == (2 * plan.routes["frequency"]).round().sum()
    fares = fares_of(path, PEAK)
    assert {round(fare, 6) for fare in fares.values()} == set(plan.fare_stops["fare"].round(6))
