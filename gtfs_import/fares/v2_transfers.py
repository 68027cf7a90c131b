"""Fares v2: legs that are joined into one, and rules for the transfer from one leg to the next."""

import math
from collections.abc import Hashable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.wording import counted
from ..feed import Feed, fields
from .tariff import Tariff
from .transfers import Leg
from .v2 import networks_of, read_products

_FILE = "fare_transfer_rules.txt"
# Values of `fare_transfer_type`. Under 0, the transfer's product replaces the second leg's fare.
_BESIDE_BOTH, _IN_PLACE_OF_BOTH = 1, 2


class _Rule(NamedTuple):
    """A row of fare_transfer_rules.txt: its leg groups, transfer count, type and price."""

    before: str
    after: str
    most: float
    kind: int
    fee: float


class _Held(NamedTuple):
    """The latest leg, and how many transfers in a row have stayed within its group."""

    fare: int
    network: str
    origin: int
    transfers: int
    is_first: bool


class V2Transfers:
    """The `TransferRules` of Fares v2."""

    reads_zones_passed = False

    def __init__(
        self, feed: Feed, tariff: Tariff, routes: pd.DataFrame, warnings: list[str]
    ) -> None:
        self._tariff, self._groups = tariff, tariff.fares["leg_group_id"].tolist()
        self._network = routes["feed_route_id"].map(networks_of(feed)).to_dict()
        self._route_on = {network: route for route, network in self._network.items()}
        self._rules, durations = _read_rules(feed, warnings)
        self._joins = _read_joins(feed, warnings)
        self.minutes = np.array([durations.get(g, durations.get("", np.inf)) for g in self._groups])
        self._zones = np.unique(tariff.zones)
        self.reads_ends = bool(self._joins) and len(self._zones) > 1
        counts = (rule.most for rule in self._rules if rule.most < math.inf)
        self._counts_to = 1 + int(max(counts, default=0))
        self._joined_fares = cache(self._fares_between_zones)
        self._rules_between = cache(self._matching)

    @property
    def has_rules(self) -> bool:
        return bool(self._rules or self._joins)

    def scope(self, route: int) -> Hashable:
        return str(self._network[route]) if self._joins else ""

    def step(self, held: _Held | None, leg: Leg, by_zone: bool) -> tuple[float | None, Hashable]:
        prices, network = self._tariff.prices, str(leg.scope)
        if held is None:
            return None, _Held(leg.fare, network, leg.origin, 0, True)
        if (held.network, network) in self._joins:
            whole = self._joined_fare(held, leg, by_zone)
            if whole != self._tariff.no_fare:
                return prices[whole] - prices[held.fare], held._replace(fare=whole, network=network)
        before, after = self._groups[held.fare], self._groups[leg.fare]
        count = min(held.transfers + 1, self._counts_to) if before == after else 1
        added = min(
            (self._added(rule, held, leg) for rule in self._rules_between(before, after, count)),
            default=math.inf,
        )
        if added > prices[leg.fare]:
            return self.step(None, leg, by_zone)
        return added, _Held(leg.fare, network, leg.origin, count if before == after else 0, False)

    def _joined_fare(self, held: _Held, leg: Leg, by_zone: bool) -> int:
        """The fare of the held leg and this one, joined into one leg."""
        if not by_zone:
            return max(held.fare, leg.fare, key=self._tariff.prices.__getitem__)
        origin, destination = np.searchsorted(self._zones, [held.origin, leg.destination])
        return int(self._joined_fares(held.network, str(leg.scope))[origin, destination])

    def _fares_between_zones(self, first: str, second: str) -> np.ndarray:
        ours, theirs = (self._tariff.rules[self._route_on[network]] for network in (first, second))
        both = [rows for rows in ours if any(rows is other for other in theirs)]
        return self._tariff.zone_fares(both, self._zones)

    def _matching(self, before: str, after: str, count: int) -> list[_Rule]:
        """The rules for the `count`th transfer between two leg groups.

        A blank group matches any that its column does not name. The lowest sufficient
        `transfer_count` wins.
        """
        befores, afters = ({rule[end] for rule in self._rules} for end in (0, 1))
        wanted = before if before in befores else "", after if after in afters else ""
        found = [rule for rule in self._rules if rule[:2] == wanted and rule.most >= count]
        return [rule for rule in found if rule.most == min(other.most for other in found)]

    def _added(self, rule: _Rule, held: _Held, leg: Leg) -> float:
        prices = self._tariff.prices
        if rule.kind == _BESIDE_BOTH:
            return rule.fee + float(prices[leg.fare])
        refunds = rule.kind == _IN_PLACE_OF_BOTH and held.is_first
        return rule.fee - float(prices[held.fare]) * refunds


def _read_rules(feed: Feed, warnings: list[str]) -> tuple[list[_Rule], dict[str, float]]:
    """The transfer rules, and the minutes from departure that each leg group's ticket lasts."""
    table = feed.table(
        "fare_transfer_rules",
        *("from_leg_group_id", "to_leg_group_id", "fare_product_id", "fare_transfer_type"),
        *("transfer_count", "duration_limit", "duration_limit_type"),
    )
    kinds = fields.choices(table["fare_transfer_type"], _FILE, (0, 1, 2), None)
    counts, limits, timed_from = (
        fields.numbers(table[column], _FILE) for column in table.columns[-3:]
    )
    fees = {"": 0.0, **read_products(feed, [])["price"]}
    rules, durations = [], dict[str, float]()
    for row, (before, after, product) in enumerate(table.iloc[:, :3].to_numpy().tolist()):
        if product in fees:
            most = counts[row] if counts[row] > 0 else math.inf
            rules.append(_Rule(before, after, float(most), int(kinds[row]), float(fees[product])))
            minutes = limits[row] / 60 if limits[row] > 0 and timed_from[row] < 2 else math.inf
            durations[before] = max(durations.get(before, 0.0), float(minutes))
    sentence = "A duration_limit that counts from getting off is not applied, in {} of " + _FILE
    warnings += counted(sentence, "row", table.index[(limits > 0) & (timed_from >= 2)])
    return rules, durations


def _read_joins(feed: Feed, warnings: list[str]) -> set[tuple[str, str]]:
    columns = ("from_network_id", "to_network_id", "from_stop_id", "to_stop_id")
    table = feed.table("fare_leg_join_rules", *columns)
    at_stops = (table["from_stop_id"] != "") | (table["to_stop_id"] != "")
    sentence = (
        "Legs that {} of fare_leg_join_rules.txt join only at certain stops are joined at any"
    )
    warnings += counted(sentence, "row", table.index[at_stops])
    return set(zip(table["from_network_id"], table["to_network_id"], strict=True))
