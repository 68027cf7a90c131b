"""Round-number plans against every plan that there is."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from pytest import approx

import fareline
from support.networks import case_of, crossing, random_network, saved

pytestmark = pytest.mark.slow

HEADWAYS = [5, 10, 20]
STEP, SECTIONS, FARES = 5, 2, (5, 20)


def every_plan(content):
    """The profit, trips and fleet of each plan with round numbers."""
    model = case_of(content).model
    levels = range(FARES[1], FARES[0] - 1, -STEP)
    ladders = [
        [
            (*ladder, ladder[-1])
            for ladder in combinations_with_replacement(levels, len(line["km"]))
            if len(set(ladder)) <= SECTIONS
        ]
        for line in content["routes"]
    ]
    for headways, fares in product(product(HEADWAYS, repeat=len(ladders)), product(*ladders)):
        frequency, boarding_fare = 60 / np.array(headways), np.concatenate(fares).astype(float)
        plan = model.today.changed(frequency=frequency, fare_level=boarding_fare)
        found = model.assign(plan, tolerance=1e-8)
        yield found.profit, found.trips, found.fleet


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_nearly_the_best_discrete_plan(seed, tmp_path):
    content = random_network(seed, routes=2, stops=5, longest=4, fare=FARES, frequency=(3, 12))
    profit, trips, fleet = np.array(list(every_plan(content))).T
    least_profit, most_fleet = np.quantile(profit, 0.7), np.quantile(fleet, 0.3) + 1e-6
    cases = [
        ({}, "profit", profit.max()),
        ({"max_fleet": most_fleet}, "profit", profit[fleet <= most_fleet].max()),
        (
            {"objective": "ridership", "min_profit": least_profit},
            "trips",
            trips[profit >= least_profit].max(),
        ),
    ]
    round_numbers = {"max_sections": SECTIONS, "fare_step": STEP, "headways": HEADWAYS}
    for settings, figure, best in cases:
        path = saved(content, tmp_path)
        results = fareline.optimize(path, fares="sectional", **round_numbers, **settings)
        assert results.summary["plans"]["sectional"][figure] == approx(best, 0.005), settings


@pytest.mark.parametrize(
    "settings",
    [
        {"max_sections": 2},
        {"fare_step": 0.5},
        {"headways": "whole"},
        {"max_sections": 2, "fare_step": 0.5, "headways": "whole"},
    ],
    ids=str,
)
@pytest.mark.parametrize("preset", ["paper", "planning"])
def test_round_plans_are_round_and_keep_their_limits(preset, settings, tmp_path):
    limits = {"min_trips": 700, "max_fleet": 6, "max_load": 0.5}
    results = fareline.optimize(saved(crossing(), tmp_path), model=preset, **settings, **limits)
    plans = results.summary["plans"]
    assert results.ok
    assert plans["sectional"]["profit"] >= plans["flat"]["profit"]
    for name in ("flat", "distance", "sectional"):
        plan, tables = plans[name], results.plans[name]
        assert plan["trips"] >= 700 and plan["fleet"] <= 6 and plan["max_load_factor"] <= 0.5
        assert plan["rounding"]["cost"] == approx(
            plan["rounding"]["continuous_gain"] - plan["gain"]["total"], abs=1e-6
        )
        assert tables.routes["sections"].max() <= settings.get("max_sections", 3)
        if "fare_step" in settings:
            assert (tables.fare_stops["fare"] % 0.5 == 0).all()
        if "headways" in settings:
            assert tables.routes["headway"].tolist() == approx(
                tables.routes["headway"].round().tolist()
            )
