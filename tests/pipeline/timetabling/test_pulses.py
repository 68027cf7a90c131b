import pytest

from fareline.pipeline.timetabling.connections import Meetings, felt_wait
from support.timetables import timetabler_of, town_of


def every(headway, after=0):
    return range(360 + after, 1200, headway)


def connected(town, folder):
    timetabler = timetabler_of(town, folder)
    route = dict(
        zip(
            timetabler.way,
            timetabler.timetables[0].routes["route_id"][timetabler.route],
            strict=True,
        )
    )
    return {route[one.arriving.way] + route[one.leaving.way] for one in timetabler.connections[0]}


def feeder(wait, headway=60):
    return town_of(("1", "ABC", 0, every(headway)), ("2", "CDE", 0, every(headway, 10 + wait)))


@pytest.mark.parametrize(
    ("wait", "headway", "found"), [(5, 60, {"12"}), (35, 60, set()), (2, 10, set())]
)
def test_an_infrequent_feeder_that_meets_closely_is_timed(tmp_path, wait, headway, found):
    assert connected(feeder(wait, headway), tmp_path) == found


def test_the_feed_may_say_that_a_change_is_timed(tmp_path):
    town = feeder(12, 20)
    assert not connected(town, tmp_path)
    town.add("transfers", from_stop_id="C", to_stop_id="C", transfer_type=1)
    assert connected(town, tmp_path) == {"12"}


def hub(minutes):
    """Hourly loops that leave A at these minutes, and are back after 50."""
    loops = [(chr(97 + n), f"A{chr(66 + n)}A", 0, every(60, at)) for n, at in enumerate(minutes)]
    return town_of(*loops, hop=25)


def test_each_of_two_pulses_at_a_hub_is_found(tmp_path):
    found = connected(hub([0, 0, 0, 0, 30, 30, 30]), tmp_path)
    assert {"ab", "ba", "ad", "ef", "ge"} <= found and len(found) == 4 * 3 + 3 * 2


def test_routes_that_meet_by_chance_at_a_busy_terminus_are_not_timed(tmp_path):
    assert not connected(hub([0, 6, 12, 18, 24, 30, 36, 42, 48, 54]), tmp_path)


def test_a_timed_wait_is_never_worse_than_a_random_one():
    all_met, half_met, none = (felt_wait(Meetings(n, 10, 10, 300), 1800, 3600) for n in (10, 5, 0))
    assert pytest.approx(all_met) == 5 and all_met < half_met < none
