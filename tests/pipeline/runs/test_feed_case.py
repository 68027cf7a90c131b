import json

import numpy as np
import pytest

import fareline
from fareline.common.errors import InputError
from fareline.engine.assignment.calibration import elasticities
from fareline.pipeline.settings.study import Study
from support.feed_cases import Town, by_route, case_of, hour
from support.feeds import FeedBuilder, small_town
from support.shared import shared


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)


def test_a_feed_alone_gives_a_placeholder_that_says_so(town):
    case = town.case()
    # 8 vehicle-hours in the two hours, at 30 boardings and 40 fares of 2 each, and layovers.
    assert case.today.boardings == pytest.approx(4 * 30, rel=1e-3)
    assert case.today.operating_cost == pytest.approx(1.1 * 4 * 40 * 2)
    assert case.today.revenue == pytest.approx(2 * case.today.boardings)
    assert (case.typical_fare, case.currency) == (2, "EUR")
    assert "demand is a placeholder" in town.assumed
    assert json.loads(json.dumps(case.demand_report, allow_nan=False))["placeholder"]


@pytest.mark.parametrize("curve", ["linear", "exponential"])
@pytest.mark.parametrize("preset", ["planning", "paper"])
def test_today_is_the_elastic_models_equilibrium(town, curve, preset):
    case = town.case(demand_curve=curve, model=preset, ridership=900)
    again = case.model.assign(case.model.today)
    assert hour(case).riders.demand is case.model.periods[0].demand
    assert case.today.trips == pytest.approx(900)
    np.testing.assert_allclose(again.periods[0].pair_trips, hour(case).pair_trips, rtol=1e-7)


@pytest.mark.parametrize("curve", ["linear", "exponential"])
@pytest.mark.parametrize("stated", [-0.2, -0.4, -1.0])
def test_fares_up_one_per_cent_lower_trips_by_the_elasticity(town, curve, stated):
    case = town.case(demand_curve=curve, fare_elasticity=stated, fare_yield=0.8)
    today = case.model.today
    dearer = today.changed(fare_level=1.01 * today.fare_level)
    assert 100 * (case.model.assign(dearer).trips / case.today.trips - 1) == pytest.approx(
        stated, abs=0.02
    )
    assert elasticities(case.today).fare == pytest.approx(stated, abs=0.02)


def test_money_defaults_work_in_any_currency(town):
    euros = town.case().today
    town.feed.rows("fare_attributes")[0]["price"] = "2000"
    won = town.case().today
    np.testing.assert_allclose(won.periods[0].call_load, euros.periods[0].call_load)
    assert won.profit == pytest.approx(1000 * euros.profit)


def test_the_resolved_study_repeats_the_run_and_its_assumptions(town):
    town.feed.tables.pop("fare_attributes")
    first, notes = case_of(town.study(routes={"1": {"cost_per_km": 3, "layover_minutes": 5}}))
    written = notes.resolved_study().model_dump(mode="json", exclude_none=True)
    second, notes_again = case_of(Study(**Study(**written).given()))
    assert written["cost_per_hour"] == 40
    assert second.today.profit == first.today.profit
    assert (notes_again.assumed, notes_again.warnings) == (notes.assumed, notes.warnings)


def test_what_is_given_is_not_assumed(town):
    case = town.case(theta=0.3, value_of_time=12, cost_per_km=2, capacity=50)
    assert hour(case).riders.behaviour.theta == pytest.approx(0.3 / (12 / 60))
    given = "theta", "value_of_time =", "cost_per", "capacity"
    assert not any(key in town.assumed for key in given)


def test_the_paper_preset_treats_each_pattern_by_itself(town):
    town.feed.trip("1", "ABC", direction_id=0)
    planning, paper = town.case(), town.case(model="paper")
    assert (planning.model.network.route_count, len(planning.directions)) == (2, 4)
    assert (paper.model.network.route_count, len(paper.timetable.directions)) == (5, 5)
    assert sorted(paper.directions.query("route_id == '1' and direction == 0")["variant"]) == [1, 2]
    for case in (planning, paper):
        calls = np.concatenate([pattern.stops for pattern in case.timetable.patterns])
        np.testing.assert_equal(case.position_stop[case.model.network.calls.position], calls)


def long_line(stops):
    feed = FeedBuilder()
    for number in range(stops):
        feed.stop(f"s{number}", 0.4 * number)
    feed.line("1", [f"s{number}" for number in range(stops)], 5, 420, 540, hop=1.5)
    return feed


@pytest.mark.parametrize("zones", [None, 7])
def test_a_trip_on_one_long_line_is_one_boarding(tmp_path, zones):
    case = Town(tmp_path, long_line(40)).case(zones=zones)
    assert len(case.zones) == (zones or 40)
    assert case.today.boardings == pytest.approx(case.today.trips)


def test_neighbouring_zones_are_walked_between(tmp_path):
    case = Town(tmp_path, long_line(10)).case(access_metres=900)
    assert np.abs(hour(case).riders.demand.origin - hour(case).riders.demand.destination).min() == 3


def test_too_many_or_too_few_zones_are_refused(town, monkeypatch):
    with pytest.raises(InputError, match="at least two zones"):
        town.case(zones=1)
    monkeypatch.setattr("fareline.pipeline.demand.estimation.placeholder.MAX_PAIRS", 20)
    with pytest.raises(InputError, match=r"pairs of zones.*Lower zones"):
        town.case()


@pytest.mark.slow
def test_a_city_gets_about_300_zones_and_riders_on_every_route():
    case, _ = case_of(Study(source=shared("feeds/tampa-hart.zip"), date="2018-04-11"))
    assert 270 <= len(case.zones) <= 330
    assert case.zones["zone_id"].is_unique
    assert min(by_route(case, hour(case).line_boardings).values()) > 1


def test_a_currency_names_the_money_and_converts_nothing(tmp_path):
    town = small_town()
    town.fare("F", 2)
    feed = town.write(tmp_path / "town.zip")
    own, named = (fareline.assign(feed, **given).summary for given in ({}, {"currency": "chf"}))
    assert (own["currency"], named["currency"]) == ("EUR", "CHF")
    assert named["plans"]["today"]["revenue"] == own["plans"]["today"]["revenue"]
    assert "The feed's fares are in EUR, and are shown as CHF." in named["warnings"]
