"""One town, or some agencies, out of a larger feed."""

import random

import geopandas as gpd
import pytest
import shapely

import fareline
from fareline.common.errors import InputError
from fareline.gtfs_import.feed import archive, read_feed
from fareline.gtfs_import.feed.area import Area
from fareline.gtfs_import.feed.cutting import read_parts
from fareline.pipeline.supply import feed_cache
from support.cli import run_cli, summary_in
from support.exported_feeds import validator_errors
from support.feeds import small_town, write_files

BOX = (19.99, 9.99, 20.07, 10.03)


def own_town(lon=20.0):
    town = small_town(lon)
    town.stop("Hbf", 2, location_type=1)
    town.rows("stops", stop_id="B")[0]["parent_station"] = "Hbf"
    town.shape("east", [(0, 0), (1, 0.4), (2, 0), (6, 0)])
    for trip in town.rows("trips", route_id="1", direction_id=0):
        trip["shape_id"] = "east"
    town.fare("town", "2.00", {"route_id": "1"}, {"route_id": "2"}, agency_id="A")
    publisher = {"feed_publisher_name": "All", "feed_publisher_url": "https://example.org"}
    town.add("feed_info", feed_lang="en", **publisher)
    return town


def country(with_coach=False, lon=20.0):
    """The town, and another 30 km east. The coach joins them. No file is in order."""
    feed = own_town(lon)
    feed.agency("F", "Far Lines")
    feed.service("far", end="20281231")
    feed.stop("X", 30)
    feed.stop("Y", 32)
    feed.route("9", agency_id="F")
    feed.shape("far", [(30, 0), (32, 0)])
    trip = feed.trip("9", "XY", service_id="far", shape_id="far")
    feed.frequency(trip, 360, 600, 10)
    feed.add("transfers", from_stop_id="X", to_stop_id="Y", transfer_type=2, min_transfer_time=60)
    french = {"field_name": "stop_name", "language": "fr", "translation": "Ici"}
    feed.add("translations", table_name="stops", record_id="X", **french)
    feed.fare("cheap", "0.50", {"route_id": "9"}, agency_id="F")
    if with_coach:
        feed.line("coach", "CDX", headway=60, hop=20, agency_id="F")
        feed.fare("coach", "5.00", {"route_id": "coach"}, agency_id="F")
    for name in ("stop_times", "shapes", "trips", "stops"):
        random.Random(1).shuffle(feed.tables[name])
    return feed


def cut(path, box=BOX, agencies=()):
    (feed,) = read_parts([path], None, box and Area.of_box(*box), agencies)
    return feed


def rows(feed):
    """Every table's rows, whatever their order and their blank columns."""
    tables = (member.removesuffix(".txt") for member in feed.members)
    return {
        name: sorted(sorted((c, v) for c, v in row.items() if v) for row in records)
        for name in tables
        if (records := feed.table(name).to_dict("records"))
    }


@pytest.fixture(scope="module")
def national(tmp_path_factory):
    return country().write(tmp_path_factory.mktemp("area") / "country.zip")


@pytest.fixture(scope="module")
def with_coach(tmp_path_factory):
    return country(with_coach=True).write(tmp_path_factory.mktemp("area") / "country.zip")


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return own_town().write(tmp_path_factory.mktemp("area") / "town.zip")


@pytest.mark.parametrize("how", [{"box": BOX}, {"box": None, "agencies": ["town transit"]}])
def test_the_part_is_the_towns_own_feed(national, alone, monkeypatch, how):
    monkeypatch.setattr(archive, "BLOCK_BYTES", 1000)
    assert rows(cut(national, **how)) == rows(read_feed(alone))


@pytest.mark.slow
def test_it_is_studied_as_its_own_feed_and_says_what_was_kept(national, alone):
    found = fareline.inspect(national, area=BOX)
    kept = found["warnings"].pop(0)
    assert "1 of 2 agencies, 2 of 3 routes and 64 of 65 trips" in kept
    (notice,) = (one for one in found["notices"] if one["text"] == kept)
    assert "area" in notice["settings"]
    found["notices"].remove(notice)
    assert found == fareline.inspect(alone)


@pytest.mark.slow
def test_a_scenario_is_cut_to_the_same_area(national, alone):
    plans = fareline.assign(alone, area=BOX, scenario=national).summary["plans"]
    assert plans["scenario"]["operating_cost"] == pytest.approx(plans["today"]["operating_cost"])


