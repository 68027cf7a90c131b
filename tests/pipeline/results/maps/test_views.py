"""What QGIS draws with a period or a route chosen, and where lanes give way to corridors."""

import pandas as pd
import pytest

from fareline.pipeline.results.maps.drawing import map_layers
from fareline.pipeline.results.periods import in_period
from support.feeds import FeedBuilder
from support.gis import open_in_qgis
from support.outputs import saved, solve

LATE = "it's \\ late"
TABLES = ["fare_stops", "routes", "corridors"]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Seven routes share a street in the peak. Route 9 has an id each way, and runs on later."""
    folder, town = tmp_path_factory.mktemp("views"), FeedBuilder()
    for stop_id, east in zip("ABCDE", (0, 2, 2.2, 2.4, 5), strict=True):
        town.stop(stop_id, east, east / 2)
    for route in "123456":
        town.line(route, "ABCDE", headway=60, first=420, last=540)
    for route, stops in (("9out", "ABCDE"), ("9in", "EDCBA")):
        town.route(route, route_short_name="9")
        for start in range(420, 600, 30):
            town.trip(route, stops, start, trip_headsign=f"Along to {stops[-1]} Street")
    plan = folder / "steps.csv"
    rows = (f"9out,{n},{stop},{5 - n}\n" for n, stop in enumerate("ABCD", start=1))
    plan.write_text("route_id,sequence,stop_id,fare\n" + "".join(rows))
    periods = {LATE: {"window": "09:00-10:00"}, "peak": {"window": "07:00-09:00"}}
    return solve(town.write(folder / "town.zip"), periods=periods, plan=[plan])[1]


@pytest.fixture(scope="module")
def views(results, tmp_path_factory):
    path = saved(results, tmp_path_factory.mktemp("saved")) / "steps.gpkg"
    wanted = {
        "opened": {},
        "close": {"scale": 1500},
        "alone": {"tables": ["routes"]},
        "late": {"tables": [*TABLES, "segments", "stops"], "variables": {"fareline_period": LATE}},
        "blank": {"variables": {"fareline_period": "", "fareline_route": ""}},
        "chosen": {"variables": {"fareline_route": "9in"}, "scale": 70_000},
    }
    found = open_in_qgis(*({"path": path, "tables": TABLES} | own for own in wanted.values()))
    return dict(zip(wanted, found, strict=True))


@pytest.fixture(scope="module")
def layers(results):
    return map_layers(results.plans["steps"], results.plans["today"], None)


def drawn(view, layers, table):
    return layers[table][[bool(classes) for classes in view[table]["classes"]]]


@pytest.mark.slow
def test_one_period_is_drawn_and_it_is_the_busiest_until_another_is_chosen(views, layers):
    assert set(drawn(views["opened"], layers, "corridors")["period"]) == {"peak"}
    assert views["blank"] == views["opened"]
    for table in ("fare_stops", "corridors", "segments", "stops"):
        assert set(drawn(views["late"], layers, table)["period"]) == {LATE}


@pytest.mark.slow
def test_corridors_take_the_place_of_crowded_lanes_if_they_are_on_the_map(views, layers):
    assert drawn(views["opened"], layers, "routes").empty
    assert list(drawn(views["opened"], layers, "corridors")["frequency"]) == [8]
    assert "9 · 1 · 2 · 3 +3" in views["opened"]["labels"]
    assert drawn(views["close"], layers, "corridors").empty
    assert [len(drawn(views[name], layers, "routes")) for name in ("close", "alone")] == [14, 14]


@pytest.mark.slow
def test_the_chosen_line_stands_alone_with_every_fare_at_its_stop(views, layers):
    view = views["chosen"]
    routes = drawn(view, layers, "routes").set_index("route_id")
    assert routes["bands"].to_dict() == {"9in": "0000", "9out": "4310"}
    assert ["Other routes"] in view["corridors"]["classes"]
    assert view["labels"] == [
        "Stop A\n4.00 to E Street",
        "Stop B\n3.00 to E Street",
        "Stop C\n2.00 to E Street",
        "Stop D\n1.00 to E Street",
        "Stop E\n1.00 to A Street",
    ]
    assert not view["labels_overlap"]


def test_labels_at_a_routes_ends_turn_inward(layers):
    stops = layers["fare_stops"].query("period == 'peak' and route_id in ('9out', '9in')")
    closest = stops.query("sequence == 1").set_index("stop_id")["label_places"].str.split().str[0]
    millimetres_right = closest.str.split(":").str[1].astype(float)
    assert millimetres_right["A"] > 0 > millimetres_right["E"]


@pytest.mark.slow
def test_identify_shows_a_few_named_fields(views):
    for table in (*TABLES, "segments", "stops"):
        named = views["late"][table]["named"]
        assert "Period" in named
        assert len(named) <= 10
        assert not any("_" in name for name in named)


def test_one_period_is_drawn_by_itself_as_it_is_among_the_others(results, layers):
    alone = map_layers(in_period(results.plans["steps"], LATE), results.plans["today"], None)
    for name in (*TABLES, "segments"):
        own = layers[name].query("period == @LATE").reset_index(drop=True)
        pd.testing.assert_frame_equal(pd.DataFrame(alone[name]), pd.DataFrame(own))
