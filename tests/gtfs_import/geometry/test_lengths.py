"""Lengths and geometry cut from shapes."""

import numpy as np
import pytest
import shapely
from pyproj import Geod

from support.feeds import FeedBuilder, small_town

# From A, a kilometre north and back on the way to B, then straight to C.
BULGE = [(0, 0), (0, 1), (1, 1), (1, 0), (2, 0)]


def km(loaded):
    (pattern,) = loaded.patterns
    return pytest.approx(pattern.km.tolist(), abs=0.002)


@pytest.mark.parametrize(
    "points",
    [BULGE, BULGE[::-1], [(-3, 0), *BULGE, (7, 0)], BULGE + BULGE[::-1], BULGE[::-1] + BULGE],
    ids=["plain", "reversed", "overshooting", "out and back", "back and out"],
)
def test_hops_follow_the_shape(load, street, points):
    street.shape("s", points)
    street.trip("1", "ABC", shape_id="s")
    loaded = load(street)
    assert km(loaded) == [3, 1]
    lines = loaded.patterns[0].hops
    drawn = [Geod(ellps="WGS84").geometry_length(line) / 1000 for line in lines]
    assert drawn == km(loaded)
    starts = [line.coords[0] for line in lines]
    np.testing.assert_allclose(starts, loaded.stops.loc[["A", "B"], ["lon", "lat"]], atol=1e-6)


def test_shape_points_are_sorted_as_numbers(load, street):
    street.shape("s", BULGE)
    for row in street.tables["shapes"]:
        row["shape_pt_sequence"] *= 5
    street.tables["shapes"].reverse()
    street.trip("1", "ABC", shape_id="s")
    assert km(load(street)) == [3, 1]


def test_a_trip_with_no_shape_borrows_its_patterns(load, street):
    street.shape("s", BULGE)
    for start, shape_id in enumerate(("", "lost", "lost", "s"), 420):
        street.trip("1", "ABC", start, shape_id=shape_id)
    assert km(load(street)) == [3, 1]


@pytest.mark.parametrize("points", [[(0, 0)], [(0, 0), (0, 0)], [(0, 9), (2, 9)]])
def test_a_useless_shape_gives_way_to_a_stated_detour(load, street, points):
    street.shape("s", points)
    street.trip("1", "ABC", shape_id="s")
    loaded = load(street)
    assert km(loaded) == [1.1, 1.1]
    assert "1.1 times the straight line on 1 route" in loaded.warnings


def test_a_shape_that_stops_short_is_continued_straight(load, street):
    street.shape("s", BULGE)
    street.trip("1", "ABCE", shape_id="s")
    assert km(load(street)) == [3, 1, 2]


def test_a_route_that_doubles_back_calls_on_each_pass(load, street):
    street.shape("s", [(0, 0), (2.5, 0), (0, 0)])
    street.trip("1", "ABCBA", shape_id="s", times=(420, 422, 424, 428, 430))
    assert km(load(street)) == [1, 1, 2, 1]


@pytest.mark.parametrize("way_round", [1, -1])
def test_a_loop_is_measured_all_the_way_round(load, street, way_round):
    street.stop("N", 2, 1)
    street.shape("s", [(0, 0), (2, 0), (2, 1), (0, 1), (0, 0)][::way_round])
    street.trip("1", "ABCNA", shape_id="s")
    assert km(load(street)) == [1, 1, 1, 3]


@pytest.mark.parametrize("per_km", [1, 1000, 3280.84, 0.621371], ids=["km", "m", "feet", "miles"])
@pytest.mark.parametrize("to_stop", [2, 4], ids=["outward", "homeward"])
def test_distance_travelled_picks_the_pass_in_any_unit(load, street, per_km, to_stop):
    street.stop("spur", 1, 1)
    street.shape("s", [(0, 0), (1, 0), (1, 2), (1, 0), (2, 0)])
    street.trip("1", ["A", "spur", "C"], shape_id="s")
    for call, travelled in zip(street.tables["stop_times"], (0, to_stop, 6), strict=True):
        call["shape_dist_traveled"] = travelled * per_km
    assert km(load(street)) == [to_stop, 6 - to_stop]


@pytest.mark.parametrize("to_stop", [2, 4])
def test_failing_that_the_times_pick_the_pass(load, street, to_stop):
    street.stop("spur", 1, 1)
    street.shape("s", [(0, 0), (1, 0), (1, 2), (1, 0), (2, 0)])
    street.trip("1", ["A", "spur", "C"], shape_id="s", times=(420, 420 + 2 * to_stop, 432))
    assert km(load(street)) == [to_stop, 6 - to_stop]


def test_a_very_detailed_shape_keeps_its_length(load, street):
    angles = np.linspace(np.pi, 0, 12_000)
    street.shape("s", zip(1 + np.cos(angles), np.sin(angles), strict=True))
    street.trip("1", "AC", shape_id="s")
    assert km(load(street)) == [np.pi]


@pytest.mark.parametrize(("lon", "lat"), [(179.98, -17), (18.9, 69.6)], ids=["Fiji", "Arctic"])
def test_metres_are_true_anywhere(load, clean, lon, lat):
    loaded = load(small_town(lon, lat))
    assert loaded.service() == clean
    assert np.ptp(loaded.stops["x"]) == pytest.approx(6000, abs=2)


def test_a_shape_across_the_180th_meridian_does_not_circle_the_globe(load):
    feed = FeedBuilder(179.995, -17)
    for east, stop_id in enumerate("ABC"):
        feed.stop(stop_id, east)
    feed.route("1")
    feed.shape("s", BULGE)
    feed.trip("1", "ABC", shape_id="s")
    loaded = load(feed)
    assert km(loaded) == [3, 1]
    assert shapely.length(loaded.patterns[0].hops).sum() < 0.1