@pytest.mark.slow
@pytest.mark.parametrize(("file", "crs"), [("a.gpkg", 32634), ("a.shp", 3857), ("a.geojson", 4326)])
def test_an_area_is_all_the_polygons_of_a_file_in_any_crs(national, tmp_path, file, crs):
    nothing_there = shapely.box(21, 11, 21.1, 11.1)
    gpd.GeoSeries([nothing_there, shapely.box(*BOX)], crs=4326).to_crs(crs).to_file(tmp_path / file)
    assert fareline.inspect(national, area=tmp_path / file)["departures"] == 32
    # Not the answer for the earlier file of that name.
    gpd.GeoSeries([shapely.box(20.2, 9, 21, 11)], crs=4326).to_crs(crs).to_file(tmp_path / file)
    assert fareline.inspect(national, area=tmp_path / file)["departures"] == 12


@pytest.mark.slow
def test_a_box_across_the_180th_meridian(tmp_path, capsys):
    path = country(lon=179.98).write(tmp_path / "fiji")
    for box in ("179.9,9.9,-179.9,10.1", "-180,9.9,-179.9,10.1"):
        said = run_cli(capsys, "inspect", path, "--area", box, "--json").out
        assert '"departures": 32' in said
        assert ("crossing the edge" in said) == box.startswith("-180")


