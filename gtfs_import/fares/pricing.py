"""Prices the rides of one feed's patterns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...common.arrays import Bools, Floats
from ..feed import Feed
from ..timetable import Pattern, Timetable
from . import v1, v2
from .journeys import JourneyFares, journey_fares
from .tariff import Tariff


@dataclass(frozen=True, eq=False)
class FeedFares:
    """As `TodayFares`, for one feed. `rides` is keyed by the number of the pattern."""

    currency: str
    rides: dict[int, Floats]
    transfer_discount: float | None
    journey: JourneyFares | None


def price_feed(
    feed: Feed, number: int, timetable: Timetable, alone: bool, warnings: list[str]
) -> FeedFares | None:
    """Use Fares v2, as GTFS asks, unless v1 prices more of the rides. None if neither prices any.

    Transfers and journeys are read only for a feed that is `alone` in its study.
    """
    stops = timetable.stops[timetable.stops["feed"] == number]
    routes = timetable.routes[timetable.routes["feed"] == number]
    readings = []
    if len(routes) and "fare_leg_rules" in feed.tables:
        readings.append(
            _read(2, partial(v2.read_tariff, feed, stops, routes, timetable), timetable)
        )
    if len(routes) and "fare_attributes" in feed.tables:
        readings.append(_read(1, partial(v1.read_tariff, feed, stops, routes), timetable))
    if not readings:
        return None
    best = max(readings, key=lambda reading: reading.priced)
    warnings += best.warnings
    if best is not readings[0]:
        warnings.append("Fares are read from Fares v1, which prices more rides than its v2 rules.")
    if not best.priced:
        return None

    currency = best.tariff.fares["currency"].iloc[0]
    if not alone:
        return FeedFares(currency, best.rides, None, None)
    discount = _transfer_discount(feed, best, warnings)
    pays_once = discount == 1 if best.version == 1 else v2.joins_all_legs(feed, routes)
    journey = (
        journey_fares(best.tariff, timetable, list(best.rides.values())) if pays_once else None
    )
    return FeedFares(currency, best.rides, 1.0 if journey else discount, journey)


def possible_rides(pattern: Pattern) -> Bools:
    return np.triu(np.outer(pattern.can_board, pattern.can_alight), 1)


@dataclass(frozen=True, eq=False)
class _Reading:
    """The rides as one version of the fare files prices them.

    Attributes:
        priced: how many possible rides have a fare.
        use: of each fare; every departure counts once, shared among its possible rides.
    """

    version: int
    tariff: Tariff
    rides: dict[int, Floats]
    priced: int
    use: Floats
    warnings: list[str]


def _read(version: int, read: Callable[[list[str]], Tariff], timetable: Timetable) -> _Reading:
    warnings: list[str] = []
    tariff = read(warnings)
    rides, priced, use = {}, 0, np.zeros(tariff.no_fare)
    for number, pattern in enumerate(timetable.patterns):
        route = timetable.directions[pattern.direction].route
        if route in tariff.rules:
            fares = tariff.ride_fares(route, pattern.stops)
            rides[number] = tariff.prices[fares]
            counts = np.bincount(fares[possible_rides(pattern)], minlength=tariff.no_fare + 1)
            priced += int(counts[:-1].sum())
            use += pattern.departures * counts[:-1] / max(counts.sum(), 1)
    return _Reading(version, tariff, rides, priced, use, warnings)


def _transfer_discount(feed: Feed, reading: _Reading, warnings: list[str]) -> float | None:
    """One share for the network: the mean over pairs of paid fares, weighted by their use."""
    paid = (reading.use > 0) & (reading.tariff.prices[:-1] > 0)
    discounts = v1.discounts if reading.version == 1 else v2.discounts
    shares = discounts(feed, reading.tariff.fares[paid]) if paid.any() else None
    if shares is None:
        return None
    if np.ptp(shares) < 1e-9:
        return float(shares.flat[0])
    weight = reading.use[paid] / reading.use[paid].sum()
    mean = float(weight @ np.broadcast_to(shares, (len(weight), len(weight))) @ weight)
    warnings.append(
        f"Transfer rules differ between fares; their mean, {mean:.0%} off a later ride, is taken."
    )
    return mean
