from itertools import permutations

import pytest

from fareline.common.errors import InputError
from support.feed_cases import hour

# A to E takes both routes.
DEMAND = "origin,destination,trips\nA,D,10\nA,E,10"


def revenue(town, **settings):
    return town.case(demand=town.file(DEMAND), **settings).today.revenue


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, 60),
        ({"transfer_discount": 0.5}, 50),
        ({"transfer_discount": 1}, 40),
        ({"fare_yield": 0.5}, 30),
        ({"routes": {"2": {"fare": 5}}}, 90),
        ({"routes": {"2": {"fare": 0}}}, 40),
    ],
)
def test_what_riders_pay(town, settings, expected):
    assert revenue(town, **settings) == pytest.approx(expected)


def test_free_transfers_are_read_from_the_feed(town):
    town.feed.rows("fare_attributes")[0]["transfers"] = ""
    assert revenue(town) == pytest.approx(40)
    assert "transfer_discount" not in town.assumed


def test_an_unknown_fare_is_not_free(town):
    town.feed.add("fare_rules", fare_id="single", route_id="1")
    assert revenue(town) == pytest.approx(60)
    assert "today_fare = 2 (the typical fare, for 6 of 18 stop-to-stop rides" in town.assumed
    assert revenue(town, today_fare=3) == pytest.approx(70)


def test_without_fares_money_is_in_fare_units(town):
    del town.feed.tables["fare_attributes"]
    assert revenue(town) == pytest.approx(30)
    assert "one fare unit" in town.assumed
    assert town.case(today_fare=2.5).typical_fare == 2.5


def test_a_free_network_still_has_a_scale_for_money(town):
    town.feed.rows("fare_attributes")[0]["price"] = "0"
    case = town.case()
    assert (case.today.revenue, case.typical_fare) == (0, 1)
    assert case.today.trips > 0


@pytest.fixture
def metro(town):
    """A journey costs 1, plus how far apart its stops are in the alphabet."""
    del town.feed.tables["fare_attributes"]
    for stop in town.feed.rows("stops"):
        stop["zone_id"] = stop["stop_id"]
    for first, last in permutations("ABCDE", 2):
        rule = {"origin_id": first, "destination_id": last}
        town.feed.fare(first + last, 1 + abs(ord(first) - ord(last)), rule, transfers="")
    return town


def test_a_journey_fare_is_paid_once(metro):
    assert revenue(metro) == pytest.approx(10 * 4 + 10 * 5)


@pytest.mark.parametrize(
    "settings", [{"optimize_routes": "1"}, {"routes": {"1": {"lock_fare": True}}}]
)
def test_journeys_stay_exact_where_only_some_fares_may_change(metro, settings):
    assert hour(metro.case(**settings)).riders.journey_fare is None
    assert revenue(metro, **settings) == pytest.approx(10 * 4 + 10 * 5, 0.01)


def test_pricing_a_journeys_rides_by_themselves_is_said(metro):
    assert hour(metro.case(journey_fares=False)).riders.journey_fare is None
    assert "prices whole journeys" in metro.warnings


def test_journey_fares_need_a_feed_that_has_them(town):
    with pytest.raises(InputError, match="journey_fares is true"):
        town.case(journey_fares=True)
