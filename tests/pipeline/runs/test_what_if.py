import numpy as np
import pytest
from pytest import approx

import fareline
from support.cli import run_cli
from support.feeds import small_town
from support.networks import crossing, saved

FIGURES = ["profit", "revenue", "trips", "boardings", "fleet"]


@pytest.fixture
def feed(tmp_path):
    town = small_town()
    town.trip("1", "ABC", direction_id=0)
    return town.write(tmp_path / "town.zip")


def figures(results, name):
    return [results.summary["plans"][name][key] for key in FIGURES]


def table(folder, text):
    path = folder / "mine.csv"
    path.write_text(text)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"fare_step": 0.1, "max_sections": 2}, {"model": "paper"}], ids=str
)
def test_saved_plans_evaluate_to_their_reported_figures(feed, tmp_path, settings):
    first = fareline.optimize(feed, tmp_path / "out", **settings)
    tables = [tmp_path / "out" / f"{name}.plan.csv" for name in first.plans]
    again = fareline.assign(tmp_path / "out" / "study.toml", plan=tables)
    assert list(again.plans) == ["today", "today_table", "flat", "distance", "sectional"]
    for name, saved_as in zip(first.plans, list(again.plans)[1:], strict=True):
        assert figures(again, saved_as) == approx(figures(first, name), 1e-8)


def test_a_change_equals_a_network_that_has_it(tmp_path):
    edited = crossing()
    edited["routes"][0] |= {"frequency": 9, "fare": 12}
    edited["routes"][1]["fare"] = 4
    del edited["routes"][2]
    changes = {"1": {"frequency": 9, "fare": 12}, "2": {"fare_factor": 0.5}, "3": {"closed": True}}
    tried = fareline.assign(saved(crossing(), tmp_path), tmp_path / "out", what_if=changes)
    expected = figures(fareline.assign(saved(edited, tmp_path, "edited.json")), "today")
    assert figures(tried, "what_if") == approx(expected, 1e-8)
    assert figures(fareline.assign(tmp_path / "out" / "what_if.json"), "today") == approx(
        expected, 1e-8
    )


@pytest.mark.slow
def test_closing_the_only_route_to_a_stop_strands_its_riders(feed, tmp_path):
    results = fareline.assign(feed, tmp_path / "out", what_if={"2": {"closed": True}})
    routes = results.plans["what_if"].routes.set_index("route_id")
    assert (routes.loc["2", ["frequency", "boardings", "operating_cost"]] == 0).all(axis=None)
    assert any("have no path" in warning for warning in results.summary["warnings"])
    assert results.summary["plans"]["what_if"]["surplus_change"] < 0


@pytest.mark.slow
def test_a_what_if_can_start_from_an_optimum(feed, tmp_path):
    best = fareline.optimize(feed, tmp_path / "out", fares="flat")
    base = tmp_path / "out" / "flat.plan.csv"
    both = fareline.optimize(feed, fares="flat", what_if_base=base, what_if={"2": {"frequency": 7}})
    routes, optimum = both.plans["what_if"].routes, best.plans["flat"].routes
    assert routes["frequency"].tolist() == approx([*optimum["frequency"][:2], 7, 7])
    assert routes["fare_max"].tolist() == approx(optimum["fare_max"].tolist())
    assert both.summary["plans"]["what_if"]["profit"] < both.summary["plans"]["flat"]["profit"]


