"""Routes that share a fare today keep sharing it, and may each have cheaper sections."""

import numpy as np
import pytest

from support.feeds import FeedBuilder
from support.reviews import parts_of


def menu_of(folder, fares, **settings):
    """Parallel routes with five stops. Each has one fare, or a function of a ride's two stops."""
    town = FeedBuilder()
    for route, fare in enumerate(fares):
        stops = [f"{route}-{number}" for number in range(5)]
        for km, stop in enumerate(stops):
            town.stop(stop, km**1.1, 3 * route, zone_id=stop)
        town.route(str(route))
        for start in range(360, 600, 20):
            town.trip(str(route), stops, start, direction_id=0)
        for board, alight in zip(*np.triu_indices(5, 1), strict=True):
            rule = {"route_id": route, "origin_id": stops[board], "destination_id": stops[alight]}
            price = fare(board, alight) if callable(fare) else fare
            town.fare(f"{route}-{board}-{alight}", f"{price:.2f}", rule)
    feed = town.write(folder / "town.zip")
    return parts_of(feed, **{"vary": "fares", "journey_fares": False, **settings}).menu


def groups(menu):
    return sorted(lever.routes for lever in menu.fares.levers)


def falling_from(top):
    return lambda board, alight: top - (board > 1)


def by_distance(board, alight):
    return 2 + 0.5 * (alight - board - 1)


@pytest.mark.parametrize(
    ("fares", "settings", "expected"),
    [
        ([2, 3, 2, 3, 5], {}, [(0, 2), (1, 3), (4,)]),
        ([2, 2, 2], {"route_fares": True}, [(0,), (1,), (2,)]),
        ([2, 2, 2], {"routes": {"1": {"lock_fare": True}}}, [(0, 2)]),
        ([2, by_distance, 4], {}, [(0, 1), (2,)]),
        ([2, falling_from(2), falling_from(2)], {}, [(0, 1, 2)]),
        ([*map(falling_from, (4, 4, 5, 6)), 7], {}, [(0,), (1,), (2,), (3,), (4,)]),
    ],
    ids=["flat", "lifted", "locked", "a table", "one fare with sections", "fares of their own"],
)
def test_which_routes_share_a_fare(fares, settings, expected, tmp_path):
    assert groups(menu_of(tmp_path, fares, **settings)) == expected


def fares_under(menu, *selection):
    return menu.plan_of(selection).fares.price(menu.today.model.rides).fare


def test_one_routes_bounds_hold_for_all_that_share_its_fare(tmp_path):
    menu = menu_of(tmp_path, [2, 2], routes={"0": {"max_fare": 2.1}})
    fares = [set(fares_under(menu, option)) for option in menu.options]
    assert fares == [{1.6}, {1.7}, {1.8}, {1.9}, {2.1}]


@pytest.mark.parametrize("bounded", ["0", "1"])
def test_a_shared_fare_table_keeps_to_the_bounds_of_each_route(bounded, tmp_path):
    menu = menu_of(tmp_path, [by_distance] * 2, routes={bounded: {"max_fare": 3.9}})
    dearest = max(fares_under(menu, option).max() for option in menu.options)
    assert dearest == pytest.approx(3.9)


def test_a_section_is_cheaper_than_today_and_than_the_shared_fare(tmp_path):
    menu = menu_of(tmp_path, [2, 2], min_worth=0)
    ones, position = np.ones(10), menu.today.model.rides.position
    (section,) = menu.fares.sectioned(np.where(np.arange(10) < 5, 0.9, 1.0), ones, ones)
    lowest, *_, highest = menu.options
    in_section = (position > 1) & (position < 5)
    assert fares_under(menu, section).tolist() == np.where(in_section, 1.8, 2).tolist()
    assert fares_under(menu, section, highest).tolist() == np.where(in_section, 1.8, 2.4).tolist()
    assert menu.clashes((section, highest)) == []
    assert menu.clashes((section, lowest)) == [(lowest, section)]
    assert menu.without_clashes((section, lowest)) == (lowest,)
