"""Errors and warnings from settings, feeds and supply carry the study keys that they concern."""

import pytest

from fareline.common.errors import InputError
from fareline.pipeline.settings.file import with_settings
from fareline.pipeline.settings.notes import Notes
from fareline.pipeline.supply import feed_cache
from fareline.pipeline.supply.network_file import read_network_file
from fareline.pipeline.supply.scenario_feed import import_scenario
from fareline.pipeline.supply.service import build_services
from support.feeds import small_town


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FARELINE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    small_town().write(tmp_path / "town.zip")
    (tmp_path / "bad.zip").write_text("Not a feed.")
    (tmp_path / "costs.csv").write_text("route_id,capacity\n1,many")
    return tmp_path


def notes_of(**settings):
    study = with_settings({"source": "town.zip"}, settings)
    imported, notes = feed_cache.import_feeds(study), Notes(study)
    notes.warn(*imported.warnings)
    build_services(study, imported.timetables, imported.fares, notes)
    if study.scenario:
        import_scenario(study, imported.timetables, notes.checksum)
    return notes


@pytest.mark.parametrize(
    ("settings", "keys"),
    [
        ({"max_fleet": -1}, ["max_fleet"]),
        ({"max_flet": 1}, ["max_fleet"]),
        ({"routes": {"1": {"min_fare": "dear"}}}, ["routes", "min_fare"]),
        ({"modes": {"bus": {"capacty": 3}}}, ["modes", "capacity"]),
        ({"classes": {"child": {"share": 3}}}, ["classes", "share"]),
        ({"periods": {"am": {"window": "x"}}}, ["periods"]),
        ({"what_if": {"1": {"headway": 0}}}, ["what_if", "headway"]),
        ({"source": "bad.zip"}, ["source"]),
        ({"extra_feeds": ["bad.zip"]}, ["extra_feeds", "source"]),
        ({"scenario": "bad.zip"}, ["scenario"]),
        ({"date": "1999-01-01"}, ["date"]),
        ({"window": "02:00-03:00"}, ["window", "date"]),
        ({"window": "7-9am", "annual_cost": 1}, ["window", "annual_cost", "periods"]),
        ({"encoding": "runes"}, ["encoding"]),
        ({"area": "10,10,11,11"}, ["area"]),
        ({"area": "gone.gpkg"}, ["area"]),
        ({"only_agencies": "nobody"}, ["only_agencies"]),
        ({"route_table": "costs.csv"}, ["route_table"]),
        ({"routes": {"99": {"capacity": 3}}}, ["routes"]),
        ({"modes": {"airship": {"capacity": 3}}}, ["modes"]),
        ({"optimize_routes": "99"}, ["optimize_routes"]),
        ({"journey_fares": True}, ["journey_fares", "transfer_discount"]),
    ],
)
def test_an_error_carries_the_key_at_fault_first(settings, keys):
    with pytest.raises(InputError) as caught:
        notes_of(**settings)
    assert list(caught.value.notice.settings[: len(keys)]) == keys


def test_a_network_files_own_keys_are_not_taken_for_settings(folder):
    (folder / "net.json").write_text('{"routes": 1, "demands": 2}')
    with pytest.raises(InputError) as caught:
        read_network_file(folder / "net.json")
    assert caught.value.notice.settings == ("source",)


def test_warnings_keep_their_keys_through_the_cache(monkeypatch):
    first = notes_of(area="-180,-90,180,90").warnings
    monkeypatch.delattr(feed_cache, "timetables_of")
    again = notes_of(area="-180,-90,180,90").warnings
    assert again[0].startswith("Kept the trips") and again[0].settings == ("area", "source")
    assert [one.settings for one in again] == [one.settings for one in first]


def test_an_assumption_carries_the_keys_that_it_names():
    (scaled,) = (one for one in notes_of(annual_cost=1e6).assumed if "annual_cost" in one)
    assert scaled.settings == ("annual_cost", "cost_per_hour")
