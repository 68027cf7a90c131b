"""Prices the rides of one feed's patterns, and its journeys if those go by their two ends alone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints
from ...engine.network.tickets import PAY_EVERY_RIDE
from ..feed import Feed
from ..timetable import Pattern, Timetable
from . import v1, v2
from .tariff import ANY_ZONE, Tariff
from .transfers import FeedTickets, TransferRules, build_tickets, time_limit_warning
from .v1 import V1Transfers
from .v2_transfers import V2Transfers

# The share of pairs of zones that must have a fare. Tables for single routes cover far fewer.
_LEAST_COVERAGE = 0.9
_MOST_ZONES = 5000

# Columns that set prices in the GTFS reference. Any other in these files is an extension.
_READ = {
    "fare_rules": {"fare_id", "route_id", "origin_id", "destination_id", "contains_id"},
    "fare_leg_rules": {
        *("leg_group_id", "network_id", "from_area_id", "to_area_id", "fare_product_id"),
        *("from_timeframe_group_id", "to_timeframe_group_id", "rule_priority", "transfer_only"),
    },
    "fare_transfer_rules": {
        *("from_leg_group_id", "to_leg_group_id", "transfer_count", "duration_limit"),
        *("duration_limit_type", "fare_transfer_type", "fare_product_id"),
    },
}


@dataclass(frozen=True, eq=False)
class JourneyFares:
    """Fares between zones. Call it with first and last rows of `Timetable.stops`.

    An unknown fare is NaN.
    """

    zones: Ints
    prices: Floats

    def __call__(self, first: Ints, last: Ints) -> Floats:
        return self.prices[self.zones[first], self.zones[last]]


def journey_fares(
    tariff: Tariff, timetable: Timetable, rides: Mapping[int, Floats]
) -> JourneyFares | None:
    """One table for the network, if its fares depend on both ends and never on the route."""
    rules = tariff.distinct_rules
    names_both_ends = any((rows[:, :2] != ANY_ZONE).all(axis=1).any() for rows in rules)
    distinct, zones = np.unique(tariff.zones, return_inverse=True)
    if not names_both_ends or any(tariff.through.values()) or len(distinct) > _MOST_ZONES:
        return None
    journey = JourneyFares(zones, tariff.prices[tariff.zone_fares(rules, distinct)])
    between_zones = journey.prices[~np.eye(len(distinct), dtype=bool)]
    if not len(between_zones) or np.isfinite(between_zones).mean() < _LEAST_COVERAGE:
        return None
    for number, own in rides.items():
        pattern = timetable.patterns[number]
        first, last = np.triu_indices(len(own), 1)
        pooled = journey(pattern.stops[first], pattern.stops[last])
        if not np.array_equal(own[first, last], pooled, equal_nan=True):
            return None
    return journey


@dataclass(frozen=True, eq=False)
class FeedFares:
    """As `TodayFares`, for one feed. `rides` is keyed by the number of the pattern."""

    currency: str
    rides: dict[int, Floats]
    tickets: FeedTickets | None
    journey: JourneyFares | None


def price_feed(
    feed: Feed, number: int, timetable: Timetable, warnings: list[str], with_transfers: bool
) -> FeedFares | None:
    """Use Fares v2, as GTFS asks, unless v1 prices more rides. None if neither prices any."""
    stops = timetable.stops[timetable.stops["feed"] == number]
    routes = timetable.routes[timetable.routes["feed"] == number]
    readings = []
    if len(routes) and "fare_leg_rules" in feed.tables:
        read = partial(v2.read_tariff, feed, stops, routes, timetable)
        readings.append(_read(2, read, timetable))
    if len(routes) and "fare_attributes" in feed.tables:
        readings.append(_read(1, partial(v1.read_tariff, feed, stops, routes), timetable))
    if not readings:
        return None
    best = max(readings, key=lambda reading: reading.priced)
    warnings += best.warnings + _extensions(feed, best.version)
    if best is not readings[0]:
        warnings.append("Fares are read from Fares v1, which prices more rides than its v2 rules.")
    if not best.priced:
        return None

    tariff = best.tariff
    currency = tariff.fares["currency"].iloc[0]
    rides = {pattern: tariff.prices[fares] for pattern, fares in best.fares.items()}
    if not with_transfers:
        return FeedFares(currency, rides, None, None)
    paid = best.used & (tariff.prices[:-1] > 0)
    rules: TransferRules
    if best.version == 1:
        rules = first = V1Transfers(tariff)
        is_stated, allows = "transfers" in feed.tables["fare_attributes"], first.allowed > 0
        pays_once = paid.any() and (first.allowed[paid] > 1).all()
    else:
        rules = second = V2Transfers(feed, tariff, routes, warnings)
        is_stated, pays_once = second.has_rules, v2.joins_all_legs(feed, routes)
        allows = np.full(len(paid), is_stated)
    if not is_stated or not paid.any():
        return FeedFares(currency, rides, None, None)
    if not allows.any():
        return FeedFares(currency, rides, FeedTickets(PAY_EVERY_RIDE, {}), None)
    warnings += time_limit_warning(rules.minutes[allows & best.used], timetable)
    journey = journey_fares(tariff, timetable, rides) if pays_once else None
    # Where journeys are priced, tickets are only a fallback, and what they lack matters less.
    tickets = build_tickets(rules, tariff, timetable, best.fares, [] if journey else warnings)
    return FeedFares(currency, rides, tickets, journey)


def possible_rides(pattern: Pattern) -> Bools:
    return np.triu(np.outer(pattern.can_board, pattern.can_alight), 1)


@dataclass(frozen=True, eq=False)
class _Reading:
    """The rides as one version of the fare files prices them.

    Attributes:
        fares: for each pattern, by its number, the fare number of each ride.
        priced: how many possible rides have a fare.
        used: whether each fare prices any.
    """

    version: int
    tariff: Tariff
    fares: dict[int, Ints]
    priced: int
    used: Bools
    warnings: list[str]


def _read(version: int, read: Callable[[list[str]], Tariff], timetable: Timetable) -> _Reading:
    warnings: list[str] = []
    tariff = read(warnings)
    fares, counts = {}, np.zeros(tariff.no_fare + 1, int)
    for number, pattern in enumerate(timetable.patterns):
        route = timetable.directions[pattern.direction].route
        if route in tariff.rules:
            fares[number] = tariff.ride_fares(route, pattern.stops)
            np.add.at(counts, fares[number][possible_rides(pattern)], 1)
    return _Reading(version, tariff, fares, int(counts[:-1].sum()), counts[:-1] > 0, warnings)


def _extensions(feed: Feed, version: int) -> list[str]:
    """Columns that may change a price, and that GTFS does not define."""
    files = ["fare_rules"] if version == 1 else ["fare_leg_rules", "fare_transfer_rules"]
    unread = [(name, set(feed.tables.get(name, ())) - _READ[name]) for name in files]
    unread += [(name, {"fare_id"} & set(feed.tables[name])) for name in ("trips", "stop_times")]
    return [
        f"Fares may be wrong: {name}.txt has {', '.join(filled)}, an extension that is not read."
        for name, columns in unread
        if (filled := [c for c in sorted(columns) if _sets_prices(feed.tables[name][c])])
    ]


def _sets_prices(column: pd.Series) -> bool:
    return not str(column.name).endswith(("name", "desc")) and bool((column != "").any())
