"""Today's routes in the measures that agencies keep."""

import pytest
from pytest import approx

import fareline
from fareline.pipeline.results.scorecard import performance, scorecard
from support.feeds import week_town


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return fareline.assign(
        week_town().write(tmp_path_factory.mktemp("town") / "town.zip"), periods="week"
    )


def test_the_routes_add_up_to_the_year(results):
    card, year = scorecard(results), results.summary["plans"]["today"]["year"]
    assert card["boardings_per_vehicle_hour"].is_monotonic_decreasing
    assert card[["boardings", "vehicle_hours"]].sum().tolist() == approx(
        [year["boardings"], year["vehicle_hours"]]
    )
    assert card["subsidy_per_boarding"] @ card["boardings"] == approx(-year["profit"])


def test_span_and_headways_are_the_timetables(results):
    route = scorecard(results).set_index("route_id").loc["1"]
    assert route[["first_departure", "last_departure"]].tolist() == ["06:00", "21:30"]
    assert route[["headway_am_peak", "headway_sunday"]].tolist() == approx([15, 60])


def test_some_routes_in_some_periods(results):
    rows = results.plans["today"].routes.query("route_id == '2' and period == 'sunday'")
    own = performance(results, ["2"], ["sunday"])
    # One trip an hour each way takes 12 minutes.
    assert own["boardings_per_vehicle_hour"] == approx(rows["boardings"].sum() / 0.4)
    assert own["load_factor"] == rows["load_factor"].max()
