import json

import pytest

from fareline.common.errors import InputError
from support.feed_cases import Town, by_route, by_stop, hour, trips_by_pair
from support.feeds import week_town

BOARDINGS = {"A": 90, "B": 60, "C": 70, "D": 20, "E": 10}
BY_STOP = "stop_id,boardings\n" + "\n".join(f"{stop},{n}" for stop, n in BOARDINGS.items())


def fitted(town, text, **settings):
    return town.case(counts=town.file(text, "counts.csv"), **settings)


def boardings(case):
    return by_stop(case, hour(case).call_boardings)


def test_boardings_by_stop_are_met_and_reported(town):
    case = fitted(town, BY_STOP + "\nTotal,250")
    assert boardings(case) == pytest.approx(BOARDINGS, rel=0.01)
    (fit,) = json.loads(json.dumps(case.demand_report, allow_nan=False))["fit"]
    assert (fit["counted"], fit["share_met"]) == (250, 1)
    assert {one["place"]: one["modelled"] for one in fit["places"]} == pytest.approx(
        boardings(case)
    )
    assert town.warnings == ""


@pytest.mark.slow
def test_the_counts_of_a_known_matrix_are_recovered_on_a_crowded_network(town):
    table = (
        ",A,B,C,D,E\nA,0,50,200,90,40\nB,9,0,150,30,60\nC,20,5,0,70,8\nD,30,10,4,0,6\nE,5,40,9,7,0"
    )
    truth = town.case(demand=town.file(table))
    on, off = boardings(truth), by_stop(truth, hour(truth).call_alightings)
    case = fitted(town, "stop,ons,offs\n" + "\n".join(f"{s},{on[s]},{off[s]}" for s in on))
    assert hour(truth).call_load_factor.max() > 1
    assert boardings(case) == pytest.approx(on, rel=0.01)
    assert by_stop(case, hour(case).call_alightings) == pytest.approx(off, rel=0.05)


def test_boardings_by_route(town):
    case = fitted(town, "Route;Boardings\n1;3.000,0\n2;500", counts_scale=0.1)
    assert by_route(case, hour(case).line_boardings) == pytest.approx({"1": 300, "2": 50}, rel=0.01)


def test_counts_of_one_route_scale_the_others_too(town):
    before = town.case()
    before = by_route(before, hour(before).line_boardings)
    case = fitted(town, f"route_id,boardings\n1,{2 * before['1']}")
    assert by_route(case, hour(case).line_boardings)["2"] == pytest.approx(
        2 * before["2"], rel=0.02
    )


def test_boardings_by_route_and_direction(town):
    case = fitted(town, "route_id,direction_id,boardings\n1,0,200\n1,1,50")
    by_line = hour(case).line_boardings
    lines = case.directions.iloc[case.model.network.direction].assign(boardings=by_line)
    met = lines.query("route_id == '1'").groupby("direction")["boardings"].sum()
    assert list(met) == pytest.approx([200, 50], rel=0.01)


@pytest.mark.slow
def test_counts_by_route_and_stop_see_only_that_route(town):
    case = fitted(town, "route,stop,boardings\n2,B,15\n2,E,40\n1,A,80")
    assert boardings(case)["E"] == pytest.approx(40, rel=0.01)
    assert boardings(case)["B"] > 16
    assert [fit["by"] for fit in case.demand_report["fit"]] == ["stop", "route"]


def test_counts_by_trip_keep_to_the_window_and_stand_for_uncounted_trips(town):
    # Route 1 leaves A as t0 at 06:00, t4 at 07:00 and t5 at 07:15; four leave each hour.
    case = fitted(town, "trip_id,stop_id,on\nt0,A,500\nt4,A,10\nt5,A,30")
    assert boardings(case)["A"] == pytest.approx(4 * 20, rel=0.01)
    assert "1 trip of counts.csv not starting in the window (t0)" in town.warnings
    assert "no counts for 30 trips" in town.warnings


