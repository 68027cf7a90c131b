from itertools import product

import numpy as np
import pytest

AREAS = {"west": "AB", "middle": "BC", "east": "DE"}


@pytest.fixture
def town(town):
    for area, stops in AREAS.items():
        for stop in stops:
            town.add("stop_areas", area_id=area, stop_id=stop)
    town.tables["routes"][0]["network_id"] = "trunk"
    town.add("route_networks", network_id="feeder", route_id="2")
    return town


def sell(town, amount, **more):
    town.add(
        "fare_products", **{"fare_product_id": amount, "amount": amount, "currency": "CAD", **more}
    )


def leg(town, amount, **rule):
    sell(town, amount)
    town.add("fare_leg_rules", fare_product_id=amount, **rule)


def test_areas_may_overlap(load, town):
    leg(town, 3, from_area_id="west", to_area_id="east")
    leg(town, 2, from_area_id="middle", to_area_id="east")
    loaded = load(town)
    assert loaded.rides("ABCD") == {"AD": 3, "BD": 2, "CD": 2}
    assert (loaded.fares().currency, loaded.transfer_discount()) == ("CAD", None)


def test_without_priorities_a_blank_means_all_that_is_not_named(load, town):
    leg(town, 1)
    leg(town, 4, network_id="trunk")
    leg(town, 5, network_id="trunk", from_area_id="west")
    loaded = load(town)
    assert loaded.rides("ABCD") == {"AB": 5, "AC": 5, "AD": 5, "BC": 5, "BD": 5, "CD": 4}
    # B lies in `middle` too, which no rule names.
    assert loaded.rides("BCE") == {"BC": 1, "BE": 1, "CE": 1}


def test_with_priorities_a_blank_means_anything_and_the_highest_wins(load, town):
    leg(town, 1)
    leg(town, 4, network_id="trunk")
    leg(town, 5, network_id="feeder", from_area_id="west", rule_priority=1)
    loaded = load(town)
    assert set(loaded.rides("ABCD").values()) == {1}
    assert loaded.rides("BCE") == {"BC": 5, "BE": 5, "CE": 1}


@pytest.mark.parametrize(("default", "fare"), [("adult", 3), ("child", 1), (None, 3)])
def test_the_default_rider_pays_on_the_cheapest_medium(load, town, default, fare):
    for rider, medium, amount in [("adult", "cash", 4), ("adult", "card", 3), ("child", "", 1)]:
        sell(town, amount, fare_product_id="p", rider_category_id=rider, fare_media_id=medium)
    for rider in ("adult", "child"):
        flag = int(rider == default)
        town.add("rider_categories", rider_category_id=rider, is_default_fare_category=flag)
    town.add("fare_leg_rules", fare_product_id="p")
    loaded = load(town)
    assert loaded.rides("BCE")["BC"] == fare
    assert bool(loaded.fares().warnings) == (default is None)


@pytest.mark.parametrize(
    ("window", "fare", "changes"),
    [("07:00-09:00", 3, False), ("09:00-10:00", 2, False), ("08:00-09:30", 3, True)],
)
def test_timeframes_follow_the_window(load, town, window, fare, changes):
    town.service("sunday", days="0000001")
    town.add("timeframes", timeframe_group_id="sunday", service_id="sunday")
    for name, start, end in [("peak", "06:00:00", "09:00:00"), ("off", "09:00:00", "24:00:00")]:
        hours = {"start_time": start, "end_time": end}
        town.add("timeframes", timeframe_group_id=name, service_id="daily", **hours)
    for amount, name in enumerate(["sunday", "off", "peak"], start=1):
        leg(town, amount, from_timeframe_group_id=name)
    loaded = load(town, window=window)
    assert loaded.rides("BCE")["BC"] == fare
    assert bool(loaded.fares().warnings) == changes


@pytest.mark.parametrize(
    ("kind", "fee", "discount"), [(0, "", 1), (0, 1, 0.75), (1, -2, 0.5), (1, "", 0), (2, 7, 0.25)]
)
def test_transfer_rules(load, town, kind, fee, discount):
    leg(town, 4, leg_group_id="bus")
    if fee:
        sell(town, fee)
    groups = {"from_leg_group_id": "bus", "to_leg_group_id": "bus"}
    town.add("fare_transfer_rules", **groups, fare_transfer_type=kind, fare_product_id=fee)
    assert load(town).shares_paid("ABCD", "BCE") == [1, 1 - discount]


def test_joined_legs_are_one_journey(load, town):
    town.tables["route_networks"][0]["network_id"] = "trunk"
    for number, (start, end) in enumerate(product(AREAS, repeat=2), start=1):
        leg(town, number, from_area_id=start, to_area_id=end)
    assert load(town).fares().journey is None
    town.add("fare_leg_join_rules", from_network_id="trunk", to_network_id="trunk")
    assert load(town).fares().journey(np.array([0, 4]), np.array([4, 0])).tolist() == [3, 7]


@pytest.mark.parametrize(("network", "fare"), [("", 3), ("trunk", 2), ("unused", 2)])
def test_v2_is_used_unless_v1_prices_more(load, town, network, fare):
    town.fare("old", 2)
    leg(town, 3, network_id=network)
    assert load(town).rides("ABCD")["AB"] == fare


def test_a_draft_of_v2_gives_way_to_v1(load, town):
    town.fare("old", 2)
    leg(town, 3)
    town.add("timeframes", timeframe_id="peak")
    loaded = load(town)
    assert loaded.rides("ABCD")["AB"] == 2
    assert "Left out Fares v2: timeframes.txt has no" in loaded.warnings
