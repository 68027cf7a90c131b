"""Reading a year of hourly trips between stations."""

from collections.abc import Iterator

import duckdb

import fareline
from fareline.common.tables import read_table

from .bench import Bench, Row

_YEAR = """
    SELECT DATE '2018-01-01' + day::INT AS date, hour, a.id AS origin, b.id AS destination,
           (1 + hash(day, hour, a.id, b.id) % 9)::INT AS trips
    FROM range(365) days(day), range(5, 24) hours(hour), stations a, stations b
    ORDER BY date, hour
"""
_STATIONS = 38


def ridership(bench: Bench) -> Iterator[Row]:
    """Ten million rows, in each form that they may come in."""
    pairs = read_table(bench.shared / "demand" / "bart_od_2018-10_avg_weekday.csv")
    ids = list(pairs["origin_stop_id"].unique()[:_STATIONS])
    feed, day = bench.feed("bart-2018"), "2018-10-17"
    fareline.inspect(feed, date=day)
    with duckdb.connect() as database:
        database.execute("CREATE TABLE stations AS SELECT unnest(?) AS id", [ids])
        database.execute(f"CREATE TABLE year AS {_YEAR}")
        for name in "year.csv", "year.csv.gz", "year.parquet":
            path = bench.scratch / name
            database.execute(f"COPY year TO '{path}'")
            cost = bench.command("assign", feed, "--date", day, "--demand", path, warm=True)
            label = f"`assign bart-2018 --demand {name}` ({path.stat().st_size / 1e6:.0f} MB)"
            yield label, f"{cost.seconds:.0f} s, {cost.gigabytes:.2f} GB", ""
