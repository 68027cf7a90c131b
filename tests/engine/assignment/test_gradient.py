"""Derivatives against central differences."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fareline.engine.assignment.calibration import elasticities
from fareline.engine.assignment.gradient import Criterion, flow_sensitivity, gradient
from fareline.engine.assignment.model import Model, RiderClass
from fareline.engine.assignment.year import YearModel
from fareline.engine.fares import STRUCTURES, Fares
from fareline.engine.optimise.decisions import Decisions
from fareline.engine.optimise.goal import OBJECTIVES
from fareline.pipeline.runs.problem import bounds_of, goal_of
from fareline.pipeline.settings.notes import Notes
from fareline.pipeline.settings.study import Study
from support.feed_cases import Town
from support.networks import case_of, crossing

PRESETS = ["paper", "planning"]
STEP = 1e-4


def check_gradient(case, structure, criterion, model=None, **settings):
    """`model` is that of the only period, where it differs from the case's."""
    model = YearModel.of(model) if model else case.model
    study = Study(source=Path("n.json"), **settings)
    bounds, today = bounds_of(study, case, Notes(study)), model.assign(model.today)
    decisions = Decisions.of_frequencies(bounds, today).with_fares(STRUCTURES.get(structure))
    x = decisions.usual + np.random.default_rng(0).uniform(0, 0.2, len(decisions.usual))
    at = model.assign(decisions.plan(x), tolerance=1e-13)

    def value(x):
        return criterion.of(model.assign(decisions.plan(x), at.choices, at, 1e-13))

    def central(h):
        return (value(x + h) - value(x - h)) / (2 * h.sum())

    # Richardson's extrapolation, since the choice of vehicle bends sharply with a fare per km.
    differences = np.array([(4 * central(h) - central(2 * h)) / 3 for h in STEP * np.eye(len(x))])
    found = gradient(at, criterion)
    assert found.converged
    exact = decisions.gradient(at.plan, found.grad_plan)
    assert differences.any()
    assert exact == approx(differences, rel=1e-6, abs=1e-7 * np.abs(differences).max())
    return decisions


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("preset", PRESETS)
def test_objectives(preset, structure, objective):
    check_gradient(
        case_of(crossing(crowding_power=2), model=preset), structure, OBJECTIVES[objective]
    )


@pytest.mark.parametrize(
    "name", ["max_subsidy", "min_profit", "max_fleet", "min_trips", "max_load"]
)
@pytest.mark.parametrize("preset", PRESETS)
def test_limits(preset, name):
    case = case_of(crossing(), model=preset)
    (limit,) = goal_of(Study(source=Path("n.json"), **{name: 1.0}), case).limits
    weights = np.random.default_rng(1).random(len(limit.excess(case.today)))
    criterion = limit.weighted(weights, case.today)
    other = case.model.assign(case.model.today.changed(frequency=np.array([7.0, 5.0, 4.0])))
    moved = weights @ (limit.excess(other) - limit.excess(case.today))
    assert criterion.of(other) - criterion.of(case.today) == approx(moved)
    check_gradient(case, "sectional", criterion)


@pytest.mark.parametrize("discount", [0.4, 1.0])
@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("preset", PRESETS)
def test_transfer_discounts_yield_and_caps(preset, structure, discount):
    case = case_of(crossing(), model=preset, transfer_discount=discount, fare_yield=0.8)
    check_gradient(case, structure, OBJECTIVES["welfare"], boarding_charge=2, distance_cap=11)


@pytest.mark.parametrize("preset", PRESETS)
def test_exponential_demand_and_another_operator(preset):
    case = case_of(crossing(crowding_power=0.7), model=preset)
    model, lines = case.model.periods[0], case.model.network.lines
    demand = replace(model.demand, slope=model.demand.slope / 150, exponential=True)
    network = replace(model.network, lines=(*lines[:2], replace(lines[2], owned=False)))
    rival = Model(network, [RiderClass(model.behaviour, demand)], model.today, model.solver)
    check_gradient(case, "sectional", Criterion(profit=1, surplus=0.5, fleet=30), rival)


