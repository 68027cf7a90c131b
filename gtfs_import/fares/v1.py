"""Fares v1: `fare_attributes.txt` and `fare_rules.txt`.

One fare covers several rides if its rules hold for them all together.
"""

from collections.abc import Hashable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...common.wording import counted
from ..feed import Feed, fields
from .tariff import ANY_ZONE, FIRST_ZONE, NO_ZONE, Tariff, ThroughRule, in_one_currency, read_prices
from .transfers import Leg

_FILE = "fare_attributes.txt"
_ZONE_COLUMNS = {"origin": "origin_id", "destination": "destination_id", "contains": "contains_id"}
_SCOPE = ["agency_id", "route_id"]


def read_tariff(
    feed: Feed, stops: pd.DataFrame, routes: pd.DataFrame, warnings: list[str]
) -> Tariff:
    """Read the fares, cheapest first. `stops` and `routes` are this feed's timetable rows."""
    rules = feed.table("fare_rules", "fare_id", "route_id", *_ZONE_COLUMNS.values())
    warnings += _unknown_ids(feed, rules)
    fares = _rank(_read_fares(feed, warnings), rules, warnings)
    zones, zone_ids = _zones(feed, stops)
    rules = _numbered(rules, fares, zone_ids)
    reach = rules.groupby("fare")["route_id"].unique().reindex(fares.index)
    fares["spans_routes"] = [len(ids) > 1 or "" in ids or len(routes) == 1 for ids in reach]

    plain, through = _plain_rules(rules), _through_rules(rules)
    scopes = dict(_scopes(feed, routes))
    return Tariff(
        fares,
        zones,
        {row: [plain[s] for s in own if s in plain] for row, own in scopes.items()},
        {row: [rule for s in own for rule in through.get(s, ())] for row, own in scopes.items()},
    )


def _unknown_ids(feed: Feed, rules: pd.DataFrame) -> list[str]:
    fares = set(rules["fare_id"]) - set(feed.tables["fare_attributes"]["fare_id"])
    zones = set(rules[list(_ZONE_COLUMNS.values())].to_numpy().flat)
    zones -= {"", *feed.table("stops", "zone_id")["zone_id"]}
    return [
        *counted(f"Left out the rules of {{}} not in {_FILE}", "fare", sorted(fares)),
        *counted("Fare rules name {} that no stop is in", "zone", sorted(zones)),
    ]


def _read_fares(feed: Feed, warnings: list[str]) -> pd.DataFrame:
    table = feed.table(
        "fare_attributes",
        *("fare_id", "price", "currency_type", "agency_id", "transfers", "transfer_duration"),
    )
    price = read_prices(feed, "fare_attributes", table["price"])
    fields.refuse(table["price"][price < 0], _FILE, "is negative")
    transfers = fields.numbers(table["transfers"], _FILE)
    if "transfers" not in feed.tables["fare_attributes"]:
        transfers[:] = 0
    duration = fields.numbers(table["transfer_duration"], _FILE)
    instant = (transfers != 0) & (duration == 0)
    sentence = "A transfer_duration of 0 is read as no time limit on {} allowing transfers"
    warnings += counted(sentence, "fare", table["fare_id"][instant])
    several_agencies = len(feed.table("agency")) > 1
    fares = table.rename(columns={"currency_type": "currency"}).assign(
        price=price,
        transfers=transfers,
        duration=duration,
        agency_id=table["agency_id"] if several_agencies else "",
    )
    return in_one_currency(fares[fares["fare_id"] != ""], "fare_id", warnings)


