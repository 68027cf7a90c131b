"""A scenario's forecast beside riders who were counted afterwards."""

import pandas as pd
import pytest
from pytest import approx

import fareline
from support.cli import run_cli
from support.feeds import radial_town
from support.shared import shared


@pytest.fixture
def change(tmp_path):
    """Routes 1 and 2 lose every other trip. Every stop has 20 trips an hour to each other one."""
    town = radial_town()
    before = town.write(tmp_path / "before.zip")
    gone = {trip["trip_id"] for route in "12" for trip in town.rows("trips", route_id=route)[::2]}
    for table in ("trips", "stop_times"):
        town.tables[table] = [row for row in town.tables[table] if row["trip_id"] not in gone]
    stops = [stop["stop_id"] for stop in town.tables["stops"]]
    pairs = pd.MultiIndex.from_product([stops] * 2, names=["origin", "destination"]).to_frame()
    pairs.query("origin != destination").assign(trips=1).to_csv(tmp_path / "od.csv", index=False)
    after = town.write(tmp_path / "after.zip")
    return {"source": before, "scenario": after, "demand": tmp_path / "od.csv"}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["trips", "boardings"])
def test_it_finds_the_elasticity_and_the_trend_that_made_the_counts(change, kind, tmp_path):
    truth = fareline.assign(**change, service_elasticity=0.6).plans["scenario"]
    counted = truth.pairs[["origin", "destination", "trips"]]
    if kind == "boardings":
        counted = truth.stops[["stop_id", "boardings"]]
    counted.assign(**{kind: 1.1 * counted[kind]}).to_csv(tmp_path / "after.csv", index=False)
    results = fareline.assign(**change, service_elasticity=0.3, observed=tmp_path / "after.csv")
    test = results.summary["observed"]
    assert test["what"] == kind and test["observed"] == approx(1.1 * counted[kind].sum())
    assert test["forecast"] == approx(results.summary["plans"]["scenario"][kind])
    assert test["elasticities"]["service_elasticity"]["with_trend"] == approx(0.6, abs=0.03)
    assert test["trend"] == approx(0.1, abs=0.01)
    assert test["elasticities"]["fare_elasticity"]["best"] is None


def test_it_needs_a_scenario_and_a_file_of_its_own(change):
    with pytest.raises(fareline.InputError, match="observed needs a scenario"):
        fareline.assign(change["source"], observed=change["demand"])
    with pytest.raises(fareline.InputError, match="observed_where"):
        fareline.assign(**change, observed=change["demand"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("day", "date", "window", "observed", "lowest", "highest"),
    [
        ("weekday", "2009-04-15", "06:00-22:00", "-3.9%", -0.054, -0.024),
        ("sunday", "2009-04-19", "09:00-22:00", "-2.9%", -0.14, 0),
    ],
)
def test_barts_changes_of_2009(day, date, window, observed, lowest, highest, tmp_path, capsys):
    folder = shared("back-tests/bart-2009")
    options = ["--date", date, "--window", window, "--scenario", folder / "after.zip"]
    options += ["--demand", folder / f"od_before_{day}.csv", "--demand-per", "day"]
    options += ["--observed", folder / f"od_after_{day}.csv", "-o", tmp_path]
    done = run_cli(capsys, "assign", folder / "before.zip", *options)
    assert f"and changed by {observed}" in done.out
    totals = pd.read_csv(tmp_path / "observed.csv")[["before", "forecast"]].sum()
    assert lowest < totals["forecast"] / totals["before"] - 1 < highest
    assert "The forecast beside what was counted" in (tmp_path / "report.html").read_text()
