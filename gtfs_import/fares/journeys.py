"""Recognises a system that prices a journey by its first and last stop alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ..timetable import Timetable
from .tariff import ANY_ZONE, Tariff

# The share of pairs of zones that must have a fare. Tables for single routes cover far fewer.
_LEAST_COVERAGE = 0.9
_MOST_ZONES = 5000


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
