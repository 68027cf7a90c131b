"""What must hold at any equilibrium, and the rules of the `planning` preset."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fareline.common.errors import InputError
from fareline.engine.assignment import choices
from fareline.engine.assignment.model import Model
from fareline.engine.fares import SECTIONAL, Terms
from fareline.engine.network.lines import Walks
from support.networks import case_of, crossing, hour_of, network, random_network, route


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10_000),
    preset=st.sampled_from(["paper", "planning"]),
    theta=st.sampled_from([0.02, 0.3, 5, 30]),
    power=st.sampled_from([0.5, 1, 2, 4]),
    discount=st.sampled_from([0, 0.5, 1]),
)
def test_riders_are_conserved(seed, preset, theta, power, discount):
    content = random_network(seed, theta=theta, crowding_power=power)
    case = case_of(content, model=preset, transfer_discount=discount)
    model = case.model.periods[0]
    today = model.assign(model.today, tolerance=1e-10)
    stop, count = model.network.calls.stop, len(case.stops)
    assert today.outcome.converged
    assert (today.riders.link_flow >= 0).all()
    on_less_off = np.bincount(stop, today.call_boardings - today.call_alightings, count)
    starting, ending = (
        np.bincount(zone, today.pair_trips, count)
        for zone in (model.demand.origin, model.demand.destination)
    )
    assert on_less_off == approx(starting - ending, abs=1e-7)
    assert today.revenue == approx(today.pair_trips @ today.riders.pair_fare)


def long_line():
    stops = [f"s{number}" for number in range(40)]
    demand = {(a, b): (5.0, 0.01) for i, a in enumerate(stops) for b in stops[i + 1 :]}
    return network([route("1", stops, 1.5, 12, fare=5)], demand, crowding_minutes=1)


def test_planning_riders_stay_on_a_long_line():
    today = hour_of(long_line(), model="planning").riders
    assert today.over_rides(np.ones(len(today.rides))) == approx(1.0)
    assert today.boardings == approx(today.trips, 1e-12)


def test_the_papers_riders_get_off_and_pay_again():
    today = case_of(long_line()).today
    assert today.boardings > 1.2 * today.trips


@pytest.mark.parametrize(("slow_minutes", "share"), [(10.1, 0.5), (40, 0.0)])
def test_a_slow_line_is_taken_only_if_it_saves_enough_waiting(slow_minutes, share):
    routes = [route("fast", "AB", 10), route("slow", "AB", slow_minutes)]
    today = hour_of(network(routes, {"AB": (100, 0)}), model="planning")
    assert today.line_boardings == approx([100 * (1 - share), 100 * share], abs=1)


def test_the_wait_is_half_a_short_headway_and_less_of_a_long_one():
    waits = hour_of(crossing(), model="planning").riders.behaviour.wait_minutes(np.array([30, 1.0]))
    assert waits[0] == approx(1.0, 0.01)
    assert 10 < waits[1] < 20


def test_crowding_is_the_load_on_board():
    content = network([route("1", "ABC")], {"AC": (300, 0), "BC": (60, 0), "AB": (90, 0)})
    assert hour_of(content, model="planning").load == approx([390, 360, 0])


@pytest.mark.parametrize("preset", ["paper", "planning"])
@pytest.mark.parametrize(("discount", "fare"), [(0, 16), (0.5, 12), (1, 8)])
def test_a_transfer_discount_spares_the_second_fare_only(preset, discount, fare):
    content = network([route("1", "AB"), route("2", "BC")], {"AC": (10, 0), "BC": (1, 0)})
    today = case_of(content, model=preset, transfer_discount=discount).today
    assert today.revenue == approx(10 * fare + 8)


@pytest.mark.parametrize(("walks", "connected"), [([(1, 3)], True), ([(1, 2), (2, 3)], False)])
def test_one_walk_may_lie_between_rides_but_not_two(walks, connected):
    routes = [route("1", "AB"), route("2", "XC"), route("3", "CD")]
    case = case_of(network(routes, {"AD": (10, 0), "AB": (1, 0)}), model="planning")
    model = case.model.periods[0]
    lines = list(model.network.lines)
    lines[1] = replace(lines[1], can_board=np.array([False, False]))
    start, stop = np.array(walks).T
    walked = replace(
        model.network, lines=tuple(lines), transfers=Walks(start, stop, start * 0 + 3.0)
    )
    today = Model(walked, model.classes, model.today).assign(model.today)
    assert today.trips == approx(1 + 10 * connected)


def test_hops_of_no_time_still_carry_riders():
    today = case_of(network([route("1", "ABC", [0, 0])], {"AC": (10, 0)})).today
    assert today.trips == approx(10)


@pytest.mark.parametrize("preset", ["paper", "planning"])
def test_thread_counts_agree_to_rounding(preset, monkeypatch):
    monkeypatch.setattr(choices, "LINKS_PER_THREAD", 1)
    content = random_network(3, routes=8, stops=14, longest=8)
    (model,) = case_of(content, model=preset).model.periods

    def flows(threads):
        solver = replace(model.solver, threads=threads)
        rebuilt = Model(model.network, model.classes, model.today, solver)
        return rebuilt.assign(model.today).riders.link_flow

    assert flows(3) == approx(flows(1), rel=1e-10)


def test_running_out_of_iterations_is_said():
    assert not case_of(crossing(), max_iterations=2).today.converged


@pytest.mark.parametrize(
    ("stops", "preset", "remedy"),
    [(400, "paper", "planning"), (7000, "planning", "shorter window")],
)
def test_a_study_too_large_is_refused_with_a_remedy(stops, preset, remedy):
    content = network([route("1", map(str, range(stops)))], {("0", "1"): (1, 0)})
    with pytest.raises(InputError, match=f"too large.*{remedy}"):
        case_of(content, model=preset)


@pytest.mark.parametrize("limit", ["MAX_ZONES_TIMES_LINKS", "MAX_CHOICES"])
def test_too_many_zones_for_the_links_are_refused(limit, monkeypatch):
    monkeypatch.setattr(choices, limit, 10)
    with pytest.raises(InputError, match="fewer zones"):
        case_of(crossing())


def test_a_study_too_large_for_this_machine_is_refused(monkeypatch):
    monkeypatch.setattr("fareline.common.size.usable_memory", lambda: 1000)
    with pytest.raises(InputError, match=r"GB of memory.*fewer zones"):
        case_of(crossing())


def test_choice_sets_are_searched_again_only_for_other_costs():
    case = case_of(network([route("1", "ABC"), route("2", "BC")], {"AC": (9, 0)}), model="planning")
    model, fares = case.model.periods[0], case.model.today.fares
    same = fares.restructured(np.ones(2, bool), SECTIONAL, Terms(0.0))
    assert same.key != fares.key
    assert model.choices(replace(model.today, fares=same)) == case.today.choices[0]
    dearer = same.times(np.array([1.0, 1.1]))
    assert model.choices(replace(model.today, fares=dearer)) != case.today.choices[0]
