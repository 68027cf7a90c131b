"""Another network, evaluated with today's riders."""

import pandas as pd
import pyogrio
import pytest

import fareline
from fareline import InputError
from fareline.pipeline.results.folder.read import read_results
from support.feeds import WEDNESDAY, FeedBuilder, week_town
from support.shared import shared

pytestmark = pytest.mark.slow

TRIPS = "origin,destination,trips\nA,D,100\nB,E,40\nE,C,10\n"
PLACES = {"A": (0, 0), "B": (2, 0), "C": (4, 0), "D": (6, 0), "E": (4, 2), "F": (4, -3)}
TODAY = {"1": "ABCD", "2": "BCE"}
FIGURES = ("trips", "boardings", "revenue", "operating_cost", "fleet", "average_wait_minutes")


def town(lines=TODAY, fare=2, places=PLACES, prefix="", headway=15, **fare_columns):
    """`prefix` goes before every id, and leaves the names as they are."""
    feed = FeedBuilder()
    for name, place in places.items():
        feed.stop(prefix + name, *place, stop_name=name)
    for name, stops in lines.items():
        feed.line(prefix + name, [prefix + stop for stop in stops], headway, route_short_name=name)
    if fare:
        feed.fare("single", fare, **fare_columns)
    return feed


@pytest.fixture
def evaluate(tmp_path):
    def run(scenario, today=None, trips=TRIPS, output=None, call=fareline.assign, **settings):
        if trips:
            (tmp_path / "trips.csv").write_text(trips)
            settings |= {"demand": tmp_path / "trips.csv", "demand_per": "hour"}
        source = (today or town()).write(tmp_path / "today.zip")
        proposed = scenario.write(tmp_path / "proposed.zip")
        return call(source, output, scenario=proposed, **{"date": WEDNESDAY} | settings)

    return run


def figures(results, plan="scenario"):
    return {key: results.summary["plans"][plan][key] for key in FIGURES}


def said(results):
    return "\n".join(results.summary["assumed"] + results.summary["warnings"])


def grid(folder):
    """A cell 300 m north of each stop."""
    rows = [
        ",".join([name, *FeedBuilder().position(east, north + 0.3), str(100 + 50 * east)])
        for name, (east, north) in PLACES.items()
    ]
    (folder / "grid.csv").write_text("\n".join(["zone_id,lon,lat,population", *rows]))
    return folder / "grid.csv"


@pytest.mark.parametrize(
    ("zones", "prefix"), [("stops", "x"), ("clusters", ""), ("file", "x"), ("merged", "x")]
)
def test_todays_network_gives_today_whatever_its_ids(evaluate, tmp_path, zones, prefix):
    settings = {
        "stops": {},
        "clusters": {"trips": None, "zones": 3},
        "file": {"zones": grid(tmp_path)},
        "merged": {"trips": None, "zones": grid(tmp_path), "max_zones": 3},
    }[zones]
    results = evaluate(town(prefix=prefix), **settings)
    assert figures(results) == pytest.approx(figures(results, "today"), rel=1e-9)
    tables = results.plans["scenario"]
    assert set(tables.routes["status"]) == {"kept"}
    for table in (tables.routes, tables.fare_stops, tables.stops):
        assert list(table["boardings"]) == pytest.approx(list(table["boardings_today"]))
    assert prefix or "In the scenario" not in said(results)


def test_a_thinner_dearer_feed_is_the_same_as_that_what_if(evaluate):
    """Placeholders that rest on the typical fare must not rise with the scenario's."""
    what_if = {route: {"headway": 30, "fare": 3} for route in TODAY}
    results = evaluate(town(fare=3, headway=30), what_if=what_if)
    assert figures(results) == pytest.approx(figures(results, "what_if"))
    scenario, edited = (results.summary["plans"][name] for name in ("scenario", "what_if"))
    assert scenario["gain"] == pytest.approx(edited["gain"], rel=1e-4)
    assert scenario["range"]["high"] == pytest.approx(edited["range"]["high"], rel=1e-4)


