"""Operators' data as published."""

import pandas as pd
import pytest

from fareline.pipeline.settings.study import Study
from support.feed_cases import by_route, by_stop, case_of, hour, trips_by_pair
from support.shared import shared


def bart(demand, **settings):
    source, demand = shared("feeds/bart-2018.zip"), shared(f"demand/{demand}")
    study = Study(source=source, date="2018-10-17", demand=demand, demand_scale=0.1, **settings)
    return case_of(study)[0]


def test_barts_trips_and_revenue_from_its_table_and_from_its_workbook():
    table = bart("bart_od_2018-10_avg_weekday.csv")
    lookup = shared("demand/station_code_to_stop_id.csv")
    workbook = bart("Ridership_201810.xlsx", demand_lookup=lookup)
    for case in (table, workbook):
        assert case.today.trips == pytest.approx(42_504, rel=0.001)
        assert case.today.revenue == pytest.approx(200_284, rel=0.01)
        (left_out,) = case.demand_report["left_out"]
        assert left_out["cause"] == "the same stop at both ends"
    # The table is the workbook rounded to two decimals.
    assert trips_by_pair(workbook) == pytest.approx(trips_by_pair(table), abs=0.001)


@pytest.mark.parametrize("by_train", [True, False])
def test_caltrains_morning_boardings_by_station(tmp_path, by_train):
    source, published = shared("feeds/caltrain.zip"), "demand/caltrain_2019_on_off_by_train.csv"
    case, _ = case_of(Study(source=source, date="2019-02-06", counts=shared(published)))
    trains = [int(trip) for pattern in case.timetable.patterns for trip in pattern.trip_ids]
    rows = pd.read_csv(shared(published))
    hourly = rows[rows["Traincode"].isin(trains)].groupby("Station")[["On", "off"]].sum() / 2
    if not by_train:
        hourly.to_csv(tmp_path / "counts.csv")
        case, _ = case_of(Study(source=source, date="2019-02-06", counts=tmp_path / "counts.csv"))

    modelled = by_stop(case, hour(case).call_boardings, "stop_name")
    assert len(trains) == 15
    for station, counted in hourly["On"][hourly["On"] > 0].items():
        name = f"{station.replace('Avenue', 'Ave')} Caltrain"
        assert modelled[name] == pytest.approx(counted, rel=0.05), station


def test_porto_alegre_with_both_feeds_and_its_grid():
    study = Study(
        source=shared("feeds/porto-alegre.zip"),
        extra_feeds=[shared("feeds/trensurb.zip")],
        zones=shared("demand/poa_hexgrid.csv"),
        date="2019-05-15",
        window="13:00-15:00",
        ridership=20_000,
    )
    case, _ = case_of(study)
    boardings = pd.Series(by_route(case, hour(case).line_boardings))
    by_feed = boardings.groupby(case.timetable.routes.set_index("route_id")["feed"]).sum()
    assert case.today.converged
    assert case.today.trips == pytest.approx(20_000)
    assert len(case.zones) > 1100
    assert list(by_feed > 10) == [True, True]
