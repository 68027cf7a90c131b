"""A study that stays loaded, in Python and behind `fareline serve`."""

import io
import json
import os
import pickle
import sys
from unittest.mock import ANY

import pandas as pd
import pyogrio
import pytest
from pytest import approx

import fareline
from fareline.engine.assignment.model import Model
from fareline.schema.notices import records_of
from support.cli import run_cli
from support.feeds import small_town

PERIODS = {"early": {"window": "6-8am"}, "late": {"window": "8-10am", "off_peak": True}}
EDIT = {"1": {"headways": {"late": 10}, "fares": {"0": {"A": 1.4, "C": 0.8}}}}


@pytest.fixture(scope="module")
def feed(tmp_path_factory):
    return small_town().write(tmp_path_factory.mktemp("feed") / "town.zip")


@pytest.fixture(scope="module")
def model(feed):
    return fareline.load(feed, periods=PERIODS)


@pytest.fixture
def solved(monkeypatch):
    """The period plan of each equilibrium that is solved."""
    plans, assign = [], Model.assign
    monkeypatch.setattr(Model, "assign", lambda m, p, *a: plans.append(p) or assign(m, p, *a))
    return plans


def nearly(content):
    """Side figures are solved to 1e-6, and the number of iterations depends on the start."""
    if isinstance(content, dict):
        return {key: ANY if key == "equilibrium" else nearly(content[key]) for key in content}
    return approx(content, 1e-5, 1e-7) if isinstance(content, float) else content


@pytest.mark.slow
def test_a_loaded_study_gives_the_results_of_a_fresh_one(feed, model, tmp_path):
    model.assign(what_if={"2": {"closed": True}})
    loaded = model.assign(tmp_path / "out", what_if=EDIT)
    fresh = fareline.assign(feed, periods=PERIODS, what_if=EDIT)
    assert loaded.summary == nearly(fresh.summary)
    assert loaded.study == fresh.study and loaded.ok
    for name in ("routes", "fare_stops", "zones", "pairs", "plan"):
        pd.testing.assert_frame_equal(*(getattr(r.plans["what_if"], name) for r in (loaded, fresh)))
    again = fareline.assign(tmp_path / "out" / "study.toml").summary["plans"]
    assert again["what_if"]["profit"] == approx(loaded.summary["plans"]["what_if"]["profit"])


def test_an_edit_solves_only_its_own_period_until_more_is_asked_for(model, solved):
    first = {"1": {"headways": {"early": 7}}}
    results = model.assign(what_if=first)
    plan = results.summary["plans"]["what_if"]
    assert plan["gain"]["total"] < 0 and results.ok and len(solved) == 1
    model.assign(what_if=first | {"2": {"headways": {"late": 9}}})
    model.assign(what_if=first)
    assert len(solved) == 2
    assert plan["range"]["low"]["trips"] < plan["trips"] and len(solved) > 2


@pytest.mark.parametrize(
    "copy", [dict, lambda plan: {**plan}, lambda plan: plan | {}, lambda plan: plan.copy()]
)
def test_what_is_left_until_later_never_shows(model, copy):
    results = model.assign(what_if=EDIT)
    assert copy(results.summary["plans"]["what_if"])["range"]["low"]["factor"] == 0.5
    written = json.loads(json.dumps(model.assign(what_if=EDIT).summary))
    assert written["plans"]["what_if"]["gain"]["from_fares"] > 0
    assert len(pickle.loads(pickle.dumps(results)).plans["what_if"].routes) == 8


def test_a_plan_table_is_read_again_when_it_changes(model, tmp_path):
    table, fleets = tmp_path / "mine.csv", []
    for frequency in (6, 8):
        table.write_text(f"route_id,frequency\n1,{frequency}")
        fleets.append(model.assign(plan=[table]).summary["plans"]["mine"]["fleet"])
    assert fleets[0] < fleets[1]


def test_the_notices_are_those_of_the_calls_own_sentences(model):
    summary = model.assign(what_if=EDIT).summary
    assert summary["notices"] == records_of([*summary["assumed"], *summary["warnings"]]) != []


