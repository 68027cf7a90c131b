"""A review's standards, and its changes, checked from its tables alone."""

import json

import numpy as np
from pytest import approx

import fareline
from fareline.engine.optimise.goal import NOTICED_LOAD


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
    today = hops["load_factor_today"]
    assert (hops["load_factor"] <= np.where(today > 1, today + NOTICED_LOAD, 1) + 1e-6).all()

    assert not (stops["fare"] > 1.2 * stops["fare_today"] + 1e-9).any()
    moved = stops[(stops["fare"] - stops["fare_today"]).abs() > 1e-9]
    coins = moved["fare"] / results.study.fare_step
    assert coins.tolist() == approx(coins.round().tolist())
    assert (moved["section"] <= 4).all()


def assert_changes_add_up(results, name, folder):
    """Each row's what-if has its own figures, and with those above it has the running totals.

    `folder` holds the review's results.
    """
    rows, so_far = results.changes.query("plan == @name"), {}
    assert len(rows) and rows["rank"].tolist() == list(range(1, len(rows) + 1))
    study = fareline.load(folder / "study.toml")

    def effect(what_if):
        plans = study.assign(what_if=what_if).summary["plans"].values()
        today, plan = (one.get("year", one) for one in plans)
        return [plan["trips"] - today["trips"], today["profit"] - plan["profit"]]

    for row in rows.itertuples():
        for route_id, change in json.loads(row.what_if).items():
            so_far[route_id] = so_far.get(route_id, {}) | change
        assert effect(json.loads(row.what_if)) == approx([row.own_trips, row.own_net_cost], 1e-5)
        assert effect(so_far) == approx([row.trips, row.net_cost], 1e-5)

    today, whole = (results.summary["plans"][key] for key in ("today", name))
    today, whole = today.get("year", today), whole.get("year", whole)
    assert rows["trips"].iloc[-1] == approx(whole["trips"] - today["trips"], abs=1e-6)
    assert rows["net_cost"].iloc[-1] == approx(today["profit"] - whole["profit"], abs=1e-6)