def with_journey_fares(case):
    (model,) = case.model.periods
    demand = replace(model.demand, journey_fare=np.linspace(4, 11, len(model.demand.base)))
    today = replace(model.today, fares=Fares.from_tables(model.network.first_position))
    return model.with_classes([RiderClass(model.behaviour, demand)], today)


@pytest.mark.parametrize("structure", [None, "scaled"])
@pytest.mark.parametrize("preset", PRESETS)
def test_under_journey_fares(preset, structure):
    case = case_of(crossing(), model=preset)
    check_gradient(case, structure, OBJECTIVES["welfare"], with_journey_fares(case))


YEAR = {
    "periods": {
        "peak": {"window": "07:00-08:00", "days_per_year": 250},
        "later": {"window": "08:00-10:00", "days_per_year": 100, "off_peak": True},
    },
    "classes": {
        "child": {"share": 0.3, "fare_factor": 0.5, "value_of_time": 5, "fare_elasticity": -0.6},
        "season": {"share": 0.2, "pass_price": 1.2, "pass_bounds": (0.5, 2)},
    },
    "off_peak_factor": "optimise",
    "cost_per_vehicle_year": 9000,
    "max_class_fare_rise": 0.1,
}


@pytest.mark.parametrize("structure", ["sectional", "scaled"])
@pytest.mark.parametrize("preset", PRESETS)
def test_two_periods_with_classes_and_a_pass(preset, structure, tmp_path):
    town = Town(tmp_path)
    town.feed.trip("1", "ABCD", 7 * 60 + 5, 6, direction_id=0)
    case = town.case(model=preset, ridership=900, transfer_discount=0.5, **YEAR)
    criterion = Criterion(profit=1, surplus=0.5, trips=np.array([1.0, 2, 3]), fleet=2.0)
    criterion = criterion.plus(1, Criterion(paid=np.array([0.3, 0.5, 0.1])))
    parts = check_gradient(case, structure, criterion, **YEAR).parts
    assert all(len(part) for part in parts.values())


@pytest.mark.parametrize("part", ["frequency", "boarding_fare", "fare_per_km"])
@pytest.mark.parametrize("preset", PRESETS)
def test_flow_sensitivities(preset, part):
    content = crossing(crowding_power=2)
    if part == "fare_per_km":
        content["routes"][1] |= {"fare": None, "fare_per_km": 0.2, "boarding_charge": 7}
    case = case_of(content, model=preset)
    model, today, rides = case.model, case.today, case.today.periods[0].riders.rides
    d_frequency, d_level = np.zeros(3), np.zeros(len(today.plan.fare_level))
    if part == "frequency":
        d_frequency[1] = 1.0
    else:
        d_level[1 if part == "boarding_fare" else model.network.position_direction == 1] = 1.0

    def flows(step):
        plan = today.plan.changed(
            frequency=today.plan.frequency + step * d_frequency,
            fare_level=today.plan.fare_level + step * d_level,
        )
        return model.assign(plan, today.choices).periods[0].riders.link_flow

    d_fare = d_level[rides.position] * (rides.km if part == "fare_per_km" else 1.0)
    sensitivity, outcome = flow_sensitivity(today.periods[0], d_frequency, d_fare)
    differences = (flows(STEP) - flows(-STEP))[: len(sensitivity)] / (2 * STEP)
    assert outcome.converged
    assert np.abs(differences).max() > 1
    assert sensitivity == approx(differences, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("journeys", [False, True])
def test_elasticities_are_those_that_the_model_shows(journeys):
    case = case_of(crossing(), model="planning")
    model = YearModel.of(with_journey_fares(case)) if journeys else case.model
    today = model.assign(model.today)

    def elasticity(part):
        plans = (
            model.today.changed(**{part: getattr(model.today, part) * factor})
            for factor in (1 + STEP, 1 - STEP)
        )
        more, less = (model.assign(plan, today.choices).trips for plan in plans)
        return (more - less) / (2 * STEP * today.trips)

    shown = elasticities(today)
    assert shown.fare == approx(elasticity("fare_level"), 1e-5)
    assert shown.service == approx(elasticity("frequency"), 1e-5)
