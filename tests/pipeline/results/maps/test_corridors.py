import numpy as np
import pytest
import shapely

from fareline.pipeline.results.maps.corridors import find_corridors
from fareline.pipeline.results.maps.labels import along_lines, shown_at, widest_scales


def corridors_of(hops, has_shape, routes=None):
    """Each corridor's km and frequency. `hops` has a frequency for each line of points in km."""
    lines = np.array([shapely.linestrings(np.array(points) / 111.2) for points in hops])
    service = 2 ** np.array(routes or range(len(hops)))
    found = find_corridors(lines, np.full(len(hops), has_shape), service)
    frequency = found.combined(np.array(list(hops.values()), float))
    return sorted(zip((111.2 * shapely.length(found.lines)).round(), frequency, strict=True))


def test_a_street_has_the_sum_of_its_busier_direction_whatever_the_stops():
    hops = {((0, 0), (3, 0)): 4, ((1, 0.02), (3, 0.02), (3, 4)): 2, ((3, -0.02), (0, -0.02)): 5}
    assert corridors_of(hops, True) == [(1, 5), (2, 6), (4, 2)]


def test_parallel_streets_stay_apart():
    assert corridors_of({((0, 0), (3, 0)): 4, ((0, 0.2), (3, 0.2)): 2}, True) == [(3, 2), (3, 4)]


@pytest.mark.parametrize(("bend", "expected"), [(1, [(4, 5)]), (6, [(4, 1), (13, 4)])])
def test_with_no_shapes_an_express_follows_the_stops_unless_they_lie_far_off(bend, expected):
    hops = {((0, 0), (2, bend)): 4, ((2, bend), (4, 0)): 4, ((0, 0), (4, 0)): 1}
    assert corridors_of(hops, False, routes=[0, 0, 1]) == expected


def test_stops_that_are_all_in_one_place_make_no_street():
    assert corridors_of({((0, 0), (0.01, 0)): 4}, False) == []


def test_a_label_is_hidden_only_by_one_that_is_shown():
    north = np.array([0, 0.01, 0.03, 0.0305])
    first, second, third, last = widest_scales(np.column_stack([0 * north, north]), "abcd")
    assert first > third > second > last > 0
    assert third == pytest.approx(3 * second, 0.01)


def test_routes_that_cross_at_their_middles_all_have_a_number_from_far_out():
    ends = [(0.04, 0), (0, 0.04), (0.03, 0.03), (0.03, -0.03)]
    lines = np.array([shapely.MultiLineString([[(-x, -y), (x, y)]]) for x, y in ends])
    places = along_lines(lines, list("1234"))
    assert all(shown_at(line, own, 50_000) for line, own in zip(lines, places, strict=True))
