"""`python -m benchmarks.back_test`: forecasts of real changes, beside what riders then did.

docs/validation.md has the method. Every setting has its default, and none is fitted to these data.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import fareline
from fareline.schema.annual import period_hours

BART_DAYS = {"weekday": ("2009-04-15", "06:00-22:00"), "sunday": ("2009-04-19", "09:00-22:00")}
CALTRAIN_MONTHS = ("March", "April", "May")


def bart(shared: Path, scratch: Path) -> Iterator[str]:
    """The fare rise and the evening and Sunday cuts of 2009."""
    folder = shared / "back-tests" / "bart-2009"
    for day, (date, window) in BART_DAYS.items():
        before, after = (folder / f"od_{when}_{day}.csv" for when in ("before", "after"))
        feeds = folder / "before.zip", folder / "after.zip"
        settings = {"demand": before, "demand_per": "day", "date": date, "window": window}
        yield f"\n{day}"
        yield from _forecast(*feeds, after, settings)


def caltrain(shared: Path, scratch: Path) -> Iterator[str]:
    """The electric timetable of September 2024."""
    rows = pd.read_excel(shared / "demand" / "caltrain_stations_by_month.xlsx")
    for year in 2024, 2025:
        months = [f"{month} {year}" for month in CALTRAIN_MONTHS]
        own = rows[rows["Month, Year of Date"].ffill().isin(months)]
        riders = own.groupby("Origin Station")["Average Weekday Ridership"].mean()
        riders[riders > 0].rename("boardings").rename_axis("station").to_csv(
            scratch / f"{year}.csv"
        )
    feeds = (shared / "feeds" / f"caltrain-2024-{power}.zip" for power in ("diesel", "electric"))
    settings = {"counts": scratch / "2024.csv", "counts_per": "day", "date": "2024-04-17"}
    before, after = feeds
    yield from _forecast(before, after, scratch / "2025.csv", settings | {"periods": "week"})


def _forecast(before: Path, after: Path, observed: Path, settings: dict[str, Any]) -> Iterator[str]:
    summary = fareline.assign(before, scenario=after, observed=observed, **settings).summary
    trips, ends = summary["plans"]["today"]["trips"], summary["plans"]["scenario"]["change_range"]
    yield from summary["observed"]["findings"]
    yield "The forecast's range is {:+.1%} to {:+.1%}.".format(
        *(end / trips for end in ends["trips"])
    )
    places = pd.DataFrame(summary["observed"]["places"]).set_index("place").query("before > 0")
    growth = places[["forecast", "observed"]].div(places["before"], axis=0) - 1
    yield f"The places' growth has a rank correlation of {growth.corr('spearman').iloc[0, 1]:.2f}."


def madison(shared: Path, scratch: Path) -> Iterator[str]:
    """Routes' weekday boardings, from a fit to the stops' totals and then to the routes' too."""
    folder = shared / "back-tests" / "madison"
    rows = pd.read_csv(folder / "weekday.csv")
    counted = rows.groupby("Route")["DailyBoard"].sum()
    for counts, zones in ("by_stop.csv", 200), ("by_stop.csv", 1500), ("weekday.csv", 200):
        results = fareline.assign(
            folder / "feed.zip", counts=folder / counts, max_zones=zones, periods="week"
        )
        routes = _per_weekday(results, results.plans["today"].routes, "boardings")
        error = _error(routes.groupby("Route").sum(), counted)
        yield f"Fitted to {counts} at {zones:,} zones: {error}"

    # The most that stop totals could show: every one met, and shared among its routes by service.
    calls = _per_weekday(results, results.plans["today"].fare_stops, "capacity")
    calls = calls[calls > 0].groupby(["StopID", "Route"]).sum()
    at_stop = rows.groupby("StopID")["DailyBoard"].sum()
    shared_out = (calls / calls.groupby("StopID").sum() * at_stop).groupby("Route").sum()
    yield f"Exact stop totals, shared by departures: {_error(shared_out, counted)}"
    unserved = ~pd.MultiIndex.from_frame(rows[["StopID", "Route"]]).isin(calls.index)
    share = rows["DailyBoard"][unserved].sum() / counted.sum()
    yield f"{share:.1%} of the boardings are at a stop that their route lacks in the feed."


def _per_weekday(results: fareline.Results, table: pd.DataFrame, column: str) -> pd.Series:
    """A column of hourly figures as a weekday's totals, by the numbers of Madison's files."""
    hours = {
        one["name"]: period_hours(results.summary)[one["name"]] / one["days_per_year"]
        for one in results.summary["periods"]
        if not one["name"].startswith(("saturday", "sunday"))
    }
    names = {"route_name": "Route", "stop_id": "StopID"}
    index = table[table.columns.intersection(list(names))].astype(int).rename(columns=names)
    totals = table[column] * table["period"].map(hours).fillna(0.0)
    return totals.set_axis(pd.MultiIndex.from_frame(index))


def _error(modelled: pd.Series, counted: pd.Series) -> str:
    both = pd.concat([modelled, counted], axis=1, keys=["modelled", "counted"], join="inner")
    misses, factor = both["modelled"] - both["counted"], both["modelled"] / both["counted"]
    worst = ", ".join(f"{route} ({factor[route]:.0%})" for route in misses.abs().nlargest(4).index)
    return (
        f"{misses.abs().sum() / both['counted'].sum():.1%} off; {(~factor.between(0.5, 2)).sum()} "
        f"of {len(both)} routes by more than a factor of two; most on routes {worst}."
    )


TESTS = {test.__name__: test for test in (bart, caltrain, madison)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", nargs="*", metavar="TEST", help=f"any of {', '.join(TESTS)}")
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the test data")
    options = parser.parse_args()
    if unknown := set(options.tests) - set(TESTS):
        parser.error(f"no such test: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.tests or TESTS:
            print(f"\n# {name}")
            for line in TESTS[name](options.shared, Path(scratch)):
                print(line, flush=True)


if __name__ == "__main__":
    main()
