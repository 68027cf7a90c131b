"""Any two of the fare elasticity, the service elasticity and the value of time set the third."""

import numpy as np
import pytest
from pytest import approx

from fareline.common.errors import InputError
from fareline.engine.assignment.calibration import elasticities, scale_elasticities
from support.feed_cases import Town, hour
from support.feeds import small_town


def measured(case):
    found = elasticities(case.today)
    return [found.fare, found.service]


def value_of_time(case):
    return 60 * hour(case).classes[0].behaviour.value_of_ride


def test_one_per_cent_more_service_gains_the_stated_share_of_trips(town):
    case = town.case(service_elasticity=0.3, fare_elasticity=-0.5)
    more = case.model.today.changed(frequency=1.01 * case.model.today.frequency)
    assert 100 * (case.model.assign(more).trips / case.today.trips - 1) == approx(0.3, abs=0.005)
    assert f"value_of_time = {value_of_time(case):.3g} (follows from" in town.assumed


def test_any_two_give_the_same_model(town):
    first = town.case(service_elasticity=0.3, fare_elasticity=-0.5)
    time = {"value_of_time": value_of_time(first)}
    for other in {"service_elasticity": 0.3}, {"fare_elasticity": -0.5}:
        case = town.case(**time, **other)
        assert measured(case) == approx(measured(first), 0.01)
        assert value_of_time(case) == approx(time["value_of_time"])


def test_all_three_are_refused(town):
    with pytest.raises(InputError, match="Any two of"):
        town.case(service_elasticity=0.3, fare_elasticity=-0.5, value_of_time=9)


@pytest.mark.parametrize(
    "settings",
    [{"fare_yield": 0.5}, {"annual_boardings": 200_000, "annual_revenue": 100_000}],
    ids=str,
)
def test_what_riders_pay_does_not_change_how_they_respond_to_service(town, settings):
    assert measured(town.case(**settings))[1] == approx(measured(town.case())[1], abs=0.02)


@pytest.mark.parametrize(
    ("route_type", "headway", "expected"),
    [(3, 6, [-0.4, 0.22]), (3, 30, [-0.4, 0.46]), (3, 60, [-0.4, 0.58]), (1, 6, [-0.23, 0.22])],
)
def test_defaults_follow_the_mode_and_the_headway(tmp_path, route_type, headway, expected):
    feed = small_town()
    for table in ("routes", "trips", "stop_times"):
        feed.tables[table] = []
    feed.line("1", "ABCD", headway, route_type=route_type)
    town = Town(tmp_path, feed)
    assert measured(town.case(crowding_minutes=0)) == approx(expected, abs=0.005)
    assert town.warnings.count("elasticity") == 0


def test_a_free_network_responds_to_service(town):
    town.feed.rows("fare_attributes")[0]["price"] = "0"
    assert measured(town.case(service_elasticity=0.5)) == approx([0, 0.5], abs=0.005)
    town.case(service_elasticity=0.5, fare_elasticity=-0.3)
    assert "fare_elasticity is not used" in town.warnings


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"value_of_time": 40}, "service_elasticity comes to 1."),
        ({"value_of_time": 40, "service_elasticity": 0.3}, "fare_elasticity comes to -0.0"),
        ({"fare_elasticity": -0.02}, "value_of_time comes to"),
    ],
)
def test_a_figure_that_follows_outside_the_published_range_is_doubted(town, settings, said):
    town.case(**settings)
    assert said in town.warnings


def test_a_class_keeps_its_own_value_of_time(town):
    case = town.case(classes={"child": {"share": 0.3, "value_of_time": 3}}, service_elasticity=0.4)
    assert value_of_time(case) == approx(3) and measured(case)[1] == approx(0.4, abs=0.005)


@pytest.mark.parametrize("factors", [(0.5, 1), (1, 1.5), (1.5, 0.5)])
def test_each_elasticity_can_be_scaled_by_itself(town, factors):
    today = town.case(crowding_minutes=0).today
    scaled = scale_elasticities(today, *factors).assign(today.plan, today.choices)
    before, after = (
        np.array([one.fare, one.service]) for one in map(elasticities, (today, scaled))
    )
    assert scaled.trips == approx(today.trips) and after == approx(factors * before, 0.01)