def test_repeated_rows_add_up_and_unknown_stops_are_named(town):
    case = fitted(town, "stop_id,boardings\nA,30\nA,60\nQ,10\nB,")
    assert boardings(case)["A"] == pytest.approx(90, rel=0.01)
    assert case.demand_report["left_out"][0]["names"] == ["Q in row 4"]
    assert "Added 1 row of counts.csv" in town.warnings
    assert "blank boardings in 1 row of counts.csv as not counted (5)" in town.warnings


def test_an_old_matrix_is_brought_up_to_the_counts(town):
    old = town.file("origin,destination,trips\nA,C,10\nA,D,30\nD,A,5")
    trips = trips_by_pair(fitted(town, "stop_id,boardings\nA,80\nD,20", demand=old))
    assert trips == pytest.approx({("A", "C"): 20, ("A", "D"): 60, ("D", "A"): 20}, rel=0.01)


@pytest.mark.slow
def test_counts_that_contradict_each_other_favour_boardings_and_say_so(town):
    rows = "\n".join(f"{stop},{count},{0.8 * count}" for stop, count in BOARDINGS.items())
    case = fitted(town, "stop_id,boardings,alightings\n" + rows)
    assert boardings(case) == pytest.approx(BOARDINGS, rel=0.05)
    assert "counts of alightings by stop by more than 5%" in town.warnings


def test_columns_can_be_chosen(town):
    case = fitted(town, "Linie,Ein\n2,50", counts_place_field="Linie", boardings_field="Ein")
    assert by_route(case, hour(case).line_boardings)["2"] == pytest.approx(50, rel=0.01)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("stop_id,people\nA,5", "name it with boardings_field"),
        ("where,boardings\nA,5", "name it with counts_place_field"),
        ("stop_id,boardings\nA,many", "row 2: boardings 'many' is not a number"),
        ("stop_id,boardings\nQ,5", r"None of the boardings .*\(Q in row 2\)"),
        ("stop_id,boardings\nA,0", "holds no boardings"),
        ("stop_id,boardings\nA,", "holds no boardings"),
        ("train,stop_id,boardings\n9,A,5", "counts_trip_field = none"),
    ],
)
def test_bad_counts_are_refused(town, table, message):
    with pytest.raises(InputError, match=message):
        fitted(town, table)


def test_a_days_riders_board_when_their_route_calls_at_their_stop(tmp_path):
    """Route 4 runs in from G in the morning peak only, and out again in the afternoon."""
    feed = week_town()
    feed.stop("G", 4, 6)
    feed.route("4")
    for direction, (stops, first) in enumerate([("GC", 7 * 60), ("CG", 16 * 60)]):
        for start in range(first, first + 90, 30):
            feed.trip("4", stops, start, direction_id=direction, service_id="weekday")
    town = Town(tmp_path, feed)
    text = "stop_id,route_id,boardings\nG,4,90\nC,4,60\nA,1,300\nB,2,200\nF,3,100"
    report = fitted(town, text, counts_per="day", periods="week").demand_report
    assert report["left_out"] == []
    routes = {one["route_id"]: one for one in report["routes"]}
    assert routes["4"]["counted"] == pytest.approx(routes["1"]["counted"] / 2)
    assert routes["4"]["modelled"] == pytest.approx(routes["4"]["counted"], 0.05)


def test_a_routes_count_includes_its_riders_at_stops_that_the_feed_lacks(town):
    case = fitted(town, "stop_id,route_id,boardings\nA,1,60\nZ,1,40\nE,2,50")
    first, second = ([one["counted"], one["modelled"]] for one in case.demand_report["routes"])
    assert first == pytest.approx([100, 60], 0.01) and second == pytest.approx([50, 50], 0.01)
    assert "boardings by route by more than 5% (1: 60.0 for 100.0)" in town.warnings


def test_zones_are_smallest_where_most_riders_were_counted(town):
    case = fitted(town, "stop_id,boardings\nA,500\nB,400\nC,1\nD,1\nE,1", max_zones=3)
    assert {"A", "B"} < set(case.zones["zone_id"])