@pytest.mark.parametrize("encoding", ["cp1252", "shift_jis", "utf-16"])
def test_ids_match_across_encodings(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(archive, "BLOCK_BYTES", 1000)
    feed, name = country(), "佐賀駅" if encoding == "shift_jis" else "Praça"
    feed.stop(name, 3, 1)
    trip = feed.trip("1", [name, "X"], hop=40)
    files = feed.files() | {"stop_times.txt": feed.files(encoding, ";")["stop_times.txt"]}
    part = cut(write_files(tmp_path / "mixed.zip", files))
    assert part.table("stop_times").query("trip_id == @trip")["stop_id"].tolist() == [name, "X"]
    assert trip in set(part.table("trips")["trip_id"])
    assert ("not UTF-8" in " ".join(part.warnings)) == (encoding != "utf-16")


@pytest.mark.slow
def test_faults_count_only_in_the_part_and_keep_their_row_numbers(tmp_path):
    feed = country()
    far, near = (feed.rows("stop_times", stop_id=stop)[-1] for stop in "XA")
    far["arrival_time"] = "soon"
    feed.add("stop_times", **near | {"trip_id": "ghost"})
    files = feed.files() | {"shapes.txt": b"oops\n1\n"}
    found = fareline.inspect(write_files(tmp_path / "far.zip", files), area=BOX)
    assert "Left out shapes.txt" in " ".join(found["warnings"])
    assert "1 row of stop_times.txt with an unknown trip" in " ".join(found["warnings"])
    near["arrival_time"], row = "late", feed.tables["stop_times"].index(near) + 2
    with pytest.raises(InputError, match=f"row {row}: arrival_time 'late'"):
        fareline.inspect(feed.write(tmp_path / "near.zip"), area=BOX)


@pytest.mark.slow
def test_a_position_that_cannot_be_read_counts_only_in_the_part(tmp_path, alone):
    feed = country()
    feed.rows("stops", stop_id="X")[0]["stop_lat"] = "north"
    part = cut(feed.write(tmp_path / "far.zip"))
    assert rows(part)["trips"] == rows(read_feed(alone))["trips"]
    assert "Took 1 stop whose position cannot be read to be outside the area (X)." in part.warnings
    with pytest.raises(InputError, match=r"No stop of .* stop_lat 'north' is not a number"):
        cut(tmp_path / "far.zip", (0, 1, 2, 3))
    feed.rows("stops", stop_id="C")[0]["stop_lon"] = "east"
    with pytest.raises(InputError, match="stop_lon 'east' is not a number"):
        fareline.inspect(feed.write(tmp_path / "near.zip"), area=BOX)


@pytest.mark.slow
def test_a_route_across_the_edge_keeps_its_cost_and_changes_only_if_asked(with_coach):
    def routes(**settings):
        results = fareline.assign(with_coach, cost_per_hour=100, **settings)
        by_route = results.plans["today"].routes.groupby("route_id")
        return by_route.agg({"operating_cost": "sum", "optimised": "all"})

    part, whole = routes(area=BOX), routes()
    assert part["optimised"].to_dict() == {"1": True, "2": True, "coach": False}
    assert part["operating_cost"]["coach"] == pytest.approx(whole["operating_cost"]["coach"])
    assert routes(area=BOX, optimize_routes="coach")["optimised"].tolist() == [False, False, True]
    assert routes(area=BOX, optimize_crossing=True)["optimised"].all()


@pytest.mark.slow
@pytest.mark.parametrize("search", [fareline.optimize, fareline.review])
def test_a_search_needs_a_route_that_it_may_change(with_coach, search):
    only_coach = {"area": BOX, "only_agencies": "F", "window": "07:00-09:00"}
    assert fareline.assign(with_coach, what_if={"coach": {"headway": 30}}, **only_coach).ok
    with pytest.raises(InputError, match="crosses the edge of the area"):
        search(with_coach, **only_coach)


def test_riders_count_wherever_the_kept_trips_call(with_coach, tmp_path):
    table = tmp_path / "trips.csv"
    table.write_text("origin,destination,trips\nA,D,10\nX,A,5\nX,Y,85\n")
    summary = fareline.assign(with_coach, area=BOX, demand=table).summary
    assert summary["plans"]["today"]["trips"] == pytest.approx(15)
    assert "Left out 85 trips an hour (85.0%)" in " ".join(summary["warnings"])


def test_agencies_are_chosen_among_those_in_the_area(with_coach):
    found = fareline.inspect(with_coach, area=BOX, only_agencies="F")
    assert [route["route_id"] for route in found["route_list"]] == ["coach"]
    assert found["agency_choices"] == ["Far Lines", "Town Transit"]


@pytest.mark.slow
def test_the_saved_study_and_the_export_are_of_the_part(with_coach, tmp_path):
    gpd.GeoSeries([shapely.box(*BOX)], crs=4326).to_file(area := tmp_path / "town.geojson")
    settings = {"what_if": {"1": {"frequency": 6}}, "routes": {"9": {"capacity": 50}}}
    for name, given in (("box", BOX), ("file", area)):
        first = fareline.assign(with_coach, tmp_path / name, area=given, **settings)
        again = fareline.assign(tmp_path / name / "study.toml")
        assert again.summary["plans"] == first.summary["plans"]
    assert str(area) in [one["path"] for one in summary_in(tmp_path / "file")["inputs"]]

    warnings = fareline.export(tmp_path / "file", export="gtfs")
    assert "Only the part of country.zip that was studied is written" in " ".join(warnings)
    (exported,) = (tmp_path / "file").rglob("what_if.gtfs.zip")
    found = fareline.inspect(exported, date=first.summary["date"])
    assert (found["routes"], found["departures"]) == (3, 24 + 16 + 4)
    gpd.GeoSeries([shapely.box(19, 9, 21, 11)], crs=4326).to_file(area)
    with pytest.raises(InputError, match=r"town\.geojson has changed"):
        fareline.export(tmp_path / "file", export="gtfs")
    assert not validator_errors(exported)


@pytest.mark.slow
def test_another_window_does_not_read_the_country_again(national, monkeypatch):
    fareline.inspect(national, area=BOX)
    monkeypatch.setattr(feed_cache, "read_parts", lambda *_: pytest.fail("read again"))
    assert fareline.inspect(national, area=BOX, window="07:00-08:00")["departures"] == 16


def test_the_size_limits_apply_to_what_is_kept(tmp_path, monkeypatch):
    path = country().write(tmp_path / "large.zip")
    monkeypatch.setattr(archive, "MAX_STOP_TIMES_BYTES", 1000)
    with pytest.raises(InputError, match=r"the limit is .* give an area .* or choose agencies"):
        fareline.inspect(path)
    with pytest.raises(InputError, match="Give a smaller area"):
        fareline.inspect(path, area=BOX)
    assert fareline.inspect(path, only_agencies="F")["routes"] == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"area": "9.9,19.9,10.1,20.1"}, "No stop .* lie within 20.00,10.00,20.29,10.02"),
        ({"area": "20,10,21"}, "four numbers"),
        ({"area": "21,10,20,11"}, "in the order west, south, east, north"),
        ({"area": (4e5, 1e6, 5e5, 2e6)}, "in degrees"),
        ({"area": "nowhere.gpkg"}, "nowhere.gpkg"),
        ({"only_agencies": "A,Far"}, "id or name 'Far'; similar names are Far Lines"),
        ({"area": BOX, "only_agencies": "F"}, "Those that run there are Town Transit"),
    ],
)
def test_a_part_that_cannot_be_meant_is_refused(national, settings, message):
    with pytest.raises(InputError, match=message):
        fareline.inspect(national, **settings)


def test_an_area_needs_a_polygon(national, tmp_path):
    gpd.GeoSeries([shapely.Point(20, 10)], crs=4326).to_file(tmp_path / "point.gpkg")
    with pytest.raises(InputError, match="has no polygon"):
        fareline.inspect(national, area=tmp_path / "point.gpkg")
