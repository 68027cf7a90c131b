import pytest
from pytest import approx

import fareline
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


def test_closing_the_only_route_to_a_stop_strands_its_riders(feed, tmp_path):
    results = fareline.assign(feed, tmp_path / "out", what_if={"2": {"closed": True}})
    routes = results.plans["what_if"].routes.set_index("route_id")
    assert (routes.loc["2", ["frequency", "boardings", "operating_cost"]] == 0).all(axis=None)
    assert any("have no path" in warning for warning in results.summary["warnings"])
    assert results.summary["plans"]["what_if"]["surplus_change"] < 0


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
    change = {"1": {"fare_factor": 1.3}}
    plan = fareline.assign(feed, what_if=change).summary["plans"]["what_if"]
    low = fareline.assign(feed, what_if=change, fare_elasticity=-0.2).summary["plans"]["what_if"]
    assert plan["range"]["low"]["gain"] == approx(low["gain"]["total"], 1e-5)
    assert plan["range"]["high"]["gain"] < plan["gain"]["total"] < plan["range"]["low"]["gain"]
