"""Fares v1: `fare_attributes.txt` and `fare_rules.txt`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...common.wording import counted
from ..feed import Feed, fields
from .money import in_one_currency, read_prices
from .tariff import ANY_ZONE, FIRST_ZONE, NO_ZONE, Tariff, ThroughRule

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
    ids = pd.Series(
        [
            zone_of[stop] or (station and zone_of[station])
            for stop, station in zip(stops["feed_stop_id"], stops["station_id"], strict=True)
        ],
        dtype=object,
    )
    zone_ids = ids.drop_duplicates()
    rows = fields.rows_of(zone_ids, ids)
    zones = np.full(stops.index.max() + 1, NO_ZONE)
    zones[stops.index] = np.where(rows < 0, NO_ZONE, rows + FIRST_ZONE)
    return zones, zone_ids


def _numbered(rules: pd.DataFrame, fares: pd.DataFrame, zone_ids: pd.Series) -> pd.DataFrame:
    """Rules with numbers for `fare` and for zones; -1 is a zone that no stop in service has."""
    everywhere = fares.loc[fares["ruleless"], ["fare_id"]].reindex(
        columns=rules.columns, fill_value=""
    )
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
