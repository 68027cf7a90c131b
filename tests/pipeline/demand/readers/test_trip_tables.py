import geopandas as gpd
import h5py
import numpy as np
import pytest

from fareline.common.errors import InputError
from support.feed_cases import hour, trips_by_pair

TRIPS = {("A", "D"): 30, ("D", "A"): 12.5, ("A", "E"): 7}
LAYOUTS = {
    "long": "origin,destination,trips\nA,D,30\nD,A,12.5\nA,E,7\nB,C,0",
    "reordered": "Trips,To Stop,From Stop\n30,D,A\n12.5,A,D\n7,E,A",
    "title and total": "Survey\n\nfrom;to;riders\nA;D;30\nD;A;12,5\n;;\nA;E;7\nTotal;;49,5",
    "unlabelled total": "origin,destination,trips\nA,D,30\nD,A,12.5\nA,E,7\n,,49.5",
    "other language": "Lähtö,Määränpää,Matkat\nA,D,30\nD,A,12.5\nA,E,7",
    "no header": "A,D,30\nD,A,12.5\nA,E,7",
    "names": "origin_name,destination_name,trips\nstop a,Stop D,30\nStop D,Stop A,12.5\nA,E,7",
    "ids and names": "o_name,o_id,d_name,d_id,trips\nx,A,y,D,30\nx,D,y,A,12.5\nx,A,y,E,7",
    "square": ",A,D,E\nA,0,30,7\nD,12.5,0,0\nE,0,0,0",
    "dashes": "from/to,A,D,E\nA,-,30,7\nD,12.5,-,\nE,,,-",
    "no corner": "A,D,E\nA,0,30,7\nD,12.5,0,0\nE,0,0,0",
    "totals": "Trips to work\n,A,D,E,Total\nA,0,30,7,37\nD,12.5,0,0,12.5\nTotal,12.5,30,7,49.5",
    "unlabelled totals": ",A,D,E,\nA,0,30,7,37\nD,12.5,0,0,12.5\n,12.5,30,7,49.5",
    "indented": "Survey\n,,A,D,E\n,A,0,30,7\n,D,12.5,0,0\n,E,0,0,0",
    "corner says exits": "destination,A,D\nA,0,12.5\nD,30,0\nE,7,0",
    "caption says exits": "Exit stations,Entry stations->\n,A,D\nA,0,12.5\nD,30,0\nE,7,0",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_trips(town, layout):
    assert town.trips(LAYOUTS[layout]) == pytest.approx(TRIPS)
    assert "Left out" not in town.warnings
    assert "demand is a placeholder" not in town.assumed


def test_rows_can_be_destinations_and_trips_can_be_scaled(town):
    trips = town.trips(",A,D\nA,0,10\nD,30,0", demand_rows="destinations", demand_scale=0.1)
    assert trips == pytest.approx({("A", "D"): 3, ("D", "A"): 1})


def test_a_layer_with_chosen_fields(town):
    fields = {"p": ["A", "D", "A"], "q": ["D", "A", "E"], "am": [30, 12.5, 7], "pm": [1, 1, 1]}
    layer = gpd.GeoDataFrame(fields, geometry=gpd.points_from_xy([0] * 3, [0] * 3), crs=4326)
    layer.to_file(path := town.folder / "flows.gpkg")
    case = town.case(demand=path, origin_field="p", destination_field="Q", trips_field="am")
    assert trips_by_pair(case) == pytest.approx(TRIPS)


def test_an_open_matrix(town):
    with h5py.File(path := town.folder / "od.omx", "w") as file:
        file["data/am"] = np.array([[0, 30, 7], [12.5, 0, 0], [0, 0, 0]])
        file["data/pm"] = np.full((3, 3), np.nan)
        file["lookup/stops"] = np.array([b"A", b"D", b"E"])
    assert trips_by_pair(town.case(demand=path)) == pytest.approx(TRIPS)
    assert "demand_sheet = am" in town.assumed
    with pytest.raises(InputError, match="row 1: nan in column 1"):
        town.case(demand=path, demand_sheet="pm")
    with pytest.raises(InputError, match="no matrix called 'noon'; it has am, pm"):
        town.case(demand=path, demand_sheet="noon")


@pytest.mark.parametrize(
    "lookup", ["code,stop_id\n01,A\n02,D", "stop_id,ours\nA,1\nD,2", "1,A\n2,D"]
)
def test_a_lookup_translates_codes(town, lookup):
    table = "origin,destination,trips\n1,2,30\n2,1,12.5\n1,E,7"
    assert town.trips(table, demand_lookup=town.file(lookup, "ids.csv")) == pytest.approx(TRIPS)


@pytest.mark.slow
def test_codes_that_are_also_other_stops_ids_need_a_decision(town):
    for stop, code in zip(town.feed.rows("stops"), "DBCAE", strict=True):
        stop["stop_code"] = code
    with pytest.raises(InputError, match="stop_key"):
        town.trips("origin,destination,trips\nA,D,5")
    assert town.trips("origin,destination,trips\nA,D,5", stop_key="stop_code").keys() == {
        ("D", "A")
    }
    assert town.trips("origin_id,destination_id,trips\nA,D,5").keys() == {("A", "D")}


def test_trips_that_cannot_be_placed_are_counted_and_named(town):
    for stop, east in (("Y", 50), ("Z", 52)):
        town.feed.stop(stop, east, stop_name="Far")
    town.feed.line("3", "YZ")
    table = "origin,destination,trips\nA,D,30\nA,Q,1\nB,B,2\nA,Z,3\nFar,A,4\nA,D,10\nA,B,"
    case = town.case(demand=town.file(table))
    assert trips_by_pair(case) == pytest.approx({("A", "D"): 40})
    left_out = {one["names"][0]: one["amount"] for one in case.demand_report["left_out"]}
    assert left_out == {"Q in row 3": 1, "B in row 4": 2, "A to Z in row 5": 3, "Far in row 6": 4}
    assert "Left out 3 trips an hour (6.0%) of table.csv: no path" in town.warnings
    assert "earlier one of its pair (7)" in town.warnings
    assert "no number of trips (8)" in town.warnings


def test_the_papers_curves_are_taken_as_given(town):
    case = town.case(demand=town.file("origin,destination,base,slope\nA,D,100,2"), demand_scale=2)
    assert case.today.trips == pytest.approx(2 * (100 - 2 * hour(case).riders.pair_cost[0]))
    assert "fare_elasticity" not in town.assumed


def test_a_table_of_stops_can_be_gathered_into_zones(town):
    case = town.case(demand=town.file(",A,B,D\nA,0,5,30\nD,10,0,0"), zones=2)
    assert len(case.zones) == 2
    assert case.today.trips + case.demand_report["left_out"][0]["amount"] == pytest.approx(45)


def test_a_days_trips_taken_for_an_hours_are_noticed(town):
    town.trips("origin,destination,trips\nA,D,3000")
    assert "over twice capacity" in town.warnings


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("origin,destination,trips\nA,D,-3", "row 2: trips '-3' is negative"),
        ("origin,destination,trips\nA,D,inf", "row 2: trips 'inf' is not a number"),
        ("origin;destination;trips\nA;D;1.234", "row 2: .* is ambiguous"),
        ("origin,destination,trips\nA,D,1,5\nD,A,2,5", "row 2: there are more cells"),
        ("origin,destination,am,pm\nA,D,1,2", "name it with trips_field"),
        ("origin,destination,trips\nX,Y,3", r"None of the trips .*\(X in row 2\)"),
        ("origin,destination,trips\nA,D,0", "holds no trips"),
        ("origin,destination,trips", "holds no trips"),
        ("origin,destination,base,slope\nA,D,9,", "row 2: slope is blank"),
        (",A,D\nA,0,1\nD,2,0\nD,3,0", "row 4: the matrix lists 'D' twice"),
        ("p,q,am,pm\nA,D,1,2", "origin_field"),
        ("A\nD", "only one column"),
    ],
)
def test_a_bad_table_is_refused(town, table, message):
    with pytest.raises(InputError, match=message):
        town.trips(table)
