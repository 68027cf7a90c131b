"""Results saved in each released format. These folders never change; the code must keep up."""

import json
from pathlib import Path

import pandas as pd
import pytest

import fareline
from fareline.pipeline.results.folder.read import read_results

SAVED = sorted((Path(__file__).parent / "formats").iterdir())


@pytest.fixture(params=SAVED, ids=lambda folder: folder.name)
def folder(request):
    return request.param


def profit_saved_in(folder):
    return json.loads((folder / "summary.json").read_text())["plans"]["sectional"]["profit"]


def test_every_table_opens(folder):
    results = read_results(folder)
    assert results.summary == json.loads((folder / "summary.json").read_text())
    for name, tables in results.plans.items():
        assert tables.routes["profit"].sum() == pytest.approx(
            results.summary["plans"][name]["profit"]
        )
        assert tables.pairs["trips"].sum() == pytest.approx(results.summary["plans"][name]["trips"])


def again(folder):
    """The settings that repeat the saved run, and the profit that they must give.

    Two corrections move a feed's figures. Its vehicles had no layover, which can be set as it was.
    And riders from B to C boarded either route whatever its fare, which was worth 0.1%.
    """
    if folder.name == "1-feed":
        return {"layover_share": 0}, 1.000966 * profit_saved_in(folder)
    return {}, profit_saved_in(folder)


def test_the_study_runs_again(folder):
    settings, profit = again(folder)
    plans = fareline.optimize(folder / "study.toml", **settings).summary["plans"]
    assert plans["sectional"]["profit"] == pytest.approx(profit, 1e-4)


def test_the_plan_table_evaluates_again(folder):
    settings, profit = again(folder)
    results = fareline.assign(
        folder / "study.toml", plan=[folder / "sectional.plan.csv"], **settings
    )
    assert results.summary["plans"]["sectional"]["profit"] == pytest.approx(profit)


def test_the_results_export(folder, tmp_path):
    fareline.export(folder, tmp_path, export=["csv"])
    (routes,) = tmp_path.glob("sectional*/routes.csv")
    assert pd.read_csv(routes)["profit"].sum() == pytest.approx(profit_saved_in(folder))
