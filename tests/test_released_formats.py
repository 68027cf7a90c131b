"""Results saved in each released format. These folders never change; the code must keep up."""

import json
from pathlib import Path

import pandas as pd
import pytest

import fareline
from fareline.pipeline.results.folder.read import read_results

FORMATS = Path(__file__).parent / "formats"
# For each folder: one of its plans, the settings that repeat its run, and how much its profit has
# been corrected since. The vehicles of `1-feed` had no layover, which can be set as it was. Its
# riders from B to C boarded either route whatever its fare, which was worth 0.1%. The riders of
# `1-review` waited at timed connections as if they came at random, which was worth 0.2% of revenue.
# Both assumed a value of time, which the elasticities now set unless it is given.
TIME = {"value_of_time": 10}
SAVED = {
    "1": ("sectional", {}, 1.0),
    "1-feed": ("sectional", {"layover_share": 0, **TIME}, 1.000966),
    "1-review": ("most_profit", {"whole_vehicles": False, "route_fares": True, **TIME}, 0.959347),
}
# Run again, the review also keeps the last bus of each day, and pays for it.
SEARCHED_AGAIN = {"1-review": 1.119157}
each_folder = pytest.mark.parametrize("name", SAVED)


def summary_of(name):
    return json.loads((FORMATS / name / "summary.json").read_text())


@each_folder
def test_every_table_opens(name):
    results = read_results(FORMATS / name)
    assert results.summary == summary_of(name)
    for plan, tables in results.plans.items():
        figures, routes = results.summary["plans"][plan], tables.routes
        assert tables.pairs["trips"].sum() == pytest.approx(figures["trips"])
        if name == "1-review":
            figures, routes = figures["periods"]["midday"], routes[routes["period"] == "midday"]
        assert routes["profit"].sum() == pytest.approx(figures["profit"])


def test_a_reviews_changes_open():
    saved = pd.read_csv(FORMATS / "1-review" / "changes.csv", dtype={"route_id": str})
    changes = read_results(FORMATS / "1-review").changes
    pd.testing.assert_frame_equal(changes[saved.columns], saved, check_dtype=False)


@pytest.mark.slow
def test_the_docks_saved_edits_evaluate():
    folder = FORMATS / "1-review"
    service, fares = (
        fareline.assign(
            folder / "study.toml",
            what_if=edit["what_if"],
            what_if_base=folder / f"{edit['start']}.plan.csv",
        ).plans["what_if"]
        for edit in json.loads((FORMATS / "1-review.edits.json").read_text())["edited"]
    )
    frequency = service.routes.query("route_id == '1'").groupby("period")["frequency"].max()
    assert frequency[["am_peak", "evening"]].tolist() == pytest.approx([3, 0])
    assert service.fare_stops.query("route_id == '2'")["fare"].max() == pytest.approx(2.2)
    by_stop = fares.fare_stops.query("route_id == '2' and direction == 0").groupby("stop_id")
    assert by_stop["fare"].max()[["B", "C"]].tolist() == [2.2, 1.5]


@pytest.mark.slow
@each_folder
def test_the_study_runs_again(name):
    (plan, settings, correction), saved = SAVED[name], summary_of(name)
    correction = SEARCHED_AGAIN.get(name, correction)
    command = getattr(fareline, saved["command"])
    plans = command(FORMATS / name / "study.toml", **settings).summary["plans"]
    assert plans[plan]["profit"] == pytest.approx(correction * saved["plans"][plan]["profit"], 1e-4)


@each_folder
def test_the_plan_table_evaluates_again(name):
    (plan, settings, correction), saved = SAVED[name], summary_of(name)
    table = FORMATS / name / f"{plan}.plan.csv"
    plans = fareline.assign(FORMATS / name / "study.toml", plan=[table], **settings).summary[
        "plans"
    ]
    assert plans[plan]["profit"] == pytest.approx(correction * saved["plans"][plan]["profit"])


@each_folder
def test_the_results_export(name, tmp_path):
    plan = SAVED[name][0]
    fareline.export(FORMATS / name, tmp_path, export=["csv"])
    routes = pd.read_csv(tmp_path / f"{plan}_csv" / "routes.csv")
    saved = summary_of(name)["plans"][plan]
    column, profit = ("year_profit", saved["year"]) if "year" in saved else ("profit", saved)
    assert routes[column].sum() == pytest.approx(profit["profit"])