def test_a_short_table_changes_only_what_it_names(feed, tmp_path):
    text = "route_id;direction;stop_id;frequency;fare\n1;0;A;6;3,0\n1;0;C;;1,5\n"
    tables = fareline.assign(feed, plan=[table(tmp_path, text)]).plans["mine"]
    assert tables.routes["frequency"].tolist() == approx([6, 4, 4, 4])
    stops = tables.fare_stops
    assert stops["fare"][:3].tolist() == [3, 3, 1.5] and stops["section"][:3].tolist() == [1, 1, 2]
    assert (stops["fare"] == stops["fare_today"])[3:].all()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("route_id,frequency\n9,4", "no route '9'"),
        ("route_id,direction,frequency\n1,2,4", "no direction 2"),
        ("route_id,frequency\n1,-4", "negative"),
        ("route_id,frequency\n1,4\n1,5", "more than one frequency"),
        ("route_id,frequency\n1,0\n2,0", "every route is closed"),
        ("route_id,direction,sequence,stop_id,fare\n1,0,1,C,2", "another day or window"),
        ("route_id,direction,sequence,fare\n1,0,2,2", "fare at its first stop"),
        ("route_id,fare,fare_per_km\n1,2,0.1", "both a fare and a fare_per_km"),
        ("route_id,headway\n1,10", "no frequency or fare column"),
    ],
)
def test_mistakes_in_a_table_are_named(feed, tmp_path, text, words):
    with pytest.raises(fareline.InputError, match=f"mine.csv.*{words}"):
        fareline.assign(feed, plan=[table(tmp_path, text)])


def test_a_plans_range_is_its_gain_at_other_elasticities(feed, tmp_path):
    given = {"what_if": {"1": {"fare_factor": 1.3}}, "value_of_time": 5}
    plan = fareline.assign(feed, **given).summary["plans"]["what_if"]
    low = fareline.assign(feed, **given, fare_elasticity=-0.2).summary["plans"]["what_if"]
    assert plan["range"]["low"]["gain"] == approx(low["gain"]["total"], 1e-5)
    assert plan["range"]["high"]["gain"] < plan["gain"]["total"] < plan["range"]["low"]["gain"]


def test_the_range_of_a_change_has_each_elasticity_by_itself(feed):
    """A higher fare offsets better service, so scaling both elasticities together shows little."""
    what_if = {route: {"fare_factor": 1.3, "headway": 10} for route in "12"}
    today, plan = fareline.assign(feed, what_if=what_if).summary["plans"].values()
    least, most = plan["change_range"]["trips"]
    together = [end["trips"] - today["trips"] for end in plan["range"].values()]
    assert least < min(together) < max(together) < most and most - least > 2 * np.ptp(together)


def fares_of(results, plan, route="1", direction=0):
    stops = results.plans[plan].fare_stops
    stops = stops[(stops["route_id"] == route) & (stops["direction"] == direction)]
    return stops["fare"].tolist()


@pytest.mark.slow
def test_fare_breaks_are_those_of_a_plan_table(feed, tmp_path, capsys):
    text = "route_id,direction,stop_id,frequency,fare\n1,0,A,,1\n1,0,B,,0.7\n1,0,C,,0.5\n2,,,6,"
    breaks = "1:fares.0.Stop B=0.7", "1:fares.0.#3=0.5", "2:headways.window=10"
    options = [f"--what-if={one}" for one in breaks]
    run_cli(capsys, "assign", feed, "-o", tmp_path, *options, "--plan", table(tmp_path, text))
    results = fareline.assign(tmp_path / "study.toml")
    assert fares_of(results, "what_if") == [1, 0.7, 0.5]
    assert fares_of(results, "what_if", direction=1) == [1, 1, 1]
    assert figures(results, "what_if") == approx(figures(results, "mine"), 1e-8)


@pytest.mark.slow
def test_each_period_takes_its_own_headway(feed):
    periods = {name: {"window": f"{7 + n}-{8 + n}am"} for n, name in enumerate("abc")}
    change = {"headway": 20, "headways": {"b": 12, "c": "closed"}}
    routes = fareline.assign(feed, periods=periods, what_if={"1": change}).plans["what_if"].routes
    own = routes[routes["route_id"] == "1"].groupby("period")
    assert own["frequency"].max().tolist() == approx([3, 5, 0])
    assert own["route_headway"].min().tolist()[:2] == approx([20, 12])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fares": {"0": {"E": 1}}}, "route 1, direction 0, has no stop 'E'"),
        ({"fares": {"0": {"D": 1}}}, "no stop 'D' before its last"),
        ({"fares": {"0": {"B": 1, "#2": 2}}}, "two fares at the stop"),
        ({"fares": {"north": {"A": 1}}}, "should give a direction"),
        ({"fares": {"3": {"A": 1}}}, "no direction 3"),
        ({"headways": {"night": 10}}, "no period 'night'"),
        ({"headway": 10, "frequency": 6}, "both a frequency and a headway"),
    ],
)
def test_mistakes_in_a_what_if_are_named(feed, change, words):
    with pytest.raises(fareline.InputError, match=words):
        fareline.assign(feed, what_if={"1": change})


