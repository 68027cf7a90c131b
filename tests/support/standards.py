"""A review's standards, checked from its tables alone."""

import numpy as np
from pytest import approx


def changed_routes(tables):
    routes, stops = tables.routes, tables.fare_stops
    service = ~np.isclose(routes["frequency"], routes["frequency_today"])
    fares = stops.loc[~np.isclose(stops["fare"], stops["fare_today"], equal_nan=True), "route_id"]
    return set(routes.loc[service | routes["route_id"].isin(fares), "route_group"])


def assert_keeps_the_standards(results, name):
    tables, plans = results.plans[name], results.summary["plans"]
    routes, stops, hops = tables.routes, tables.fare_stops, tables.segments
    assert plans[name]["converged"]
    assert plans[name]["fleet"] <= plans["today"]["fleet"] * (1 + 1e-7)

    new = routes[~np.isclose(routes["headway"], routes["headway_today"])]
    assert (new["headway"] <= np.maximum(60, new["headway_today"]) + 1e-9).all()
    assert (60 / new["headway"]).tolist() == approx((60 / new["headway"]).round().tolist())
    assert (hops["load_factor"] <= np.maximum(1, hops["load_factor_today"]) + 1e-6).all()

    assert not (stops["fare"] > 1.2 * stops["fare_today"] + 1e-9).any()
    moved = stops[(stops["fare"] - stops["fare_today"]).abs() > 1e-9]
    coins = moved["fare"] / results.study.fare_step
    assert coins.tolist() == approx(coins.round().tolist())
    assert (moved["section"] <= 4).all()


def assert_changes_add_up(results, name):
    plan, today = (results.summary["plans"][key] for key in (name, "today"))
    plan, today = plan.get("year", plan), today.get("year", today)
    rows = results.changes.query("plan == @name")
    assert rows["rank"].tolist() == list(range(1, len(rows) + 1))
    assert rows["trips"].iloc[-1] == approx(plan["trips"] - today["trips"], abs=1e-6)
    assert rows["net_cost"].iloc[-1] == approx(today["profit"] - plan["profit"], abs=1e-6)
