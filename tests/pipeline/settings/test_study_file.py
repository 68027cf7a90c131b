import datetime as dt
import json
import re
from collections import Counter

import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

import fareline
from fareline.pipeline.settings.file import load_study, read_study, write_study
from fareline.pipeline.settings.study import Study
from support.cli import run_cli
from support.networks import crossing, saved
from support.shared import shared

TEXT = """
source = "feeds/town é.zip"
date = 2026-03-11
max-sections = 4
headways = [10, 15]
max_subsidy = "today"
zones = 50

[routes."007"]
lock_fare = true
"""


def study_file(folder, text, encoding="utf-8"):
    path = folder / "study.toml"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_study_is_read_relative_to_its_folder(tmp_path, encoding):
    study = read_study(study_file(tmp_path, TEXT.replace("\n", "\r\n"), encoding))
    assert study.source == tmp_path / "feeds" / "town é.zip"
    assert (study.date, study.max_sections, study.zones) == (dt.date(2026, 3, 11), 4, 50)
    assert study.headways == (10, 15) and study.routes["007"].lock_fare


def test_a_written_study_reads_back_the_same(tmp_path):
    study = read_study(study_file(tmp_path, TEXT))
    write_study(study, tmp_path / "again.toml", tmp_path)
    assert dict(read_study(tmp_path / "again.toml")) == dict(study)
    assert 'source = "feeds/town é.zip"' in (tmp_path / "again.toml").read_text(encoding="utf-8")


def test_overrides_merge_into_route_tables(tmp_path):
    study = load_study(study_file(tmp_path, TEXT), {"routes": {"007": {"capacity": "60"}}})
    assert (study.routes["007"].lock_fare, study.routes["007"].capacity) == (True, 60)


def test_the_study_command_prints_what_is_given(tmp_path, capsys):
    printed = json.loads(run_cli(capsys, "study", study_file(tmp_path, TEXT)).out)
    assert printed["routes"] == {"007": {"lock_fare": True}}
    assert printed["source"] == str(tmp_path / "feeds" / "town é.zip") and "theta" not in printed


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            'source = "a.zip"\nmax_section = 4',
            "'max_section' is not a known key. Did you mean 'max_sections'",
        ),
        ('sorce = "a.zip"', "Did you mean 'source'"),
        ("theta = 1", "source is missing"),
        ('source = "a.zip"\n[routes.1]\ncapcity = 4', "in routes.1. Did you mean 'capacity'"),
        ('source = "a.zip"\ntheta = true', "theta = True should be a number"),
        ('source = "a.zip"\ncapacity = inf', "capacity = inf should be a finite number"),
        ('source = "a.zip"\nzones = 0', "zones"),
        ('source = "a.zip"\nformat = 2', "upgrade"),
        ('source = "C:\\data\\a.zip"', "write / in place of"),
        ("source = ", "not valid TOML"),
    ],
)
def test_mistakes_are_named(tmp_path, text, words):
    with pytest.raises(fareline.InputError, match=words):
        read_study(study_file(tmp_path, text))


SCALARS = st.one_of(
    st.floats(),
    st.floats(0, 30),
    st.integers(-2, 12),
    st.booleans(),
    st.sampled_from(
        ["today", "auto", "whole", "planning", "welfare", "fares", "1", "", "a,b", "é\n"]
    ),
)
ROUTE_KEYS = st.sampled_from(
    ["fare", "closed", "frequency", "min_fare", "max_frequency", "capacity"]
)
VALUES = st.one_of(
    SCALARS,
    st.lists(SCALARS, max_size=3),
    st.dictionaries(
        st.sampled_from("1239"), st.dictionaries(ROUTE_KEYS, SCALARS, max_size=2), max_size=2
    ),
)


@pytest.mark.slow
def test_any_study_gives_a_result_or_our_own_error(tmp_path):
    source, outcomes = str(saved(crossing(), tmp_path)), Counter()
    keys = st.sampled_from(sorted(Study.model_fields))

    @settings(max_examples=300)
    @given(st.dictionaries(keys, st.floats(0.1, 2) | VALUES, min_size=1, max_size=1))
    def attempt(content):
        path = study_file(tmp_path, tomlkit.dumps({"source": source, **content}))
        try:
            results = fareline.optimize(path, fares="flat", effort=0.02, max_iterations=200)
        except fareline.FarelineError:
            outcomes["refused"] += 1
        else:
            json.dumps(results.summary, allow_nan=False)
            assert results.summary["plans"]["flat"]["trips"] >= 0
            outcomes["ran"] += 1

    attempt()
    assert min(outcomes["ran"], outcomes["refused"]) >= 20


SENSIBLE = {
    "model": st.sampled_from(["paper", "planning"]),
    "objective": st.sampled_from(["profit", "welfare", "ridership"]),
    "theta": st.floats(0.2, 5),
    "value_of_time": st.floats(1, 100),
    "transfer_discount": st.floats(0, 1),
    "fare_elasticity": st.floats(-2, -0.05),
    "cost_per_km": st.floats(0, 50),
    "max_fare_rise": st.floats(0, 1),
    "single_fare": st.booleans(),
}


@pytest.mark.slow
@settings(max_examples=30)
@given(content=st.fixed_dictionaries({}, optional=SENSIBLE))
def test_a_sensible_study_runs_and_its_saved_plan_gives_its_figures(tmp_path_factory, content):
    folder = tmp_path_factory.mktemp("study")
    path = study_file(folder, tomlkit.dumps({"source": str(saved(crossing(), folder)), **content}))
    results = fareline.optimize(path, fares="flat", effort=0.02)
    again = fareline.assign(saved(results.plans["flat"].network, folder, "flat.json"))
    profit = results.summary["plans"]["flat"]["profit"]
    assert again.summary["plans"]["today"]["profit"] == pytest.approx(profit, rel=1e-6, abs=1e-6)


def test_what_the_source_settles_follows_the_source(tmp_path):
    network = saved(crossing(), tmp_path)
    before = fareline.assign(network, tmp_path / "out").summary["plans"]["today"]
    saved(crossing(cost_per_km=16), tmp_path)
    after = fareline.assign(tmp_path / "out" / "study.toml").summary["plans"]["today"]
    assert after["operating_cost"] == pytest.approx(2 * before["operating_cost"])


@pytest.mark.slow
def test_a_saved_study_can_be_pointed_at_another_feed(tmp_path):
    fareline.assign(shared("feeds/caltrain.zip"), tmp_path / "out")
    study, other = tmp_path / "out" / "study.toml", shared("cases/twins.zip")
    assert tomlkit.parse(study.read_text())["journey_fares"]
    study.write_text(re.sub("source = .*", f"source = '{other}'", study.read_text(), count=1))
    assert fareline.assign(study).summary["plans"] == fareline.assign(other).summary["plans"]


def test_a_value_from_the_source_is_the_users_once_it_is_edited(tmp_path):
    before = fareline.assign(saved(crossing(), tmp_path), tmp_path / "out").summary["plans"]
    study = tmp_path / "out" / "study.toml"
    study.write_text(study.read_text().replace("cost_per_km = 8.0", "cost_per_km = 4.0", 1))
    after = fareline.assign(study).summary["plans"]
    assert 2 * after["today"]["operating_cost"] == pytest.approx(before["today"]["operating_cost"])