def test_a_break_in_fares_by_distance_needs_a_first_fare(feed, tmp_path):
    base = table(tmp_path, "route_id,fare_per_km\n1,0.2")
    with pytest.raises(fareline.InputError, match="needs a fare at its first stop"):
        fareline.assign(feed, what_if_base=base, what_if={"1": {"fares": {"0": {"B": 1}}}})


@pytest.mark.slow
@pytest.mark.parametrize("rounding", [{}, {"fare_step": 0.1, "headways": "whole"}], ids=str)
def test_optimising_the_rest_keeps_the_edits(feed, tmp_path, rounding):
    model = fareline.load(feed, fares="sectional", **rounding)
    free = model.optimize(tmp_path / "out")
    edits = {"1": {"headway": 7.25, "fares": {"0": {"A": 2.25, "C": 0.75}}}}
    base = tmp_path / "out" / "sectional.plan.csv"
    rest = model.optimize(what_if=edits, what_if_base=base, optimize_rest=True)
    assert rest.plans["sectional"].routes["route_headway"][0] == approx(7.25)
    assert fares_of(rest, "sectional") == [2.25, 2.25, 0.75]
    assert fares_of(rest, "sectional", direction=1) != fares_of(rest, "today", direction=1)
    edited, kept = (rest.summary["plans"][name]["profit"] for name in ("what_if", "sectional"))
    assert edited - 1e-6 <= kept < free.summary["plans"]["sectional"]["profit"]
    assert any("Kept as edited: Route 1 charges 2.25" in one for one in rest.summary["warnings"])


@pytest.mark.slow
def test_a_locked_route_stays_as_in_the_plan_begun_from(feed, tmp_path):
    base = table(tmp_path, "route_id,frequency,fare\n1,5,0.9\n2,5,0.9")
    locked = {"what_if": {"2": {"locked": True}}, "what_if_base": base, "optimize_rest": True}
    routes = fareline.optimize(feed, fares="flat", **locked).plans["flat"].routes
    stays = routes["frequency"].round(9).eq(5), routes["fare_max"].eq(0.9)
    assert [one.tolist() for one in stays] == [[False, False, True, True]] * 2


@pytest.mark.slow
def test_a_review_goes_round_the_edits_too(feed):
    edits = {"1": {"headway": 20, "fare": 0.95}}
    results = fareline.review(feed, window="7-9am", what_if=edits, optimize_rest=True)
    for name in ("more_riders", "most_profit"):
        routes, plan = results.plans[name].routes, results.summary["plans"][name]
        assert routes.loc[0, ["route_headway", "fare_max"]].tolist() == approx([20, 0.95])
        assert {change["route_id"] for change in plan["changes"]} == {"2"}
    plans = results.summary["plans"]
    assert plans["more_riders"]["profit"] >= plans["today"]["profit"]
    assert plans["more_riders"]["trips"] > plans["what_if"]["trips"]


@pytest.mark.parametrize(
    ("given", "expected"), [([10, 30], [10, 30]), ("today/30", [15, 30]), ("today", [15, 15])]
)
def test_each_direction_may_have_its_own_headway(feed, given, expected):
    routes = fareline.assign(feed, what_if={"2": {"headway": given}}).plans["what_if"].routes
    assert routes.query("route_id == '2'")["headway"].tolist() == approx(expected)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"headway": [10, 20, 30]}, "is given 3 headways, and has 2 directions"),
        ({"pass_price": 1}, "not a class of riders with a pass"),
        ({"off_peak_factor": 0.5}, "needs an off-peak period"),
    ],
)
def test_a_change_that_does_not_fit_the_route_is_refused(feed, change, said):
    with pytest.raises(fareline.InputError, match=said):
        fareline.assign(feed, what_if={"2": change})
