import json
from dataclasses import fields

import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import fareline
from fareline.common.errors import InputError
from fareline.common.tables.cells import guard, unguard
from fareline.pipeline.results import PlanTables
from fareline.pipeline.results.folder.read import read_results
from support.outputs import SAMPLE_TOWN, files_limited_to, optimised, saved, solve
from support.shared import shared

TABLES = [field.name for field in fields(PlanTables) if field.name != "network"]


def assert_same(read, written):
    assert read.summary == json.loads(json.dumps(written.summary))
    assert read.study.source == written.study.source
    assert list(read.plans) == list(written.plans)
    for name, plan in written.plans.items():
        assert read.plans[name].network == plan.network
        for table in TABLES:
            ours, theirs = getattr(read.plans[name], table), getattr(plan, table)
            if "geometry" in theirs:
                assert shapely.equals(ours.geometry.array, theirs.geometry.array).all()
                ours, theirs = ours.drop(columns="geometry"), theirs.drop(columns="geometry")
            pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, check_exact=True)


@pytest.fixture
def small(tmp_path):
    return saved(solve(shared("quirks/stop-id-NA.zip"))[1], tmp_path / "out")


@pytest.mark.slow
def test_a_feeds_results_come_back_whole(tmp_path):
    _, results = optimised(SAMPLE_TOWN)
    assert_same(read_results(saved(results, tmp_path)), results)


def test_a_network_files_results_come_back_whole(tmp_path):
    _, results = solve(shared("reference/four-routes.json"))
    assert_same(read_results(saved(results, tmp_path)), results)
    assert not list(tmp_path.glob("*.gpkg"))


@pytest.mark.slow
def test_ids_stay_text(small):
    assert "NA" in set(read_results(small).plans["today"].plan["stop_id"])


@pytest.mark.slow
def test_the_plan_table_keeps_every_digit(tmp_path):
    _, results = optimised(SAMPLE_TOWN)
    path = saved(results, tmp_path) / "distance.plan.csv"
    numbers = results.plans["distance"].plan.select_dtypes(float)
    assert pd.read_csv(path, dtype=object)[numbers.columns].map(float).equals(numbers)


@pytest.mark.slow
@given(st.text("'=+-@ \ta1"))
def test_the_guard_against_formulas_is_reversible(text):
    assert unguard(guard(text)) == text
    assert not guard(text).lstrip().startswith(("=", "+", "-", "@"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["wow!", "a.zip!b", "what?#;"])
def test_any_folder_can_take_maps(tmp_path, name):
    _, results = optimised(SAMPLE_TOWN)
    folder = saved(results, tmp_path / name / "out")
    assert_same(read_results(folder), results)
    fareline.export(folder, export="shp")
    assert {file.suffix for file in folder.glob("flat_shp/routes.*")} >= {".shp", ".dbf", ".prj"}


def test_a_newer_format_is_refused(small):
    (small / "summary.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="newer Fareline"):
        read_results(small)


@pytest.mark.parametrize("name", ["summary.json", "tables.npz", "today.gpkg"])
def test_a_damaged_or_missing_file_is_named(small, name):
    (small / name).write_bytes((small / name).read_bytes()[:50])
    with pytest.raises(InputError, match=name):
        read_results(small)
    (small / name).unlink()
    with pytest.raises(InputError, match=name):
        read_results(small)


@pytest.mark.slow
@pytest.mark.parametrize("most_bytes", [60_000, 150_000, 250_000])
def test_running_out_of_room_inside_gdal_leaves_the_earlier_results(small, most_bytes):
    _, results = optimised(SAMPLE_TOWN)
    with pytest.raises(InputError, match="cannot be written"), files_limited_to(most_bytes):
        saved(results, small)
    assert list(read_results(small).plans) == ["today"]
