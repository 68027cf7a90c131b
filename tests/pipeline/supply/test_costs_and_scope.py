import pandas as pd
import pytest

from fareline.common.errors import InputError
from fareline.pipeline.settings.notes import Notes
from fareline.pipeline.settings.study import Study
from fareline.pipeline.supply.route_settings import merge_route_settings
from support.feed_cases import by_route, hour, route_of_lines
from support.feeds import small_town

ROUTES = pd.DataFrame({"route_id": ["01", "2", "T"], "mode": ["bus", "bus", "tram"]})


def merged(town, table=None, **settings):
    study = Study(source="town.json", route_table=table and town.file(table), **settings)
    return merge_route_settings(study, ROUTES, Notes(study))


def test_a_route_beats_its_mode_which_beats_the_study(town):
    table = "route_id,mode,capacity,cost_per_km\n01,bus,60,\n2,,65,\n,Bus,70,4\n"
    routes = merged(town, table, capacity=90, cost_per_km=1, routes={"2": {"capacity": 30}})
    assert {route: (one.capacity, one.cost_per_km) for route, one in routes.items()} == {
        "01": (60, 4),
        "2": (30, 4),
        "T": (90, 1),
    }


def test_a_table_from_a_european_spreadsheet(town):
    table = "Costs 2026\n\nRoute ID;Cost per km;Lock fare\n1;2,5;Yes\n;;\nt;1.200,5;\nTotal;1203;"
    routes = merged(town, table)
    assert (routes["01"].cost_per_km, routes["01"].lock_fare) == (2.5, True)
    assert (routes["T"].cost_per_km, routes["T"].lock_fare) == (1200.5, None)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("route_id,capacity\n9,50", "row 2: there is no route with the id '9'"),
        ("mode,capacity\nbuss,50", "row 2: there is no mode 'buss'"),
        ("route_id,capacity\n2,0", "row 2: capacity should be greater than 0"),
        ("route_id,capacity\n2,50\n2,60", "row 3: 2 is listed again"),
        ("route_id,capacity\n,50", "row 2: there is neither"),
        ("route_id,capacty\n2,50", "did you mean capacity"),
        ("route_id,lock_fare\n2,maybe", "row 2: lock_fare 'maybe'"),
        ("route_id,colour\n2,red", "has none of the columns"),
        ("name,capacity\n2,50", "needs a route_id or a mode"),
    ],
)
def test_a_bad_table_is_refused(town, table, message):
    with pytest.raises(InputError, match=message):
        merged(town, table)


def test_a_route_that_runs_at_other_hours_is_no_error(town):
    town.feed.line("night", "AB", first=60, last=120)
    town.case(route_table=town.file("route_id,capacity\nnight,40\n1,50"))
    assert "1 route with no trips in the window (night)" in town.warnings
    with pytest.raises(InputError, match="no route with the id 'owl'"):
        town.case(routes={"owl": {"capacity": 40}})


def test_costs_and_fleet_count_distance_time_and_layover(town):
    table = "route_id,cost_per_km,cost_per_hour,layover_minutes\n1,2,60,12"
    case = town.case(route_table=town.file(table))
    network, frequency = case.model.network, case.model.today.frequency[0]
    # Eight runs an hour each: route 1 of 6 km and 18 minutes, route 2 of 12 minutes.
    km = by_route(case, frequency * network.km)["1"]
    assert 8 * 6 <= km <= 8 * 6 * 1.4
    costs = by_route(case, frequency * network.cost_per_departure)
    assert costs == pytest.approx({"1": 2 * km + 60 * 4, "2": 80 * 1.6 * 1.1})
    assert case.today.fleet == pytest.approx(4 + 1.6 * 1.1)
    assert (
        "cost_per_hour = 80 (a placeholder cost of 40 typical fares, on 1 route: 2)" in town.assumed
    )


def test_a_gap_in_a_column_of_costs_is_said(town):
    town.case(route_table=town.file("route_id,cost_per_km,cost_per_hour\n1,2,60\n2,,60"))
    assert "cost_per_km = 0 (only the other rate is given, on 1 route: 2)" in town.assumed


def test_only_a_route_that_plans_may_cut_is_warned_of_having_no_riders(town):
    demand = town.file("origin,destination,trips\nA,D,10")
    town.case(demand=demand)
    assert "no riders on 1 route, which plans will cut back (2)" in town.warnings
    town.case(demand=demand, optimize_routes="1")
    assert "no riders" not in town.warnings


def with_rival(town):
    town.feed.agency("B", "Rival Buses")
    town.feed.line("3", "AE", agency_id="B")


@pytest.mark.parametrize(
    ("settings", "optimised", "owned"),
    [
        ({}, "123", "123"),
        ({"optimize_routes": "2"}, "2", "12"),
        ({"optimize_agencies": "rival buses"}, "3", "3"),
        ({"own_agencies": "A"}, "12", "12"),
        ({"optimize_routes": "1", "own_agencies": "A,B"}, "1", "123"),
    ],
)
def test_others_routes_compete_but_earn_the_operator_nothing(town, settings, optimised, owned):
    with_rival(town)
    case = town.case(**settings)
    boardings = by_route(case, hour(case).line_boardings)
    assert set(case.directions.query("optimised")["route_id"]) == set(optimised)
    assert set(route_of_lines(case)[case.model.network.owned]) == set(owned)
    assert min(boardings.values()) > 0
    assert case.today.revenue == pytest.approx(2 * sum(boardings[route] for route in owned))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"optimize_routes": "9"}, "optimize_routes: no route '9'"),
        ({"own_agencies": "Z"}, "own_agencies: no agency 'Z'"),
        ({"optimize_routes": "3", "own_agencies": "A"}, "not in own_agencies"),
    ],
)
def test_a_bad_scope_is_refused(town, settings, message):
    with_rival(town)
    with pytest.raises(InputError, match=message):
        town.case(**settings)


@pytest.mark.slow
def test_feeds_with_the_same_ids_stay_apart(town):
    other = small_town(lat=10.002).write(town.folder / "other.zip")
    case = town.case(extra_feeds=[other], optimize_routes="town:1", routes={"other:2": {"fare": 5}})
    assert set(route_of_lines(case)[case.model.network.owned]) == {"town:1", "town:2"}
    assert case.route_settings["other:2"].fare == 5
    with pytest.raises(InputError, match="no route with the id '1'"):
        town.case(extra_feeds=[other], routes={"1": {"fare": 5}})