def test_a_year_keeps_its_classes_and_calibration(evaluate):
    dearer = week_town()
    dearer.tables["fare_attributes"][0]["price"] = "3.00"
    results = evaluate(
        dearer,
        week_town(),
        trips=None,
        what_if={route: {"fare": 3} for route in "123"},
        classes={
            "child": {"share": 0.2, "fare_factor": 0.5},
            "pass": {"share": 0.1, "pass_price": 1},
        },
        annual_boardings=1e6,
        annual_revenue=1.2e6,
        annual_cost=3e6,
    )
    scenario, edited = (results.summary["plans"][name] for name in ("scenario", "what_if"))
    assert scenario["year"] == pytest.approx(edited["year"])
    assert scenario["year"]["operating_cost"] == pytest.approx(3e6)
    assert "every rider pays the posted fare" not in said(results)
    assert scenario["classes"]["pass"] == pytest.approx(edited["classes"]["pass"])


def test_days_come_from_its_own_calendar_and_may_have_no_service(evaluate, tmp_path):
    later = week_town()
    for row in later.tables["calendar"]:
        row |= {"start_date": "20270104", "end_date": "20270630", "sunday": "0"}
    results = evaluate(later, week_town(), None, tmp_path / "out", periods="week")
    today, scenario = results.summary["plans"].values()
    dates = pd.to_datetime(pd.Series(scenario["dates"]))
    assert set(dates.dt.year) == {2027}
    assert list(dates[["midday", "saturday", "sunday"]].dt.day_of_week) == [2, 5, 6]
    assert scenario["periods"]["saturday"] == pytest.approx(today["periods"]["saturday"], abs=1e-6)
    sunday = scenario["periods"]["sunday"]
    assert (sunday["trips"], sunday["operating_cost"]) == (0, 0)
    assert sunday["trips_without_path"] == pytest.approx(today["periods"]["sunday"]["trips"])
    assert "Nothing runs in 1 period (sunday)" in said(results)


def test_a_redesign_is_counted_mapped_reported_and_exported(evaluate, tmp_path):
    out = tmp_path / "out"
    evaluate(town({"1": "ABC", "3": "CDF"}, prefix="x"), output=out)
    results = read_results(out)
    tables = results.plans["scenario"]
    assert results.summary["plans"]["scenario"]["trips_without_path"] == pytest.approx(50)
    lost = tables.zones.set_index("zone_id")["trips_without_path"]
    assert dict(lost[lost > 0]) == pytest.approx({"B": 40, "E": 10})

    routes = tables.routes.query("direction == 0").set_index("route_name")
    assert dict(routes["status"]) == {"1": "rerouted", "3": "new", "2": "removed"}
    assert list(routes["former_id"]) == ["1", "", "2"]
    assert (list(routes["frequency_today"]), list(routes["frequency"])) == ([4, 0, 4], [4, 4, 0])
    assert list(routes["frequency_change"].fillna(999)) == [0, 999, -100]
    for table in (tables.routes, tables.stops):
        for column, plan in (("boardings", "scenario"), ("boardings_today", "today")):
            assert table[column].sum() == pytest.approx(figures(results, plan)["boardings"])
    streets = pyogrio.read_dataframe(out / "scenario.gpkg", layer="corridors")
    assert {(0, 4), (4, 0), (4, 8)} <= set(
        zip(streets["frequency"], streets["frequency_today"], strict=True)
    )

    report = (out / "report.html").read_text(encoding="utf-8")
    assert "50.0 of today’s trips an hour (33.3%) are left with no path" in report
    assert "adds 1 route, removes 1 route and changes the stops of 1 route" in report
    assert "nan" not in report.split()

    warnings = fareline.export(out, export="gtfs,shp,csv,xlsx")
    assert "scenario.gtfs.zip: Not written, because the scenario is already a feed." in warnings
    assert len(pyogrio.read_dataframe(out / "scenario_shp" / "routes.shp")) == 6
    assert pd.read_csv(out / "scenario_csv" / "fields.csv")["meaning"].notna().all()
    with pytest.raises(InputError, match="is of another network"):
        fareline.assign(tmp_path / "today.zip", plan=[out / "scenario.plan.csv"])


