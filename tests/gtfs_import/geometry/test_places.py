"""Stop groups, walks, directions, and feeds side by side."""

import pickle
import random

import numpy as np
import pytest

from fareline.common.errors import InputError
from fareline.pipeline.settings.file import with_settings
from support.feeds import FeedBuilder, small_town


def groups(loaded):
    """The groups of more than one stop."""
    members = loaded.stops.groupby("group").groups.values()
    return sorted(sorted(ids) for ids in members if len(ids) > 1)


def serve(feed, *stop_ids):
    """A trip from each stop to faraway F."""
    for stop_id in stop_ids:
        feed.trip("1", [stop_id, "F"])


def walks(loaded):
    name = dict(zip(loaded.stops["group"], loaded.stops.index, strict=True))
    rows = loaded.timetable.walks.itertuples(index=False)
    return {name[a] + name[b]: (round(metres), least) for a, b, metres, least in rows}


def test_a_station_is_one_group_whatever_else_it_holds(load, street):
    street.stop("S", 0, 1, location_type=1, stop_name="Central")
    street.stop("north", 0, 1.2, parent_station="S")
    street.add("stops", stop_id="south", parent_station="S")
    street.add("stops", stop_id="door", parent_station="S", location_type=2)
    street.add("stops", stop_id="stairs", parent_station="S", location_type=3)
    serve(street, "north", "south")
    loaded = load(street, group_metres=0)
    assert groups(loaded) == [["north", "south"]]
    assert loaded.stops.loc["south", ["stop_name", "station_name"]].tolist() == ["Central"] * 2
    assert "Left out" not in loaded.warnings


def test_a_parent_that_spans_a_town_is_not_a_station(load, street):
    street.stop("town", 0, 0, location_type=1)
    for row in street.tables["stops"][:6]:
        row["parent_station"] = "town"
    street.trip("1", "AF")
    assert groups(load(street)) == []


def test_close_stops_join_without_forming_a_chain(load, street):
    for name, east in zip("pqrs", (0, 0.05, 0.12, 0.17), strict=True):
        street.stop(name, east, 1)
    serve(street, *"pqrs")
    assert groups(load(street)) == [["p", "q"], ["r", "s"]]


def test_stops_of_one_name_join_from_further_apart(load, street):
    street.stop("same", 0.15, stop_name="stop a")
    street.stop("other", 1.15)
    serve(street, "A", "same", "B", "other")
    assert groups(load(street)) == [["A", "same"]]


def test_consecutive_stops_stay_apart_even_with_a_common_neighbour(load, street):
    street.stop("next", 0.05)
    street.stop("between", 0.02)
    street.trip("1", ["A", "next", "F"])
    serve(street, "between")
    assert groups(load(street)) == [["A", "between"]]


def test_walks_go_both_ways_and_are_measured_on_foot(load, street):
    street.stop("p", 0, 0.3)
    street.stop("q", 1, 0.32)
    serve(street, *"ABpq")
    assert walks(load(street)) == {"Ap": (390, 0), "pA": (390, 0)}
    assert walks(load(street, walk_metres=0)) == {}


def test_transfers_add_time_and_bar_walks(load, street):
    street.stop("p", 0, 0.3)
    serve(street, *"ABp")
    stated = {"transfer_type": 2, "min_transfer_time": 900}
    street.add("transfers", from_stop_id="A", to_stop_id="B", **stated)
    street.add("transfers", from_stop_id="A", to_stop_id="p", transfer_type=3)
    street.add("transfers", from_stop_id="p", to_stop_id="A", transfer_type=3, from_route_id="1")
    assert walks(load(street)) == {"AB": (1300, 15), "pA": (390, 0)}


@pytest.mark.parametrize("setting", ["group_metres", "walk_metres"])
def test_a_senseless_distance_is_refused(load, town, setting, monkeypatch):
    monkeypatch.setattr("fareline.gtfs_import.geometry.stop_groups.MAX_NEARBY_PAIRS", 9)
    for metres in (-1, np.nan, np.inf):
        with pytest.raises(InputError, match=setting):
            with_settings({"source": "town.zip"}, {setting: metres})
    with pytest.raises(InputError, match=setting):
        load(town, **{setting: 1e6})


