"""A review's standards, and its changes, checked from its tables alone."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pytest import approx

import fareline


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


def assert_changes_add_up(results, name, folder):
    """Each row has the figures of a plan table that holds only the routes changed so far.

    `folder` holds the review's results. Every change must be of one route.
    """
    rows, table = results.changes.query("plan == @name"), results.plans[name].plan
    assert len(rows) and rows["rank"].tolist() == list(range(1, len(rows) + 1))
    group = results.plans[name].routes.groupby("route_id")["route_group"].first()
    rank_of = rows.set_index(rows["route_id"].map(group))["rank"]
    with TemporaryDirectory() as scratch:
        paths = [Path(scratch, f"first_{rank}.csv") for rank in rows["rank"]]
        for rank, path in zip(rows["rank"], paths, strict=True):
            table[table["route_id"].map(group).map(rank_of) <= rank].to_csv(path, index=False)
        plans = fareline.assign(folder / "study.toml", plan=paths).summary["plans"]
    today, *so_far = (plan.get("year", plan) for plan in plans.values())
    trips = [plan["trips"] - today["trips"] for plan in so_far]
    net_cost = [today["profit"] - plan["profit"] for plan in so_far]
    assert rows["trips"].tolist() == approx(trips, 1e-6)
    assert rows["net_cost"].tolist() == approx(net_cost, 1e-6)

    today, whole = (results.summary["plans"][key] for key in ("today", name))
    today, whole = today.get("year", today), whole.get("year", whole)
    assert rows["trips"].iloc[-1] == approx(whole["trips"] - today["trips"], abs=1e-6)
    assert rows["net_cost"].iloc[-1] == approx(today["profit"] - whole["profit"], abs=1e-6)
