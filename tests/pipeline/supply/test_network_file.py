import json
from contextlib import suppress

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

import fareline
from support.cli import run_cli
from support.networks import crossing, network, route, saved


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [{}, {"fare_step": 0.5, "boarding_charge": 2, "distance_cap": 15, "theta": 0.2}],
    ids=str,
)
def test_a_saved_network_evaluates_to_its_reported_figures(tmp_path, settings):
    results = fareline.optimize(saved(crossing(), tmp_path), tmp_path / "out", **settings)
    for name, reported in results.summary["plans"].items():
        again = fareline.assign(tmp_path / "out" / f"{name}.json").summary["plans"]["today"]
        assert (again["profit"], again["trips"]) == approx(
            (reported["profit"], reported["trips"]), 1e-9
        )
    keys = [
        set(results.plans[name].network["routes"][0]) for name in ("flat", "distance", "sectional")
    ]
    assert ["fare" in keys[0], "fare_per_km" in keys[1], "stop_fares" in keys[2]] == [True] * 3


@pytest.mark.slow
def test_a_sectional_plan_has_stop_fares_even_where_no_section_helps(tmp_path, capsys):
    """The highest fare allowed is so low that it is best at every stop."""
    path, out = saved(crossing(fare=(0, 2)), tmp_path), tmp_path / "out"
    assert run_cli(capsys, "optimize", path, "--fares", "sectional", "-o", out).status == 0
    for line in json.loads((out / "sectional.json").read_text())["routes"]:
        assert "fare" not in line and line["stop_fares"] == approx([2] * len(line["km"]))


def test_demand_without_a_path_is_named(tmp_path):
    content = network([route("1", "AB")], {"AB": (9, 0), "BA": (5, 0), "AA": (2, 0)})
    summary = fareline.assign(saved(content, tmp_path)).summary
    assert summary["plans"]["today"]["trips"] == 9
    assert "(A)" in summary["warnings"][0] and "(B to A)" in summary["warnings"][1]


def test_scale_and_elasticity_apply_to_a_network_file(tmp_path):
    path = saved(crossing(crowding_minutes=0), tmp_path)
    plain = fareline.assign(path).summary
    changed = fareline.assign(path, demand_scale=2, fare_elasticity=-0.5).summary
    assert changed["plans"]["today"]["trips"] == approx(2 * plain["plans"]["today"]["trips"])
    assert changed["elasticities"]["fare"] == approx(-0.5)
    with pytest.raises(fareline.InputError, match="window applies to GTFS feeds"):
        fareline.assign(path, window="07:00-08:00")


def test_sensitivity_by_route_and_stop(tmp_path):
    def flows(fare_at_b):
        content = crossing()
        content["routes"][0] = route("1", "ABCD", [5, 7, 9], stop_fares=[8, fare_at_b, 8])
        return fareline.sensitivity(saved(content, tmp_path), "1", "fare", stop_id="B")

    differences = (flows(8.001)["flow"] - flows(7.999)["flow"]) / 0.002
    assert flows(8)["sensitivity"].tolist() == approx(differences.tolist(), abs=1e-4)
    assert differences.min() < -1


@pytest.mark.parametrize(
    ("where", "value", "words"),
    [
        (("routes", 1, "minutes"), [4, 6], r"routes\[2\] \(2\) needs 3 minutes"),
        (("routes", 0, "km"), [1, -2, 3], r"routes\[1\].km\[2\] = -2 should be greater"),
        (("routes", 0, "fare_per_km"), 1, "exactly one of"),
        (("routes", 0, "id"), "2", "2 routes with the id '2'"),
        (("demand", 0, "origin"), "Z", "'Z', which is on no route"),
        (("parameters", "theta"), float("nan"), "finite"),
        (("parameters", "thetta"), 1, "Did you mean 'theta'"),
        (("bounds", "fare"), [9, 3], "lower bound above"),
    ],
)
def test_mistakes_are_named(tmp_path, where, value, words):
    with pytest.raises(fareline.InputError, match=words):
        fareline.assign(saved(changed(crossing(), where, value), tmp_path))


def changed(content, where, value):
    parent = content
    for key in where[:-1]:
        parent = parent[key]
    parent[where[-1]] = value
    return content


def places(content, path=()):
    if isinstance(content, dict | list):
        for key, inner in content.items() if isinstance(content, dict) else enumerate(content):
            yield (*path, key)
            yield from places(inner, (*path, key))


JUNK = st.one_of(
    st.floats(), st.sampled_from([0, 1e-9, 1e9, None, True, "", "A", "7", [], {}, [1], [0, 0]])
)


@pytest.mark.slow
@settings(max_examples=400)
@given(where=st.sampled_from(list(places(crossing()))), value=JUNK)
@example(where=("parameters", "theta"), value=2e-311)
@example(where=("parameters", "cost_per_km"), value=2e-311)
def test_any_network_file_gives_a_result_or_our_own_error(tmp_path_factory, where, value):
    path = saved(changed(crossing(), where, value), tmp_path_factory.mktemp("network"))
    with suppress(fareline.FarelineError):
        results = fareline.optimize(path, effort=0.005, max_iterations=100)
        json.dumps(results.summary, allow_nan=False)
        assert results.summary["plans"]["today"]["trips"] >= 0
