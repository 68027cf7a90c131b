import geopandas as gpd
import numpy as np
import pytest

from fareline.common.errors import InputError
from fareline.pipeline.demand.zones import cluster
from support.feed_cases import trips_by_pair

# Kilometres east and north, population and jobs. Nothing runs near the farm.
CELLS = {
    "01": (0, 0.2, 3000, 0),
    "02": (2, 0.2, 1000, 0),
    "03": (6, -0.2, 0, 500),
    "farm": (0, 9, 70, 0),
}
COMMUTES = {("01", "03"): 75, ("02", "03"): 25}


def grid(town, cells=CELLS):
    east, north, population, jobs = zip(*cells.values(), strict=True)
    lon, lat = np.array(list(map(town.feed.position, east, north)), float).T
    columns = {"id": list(cells), "population": population, "jobs": jobs}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(lon, lat), crs=4326)


def as_csv(town, cells, x="lon", y="lat"):
    table = cells.assign(**{x: cells.geometry.x, y: cells.geometry.y}).drop(columns="geometry")
    return town.file(table.to_csv(index=False), "zones.csv")


def test_people_travel_to_jobs(town):
    case = town.case(zones=as_csv(town, grid(town)), ridership=100)
    assert trips_by_pair(case) == pytest.approx(COMMUTES)
    assert "Left out 1 of the 4 zones of zones.csv, with 70 population" in town.warnings
    assert "demand is a placeholder" in town.assumed


def test_a_share_of_them_travel_home(town):
    case = town.case(zones=as_csv(town, grid(town)), ridership=100, homebound_share=0.2)
    assert trips_by_pair(case) == pytest.approx(
        {("01", "03"): 60, ("02", "03"): 20, ("03", "01"): 15, ("03", "02"): 5}
    )


def test_nearer_jobs_draw_more(town):
    cells = grid(town, {"home": (0, 0, 100, 0), "near": (2, 0, 0, 50), "far": (6, 0, 0, 50)})
    trips = trips_by_pair(town.case(zones=as_csv(town, cells), gravity_minutes=12))
    # The far jobs are twelve minutes' ride further.
    assert trips["home", "near"] / trips["home", "far"] == pytest.approx(np.e, rel=0.01)


@pytest.mark.parametrize("name", ["zones.gpkg", "zones.shp", "zones.geojson"])
def test_polygons_in_any_crs_with_chosen_fields(town, name):
    cells = grid(town).to_crs(32634).rename(columns={"id": "Nr", "population": "Einw"})
    cells = cells.set_geometry(cells.buffer(100)).assign(Older=[30, 20, 0, 5])
    cells.to_file(path := town.folder / name)
    fields = {"zone_id_field": "Nr", "population_field": "Einw", "group_fields": "Older"}
    case = town.case(zones=path, ridership=100, **fields)
    assert trips_by_pair(case) == pytest.approx(COMMUTES)
    assert list(case.zones["group_older"]) == [30, 20, 0]
    assert case.zones.crs == 4326


def test_projected_coordinates_need_their_crs(town):
    path = as_csv(town, grid(town).to_crs(32634), "x", "y")
    with pytest.raises(InputError, match="zones_crs"):
        town.case(zones=path)
    case = town.case(zones=path, zones_crs="EPSG:32634", ridership=100)
    assert trips_by_pair(case) == pytest.approx(COMMUTES)


def test_a_large_zone_reaches_the_stops_inside_it(town):
    cells = grid(town, {"west": (0, 1.5, 100, 0), "east": (6, 0, 0, 10)}).to_crs(32634)
    cells.set_geometry(cells.buffer([1600, 100])).to_file(path := town.folder / "zones.gpkg")
    assert trips_by_pair(town.case(zones=path, ridership=9)) == pytest.approx({("west", "east"): 9})


def test_a_table_by_zone_id(town):
    table = "origin,destination,trips\n1,3,40\n03,02,10\nfarm,03,5\n01,99,1"
    trips = town.trips(table, zones=as_csv(town, grid(town)))
    assert trips == pytest.approx({("01", "03"): 40, ("03", "02"): 10})
    assert "no stop within access_metres (farm in row 4)" in town.warnings
    assert "unknown zone (99 in row 5)" in town.warnings


def test_a_fine_grid_is_merged_and_keeps_its_people(town):
    cells = {f"{i}-{j}": (i / 50, j / 50, 2, 1) for i in range(300) for j in range(10)}
    case = town.case(zones=as_csv(town, grid(town, cells)), access_metres=1100, max_zones=40)
    assert (len(case.zones), case.zones["population"].sum()) == (40, 6000)
    assert "Merged 3,000 zones of zones.csv into 40" in town.warnings


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,population\n1,5", "needs columns lon and lat"),
        ("id,lon,lat\n1,10,20\n2,10,20.1", "No zone of zones.csv is within 800 m"),
        ("id,lon,lat\n1,20,10\n1,20.02,10", "row 3: id '1' is listed again"),
        ("id,lon,lat,jobs\n1,20,10,-5", "row 2: jobs '-5' is negative"),
        ("id,lon,lat,jobs\n1,20,10,0\n2,20.02,10,0", "have no jobs"),
        ("id,wkt\n1,POINT (20", "row 2: wkt is not a geometry"),
        ("id,lon,lat\n1,20,10", "two zones"),
    ],
)
def test_a_bad_zones_file_is_refused(town, table, message):
    with pytest.raises(InputError, match=message):
        town.case(zones=town.file(table, "zones.csv"))


def test_clusters_are_as_many_as_asked_and_finer_where_service_is():
    xy = np.random.default_rng(1).uniform(0, 1000, (600, 2))
    busy = xy[:, 0] < 500
    member = cluster(xy, np.where(busy, 20.0, 1.0), 50)
    assert set(member) == set(range(50))
    assert len(set(member[busy])) > 1.5 * len(set(member[~busy]))
    assert set(cluster(np.zeros((5, 2)), np.ones(5), 3)) == {0}
