"""Fares v1: one fare covers several rides if its rules hold for them all together."""

from collections.abc import Hashable
from functools import cache
from typing import NamedTuple

import numpy as np

from .tariff import ANY_ZONE, NO_ZONE, Tariff
from .transfers import Leg


class _Journey(NamedTuple):
    """The rides on one ticket so far. `fares` are those that are good on all their routes."""

    fares: frozenset[int]
    origin: int
    passed: int
    transfers: int


class V1Transfers:
    """The `TransferRules` of Fares v1. `allowed` is how many transfers each fare allows."""

    def __init__(self, tariff: Tariff) -> None:
        self._tariff, fares = tariff, tariff.fares
        # A blank allows any number. A ticket for one route alone cannot cover a change to another.
        self.allowed = fares["transfers"].fillna(np.inf).where(fares["spans_routes"], 0).to_numpy()
        self.minutes = np.where(fares["duration"] > 0, fares["duration"] / 60, np.inf)
        self._counts_to = int(self.allowed[np.isfinite(self.allowed)].max(initial=0)) + 1
        self._ruleless = frozenset(np.flatnonzero(fares["ruleless"]).tolist())

        self._ends: dict[int, set[tuple[int, int, int]]] = {}
        for rows in tariff.distinct_rules:
            for origin, destination, fare in rows.tolist():
                self._ends.setdefault(fare, set()).add((origin, destination, 0))
        for origin, destination, zones, fare in {r for own in tariff.through.values() for r in own}:
            passed = sum(1 << zone for zone in zones if zone > 0) | (min(zones) < 0)
            self._ends.setdefault(fare, set()).add((origin, destination, passed))
        conditions = [one for fare, own in self._ends.items() if self.allowed[fare] for one in own]
        self.reads_ends = any(
            origin != ANY_ZONE or end != ANY_ZONE for origin, end, _ in conditions
        )
        self.reads_zones_passed = any(passed for _, _, passed in conditions)
        # A network may have thousands of fares, but few sets of them. One object for each set
        # makes them quick to compare.
        self._interned = cache(lambda fares: fares)
        self._shared = cache(lambda these, those: self._interned(these & those))
        self._ruled = cache(lambda fares: self._interned(fares - self._ruleless))
        self._price = cache(self._cheapest)
        self._prices = tariff.prices.tolist()

    def scope(self, route: int) -> Hashable:
        plain = (
            fare for rows in self._tariff.rules[route] for fare in np.unique(rows[:, 2]).tolist()
        )
        through = (rule[3] for rule in self._tariff.through.get(route, ()))
        fares: frozenset[int] = self._interned(frozenset((*plain, *through)))
        return fares

    def step(self, held: _Journey | None, leg: Leg, by_zone: bool) -> tuple[float | None, Hashable]:
        fares: frozenset[int] = leg.scope  # type: ignore[assignment]
        # The standard fare is for rides that no rule prices, and covers no other.
        fares = fares if leg.fare in self._ruleless else self._ruled(fares)
        passed, own_price = leg.passed & ~(1 << NO_ZONE), self._prices[leg.fare]
        if held is not None:
            transfers = min(held.transfers + 1, self._counts_to)
            longer = _Journey(
                self._shared(held.fares, fares), held.origin, held.passed | passed, transfers
            )
            whole = self._price(longer, leg.destination, by_zone)
            added = whole - self._price(held, leg.origin, by_zone)
            if added < own_price or (added == own_price == 0):
                return added, longer
        return None, _Journey(fares, leg.origin, passed, 0)

    def _cheapest(self, journey: _Journey, destination: int, by_zone: bool) -> float:
        """The price of the cheapest fare that covers the journey; NaN if none does."""
        origin = journey.origin if self.reads_ends else ANY_ZONE
        matches = {
            (start, end, passed)
            for start in (origin, ANY_ZONE)
            for end in (destination, ANY_ZONE)
            for passed in (journey.passed, 0)
        }
        for fare in sorted(journey.fares):
            conditions = self._ends[fare]
            # If legs record no zones, only fares for a single ride have conditions on them.
            any_zones = not by_zone or not (self.reads_ends or self.reads_zones_passed)
            if self.allowed[fare] >= journey.transfers and (
                any_zones or not conditions.isdisjoint(matches)
            ):
                return float(self._tariff.prices[fare])
        return np.nan
