import pytest

from fareline.pipeline.results.folder import write_sample_town
from fareline.pipeline.settings.file import read_study
from support.outputs import SAMPLE_TOWN, optimised


def test_the_copy_stands_alone_and_is_small(tmp_path):
    study = read_study(write_sample_town(tmp_path / "town"))
    assert all(path.exists() and path.is_relative_to(tmp_path) for path in study.files)
    assert (study.source / "shapes.txt").is_file()
    assert sum(path.stat().st_size for path in tmp_path.rglob("*.*")) < 150_000


def test_copying_again_keeps_what_the_user_edited(tmp_path):
    write_sample_town(tmp_path).write_text("edited")
    assert write_sample_town(tmp_path).read_bytes() == SAMPLE_TOWN.read_bytes()
    assert [path.read_text() for path in tmp_path.rglob("*.kept-*")] == ["edited"]


@pytest.mark.slow
def test_it_runs_without_a_warning():
    _, results = optimised(SAMPLE_TOWN)
    assert results.ok
    assert results.summary["warnings"] == []


@pytest.mark.slow
def test_sectional_fares_visibly_differ_from_flat():
    _, results = optimised(SAMPLE_TOWN)
    routes, totals = results.plans["sectional"].routes, results.summary["plans"]
    assert (routes["fare_max"] - routes["fare_min"] > 0.25).mean() >= 0.5
    assert totals["sectional"]["profit"] > totals["flat"]["profit"] > totals["today"]["profit"]


@pytest.mark.slow
def test_frequencies_change_both_ways():
    change = optimised(SAMPLE_TOWN)[1].plans["sectional"].routes["frequency_change"]
    assert change.min() < -20
    assert change.max() > 20