def test_disconnected_parts_are_reported(load, street):
    street.route("island")
    street.trip("1", "ABC")
    street.trip("island", "EF")
    assert "2 disconnected parts" in load(street).warnings
    assert "disconnected" not in load(street, walk_metres=2700).warnings


def orders(loaded):
    for pattern in loaded.patterns:
        order = loaded.timetable.directions[pattern.direction].stops
        assert (order[pattern.positions] == pattern.stops).all()
        assert (np.diff(pattern.positions) > 0).all()
    return ["".join(loaded.ids(direction.stops)) for direction in loaded.timetable.directions]


@pytest.mark.parametrize(
    ("patterns", "order"),
    [
        (["ABDF", "ACDF", "CB"], "ACBDF"),
        (["ABCD", "ABEF"], "ABCDEF"),
        (["ABCBD", "CBD", "ABD"], "ABCBD"),
        (["ABCA", "CA"], "ABCA"),
        (["ABCDE", "EABC"], "EABCDE"),
    ],
    ids=["skipping", "branching", "doubling back", "looping", "conflicting"],
)
def test_a_direction_lists_a_stop_twice_only_when_it_must(load, street, patterns, order):
    for stops in patterns:
        street.trip("1", stops, direction_id=0)
    assert orders(load(street)) == [order]


def test_missing_directions_follow_the_order_of_stops(load, street):
    for stops in ("ABCDE", "DCB", "BD", "FED"):
        street.trip("1", stops)
    assert orders(load(street)) == ["ABCDE", "FEDCB"]


def test_with_no_stops_in_common_they_follow_the_heading(load, street):
    street.trip("1", "ABC")
    street.trip("1", "FE")
    assert orders(load(street)) == ["ABC", "FE"]


def test_missing_directions_agree_with_those_given(load, street):
    street.trip("1", "BC", direction_id=1, trip_headsign="East")
    street.trip("1", "CBA")
    loaded = load(street)
    assert orders(loaded) == ["CBA", "BC"]
    assert [d.headsign for d in loaded.timetable.directions] == ["Stop A", "East"]


def test_a_railway_where_every_train_stops_differently(load):
    feed, chance = FeedBuilder(), random.Random(1)
    stations = [chr(ord("a") + number) for number in range(26)]
    for number, station in enumerate(stations):
        feed.stop(station, 3 * number)
    feed.route("R", route_type=2)
    for train in range(300):
        calls = sorted(chance.sample(stations, 12), reverse=train % 2 == 1)
        feed.trip("R", calls, start=420 + train / 3)
    loaded = load(feed)
    assert len(loaded.patterns) == 300
    assert orders(loaded) == ["".join(stations), "".join(stations[::-1])]


def test_ids_that_feeds_share_are_qualified(load, town, tmp_path):
    other = small_town(lat=10.0003)
    other.stop("own", 9)
    other.line("3", ["D", "own"])
    loaded = load(town.write(tmp_path / "bus.zip"), other.write(tmp_path / "rail.zip"))
    routes = loaded.timetable.routes
    assert routes["route_id"].tolist() == ["bus:1", "bus:2", "rail:1", "rail:2", "3"]
    assert routes["feed_route_id"].tolist() == list("12123")
    assert routes["agency_id"].unique().tolist() == ["bus:A", "rail:A"]
    assert loaded.pattern(["rail:D", "own"]).departures == 8
    assert groups(loaded) == [[f"bus:{stop}", f"rail:{stop}"] for stop in "ABCDE"]


def test_feeds_of_one_name_are_numbered(load, town, tmp_path):
    paths = town.write(tmp_path / "a" / "gtfs"), small_town(21).write(tmp_path / "b" / "gtfs")
    assert {"gtfs-1:A", "gtfs-2:A"} < set(load(*paths).stops.index)


def test_the_same_feed_twice_is_refused(load, town):
    with pytest.raises(InputError, match="given twice"):
        load(town, town)


def test_a_timetable_survives_pickling(load, town):
    loaded = load(town)
    copy = pickle.loads(pickle.dumps(loaded.timetable))
    assert copy.stops.equals(loaded.timetable.stops)
    assert (copy.crs, copy.patterns[0].hops) == (loaded.timetable.crs, loaded.patterns[0].hops)
