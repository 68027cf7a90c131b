"""Reviews of a small week, and of networks small enough to enumerate."""

import json
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fareline
from fareline.common.progress import Progress
from fareline.engine.optimise.review.sequential_mip import SearchResult, SequentialMip
from fareline.engine.optimise.review.subproblem import Subproblem
from fareline.pipeline.runs.review.flags import ReviewFlags
from fareline.pipeline.runs.run import run_study
from fareline.pipeline.settings.file import load_study
from support.cli import run_cli
from support.feeds import week_town
from support.networks import case_of, crossing, random_network, saved
from support.shared import shared
from support.standards import assert_changes_add_up, assert_keeps_the_standards, changed_routes

PLANS = ["more_riders", "less_subsidy", "most_profit"]


@pytest.fixture(scope="module")
def cairns(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    return fareline.review(shared("feeds/cairns.zip"), folder), folder


@pytest.mark.slow
def test_a_feed_alone_gives_three_plans_that_keep_every_standard(cairns):
    results, folder = cairns
    years = {name: plan["year"] for name, plan in results.summary["plans"].items()}
    today, more_riders, less_subsidy, most_profit = years.values()
    assert list(years) == ["today", *PLANS]
    assert more_riders["trips"] > today["trips"] and more_riders["profit"] >= today["profit"]
    assert less_subsidy["profit"] > today["profit"] and less_subsidy["trips"] >= today["trips"]
    assert most_profit["profit"] > less_subsidy["profit"]
    for name in PLANS:
        assert_keeps_the_standards(results, name)
        assert_changes_add_up(results, name, folder)
        changes = results.summary["plans"][name]["changes"]
        changed = {route_id for change in changes for route_id in change["route_ids"]}
        assert changed == changed_routes(results.plans[name])

    tables = [folder / f"{name}.plan.csv" for name in PLANS]
    again = fareline.assign(folder / "study.toml", plan=tables).summary["plans"]
    assert all(again[name]["year"] == approx(years[name], 1e-8) for name in PLANS)

    page = (folder / "report.html").read_text()
    first_page = page.split("<section")[1]
    assert "as far as it is allowed to" not in first_page and "What “More riders” ch" in first_page
    assert "Adopt" not in first_page and "_" not in first_page.split("<h1>")[1].split("href")[0]
    first = results.summary["plans"]["more_riders"]["changes"][0]
    assert first["title"] in first_page and "riders a vehicle-hour" in first_page
    assert not re.search(
        r"\d,\d{3},\d{3}|\de-\d+ trips", re.sub("<[^>]*>", "", page.split("<main>")[1])
    )


@pytest.fixture
def feed(tmp_path):
    return week_town().write(tmp_path / "town.zip")


@pytest.mark.slow
def test_each_row_has_the_figures_of_the_changes_so_far(feed, tmp_path):
    out = tmp_path / "out"
    results = fareline.review(feed, out, review_plans="most_profit")
    changes = pd.read_csv(out / "changes.csv", dtype={"route_id": str})
    assert list(changes)[:7] == [
        "plan",
        "rank",
        "route_id",
        "change",
        "trips",
        "net_cost",
        "robust",
    ]
    assert len(changes) == 4 and not (out / "review_steps").exists()
    assert_changes_add_up(results, "most_profit", out)
    figures = ["trips", "net_cost"]
    pd.testing.assert_frame_equal(changes[figures], results.changes[figures], rtol=1e-9)
    assert "All fares 2.40, from 2.00." in changes["change"].tolist()
    service = r"Route \d: .*every \d+ minutes, from \d+.* fewer bus(es)?\)\."
    assert changes["change"].str.fullmatch(service).any()


@pytest.mark.slow
def test_with_route_fares_each_route_has_its_own(feed, tmp_path):
    settings = {"window": "07:00-09:00", "review_plans": "most_profit", "vary": "fares"}
    results = fareline.review(feed, tmp_path / "out", route_fares=True, **settings)
    assert sorted(results.changes["change"]) == [f"Route {n}: fare 2.40, from 2.00." for n in "123"]
    assert_changes_add_up(results, "most_profit", tmp_path / "out")


@pytest.mark.slow
def test_a_plan_that_another_beats_is_looked_for_again_from_there(feed, monkeypatch):
    """Here the search for more riders finds nothing by itself."""
    solve = SequentialMip.solve

    def stalled(search, goal, start=()):
        if goal.objective.trips and not start:
            return SearchResult(Subproblem(search.today, search.menu, goal), converged=True)
        return solve(search, goal, start)

    monkeypatch.setattr(SequentialMip, "solve", stalled)
    today, *plans = fareline.review(feed, window="07:00-09:00").summary["plans"].values()
    more_riders, less_subsidy, most_profit = plans
    assert more_riders["trips"] >= less_subsidy["trips"] > today["trips"]
    assert most_profit["profit"] >= less_subsidy["profit"] >= more_riders["profit"]
    assert more_riders["changes"] and more_riders["limits"][0]["name"] == "max_subsidy"


@pytest.mark.slow
def test_an_interrupted_review_goes_on_from_what_it_had_found(feed, tmp_path):
    def stop_at_the_second(update):
        if update.stage == "Looking for less subsidy":
            raise KeyboardInterrupt

    settings, updates = {"review_plans": PLANS[:2], "window": "07:00-09:00"}, []
    with pytest.raises(KeyboardInterrupt):
        fareline.review(feed, tmp_path / "out", progress=stop_at_the_second, **settings)
    resumed = fareline.review(feed, tmp_path / "out", progress=updates.append, **settings)
    assert "Looking for more riders" not in {update.stage for update in updates}
    assert [update.plan for update in updates if update.found] == PLANS[:2]
    pd.testing.assert_frame_equal(resumed.changes, fareline.review(feed, **settings).changes)


@pytest.mark.slow
@pytest.mark.parametrize(
    "why", ["max_changes = 0", "modes.bus = {lock_fare = true, lock_frequency = true}"]
)
def test_with_nothing_to_change_every_plan_is_today(why, feed, tmp_path, capsys):
    (tmp_path / "own.toml").write_text(f"source = 'town.zip'\nwindow = '07:00-09:00'\n{why}")
    done = run_cli(capsys, "review", tmp_path / "own.toml", "-o", tmp_path)
    plans = json.loads((tmp_path / "summary.json").read_text())["plans"]
    assert done.status == 0 and "Per year" in done.out
    assert all(plans[name]["year"] == approx(plans["today"]["year"]) for name in PLANS)
    assert (
        "No change within the standards is worth making" in (tmp_path / "report.html").read_text()
    )


@pytest.mark.slow
def test_a_fleet_that_no_plan_can_keep_to_is_said(feed):
    with pytest.raises(fareline.InfeasibleError, match="max_fleet = 1"):
        fareline.review(feed, window="07:00-09:00", max_fleet=1, review_plans="most_profit")


@pytest.mark.slow
def test_a_cut_that_would_overload_a_route_is_not_made(feed):
    settings = {"window": "07:00-09:00", "review_plans": "most_profit", "crowding_minutes": 0}
    roomy, tight = (fareline.review(feed, capacity=seats, **settings) for seats in (80, 6))
    assert tight.summary["plans"]["today"]["max_load_factor"] > 1
    assert_keeps_the_standards(tight, "most_profit")
    hours = [one.summary["plans"]["most_profit"]["vehicle_hours"] for one in (roomy, tight)]
    assert hours[0] < hours[1]
    costs = {one["name"]: one["costs"] for one in tight.summary["review"]["standards"]}
    assert costs["max_load"]["most_profit"] > 0


@pytest.mark.slow
def test_a_free_route_among_paid_ones_keeps_its_service_unless_it_is_unlocked(feed):
    def review(**free):
        settings = {"window": "07:00-09:00", "review_plans": "most_profit"}
        return fareline.review(feed, routes={"3": {"fare": 0, **free}}, **settings)

    spared, unlocked = review(), review(lock_frequency=False)
    assert "3" not in set(spared.changes["route_id"]) and "3" in set(unlocked.changes["route_id"])
    said = [" ".join(results.summary["warnings"]) for results in (spared, unlocked)]
    assert "1 route with no fare" in said[0] and "with no fare" not in said[1]


@pytest.mark.slow
def test_passes_and_off_peak_fares_are_changes_of_their_own(feed, tmp_path):
    season = {"share": 0.3, "pass_price": 1.0, "pass_bounds": (1, 2), "fare_elasticity": -0.2}
    settings = {"classes": {"season": season}, "off_peak_factor": "optimise", "vary": "fares"}
    settings |= {"off_peak_elasticity": -2, "review_plans": "most_profit", "fares": "scaled"}
    results = fareline.review(feed, tmp_path / "out", **settings)
    assert_changes_add_up(results, "most_profit", tmp_path / "out")
    changes = results.changes.query("route_id == ''")["change"].tolist()
    assert "The season pass: 1.20 a trip, from 1.00." in changes
    assert "All routes: off-peak fares 20% lower." in changes


def test_the_standards_that_an_edit_breaks_are_named(feed):
    edits = {"1": {"frequency": 7, "fare": 2.57}, "2": {"closed": True}, "3": {"frequency": 0.5}}
    run = run_study(load_study(feed, {"what_if": edits}), False, Progress())
    flags, today = ReviewFlags(run.study, run.case, "today"), run.plans["today"]
    assert flags.of(today, today.plan) == []
    assert [flag.text for flag in flags.of(run.plans["what_if"], today.plan)] == [
        "Service stops on 1 route (2).",
        "Headways are not round on 2 routes (1, 3).",
        "Headways grow beyond 60 minutes on 1 route (3).",
        "Fares are not multiples of 0.1 on 1 route (1).",
        "Route 3 runs every 120 minutes, and the study allows 7.5 to 30.",
        "Route 1 has a fare that rises by 28%; the limit is 20%.",
    ]


def flags_of(feed, edits, **settings):
    run = run_study(load_study(feed, {"what_if": edits, **settings}), False, Progress())
    flags = ReviewFlags(run.study, run.case, "today")
    return [flag.text for flag in flags.of(run.plans["what_if"], run.plans["today"].plan)]


@pytest.mark.slow
def test_an_edit_that_runs_more_often_off_peak_than_at_the_peak_is_flagged(feed):
    """Route 2 comes to run as often at midday as at the peaks, which is allowed."""
    edits = {"1": {"headways": {"am_peak": 30, "midday": 20}}, "2": {"headways": {"midday": 15}}}
    assert flags_of(feed, edits, periods="week") == [
        "Off-peak service is more frequent than at the peak on 1 route (1)."
    ]
    assert flags_of(feed, edits, periods="week", peak_first=False) == []


def test_edits_to_more_routes_than_the_study_allows_are_flagged(feed):
    edits = {"1": {"headway": 20, "fare": 2.1}, "3": {"fare": 2.2}}
    assert flags_of(feed, edits, max_changes=1) == [
        "The plan changes 2 routes, and the study allows 1 (1, 3)."
    ]
    assert flags_of(feed, edits, max_changes=2) == []


def test_an_edit_that_overloads_a_route_or_spends_its_profit_is_flagged(feed):
    settings = {"what_if": {"1": {"headway": 20, "fare": 1.6}}, "cost_per_hour": 1, "capacity": 5}
    settings |= {"value_of_time": 10, "demand_curve": "linear"}
    run = run_study(load_study(feed, settings), False, Progress())
    flags = ReviewFlags(run.study, run.case, "more_riders")
    assert [flag.text for flag in flags.of(run.plans["what_if"], run.plans["today"].plan)] == [
        "The least profit allowed is 329.5 an hour, and this plan has 284.1.",
        "Route 1 is overloaded, at 151% of its places.",
    ]


def test_an_edit_is_flagged_for_the_least_excess_over_the_limit_on_loads(feed):
    settings = {"what_if": {"1": {"headway": 20}}, "capacity": 20}
    run = run_study(load_study(feed, settings), False, Progress())
    edited, start = run.plans["what_if"], run.plans["today"].plan
    fullest = edited.periods[0].call_load_factor.max()

    def overloads(limit):
        flags = ReviewFlags(run.study.model_copy(update={"max_load": limit}), run.case, "today")
        return [flag.route_id for flag in flags.of(edited, start) if "overloaded" in flag.text]

    assert (overloads(fullest - 0.001), overloads(fullest + 0.001)) == (["1"], [])


def every_plan(content, most_changes):
    """Profit, trips and fleet, for each choice of flat fare and headway on so many routes."""
    model, today = (case := case_of(content)).model, case.today
    choices = [
        {(line["frequency"], line["fare"])}
        | set(
            product(
                [line["frequency"], 4, 6, 12],
                [f for f in (4, 6, 8) if f <= 1.2 * line["fare"]] + [line["fare"]],
            )
        )
        for line in content["routes"]
    ]
    now = [(line["frequency"], line["fare"]) for line in content["routes"]]
    for plan in product(*choices):
        if sum(new != old for new, old in zip(plan, now, strict=True)) <= most_changes:
            frequency, fares = np.transpose(plan)
            level = fares[model.network.position_direction]
            found = model.assign(
                today.plan.changed(frequency=frequency, fare_level=level), near=today
            )
            fullest = np.maximum(today.periods[0].call_load_factor, 1)
            if (found.periods[0].call_load_factor <= fullest + 1e-8).all():
                yield found.profit, found.trips, found.fleet


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_few_changes_are_nearly_the_best_there_are(seed, tmp_path):
    content = random_network(seed, routes=4, stops=6, longest=4, fare=(4, 8), frequency=(4, 12))
    for line in content["routes"]:
        line |= {"frequency": 6, "fare": 6.0 + 2 * (line["fare"] > 6)}
    rules = {"headways": [5, 10, 15], "fare_step": 2, "max_sections": 1, "max_changes": 2}
    results = fareline.review(saved(content, tmp_path), **rules)
    plans, today = results.summary["plans"], results.summary["plans"]["today"]
    profit, trips, fleet = np.array(list(every_plan(content, 2))).T
    fits = fleet <= today["fleet"] + 1e-9
    best = {
        "more_riders": ("trips", trips[fits & (profit >= today["profit"] - 1e-6)].max()),
        "less_subsidy": ("profit", profit[fits & (trips >= today["trips"] - 1e-6)].max()),
        "most_profit": ("profit", profit[fits].max()),
    }
    for name, (figure, most) in best.items():
        assert len(changed_routes(results.plans[name])) <= 2
        assert plans[name][figure] == approx(most, 0.01), name


@pytest.mark.slow
def test_a_change_is_robust_if_it_helps_whatever_is_assumed(tmp_path):
    results = fareline.review(saved(crossing(), tmp_path), review_plans="most_profit", vary="fares")
    timid = fareline.review(
        saved(crossing(), tmp_path),
        review_plans="most_profit",
        vary="fares",
        elasticity_range=(0.5, 6),
    )
    assert results.changes["robust"].any() and not timid.changes["robust"].any()
    assert timid.changes["change"].tolist() == results.changes["change"].tolist()
