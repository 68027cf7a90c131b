from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fareline.gtfs_import.window import Window
from fareline.pipeline.timetabling.blocks import pools_of, schedule_vehicles
from fareline.pipeline.timetabling.trips import Trips
from support.timetables import trips


def both_ways(headway, length, back_after):
    out = range(360, 1200, headway)
    return Trips.joined([trips(out, length), trips(np.add(out, back_after), length, "BA", way=1)])


@pytest.mark.parametrize(("layover", "vehicles"), [(0, 2), (5, 2), (6, 4)])
def test_the_least_layover_decides_whether_a_vehicle_makes_its_next_trip(layover, vehicles):
    assert schedule_vehicles(both_ways(30, 25, 30), 60 * layover).vehicles == vehicles


def test_hours_out_count_stands_and_depot_runs_but_not_a_spell_in_the_depot():
    coach = Trips.joined([trips([420], 60), trips([1020], 60, "BA", way=1)])
    blocks = schedule_vehicles(coach, 300)
    assert (blocks.vehicles, blocks.hours_out.sum()) == (1, 4)
    assert blocks.in_use(Window.parse("10:00-15:00")) == 0


def test_a_vehicle_runs_empty_only_if_it_has_time():
    quick, slow = (schedule_vehicles(trips([420, later]), 0) for later in (460, 475))
    assert (quick.vehicles, slow.vehicles) == (2, 1)
    assert slow.empty_km.sum() == pytest.approx(1.3 * 11.12)


def test_a_vehicle_whose_riders_stay_aboard_needs_no_layover():
    onward = trips([441], ends="BA", way=1, route=1)
    counts = [
        schedule_vehicles(Trips.joined([trips([420], onward=n), onward]), 300).vehicles
        for n in (-1, 1)
    ]
    assert counts == [2, 1]


def test_no_trips_need_no_vehicles():
    assert schedule_vehicles(trips([]), 0).vehicles == 0


def test_only_the_smaller_routes_of_a_large_fleet_share():
    pool = pools_of(np.array([0, 0, 0, 1]), np.array([100, 5000, 200, 50]))
    assert pool[0] == pool[2] and len(set(pool)) == 3


@given(
    st.lists(
        st.tuples(
            st.integers(300, 900), st.integers(5, 90), st.sampled_from(["AB", "BA", "AA", "CA"])
        ),
        min_size=1,
        max_size=25,
    ),
    st.integers(0, 10),
)
def test_no_vehicle_is_in_two_places(rows, layover):
    day = Trips.joined(
        [trips([leaves], *row, way=n, route=n % 3) for n, (leaves, *row) in enumerate(rows)]
    )
    blocks = schedule_vehicles(day, 60 * layover)
    for vehicle in range(blocks.vehicles):
        for one, other in pairwise(np.flatnonzero(blocks.block == vehicle)):
            km = 111 * np.hypot(*(day.places[one, 2:] - day.places[other, :2]))
            assert day.leaves[other] - day.arrives[one] >= 60 * layover + 3600 * km / 30
    assert blocks.vehicles >= blocks.in_use(None)