def test_an_id_that_goes_to_another_route_is_not_confused_with_it(evaluate):
    renumbered = town({"2": "ABCD"})
    renumbered.tables["routes"][0]["route_short_name"] = "1"
    routes = evaluate(renumbered).plans["scenario"].routes.query("direction == 0")
    assert routes[["route_id", "former_id", "status"]].to_numpy().tolist() == [
        ["2", "1", "kept"],
        ["2 (today)", "2", "removed"],
    ]


@pytest.mark.parametrize(("km", "lost"), [(0.3, 0), (0.9, 50)])
def test_riders_walk_to_a_stop_that_moves_within_reach(evaluate, km, lost):
    results = evaluate(town(places=PLACES | {"E": (4, 2 + km)}))
    assert results.summary["plans"]["scenario"]["trips_without_path"] == pytest.approx(lost)
    pairs = results.plans["scenario"].pairs.set_index("origin")
    assert pairs.loc["E", "trips"] < 0.95 * pairs.loc["E", "trips_today"]


def test_settings_may_name_a_route_that_only_one_network_has(evaluate):
    rates = {"2": {"cost_per_hour": 10}, "3": {"cost_per_hour": 70}}
    results = evaluate(town({"1": "ABCD", "3": "BCE"}), routes=rates, cost_per_hour=50)
    routes = results.plans["scenario"].routes.groupby("route_id").sum(numeric_only=True)
    assert routes.loc["3", "operating_cost"] == pytest.approx(
        7 * routes.loc["2", "operating_cost_today"]
    )


def test_another_operator_and_a_second_feed_stay_as_they_are(evaluate, tmp_path):
    rival = town({"1": "FC"})
    rival.tables["agency"][0]["agency_name"] = "Rival"
    extra = [rival.write(tmp_path / "rival.zip")]
    rates = {"today:1": {"cost_per_hour": 10}}
    results = evaluate(
        town(), trips=None, extra_feeds=extra, own_agencies=["Town Transit"], routes=rates
    )
    assert figures(results) == pytest.approx(figures(results, "today"))
    assert set(results.plans["scenario"].routes["route_id"]) == {"today:1", "2", "rival:1"}


def test_a_feed_with_no_fares_takes_todays_typical_one(evaluate):
    results = evaluate(town(fare=None))
    assert figures(results) == pytest.approx(figures(results, "today"))
    assert "The scenario has no fares, so each of its rides costs 2." in said(results)


def test_what_cannot_be_compared_is_refused(evaluate, tmp_path):
    far = {name: (east + 50, north) for name, (east, north) in PLACES.items()}
    with pytest.raises(InputError, match=r"proposed\.zip: None of its stops is within 800 m"):
        evaluate(town(places=far))
    with pytest.raises(InputError, match="Its fares are in USD, and today's are in EUR"):
        evaluate(town(currency_type="USD"))
    with pytest.raises(InputError, match="today's feed has none; give today_fare"):
        evaluate(town(), town(fare=None))
    with pytest.raises(InputError, match="a scenario needs a GTFS feed as the source"):
        fareline.assign(shared("reference/four-routes.json"), scenario=tmp_path / "proposed.zip")


def test_a_search_says_that_it_leaves_the_scenario_out(evaluate):
    results = evaluate(town(), call=fareline.optimize, vary="frequencies")
    assert "scenario" not in results.plans
    assert "The scenario, proposed.zip, is left out" in said(results)
