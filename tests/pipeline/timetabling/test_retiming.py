from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fareline.gtfs_import.window import Window
from fareline.pipeline.timetabling.blocks import schedule_vehicles
from fareline.pipeline.timetabling.retiming import Surroundings, Target, retime
from fareline.pipeline.timetabling.spans import breaks_in, span_of
from fareline.pipeline.timetabling.trips import Trips
from support.timetables import DAY, minutes, trips

HALF_HOURLY = trips(range(360, 1291, 30))


def at_headway(today, headway, window=DAY, **around):
    is_cut = 60 * headway > span_of(today.leaves, window).headway
    return retime(today, [Target(window, 60.0 * headway, is_cut)], Surroundings(**around))


def test_todays_headway_gives_todays_trips():
    assert at_headway(HALF_HOURLY, 30) is HALF_HOURLY


def test_a_cut_drops_every_other_trip_and_keeps_the_last():
    new = minutes(at_headway(HALF_HOURLY, 60))
    assert (new[0], new[-1], len(new)) == (360, 1290, 17)
    assert set(new) < set(minutes(HALF_HOURLY))


def test_an_improvement_keeps_todays_trips_and_stays_within_its_period():
    new = minutes(at_headway(HALF_HOURLY, 15, Window.parse("07:00-09:00")))
    assert sorted(set(new) - set(minutes(HALF_HOURLY))) == [435, 465, 495, 525]
    assert set(new) > set(minutes(HALF_HOURLY))


def test_a_break_stays():
    new = minutes(at_headway(trips([420, 450, 480, 960, 990, 1020]), 15))
    assert new == [*range(420, 481, 15), *range(960, 1021, 15)]


def test_a_number_of_departures_is_spread_from_the_first_trip_to_the_last():
    target = Target(DAY, 2400.0, is_cut=False, departures=4)
    assert minutes(retime(trips([420, 470, 540]), [target], Surroundings())) == [420, 460, 500, 540]


def test_the_way_back_is_phased_so_that_vehicles_do_not_stand():
    out = trips(range(360, 1291, 60), 25)
    back = trips(range(360, 1291, 30), 25, "BA", way=1)
    alone, phased = at_headway(back, 60), at_headway(back, 60, other_way=out, layover=300)
    hours = [
        schedule_vehicles(Trips.joined([out, one]), 300).hours_out.sum() for one in (alone, phased)
    ]
    assert minutes(phased)[1:4] == [390, 450, 510]
    assert hours[1] <= hours[0]


def test_short_trips_pass_the_trunk_between_the_long_ones():
    long = trips(range(360, 1201, 20))
    short = replace(trips(range(375, 1216, 30), way=1), whole_way=np.zeros(29, int))
    assert {one % 20 for one in minutes(at_headway(short, 20, beside=(long,)))[1:-1]} == {10}


SPELLS = st.lists(
    st.tuples(st.sampled_from([7, 10, 15, 20, 30, 45, 60, 200]), st.integers(1, 6)),
    min_size=1,
    max_size=5,
)


@given(
    first=st.integers(300, 600),
    spells=SPELLS,
    headway=st.sampled_from([5, 7.5, 10, 12, 15, 20, 30, 60]),
    window=st.sampled_from(["05:00-24:00", "07:00-12:00", "10:00-20:00"]).map(Window.parse),
)
def test_any_timetable_keeps_its_span_and_no_cut_adds_a_trip(first, spells, headway, window):
    today = trips(np.cumsum([first, *(gap for gap, count in spells for _ in range(count))]))
    if not len(today.within(window)):
        return
    new = at_headway(today, headway, window)
    ends = np.flatnonzero(breaks_in(today.leaves))
    assert new.leaves[[0, -1]].tolist() == today.leaves[[0, -1]].tolist()
    for start, end in zip(today.leaves[ends], today.leaves[ends + 1], strict=True):
        assert new.leaves[(new.leaves >= start) & (new.leaves <= end)].tolist() == [start, end]
    outside = [
        one.leaves[(one.leaves < window.start) | (one.leaves >= window.end)] for one in (today, new)
    ]
    assert np.array_equal(*outside)
    assert (np.diff(new.leaves) > 0).all()
    is_cut = 60 * headway > span_of(today.leaves, window).headway
    assert len(new) <= len(today) if is_cut else len(new) >= len(today)
