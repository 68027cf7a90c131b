"""Whole studies on published feeds."""

from functools import cache

import pytest

import fareline
from support.shared import shared

FEEDS = [
    *("bart-2018", "cairns", "caltrain", "hk-buses-2022", "hk-tin-shui-wai-2022", "mexico-city"),
    *("porto-alegre", "saga", "tampa-hart", "terre-haute", "transcollines", "trensurb"),
]
# Several tests optimise these with no options. The results of the others are too large to keep.
SMALL = ["cairns", "hk-tin-shui-wai-2022"]


def optimised(name):
    return fareline.optimize(shared(f"feeds/{name}.zip"))


optimised_once = cache(optimised)


def along_routes(tables):
    return tables.fare_stops.groupby(["route_id", "direction"])["fare"]


@pytest.mark.parametrize("name", FEEDS)
def test_every_feed_optimises_with_no_options(name):
    results = (optimised_once if name in SMALL else optimised)(name)
    plans, sectional = results.summary["plans"], results.plans["sectional"]
    assert results.ok
    assert plans["sectional"]["profit"] >= plans["flat"]["profit"]
    assert not (along_routes(sectional).diff() > 0).any()
    assert sectional.fare_stops["fare"].notna().all()
    factor = sectional.routes["frequency"] / sectional.routes["frequency_today"]
    assert factor.between(0.5 - 1e-9, 2 + 1e-9).all()
    assert (factor.groupby(sectional.routes["route_id"]).std().fillna(0) < 1e-9).all()


def test_a_far_longer_search_adds_next_to_nothing():
    usual, patient = (
        fareline.optimize(shared("feeds/cairns.zip"), fares="sectional", effort=effort).summary
        for effort in (1, 1000)
    )
    usual, patient = usual["plans"]["sectional"], patient["plans"]["sectional"]
    assert patient["search"]["evaluations"] > usual["search"]["evaluations"]
    assert patient["profit"] - usual["profit"] < 0.001 * usual["revenue"]


@pytest.mark.parametrize("name", SMALL)
def test_round_numbers_keep_nearly_all_of_the_gain(name, tmp_path):
    feed = shared(f"feeds/{name}.zip")
    continuous = optimised_once(name).summary["plans"]
    results = fareline.optimize(feed, tmp_path, max_sections=4, fare_step=0.1)
    again = fareline.assign(feed, plan=[tmp_path / "sectional.plan.csv"]).summary["plans"]
    plans = results.summary["plans"]
    assert again["sectional"]["profit"] == pytest.approx(plans["sectional"]["profit"], 1e-8)
    assert along_routes(results.plans["sectional"]).nunique().max() <= 4
    for structure in ("flat", "distance", "sectional"):
        steps = results.plans[structure].fare_stops["fare"] / 0.1
        assert (steps - steps.round()).abs().max() < 1e-9
        assert plans[structure]["gain"]["total"] >= 0.95 * continuous[structure]["gain"]["total"]


@pytest.mark.parametrize("name", ["cairns", "tampa-hart"])
def test_more_riders_for_todays_subsidy_and_fleet(name):
    limits = {"max_subsidy": "today", "max_fleet": "today"}
    results = fareline.optimize(shared(f"feeds/{name}.zip"), objective="ridership", **limits)
    today, *plans = results.summary["plans"].values()
    assert results.ok
    for plan in plans:
        assert plan["trips"] > today["trips"] and plan["fleet"] <= today["fleet"]
        assert today["profit"] <= plan["profit"] <= today["profit"] + 1e-3 * abs(today["profit"])
