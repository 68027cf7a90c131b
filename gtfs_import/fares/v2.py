"""Fares v2: the rules that price one leg, and what each product costs an ordinary rider."""

import datetime as dt
import re
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from ...common.wording import counted
from ..feed import Feed, fields
from ..schedule.calendars import read_calendar
from ..timetable import Timetable
from ..window import DAY
from .tariff import ANY_ZONE, FIRST_ZONE, NO_ZONE, Tariff, in_one_currency, read_prices

_FILE = "fare_leg_rules.txt"
_TIMEFRAMES = ["from_timeframe_group_id", "to_timeframe_group_id"]
_FARE = ["priority", "price", "currency", "leg_group_id"]

_ADULT = re.compile(r"adult|general|standard|regular|full|normal|erwachsen|plein", re.I)
_CONCESSION = re.compile(r"senior|child|youth|student|reduc|concession|disab|discount", re.I)
_PASS = re.compile(r"day|week|month|year|pass|24 ?h|tages|jour", re.I)


def read_tariff(
    feed: Feed, stops: pd.DataFrame, routes: pd.DataFrame, when: Timetable, warnings: list[str]
) -> Tariff:
    """Read the fares, by priority and then price. `stops` and `routes` are this feed's."""
    rules = _priced_rules(feed, warnings)
    rules = rules[_in_force(feed, rules, when, warnings)]
    rules = rules.sort_values(_FARE, ascending=[False, True, True, True])
    rules["fare"] = (~rules.duplicated(_FARE)).cumsum() - 1

    # Stops that lie in the same areas make one zone.
    areas = _areas(feed, stops)
    zone_of = {own: FIRST_ZONE + number for number, own in enumerate(dict.fromkeys(areas))}
    zones = np.full(stops.index.max() + 1, NO_ZONE)
    zones[stops.index] = [zone_of[own] for own in areas]
    origins, destinations = (_zones_meant(feed, end, zone_of) for end in ("from", "to"))
    by_network = {
        network: np.array(list(_zone_rules(own, origins, destinations)), np.int64).reshape(-1, 3)
        for network, own in rules.groupby("network_id")
    }
    by_route = {
        row: [by_network[network] for network in networks if network in by_network]
        for row, networks in _networks_meant(feed, routes)
    }
    return Tariff(rules.drop_duplicates("fare")[_FARE].reset_index(drop=True), zones, by_route)


def joins_all_legs(feed: Feed, routes: pd.DataFrame) -> bool:
    """Whether consecutive legs are priced as one, wherever and between whichever routes."""
    columns = ("from_network_id", "to_network_id", "from_stop_id", "to_stop_id")
    joined = set(map(tuple, feed.table("fare_leg_join_rules", *columns).to_numpy()))
    networks = set(routes["feed_route_id"].map(networks_of(feed)))
    return bool(joined) and all((a, b, "", "") in joined for a, b in product(networks, repeat=2))


def _priced_rules(feed: Feed, warnings: list[str]) -> pd.DataFrame:
    rules = feed.table(
        "fare_leg_rules",
        *("leg_group_id", "network_id", "from_area_id", "to_area_id", *_TIMEFRAMES),
        *("fare_product_id", "rule_priority", "transfer_only"),
    )
    wanted = rules["fare_product_id"]
    unknown = wanted[~wanted.isin(feed.table("fare_products")["fare_product_id"])]
    warnings += counted("Left out the rules of {} not in fare_products.txt", "product", unknown)
    rules["priority"] = np.nan_to_num(fields.numbers(rules["rule_priority"], _FILE))
    if not _blank_means_any(feed):
        # A stop in two areas can match a rule by name and another by a blank. The name wins.
        rules["priority"] = (rules[["from_area_id", "to_area_id"]] != "").sum(axis="columns")
    products = read_products(feed, warnings)
    rules = rules[wanted.isin(products.index) & (rules["transfer_only"] != "1")]
    bought = products.loc[rules["fare_product_id"]]
    rules = rules.assign(price=bought["price"].to_numpy(), currency=bought["currency"].to_numpy())
    fields.refuse(rules["fare_product_id"][rules["price"] < 0], _FILE, "has a negative amount")
    return rules


