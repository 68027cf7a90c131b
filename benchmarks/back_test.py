"""`python -m benchmarks.back_test`: forecasts Caltrain's electric timetable from its diesel one.

docs/validation.md has the method. Nothing here is fitted to the counts of 2025.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

import fareline

MONTHS = ("March", "April", "May")


def weekday_riders(workbook: Path, year: int) -> pd.Series:
    """By station, the mean of the months' average weekdays."""
    rows = pd.read_excel(workbook)
    rows = rows[rows["Month, Year of Date"].ffill().isin([f"{month} {year}" for month in MONTHS])]
    return rows.groupby("Origin Station")["Average Weekday Ridership"].mean()


def forecast(feeds: Path, riders: pd.Series) -> fareline.Results:
    with tempfile.TemporaryDirectory() as scratch:
        counts = Path(scratch, "counts.csv")
        riders.rename("boardings").rename_axis("station").to_csv(counts)
        return fareline.assign(
            feeds / "caltrain-2024-diesel.zip",
            scenario=feeds / "caltrain-2024-electric.zip",
            counts=counts,
            counts_per="day",
            date="2024-04-17",
            window="06:00-20:00",
            value_of_time=25,
        )


def growth_by_station(stops: pd.DataFrame, stations: pd.Index) -> pd.Series:
    """The forecast growth in boardings. A platform's name begins with its station's."""
    names = stops["stop_name"]
    station = names.str.extract(f"^({'|'.join(stations)})", expand=False)
    if station.isna().any():
        raise SystemExit(f"No station for {', '.join(names[station.isna()])}")
    boardings = stops.groupby(station)[["boardings", "boardings_today"]].sum()
    return boardings["boardings"] / boardings["boardings_today"] - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the test data")
    shared = parser.parse_args().shared
    workbook = shared / "demand" / "caltrain_stations_by_month.xlsx"
    before, after = (weekday_riders(workbook, year) for year in (2024, 2025))
    results = forecast(shared / "feeds", before[before > 0])
    today, scenario = results.summary["plans"].values()

    table = pd.DataFrame({"riders in 2024": before, "observed": after / before - 1})
    table["forecast"] = growth_by_station(results.plans["scenario"].stops, before.index)
    table = table.dropna().sort_values("riders in 2024", ascending=False)
    low, high = (end["trips"] / today["trips"] - 1 for end in scenario["range"].values())
    growth = table[["forecast", "observed"]]
    print(*results.summary["assumed"], *results.summary["warnings"], "", sep="\n")
    print(table.round(2).to_string(), end="\n\n")
    print(
        f"Forecast: trips {scenario['trips'] / today['trips'] - 1:+.0%} ({low:+.0%} to {high:+.0%})"
    )
    print(f"Observed: riders {after.sum() / before.sum() - 1:+.0%}")
    for method in ("spearman", "pearson"):
        correlation = growth.corr(method).iloc[0, 1]
        print(f"Correlation of growth at {len(table)} stations ({method}): {correlation:.2f}")


if __name__ == "__main__":
    main()