def test_a_setting_that_would_change_today_is_refused(model):
    with pytest.raises(fareline.InputError, match=r"theta changes .* fareline\.load"):
        model.assign(theta=0.3)


def serve(capsys, monkeypatch, feed, lines, *options):
    """What `fareline serve` says after it is ready. `lines` may be a generator."""
    lines = (line if isinstance(line, bytes) else json.dumps(line).encode() for line in lines)
    monkeypatch.setattr(sys, "stdin", type("Stdin", (io.StringIO,), {"buffer": lines})())
    run = run_cli(capsys, "serve", feed, *options)
    events = [json.loads(line) for line in run.out.splitlines()]
    assert run.status == 0
    return events[events.index({"event": "ready"}) + 1 :]


@pytest.mark.slow
def test_the_changes_sent_turn_the_first_map_into_the_last(
    capsys, monkeypatch, feed, model, tmp_path
):
    requests = [
        {"map": str(tmp_path / "live")},
        {"what_if": {"2": {"closed": True}}},
        {"id": 7, "what_if": {"9": {"closed": True}}},
        b"not JSON",
        {"what_if": {"1": EDIT["1"] | {"headways": {}}}},
        {"what_if": EDIT},
    ]
    options = [f"--periods={name}:window={one['window']}" for name, one in PERIODS.items()]
    answers = serve(capsys, monkeypatch, feed, requests, *options, "--periods=late:off_peak=true")
    assert [one["event"] for one in answers] == ["plan"] * 2 + ["refused"] * 2 + ["plan"] * 2
    assert "have no path" in answers[1]["warnings"][0]
    assert answers[2]["id"] == 7 and "no route '9'" in answers[2]["message"]
    assert len(answers[-1]["changes"]["routes"]["boardings"]["rows"]) == 4

    written = model.assign(tmp_path / "out", what_if=EDIT).summary["plans"]["what_if"]
    assert answers[-1]["plan"]["year"] == approx(written["year"])
    live, last = (tmp_path / folder / "what_if.gpkg" for folder in ("live", "out"))
    for layer in {name for name, _ in pyogrio.list_layers(last)} - {"layer_styles"}:
        held = pyogrio.read_dataframe(live, layer=layer)
        for answer in answers:
            for column, cells in answer.get("changes", {}).get(layer, {}).items():
                held.loc[cells["rows"], column] = pd.array(cells["values"], held[column].dtype)
        pd.testing.assert_frame_equal(held, pyogrio.read_dataframe(last, layer=layer), atol=1e-7)


def test_what_an_edit_breaks_is_flagged(capsys, monkeypatch, feed):
    edits = [{"headway": 15, "fare": 1.1}, {"headway": 5, "fare": 2}, {"headway": 25}]
    limits = "--max-fleet=today", "--max-fare-rise=0.2", "--max-headway=20"
    answers = serve(capsys, monkeypatch, feed, ({"what_if": {"1": one}} for one in edits), *limits)
    within, beyond, seldom = ([flag["text"] for flag in one["flags"]] for one in answers)
    assert within == []
    assert beyond == [
        "The largest fleet allowed is 4.4, and this plan has 9.68.",
        "Route 1 runs every 5 minutes, and the study allows 7.5 to 20.",
        "Route 1 has a fare that rises by 100%; the limit is 20%.",
        "Route 1 charges 2.00, and the study allows up to 1.50.",
    ]
    assert seldom == ["Route 1 runs every 25 minutes, and the study allows 7.5 to 20."]


def test_serving_ends_when_an_input_changes(capsys, monkeypatch, tmp_path):
    feed = small_town().write(tmp_path / "town")

    def requests():
        yield {}
        os.utime(feed / "trips.txt", (0, 0))
        yield from ({}, {})

    answers = serve(capsys, monkeypatch, feed, requests())
    assert [one["event"] for one in answers] == ["plan", "stale"]
