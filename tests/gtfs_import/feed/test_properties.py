"""Seeded random input: the importer gives a sound result or an `InputError`, and nothing else."""

import csv
import datetime as dt
import io
import json
import os
import random
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fareline.common.errors import InputError
from fareline.common.tables.delimited import decode, parse_numbers, read_rows, read_table
from fareline.gtfs_import.feed import read_feed
from fareline.gtfs_import.schedule.calendars import read_calendar
from fareline.gtfs_import.timetable.overview import describe
from fareline.gtfs_import.timetable.stop_order import merge_orders
from support.feeds import FeedBuilder, write_files

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
SEEDS = range(int(os.environ.get("FARELINE_FUZZ_SEEDS", "25")))
ODD_CELLS = (
    *("", "0", "1", "2", "-1", "1.5", "1e300", "1e-300", "nan", "x", "A", "B", "t0", "t1", "s"),
    *("90", "180", "00:00:00", "07:30:00", "999:00:00", "00010101", "99991231", '"', "é\n", "z"),
)


def full_feed():
    """A little of every table that the importer reads."""
    feed = FeedBuilder()
    feed.stop("S", 0, location_type=1)
    feed.stop("A", 0, zone_id="z", parent_station="S")
    feed.stop("B", 0.2, zone_id="y")
    feed.stop("C", 2, zone_id="y")
    feed.route("1", network_id="n")
    feed.shape("s", [(0, 0), (1, 1), (2, 0)])
    feed.trip("1", "ABC", shape_id="s", direction_id=0)
    feed.frequency(feed.trip("1", "CBA"), 400, 500, 10)
    for call in feed.tables["stop_times"]:
        call.update(pickup_type=0, shape_dist_traveled=call["stop_sequence"])
    feed.add("calendar_dates", service_id="daily", date="20260311", exception_type=2)
    feed.add("transfers", from_stop_id="S", to_stop_id="B", transfer_type=2, min_transfer_time=60)
    feed.fare("f", 2, {"origin_id": "z", "destination_id": "y"}, {"contains_id": "y"}, transfers="")
    feed.add("stop_areas", area_id="a", stop_id="S")
    feed.add("timeframes", timeframe_group_id="t", service_id="daily", start_time="", end_time="")
    feed.add("rider_categories", rider_category_id="r", is_default_fare_category=1)
    feed.add("fare_products", fare_product_id="p", amount=3, currency="EUR", rider_category_id="r")
    leg = {"network_id": "n", "from_area_id": "a", "from_timeframe_group_id": "t"}
    feed.add("fare_leg_rules", fare_product_id="p", **leg)
    feed.add("fare_leg_rules", fare_product_id="p", network_id="n")
    feed.add("fare_leg_join_rules", from_network_id="n", to_network_id="n")
    feed.add("fare_transfer_rules", fare_transfer_type=0, fare_product_id="p")
    return feed


def assert_sound_or_refused(load, feed):
    try:
        loaded = load(feed, date=None, window=None)
        fares = loaded.fares()
    except InputError as error:
        assert "feed" in str(error), "a refusal names the feed"
        return
    json.dumps(describe(loaded.feeds, [loaded.timetable]), allow_nan=False)
    assert np.isfinite(loaded.stops[["lon", "lat", "x", "y"]]).all(axis=None)
    for pattern, rides in zip(loaded.patterns, fares.rides, strict=True):
        assert len(pattern.hops) == len(pattern.km) == len(pattern.stops) - 1 == len(rides) - 1
        assert pattern.departures > 0
        assert (pattern.minutes > 0).all()
        assert (pattern.km >= 0).all()
        assert not (rides < 0).any()
    assert 0 <= ((fares.tickets and fares.tickets.discount) or 0) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_odd_cells_rows_and_columns(load, seed):
    chance, feed = random.Random(seed), full_feed()
    for _ in range(chance.randint(1, 5)):
        rows = feed.tables[chance.choice(list(feed.tables))] or [{"x": ""}]
        row = chance.choice(rows)
        column, damage = chance.choice(list(row) or ["x"]), chance.random()
        if damage < 0.7:
            row[column] = chance.choice(ODD_CELLS)
        elif damage < 0.8:
            rows.append(row | {column: chance.choice(ODD_CELLS)})
        elif damage < 0.9:
            rows.remove(row)
        else:
            for each in rows:
                each.pop(column, None)
    assert_sound_or_refused(load, feed)


def garble(data, chance):
    at = chance.randrange(len(data))
    return data[:at] + chance.randbytes(chance.randint(0, 3)) + data[at + chance.randint(0, 3) :]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_garbled_bytes(load, seed, tmp_path):
    chance, files = random.Random(seed), full_feed().files()
    name = chance.choice(list(files))
    path = write_files(tmp_path / "feed.zip", files | {name: garble(files[name], chance)})
    if seed % 3 == 0:
        path.write_bytes(garble(path.read_bytes(), chance))
    assert_sound_or_refused(load, path)


@seeded
@given(st.binary() | st.text('a1,;\t"\n\r .é').map(str.encode))
def test_any_bytes_are_a_table_or_refused(data):
    with suppress(InputError):
        table = read_table(decode(data, "x")[0], "x")
        assert all(cell == cell.strip() for cell in table.to_numpy().flat)
        for column in table:
            assert not np.isinf(parse_numbers(table[column], "x")).any()


@seeded
@given(
    st.lists(st.tuples(*[st.text('a0,;" é', min_size=1).map(lambda s: f"<{s}>")] * 3), max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_written_rows_read_back(rows, delimiter, encoding):
    rows, text = [("a", "b", "c"), *rows], io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    read = read_rows(decode(text.getvalue().encode(encoding), "x")[0], "x")
    assert list(read.itertuples(index=False, name=None)) == rows


@seeded
@given(st.lists(st.lists(st.integers(0, 6), min_size=2, max_size=8), min_size=1, max_size=5))
def test_any_sequences_follow_their_merged_order(sequences):
    order, positions = merge_orders([np.array(sequence) for sequence in sequences])
    for sequence, places in zip(sequences, positions, strict=True):
        assert order[places].tolist() == sequence
        assert all(a < b for a, b in pairwise(places))


@seeded
@given(st.lists(st.sets(st.integers(0, 9), min_size=2), min_size=1, max_size=6))
def test_sequences_that_agree_list_each_stop_once(stop_sets):
    order, _ = merge_orders([np.array(sorted(stops)) for stops in stop_sets])
    assert sorted(order) == sorted(set().union(*stop_sets))


@pytest.mark.parametrize("seed", range(5))
def test_daily_totals_agree_with_gtfs_kit(seed, tmp_path):
    chance, feed = random.Random(seed), full_feed()
    weights = pd.Series([1, 2, 4, 8], index=list("abcd"))
    for service in "abc":
        start, end = (f"202603{chance.randint(*span):02}" for span in ((1, 15), (10, 28)))
        feed.service(service, chance.choices("01", k=7), start, end)
    for _ in range(30):
        change = {
            "date": f"202603{chance.randint(1, 28):02}",
            "exception_type": chance.choice("12"),
        }
        feed.add("calendar_dates", service_id=chance.choice("abcd"), **change)
    calendar = read_calendar(read_feed(feed.write(tmp_path / "feed.zip")))
    totals = calendar.daily_totals(weights)
    for date in (dt.date(2026, 3, day) for day in range(1, 30)):
        expected = weights[weights.index.isin(calendar.services_on(date))].sum()
        assert totals.get(date.toordinal(), 0) == expected
