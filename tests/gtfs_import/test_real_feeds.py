"""Published feeds against an independent count, and against a plain reading of their fares."""

import csv
import datetime as dt
import io
import json
import random
import zipfile
from functools import cache

import numpy as np
import pytest

from fareline.gtfs_import.timetable.overview import describe
from support.shared import shared

FEEDS = (
    *("cairns", "bart-2018", "caltrain", "terre-haute", "transcollines", "tampa-hart", "saga"),
    *("porto-alegre", "trensurb", "mexico-city", "hk-tin-shui-wai-2022", "hk-buses-2022"),
)
# The independent count takes these twice. Routes 12A and 297 each have two services that overlap
# on a Wednesday, and five of their departures are the same bus at the same second.
DUPLICATES = {("hk-buses-2022", 0): 5}


def counts_of(name):
    counts = json.loads(shared("feeds/expected.json").read_text())
    return [count for count in counts if count["feed"] == name]


@pytest.fixture(scope="module")
def real(load):
    @cache
    def real(name, case):
        count = counts_of(name)[case]
        date = dt.date.fromisoformat(count["date"])
        return load(shared(f"feeds/{name}.zip"), date=date, window=count["window"])

    return lambda name, case=0: real(name, case)


@pytest.mark.parametrize(("name", "case"), [*((name, 0) for name in FEEDS), ("hk-buses-2022", 1)])
def test_totals_match_the_independent_count(real, name, case):
    loaded, count = real(name, case), counts_of(name)[case]
    summary = json.loads(json.dumps(describe(loaded.feeds, [loaded.timetable])))
    count = count | {"departures": count["departures"] - DUPLICATES.get((name, case), 0)}
    for key in ("date", "window", "routes", "stops", "departures"):
        assert summary[key] == count[key]
    assert summary["vehicle_hours"] == pytest.approx(count["vehicle_hours"], rel=0.01)
    detour = 1 if "shapes" in loaded.feeds[0].tables else 1.4
    assert 0.98 * count["straight_km"] <= summary["vehicle_km"] <= 1.02 * detour * count["shape_km"]
    assert all((pattern.minutes > 0).all() for pattern in loaded.patterns)


def test_every_quirk_reads_as_the_clean_feed(load):
    paths = sorted(shared("quirks").glob("*.zip"))
    assert len(paths) == 21
    for path in paths:
        loaded = load(path)
        summary = describe(loaded.feeds, [loaded.timetable])
        totals = [summary[key] for key in ("routes", "stops", "departures", "vehicle_hours")]
        assert totals == [2, 5, 32, 9.6], path.name
        assert {ride[0, 1] for ride in loaded.fares().rides} == {2.5}, path.name


@pytest.mark.parametrize("name", ["bart-2018", "caltrain"])
def test_each_station_is_one_group_and_journeys_are_paid_once(real, name):
    loaded = real(name)
    stations = loaded.stops.groupby("stop_name")["group"]
    assert (stations.nunique() == 1).all()
    assert loaded.stops["group"].nunique() == len(stations)
    assert (loaded.fares().journey is not None, loaded.transfer_discount()) == (True, 1)


def test_barts_riders_pay_the_known_total(real):
    loaded = real("bart-2018")
    with shared("demand/bart_od_2018-10_avg_weekday.csv").open() as file:
        pairs = [row for row in list(csv.reader(file))[1:] if row[0] != row[1]]
    first, last, trips = zip(*pairs, strict=True)
    rows = loaded.stops.index.get_indexer
    fares = loaded.fares().journey(rows(first), rows(last))
    assert fares @ np.array(trips, dtype=float) == pytest.approx(2_002_840, abs=1)


def test_trensurb_gets_two_directions_without_direction_ids(real):
    directions = real("trensurb").timetable.directions
    assert [direction.direction for direction in directions] == [0, 1, 0, 1]
    for out, back in (directions[:2], directions[2:]):
        assert out.stops.tolist() == back.stops.tolist()[::-1]


def test_porto_alegres_two_feeds_make_one_network(load):
    loaded = load(
        shared("feeds/porto-alegre.zip"), shared("feeds/trensurb.zip"), date=None, window=None
    )
    assert loaded.timetable.routes["feed"].value_counts().to_dict() == {0: 112, 1: 2}
    assert loaded.stops.index.is_unique
    assert "disconnected" not in loaded.warnings


def rows_of(name, table):
    with zipfile.ZipFile(shared(f"feeds/{name}.zip")) as feed:
        return list(csv.DictReader(io.StringIO(feed.read(f"{table}.txt").decode("utf-8-sig"))))


def v1_fare(name):
    price = {row["fare_id"]: float(row["price"]) for row in rows_of(name, "fare_attributes")}
    zone = {row["stop_id"]: row.get("zone_id") for row in rows_of(name, "stops")}
    by_route = {}
    for rule in rows_of(name, "fare_rules"):
        by_route.setdefault(rule["route_id"], []).append(rule)
    return lambda route, first, last: [
        price[rule["fare_id"]]
        for rule in by_route.get(route, ())
        if rule.get("origin_id", "") in ("", zone[first])
        and rule.get("destination_id", "") in ("", zone[last])
    ]


def v2_fare(name):
    price = {row["fare_product_id"]: float(row["amount"]) for row in rows_of(name, "fare_products")}
    areas = {(row["stop_id"], row["area_id"]) for row in rows_of(name, "stop_areas")}
    rules = rows_of(name, "fare_leg_rules")
    return lambda route, first, last: [
        price[rule["fare_product_id"]]
        for rule in rules
        if {(first, rule["from_area_id"]), (last, rule["to_area_id"])} <= areas
    ]


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        *((name, v1_fare) for name in ("hk-buses-2022", "saga", "caltrain", "tampa-hart")),
        ("transcollines", v2_fare),
    ],
)
def test_sampled_rides_cost_what_the_feed_says(real, name, reader):
    loaded, matches, chance = real(name), reader(name), random.Random(4)
    timetable, rides = loaded.timetable, loaded.fares().rides
    ours, theirs = [], []
    for _ in range(500):
        number = chance.randrange(len(rides))
        pattern = timetable.patterns[number]
        route = timetable.routes["route_id"][timetable.directions[pattern.direction].route]
        calls = sorted(chance.sample(range(len(pattern.stops)), 2))
        ours.append(rides[number][calls[0], calls[1]])
        theirs.append(min(matches(route, *loaded.ids(pattern.stops[calls])), default=np.nan))
    np.testing.assert_array_equal(ours, theirs)
    assert np.isfinite(ours).mean() > 0.9
