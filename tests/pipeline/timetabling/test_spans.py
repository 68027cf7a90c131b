import numpy as np
import pytest

from fareline.engine.network.lines import WHOLE_PERIOD
from fareline.gtfs_import.window import Window
from fareline.pipeline.timetabling.spans import breaks_in, span_of
from support.timetables import timetabler_of, town_of


def span(leaves, window="06:00-22:00"):
    return span_of(60 * np.array(leaves), Window.parse(window))


def test_a_short_day_has_the_headway_at_which_it_runs():
    found = span(range(480, 840, 30))
    assert (found.headway, found.gaps) == (1800, (1800,) * 3)
    assert found.slots.bit_count() == pytest.approx(60 * 6 / 16, abs=1)


@pytest.mark.parametrize("first", [420, 440])
def test_steady_service_fills_its_period_wherever_it_starts(first):
    assert span(range(first, 540, 30), "07:00-09:00").slots == WHOLE_PERIOD


def test_uneven_gaps_count_by_the_riders_who_meet_them():
    assert span([420, 430, 480, 490, 540]).headway == pytest.approx(60 * (100 + 2500) / 60)


def test_a_break_in_service_is_no_gap():
    peaks = [*range(420, 540, 20), *range(960, 1080, 20)]
    assert np.flatnonzero(breaks_in(60 * np.array(peaks))).tolist() == [5]
    assert span(peaks).headway == 1200


def test_a_two_hourly_route_has_no_breaks():
    assert span(range(420, 1200, 120)).headway == 7200


def test_a_lone_trip_has_no_gap():
    found = span([450, 1020], "07:00-09:00")
    assert (found.headway, found.gaps) == (7200, ())


def test_two_legs_of_one_route_do_not_halve_its_headway(tmp_path):
    legs = ("1", "ABC", 0, range(360, 1200, 30)), ("1", "CDE", 0, range(375, 1215, 30))
    timetabler = timetabler_of(town_of(*legs), tmp_path)
    assert [one.headway for one in timetabler.spans.values()] == [1800, 1800]
    assert timetabler.lines.on_trunk.sum() == 1


def test_a_first_trip_that_starts_halfway_is_one_of_the_series(tmp_path):
    town = town_of(("1", "BC", 0, [360]), ("1", "ABC", 0, range(390, 1200, 30)), hop=10)
    assert [one.headway for one in timetabler_of(town, tmp_path).spans.values()] == [1800]
