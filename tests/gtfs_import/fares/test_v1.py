import pickle
from itertools import product

import numpy as np
import pytest

from fareline.common.errors import InputError
from support.feeds import small_town

ZONES = {"A": "1", "B": "1", "C": "2", "D": "3", "E": "4"}


@pytest.fixture
def town(town):
    for row in town.tables["stops"]:
        row["zone_id"] = ZONES[row["stop_id"]]
    return town


def test_no_fares_are_unknown_not_free(load, town):
    fares = load(town).fares()
    assert (fares.currency, fares.tickets, fares.journey) == (None, None, None)
    assert [np.isnan(ride).sum() for ride in fares.rides] == [16, 16, 9, 9]


def test_a_lone_fare_applies_everywhere(load, town):
    town.fare("flat", "2.50")
    loaded = load(town)
    assert loaded.rides("BCE") == {"BC": 2.5, "BE": 2.5, "CE": 2.5}
    assert (loaded.fares().currency, loaded.fares().warnings) == ("EUR", ())


def test_the_cheapest_match_wins_and_no_match_is_unknown(load, town):
    town.fare("boarding", 3, {"route_id": "1", "origin_id": "1"})
    town.fare("pair", 2, {"origin_id": "1", "destination_id": "2"})
    town.fare("free", 0, {"destination_id": "4"})
    town.fare("elsewhere", 1, {"origin_id": "9"}, {"route_id": "9"})
    loaded = load(town)
    assert loaded.rides("ABCD") == {"AB": 3, "AC": 2, "AD": 3, "BC": 2, "BD": 3}
    assert loaded.rides("BCE") == {"BC": 2, "BE": 0, "CE": 0}
    assert loaded.fares().warnings == (
        "Fare rules name 1 zone that no stop is in (9).",
        "No fare is given for 9 of 18 stop-to-stop rides, on 2 routes (1, 2).",
    )


def test_contained_zones_must_match_exactly(load, town):
    town.fare("one", 1, {"contains_id": "1"})
    town.fare("two", 2, {"contains_id": "1"}, {"contains_id": "2"})
    town.fare("three", 3, *({"contains_id": zone} for zone in "123"))
    town.fare("unserved", 0.5, *({"contains_id": zone} for zone in "239"))
    assert load(town).rides("ABCD") == {"AB": 1, "AC": 2, "BC": 2, "AD": 3, "BD": 3}


def test_a_platform_takes_its_stations_zone(load, town):
    town.stop("station", 0, zone_id="S", location_type=1)
    town.tables["stops"][0].update(zone_id="", parent_station="station")
    town.fare("f", 4, {"origin_id": "S", "destination_id": "3"})
    assert load(town).rides("ABCD") == {"AD": 4}


def test_one_fare_without_rules_is_the_standard_fare(load, town):
    town.fare("standard", 2)
    town.fare("express", 3, {"route_id": "2"})
    loaded = load(town)
    assert (loaded.rides("ABCD")["BC"], loaded.rides("BCE")["BC"]) == (2, 3)


@pytest.mark.parametrize("prices", [[0], [1, 2]])
def test_leftover_fares_price_nothing(load, town, prices):
    town.fare("express", 3, {"route_id": "2"})
    for price in prices:
        town.fare(f"left{price}", price)
    loaded = load(town)
    assert loaded.rides("ABCD") == {}
    assert "that no rule mentions" in loaded.fares().warnings[0]


def test_a_fare_keeps_to_its_agency(load, town):
    town.agency("B", "Other")
    town.tables["routes"][1]["agency_id"] = "B"
    town.fare("ours", 2, agency_id="A")
    town.fare("theirs", 1, agency_id="B")
    loaded = load(town)
    assert (loaded.rides("ABCD")["BC"], loaded.rides("BCE")["BC"]) == (2, 1)


@pytest.mark.parametrize(
    ("transfers", "paid"),
    [(0, [1, 1, 1, 1]), (1, [1, 0, 1, 0]), (2, [1, 0, 0, 1]), ("", [1, 0, 0, 0])],
)
def test_a_ticket_covers_as_many_transfers_as_it_says(load, town, transfers, paid):
    town.fare("flat", 2, transfers=transfers)
    assert load(town).shares_paid("ABCD", "BCE", "ECB", "DCBA") == paid


def test_a_feed_may_say_nothing_of_transfers(load, town):
    town.fare("flat", 2)
    del town.tables["fare_attributes"][0]["transfers"]
    assert load(town).fares().tickets is None


def test_a_ticket_for_one_route_covers_no_change(load, town):
    for route in "12":
        town.fare(route, 2, {"route_id": route}, transfers="")
    assert load(town).transfer_discount() == 0


def test_a_cheaper_ticket_is_topped_up_to_the_through_fare(load, town):
    town.fare("through", 2, {"route_id": "1"}, {"route_id": "2"}, transfers="")
    town.fare("single", 1, {"route_id": "2"})
    loaded = load(town)
    assert loaded.shares_paid("ABCD", "BCE") == [1, 0]
    assert loaded.shares_paid("ECB", "DCBA") == [1, 0.5]


def price_by_zone_pair(town, transfers):
    for a, b in product(range(1, 5), repeat=2):
        town.fare(f"{a}{b}", 10 * a + b, {"origin_id": a, "destination_id": b}, transfers=transfers)


def test_a_journey_fare_spans_routes_and_can_be_pickled(load, town):
    price_by_zone_pair(town, transfers="")
    journey = pickle.loads(pickle.dumps(load(town).fares())).journey
    assert journey(np.array([0, 4]), np.array([4, 3])).tolist() == [14, 43]


def test_there_is_no_journey_fare_if_each_ride_is_paid(load, town):
    price_by_zone_pair(town, transfers=0)
    assert load(town).fares().journey is None


def test_there_is_no_journey_fare_if_the_route_matters(load, town):
    price_by_zone_pair(town, transfers="")
    town.fare("cheap", 1, {"route_id": "2"}, {"route_id": "9"}, transfers="")
    assert load(town).fares().journey is None


@pytest.mark.parametrize("price", ["-1", "", "free", "1,500", "inf"])
def test_a_doubtful_price_is_refused(load, town, price):
    town.fare("flat", price)
    with pytest.raises(InputError, match=f"fare_attributes.txt, row 2: price '{price}' is"):
        load(town).fares()


def test_a_second_currency_within_a_feed_is_left_out(load, town):
    town.fare("a", 20, {"route_id": "1"}, currency_type="CZK")
    town.fare("b", 30, {"route_id": "2"}, currency_type="CZK")
    town.fare("euro", 1, {"route_id": "1"})
    loaded = load(town)
    assert (loaded.fares().currency, loaded.rides("ABCD")["AB"]) == ("CZK", 20)
    assert loaded.fares().warnings == ("Left out 1 fare not in CZK (euro).",)


def test_each_feed_keeps_its_own_fares_in_one_currency(load, town):
    other = small_town(21)
    town.fare("f", 2, transfers="")
    other.fare("f", 5, transfers="")
    fares = load(town, other, small_town(22)).fares()
    np.testing.assert_array_equal([r[0, 1] for r in fares.rides], np.repeat([2, 5, np.nan], 4))
    assert fares.journey is None and fares.tickets.discount is None

    other.tables["fare_attributes"][0]["currency_type"] = "USD"
    with pytest.raises(InputError, match=r"different currencies .* in EUR, .* in USD"):
        load(town, other).fares()
