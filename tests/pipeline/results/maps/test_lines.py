import pyogrio
import pytest
import shapely
from shapely import MultiLineString

from fareline.gtfs_import.feed import read_feed
from fareline.pipeline.results.maps.geometry import direction_geometries
from fareline.pipeline.results.maps.lanes import LANES, lay_lanes
from fareline.pipeline.results.maps.network import write_network
from support.feeds import small_town, timetable_of


def timetable_in(town, folder):
    return timetable_of([read_feed(town.write(folder / "town.zip"))])


def line(*kilometres):
    return MultiLineString([[(20 + east / 110, north / 110) for east, north in kilometres]])


def test_a_direction_has_its_branches_once_and_no_express_shortcut(tmp_path):
    town = small_town()
    for stops in ("ABCE", "AD", "BC"):
        town.trip("1", stops, direction_id=0, hop=12)
    timetable = timetable_in(town, tmp_path)
    at = {(stop.lon, stop.lat): stop.stop_id for stop in timetable.stops.itertuples()}
    out, back, *_ = (
        ["".join(at[point] for point in part.coords) for part in lines.geoms]
        for lines in direction_geometries(timetable)
    )
    assert (out, back) == (["ABCD", "CE"], ["DCBA"])


def test_todays_network_has_frequencies_and_stops(tmp_path):
    write_network(timetable_in(small_town(), tmp_path), tmp_path / "network.gpkg")
    routes = pyogrio.read_dataframe(tmp_path / "network.gpkg", layer="routes")
    assert routes[["route_id", "direction", "mode", "frequency", "headway"]].values.tolist() == [
        [route, direction, "bus", 4, 15] for route in "12" for direction in (0, 1)
    ]
    assert len(pyogrio.read_dataframe(tmp_path / "network.gpkg", layer="stops")) == 5


def test_a_route_leaves_the_street_only_where_it_shares_it():
    lines = (line((1, 0), (3, 0)), line((0, 0), (1, 0), (3, 0), (3, 2)))
    laid, lanes = lay_lanes(lines)
    assert lanes == ["0", "010"]
    assert shapely.equals(laid, lines).all()


@pytest.mark.parametrize("other", [((3, 0), (0, 0)), ((1, -1), (1, 1)), ((0, 0.2), (3, 0.2))])
def test_opposite_crossing_and_distant_routes_need_no_lane(other):
    assert lay_lanes((line((0, 0), (3, 0)), line(*other)))[1] == ["0", "0"]


def test_a_crowded_street_starts_its_lanes_again():
    _, lanes = lay_lanes((line((0, 0), (3, 0)),) * (LANES + 1))
    assert lanes == [*map(str, range(LANES)), "0"]


def test_a_line_is_cut_where_it_doubles_back():
    (laid,), _ = lay_lanes((line((0, 0), (2, 0), (0, 0)),))
    assert [part.is_simple for part in laid.geoms] == [True, True]


def test_a_route_that_goes_nowhere_is_kept():
    laid, lanes = lay_lanes((line((0, 0), (0, 0)), line((0, 0), (2, 0)), line((5, 5), (5, 5))))
    assert [len(lines.geoms) for lines in laid] == [len(digits) for digits in lanes] == [1, 1, 1]
