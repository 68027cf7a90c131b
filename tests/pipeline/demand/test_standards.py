"""GTFS-ride, LODES and OMX as published; the share that is counted; and `inspect`."""

import json

import h5py
import numpy as np
import pytest

import fareline
from fareline.common.errors import InputError
from fareline.pipeline.cli.arguments import parse, settings_of
from support.cli import run_cli
from support.feed_cases import by_route, hour, trips_by_pair
from support.shared import SHARED, shared

MARCH = {"ridership_start_date": 20260301, "ridership_end_date": 20260331}


def counted(case):
    return {fit["by"]: fit["counted"] for fit in case.demand_report["fit"]}


@pytest.mark.slow
def test_a_feeds_own_ridership_is_found_and_each_rider_counted_once(town):
    for route, stop, riders in ("", "", 500), ("1", "", 400), ("2", "", 100), ("2", "E", 100):
        row = {"total_boardings": 31 * riders, "total_alightings": 0, **MARCH}
        town.feed.add("ridership", **row, route_id=route, stop_id=stop)
    case = town.case()
    assert counted(case) == pytest.approx({"route": 125, "stop": 25})
    assert by_route(case, hour(case).line_boardings)["1"] == pytest.approx(100, rel=0.01)
    assert "its GTFS-ride file, ridership.txt" in town.assumed
    assert town.case(ridership=77).today.trips == pytest.approx(77)


@pytest.mark.slow
def test_a_total_for_the_whole_system(town):
    town.feed.add("ridership", total_boardings=31 * 400, **MARCH, route_id="", stop_id="")
    assert town.case().today.boardings == pytest.approx(100, rel=0.01)


def test_a_feeds_own_riders_never_stop_a_run(town):
    town.feed.add("board_alight", trip_id="t4", stop_id="A", boardings=5, service_date=20260314)
    assert town.case().demand_report["fit"] == []
    assert "board_alight.txt is not used: board_alight.txt has no rows for week" in town.warnings


@pytest.mark.slow
def test_each_trip_is_averaged_over_the_days_on_which_it_was_counted(town):
    for trip, day, riders in ("t4", 10, 8), ("t4", 11, 12), ("t5", 12, 30), ("t5", 13, ""):
        row = {"trip_id": trip, "stop_id": "A", "record_use": int(riders == "")}
        town.feed.add("board_alight", **row, boardings=riders, service_date=20260300 + day)
    assert counted(town.case())["stop"] == pytest.approx(20)


def test_rider_trips_in_the_feed_are_its_trip_table(town):
    for rider, time in enumerate(["06:59:00", "07:00:00", "08:30:00"]):
        ends = {"boarding_stop_id": "A", "alighting_stop_id": "D"}
        town.feed.add("rider_trip", rider_id=rider, **ends, boarding_time=time)
    assert trips_by_pair(town.case()) == pytest.approx({("A", "D"): 1})


def test_visits_of_only_some_vehicles_are_noticed(town):
    header = "trip_id_performed,stop_id,actual_arrival_time,actual_departure_time,boarding_1"
    rows = "x1,A,NA,2026-03-11T07:00:00,8\nx1,D,2026-03-11T07:18:00,NA,0"
    assert counted(town.case(counts=town.file(f"{header}\n{rows}")))["stop"] == 4
    assert "has rows for 6% of the calls" in town.warnings


@pytest.mark.parametrize(("field", "digits"), [(None, 15), ("trct", 11)])
def test_lodes_runs_from_home_to_work(town, field, digits):
    home, work = "060010001001001", "060010002001001"
    rows = (
        "{},{},{stop_lat},{stop_lon}".format(block, block[:11], **town.feed.rows("stops")[stop])
        for block, stop in ((home, 0), (home[:-1] + "2", 0), (work, 3))
    )
    zones = town.file("\n".join(["tabblk2020,trct,blklatdd,blklondd", *rows]), "xwalk.csv")
    table = f"w_geocode,h_geocode,S000\n{work},{home},300"
    trips = town.trips(table, zones=zones, zone_id_field=field, demand_scale=0.1)
    assert trips == pytest.approx({(home[:digits], work[:digits]): 30})
    with pytest.raises(InputError, match="counts jobs, not trips"):
        town.trips(table, zones=zones)


@pytest.mark.parametrize("missing", [9999.9, -1, np.nan])
def test_an_open_matrix_may_mark_missing_cells(town, missing):
    with h5py.File(path := town.folder / "od.omx", "w") as file:
        file["data/am"] = np.array([[0, 30], [missing, 0]], np.float32)
        file["data/am"].attrs["NA"] = missing
        file["lookup/stops"] = np.array([b"A", b"D"])
    assert trips_by_pair(town.case(demand=path)) == pytest.approx({("A", "D"): 30})


def test_the_share_of_riders_that_is_counted(town):
    case = town.case(counts=town.file("stop_id,boardings\nE,10"))
    share = case.demand_report["counted_share"]
    assert share == pytest.approx(10 / case.today.boardings, rel=0.01)
    assert f"counts {share:.0%} of the model's" in town.warnings


@pytest.mark.slow
def test_a_saved_study_still_leaves_the_scale_to_the_file(town, tmp_path):
    table = town.file("hour,origin,destination,trips\n7,A,D,8\n8,A,D,12\n9,A,D,99")
    fareline.assign(town.study().source, tmp_path / "out", demand=table)
    again = fareline.assign(tmp_path / "out/study.toml")
    assert again.summary["demand"]["trips"] == pytest.approx(10)


@pytest.mark.slow
def test_inspect_shows_the_roles_and_then_the_refusal_or_the_total(town, capsys):
    counts = town.file("wave,stop,boardings\n1,A,6\n1,Q,4\n2,A,20")
    command = ["inspect", town.study().source, "--counts", counts]
    run = run_cli(capsys, *command)
    assert run.status == 2 and "1 | 1 | 2" in run.out and "wave=1" in run.err
    assert (
        json.loads(run_cli(capsys, *command, "--json").out)["counts"]["problem"]["column"] == "wave"
    )
    run = run_cli(capsys, *command, "--counts-where", "wave=1")
    assert run.status == 0 and "10.0 boardings an hour, of which 6.0 can be placed" in run.out


@pytest.mark.slow
def test_published_layouts_give_their_totals(monkeypatch):
    entries = json.loads(shared("ridership/expected.json").read_text())
    monkeypatch.chdir(SHARED)
    totals = {}
    for entry in entries:
        options = ["--date", entry["date"], f"--{entry['kind']}", entry["file"], *entry["options"]]
        settings = settings_of(parse(["inspect", entry["feed"], *options]))
        found = fareline.inspect(entry["feed"], **settings)[entry["kind"]]
        totals[entry["file"]] = found["placed_per_hour"]
    assert totals == pytest.approx({one["file"]: one["per_hour"] for one in entries}, rel=0.01)


@pytest.mark.slow
def test_josephines_feed_carries_its_own_counts():
    source, day = shared("feeds/josephine-ride.zip"), "ridership_start_date=2017-07-12"
    found = fareline.inspect(source, date="2017-07-12", window="00:00-24:00", counts_where=day)
    assert 24 * found["counts"]["placed_per_hour"] == pytest.approx(841)