def _rank(fares: pd.DataFrame, rules: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Cheapest first, but fares that no rule mentions come last.

    With no rules at all, every fare applies everywhere. Beside rules, one fare without any is the
    standard fare, whereas several, or a free one, are leftovers that would undercut the rest.
    """
    fares = fares.assign(ruleless=~fares["fare_id"].isin(rules["fare_id"]))
    ruled_agencies = fares["agency_id"][~fares["ruleless"]]
    has_rules = fares["agency_id"].isin(ruled_agencies) | (ruled_agencies == "").any()
    has_rules |= (fares["agency_id"] == "") & (len(ruled_agencies) > 0)
    prices = fares["price"].where(fares["ruleless"]).groupby(fares["agency_id"])
    rivals = fares["ruleless"] & (prices.transform("nunique") > 1)
    unused = has_rules & (rivals | (fares["ruleless"] & (fares["price"] == 0)))
    warnings += counted("Left out {} that no rule mentions", "fare", fares["fare_id"][unused])
    sentence = "No rule tells {} apart, so the cheapest is taken"
    warnings += counted(sentence, "fare", fares["fare_id"][rivals & ~has_rules])
    # At one price, the fare that allows most transfers is the better buy; blank is unlimited.
    return fares[~unused].sort_values(
        ["ruleless", "price", "transfers", "fare_id"],
        ascending=[True, True, False, True],
        na_position="first",
        ignore_index=True,
    )


def _zones(feed: Feed, stops: pd.DataFrame) -> tuple[Ints, pd.Series]:
    """Each stop's zone, or its station's, and the ids of the zones from `FIRST_ZONE` up."""
    zone_of = dict(feed.table("stops", "stop_id", "zone_id").to_numpy().tolist())
    named = zip(stops["feed_stop_id"], stops["station_id"], strict=True)
    found = [zone_of[stop] or (station and zone_of[station]) for stop, station in named]
    ids = pd.Series(found, dtype=object)
    zone_ids = ids.drop_duplicates()
    rows = fields.rows_of(zone_ids, ids)
    zones = np.full(stops.index.max() + 1, NO_ZONE)
    zones[stops.index] = np.where(rows < 0, NO_ZONE, rows + FIRST_ZONE)
    return zones, zone_ids


def _numbered(rules: pd.DataFrame, fares: pd.DataFrame, zone_ids: pd.Series) -> pd.DataFrame:
    """Rules with numbers for `fare` and for zones; -1 is a zone that no stop in service has."""
    ruleless = fares.loc[fares["ruleless"], ["fare_id"]]
    everywhere = ruleless.reindex(columns=rules.columns, fill_value="")
    rules = pd.DataFrame(np.vstack([rules, everywhere]), columns=rules.columns, dtype=object)
    rules["fare"] = fields.rows_of(fares["fare_id"], rules["fare_id"])
    rules = rules[rules["fare"] >= 0]
    numbers = {"agency_id": fares["agency_id"].to_numpy()[rules["fare"]]}
    for name, column in _ZONE_COLUMNS.items():
        rows = fields.rows_of(zone_ids, rules[column])
        named = np.where(rows < 0, -1, rows + FIRST_ZONE)
        numbers[name] = np.where(rules[column] == "", ANY_ZONE, named)
    return rules.assign(**numbers)


def _plain_rules(rules: pd.DataFrame) -> dict[tuple[str, str], Ints]:
    usable = (rules["contains"] == ANY_ZONE) & (rules["origin"] >= 0) & (rules["destination"] >= 0)
    rules = rules[usable]
    values = rules[["origin", "destination", "fare"]].to_numpy()
    return {scope: values[rows] for scope, rows in rules.groupby(_SCOPE).indices.items()}


def _through_rules(rules: pd.DataFrame) -> dict[tuple[str, str], list[ThroughRule]]:
    """The rules that have a `contains_id`. A fare's rows of it make one set of zones."""
    rules = rules[rules["contains"] != ANY_ZONE]
    found: dict[tuple[str, str], list[ThroughRule]] = {}
    sets = rules.groupby([*_SCOPE, "origin", "destination", "fare"])["contains"]
    for (agency, route, origin, destination, fare), zones in sets:
        found.setdefault((agency, route), []).append((origin, destination, frozenset(zones), fare))
    return found


def _scopes(feed: Feed, routes: pd.DataFrame) -> Iterator[tuple[int, set[tuple[str, str]]]]:
    """For each route, the agency and route ids under which a rule applies to it."""
    agency_of = dict(feed.table("routes", "route_id", "agency_id").to_numpy().tolist())
    for row, route_id in routes["feed_route_id"].items():
        agencies = ("", agency_of[route_id])
        yield row, {(agency, route) for agency in agencies for route in ("", route_id)}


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
        self.reads_ends = any({origin, end} != {ANY_ZONE} for origin, end, _ in conditions)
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
            shared = self._shared(held.fares, fares)
            longer = _Journey(shared, held.origin, held.passed | passed, transfers)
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
        # If legs record no zones, only fares for a single ride have conditions on them.
        any_zones = not by_zone or not (self.reads_ends or self.reads_zones_passed)
        for fare in sorted(journey.fares):
            fits = any_zones or not self._ends[fare].isdisjoint(matches)
            if fits and self.allowed[fare] >= journey.transfers:
                return float(self._tariff.prices[fare])
        return np.nan