def _in_force(feed: Feed, rules: pd.DataFrame, when: Timetable, warnings: list[str]) -> pd.Series:
    """Which rules hold in the middle of the window."""
    start, end = when.window.start, when.window.end
    first, middle, last = (
        rules[_TIMEFRAMES].isin({"", *timeframes_at(feed, when.date, time)}).all(axis="columns")
        for time in (start, (start + end) // 2, end - 1)
    )
    if not (first.equals(middle) and last.equals(middle)):
        warnings.append(f"Fares change during {when.window}; those of its middle are taken.")
    return middle


def _blank_means_any(feed: Feed) -> bool:
    """Whether a blank in a rule matches everything, as it does with a `rule_priority` column.

    Otherwise it matches only the values that no other rule names.
    """
    return "rule_priority" in feed.tables["fare_leg_rules"]


def _areas(feed: Feed, stops: pd.DataFrame) -> list[frozenset[str]]:
    """Each stop's areas, or else its station's."""
    areas: dict[str, set[str]] = {}
    for stop_id, area_id in feed.table("stop_areas", "stop_id", "area_id").to_numpy():
        if stop_id and area_id:
            areas.setdefault(stop_id, set()).add(area_id)
    return [
        frozenset(areas.get(stop) or areas.get(station) or ())
        for stop, station in zip(stops["feed_stop_id"], stops["station_id"], strict=True)
    ]


def _zones_meant(feed: Feed, end: str, zone_of: dict[frozenset[str], int]) -> dict[str, list[int]]:
    """The zones that each value of `from_area_id` or `to_area_id` stands for."""
    column = f"{end}_area_id"
    named = set(feed.table("fare_leg_rules", column)[column])
    unnamed = [zone for areas, zone in zone_of.items() if not areas or areas - named]
    meant = {"": [ANY_ZONE] if _blank_means_any(feed) or named == {""} else unnamed}
    for areas, zone in zone_of.items():
        for area in areas:
            meant.setdefault(area, []).append(zone)
    return meant


def _zone_rules(
    rules: pd.DataFrame, origins: dict[str, list[int]], destinations: dict[str, list[int]]
) -> Iterator[tuple[int, int, int]]:
    for start, end, fare in rules[["from_area_id", "to_area_id", "fare"]].to_numpy():
        yield from product(origins.get(start, ()), destinations.get(end, ()), [fare])


def networks_of(feed: Feed) -> dict[str, str]:
    tables = (feed.table(name, "route_id", "network_id") for name in ("routes", "route_networks"))
    return dict(np.vstack(list(tables)).tolist())


def _networks_meant(feed: Feed, routes: pd.DataFrame) -> Iterator[tuple[int, set[str]]]:
    """For each route, the values of `network_id` that apply to it."""
    named = set(feed.table("fare_leg_rules", "network_id")["network_id"])
    for row, network in routes["feed_route_id"].map(networks_of(feed)).items():
        yield row, {network, ""} if _blank_means_any(feed) or network not in named else {network}


def read_products(feed: Feed, warnings: list[str]) -> pd.DataFrame:
    """`price` and `currency` by `fare_product_id`: the default rider's, on the cheapest medium."""
    table = in_one_currency(_priced_products(feed), "fare_product_id", warnings)
    ordinary = table["rider_category_id"].isin(["", *_default_categories(feed, table, warnings)])
    cheapest = table[ordinary].sort_values("price").drop_duplicates("fare_product_id")
    return cheapest.set_index("fare_product_id")[["price", "currency"]]


def timeframes_at(feed: Feed, date: dt.date, seconds: int) -> set[str]:
    """The timeframe groups in force that many seconds after the midnight that opens `date`."""
    table = feed.table("timeframes", "timeframe_group_id", "start_time", "end_time", "service_id")
    if table.empty:
        return set()
    days, clock = divmod(seconds, DAY)
    start = np.nan_to_num(fields.seconds(table["start_time"], "timeframes.txt"), nan=0)
    end = np.nan_to_num(fields.seconds(table["end_time"], "timeframes.txt"), nan=DAY)
    runs = table["service_id"].isin(read_calendar(feed).services_on(date + dt.timedelta(days)))
    return set(table["timeframe_group_id"][runs & (start <= clock) & (clock < end)])


def rider_categories(feed: Feed) -> dict[str, float]:
    """What each category that pays less than the ordinary rider pays, as a share of that."""
    table = _priced_products(feed)
    used = table["fare_product_id"].isin(feed.table("fare_leg_rules")["fare_product_id"])
    cheapest = table[used].groupby("rider_category_id")["price"].min()
    ordinary = cheapest[cheapest.index.isin(["", *_default_categories(feed, table, [])])].min()
    shares = (cheapest / ordinary).drop("", errors="ignore") if ordinary > 0 else cheapest[:0]
    return {str(name): round(float(share), 2) for name, share in shares[shares < 1].items()}


def _priced_products(feed: Feed) -> pd.DataFrame:
    columns = ("fare_product_id", "fare_product_name", "rider_category_id", "amount", "currency")
    table = feed.table("fare_products", *columns)
    return table.assign(price=read_prices(feed, "fare_products", table["amount"]))


def _default_categories(feed: Feed, products: pd.DataFrame, warnings: list[str]) -> list[str]:
    """The rider categories of an ordinary adult, who may also buy products that have none."""
    columns = ("rider_category_id", "rider_category_name", "is_default_fare_category")
    table = feed.table("rider_categories", *columns)
    marked = fields.numbers(table["is_default_fare_category"], "rider_categories.txt") == 1
    if marked.any():
        return list(table["rider_category_id"][marked])
    prices = products.groupby("rider_category_id")["price"]
    typical = prices.median().drop("", errors="ignore").sort_values(ascending=False, kind="stable")
    if typical.empty:
        return []
    names = dict(zip(table["rider_category_id"], table["rider_category_name"], strict=True))
    adults = [one for one in typical.index if _ADULT.search(f"{one} {names.get(one, '')}")]
    # Concessions cost less, so the dearest category is the ordinary rider's, unless it too is a
    # concession on the fare that anyone may buy.
    chosen, why = (adults[0], "by its name") if adults else (typical.index[0], "the dearest")
    anyones = products[products["rider_category_id"] == ""]
    titles = anyones["fare_product_id"] + " " + anyones["fare_product_name"]
    is_concession = _CONCESSION.search(f"{chosen} {names.get(chosen, '')}")
    if not adults and len(anyones) and (is_concession or not titles.str.contains(_PASS).all()):
        chosen, why = "", "open to anyone"
    if len(typical) > 1 or len(anyones):
        warnings.append(
            f"No rider category is marked as the default, so fares are those of "
            f"{chosen or 'the products with none'}, {why}."
        )
    return [chosen]
