"""Priced rides as Fares v1.

The rules are written afresh for every route, since an old rule left beside them would win
wherever it was cheaper.
"""

import numpy as np
import pandas as pd

from ....gtfs_import.feed import Feed
from .rides import RIDE

# ISO 4217's code for "no currency".
_FARE_UNITS = "XXX"
# Files that state fares, or refer to the old fares and zones by id.
_SUPERSEDED = (
    *("fare_leg_join_rules", "fare_leg_rules", "fare_media", "fare_products"),
    *("fare_transfer_rules", "rider_categories", "timeframes"),
    *("fare_rider_categories", "farezone_attributes"),
)


def fare_tables(
    feed: Feed, rides: pd.DataFrame, currency: str | None, discount: float, warnings: list[str]
) -> dict[str, pd.DataFrame | None]:
    """The tables that change, with None for those that go. `discount` is that on a transfer."""
    rules = _fewest_rules(rides)
    agencies = dict(feed.table("routes", "route_id", "agency_id").to_numpy().tolist())
    rules["agency_id"] = rules["route_id"].map(agencies)
    fares = rules[["agency_id", "price"]].drop_duplicates().sort_values(["agency_id", "price"])
    fares["fare_id"] = [f"F{number}" for number in range(1, len(fares) + 1)]
    rules = rules.merge(fares, on=["agency_id", "price"])

    tables: dict[str, pd.DataFrame | None] = {
        name: None for name in _SUPERSEDED if f"{name}.txt" in feed.members
    }
    warnings += _cautions(list(tables), currency, discount)
    tables["fare_attributes"] = _attributes(feed, fares, currency, free_transfers=discount == 1)
    tables["fare_rules"] = rules[["fare_id", *RIDE]]
    if (rules["origin_id"] != "").any():
        tables["stops"] = _with_a_zone_for_each_stop(feed)
    return tables


def _fewest_rules(rides: pd.DataFrame) -> pd.DataFrame:
    """One rule for a route or boarding stop that has one price, and else one for each ride."""
    rules = []
    for scope in (RIDE[:1], RIDE[:2]):
        # A ride with no known fare must not gain one from its neighbours' rule.
        prices = rides["price"].fillna(-1).groupby([rides[c] for c in scope], sort=False)
        is_uniform = prices.transform("min") == prices.transform("max")
        rules.append(rides.loc[is_uniform, [*scope, "price"]].drop_duplicates(scope))
        rides = rides[~is_uniform]
    listed = pd.concat([*rules, rides], ignore_index=True).dropna(subset="price")
    return listed.fillna(dict.fromkeys(RIDE, "")).sort_values("route_id", kind="stable")


def _attributes(
    feed: Feed, fares: pd.DataFrame, currency: str | None, free_transfers: bool
) -> pd.DataFrame:
    old = feed.table("fare_attributes", "payment_method", "transfer_duration")
    usual = {column: next(iter(old[column].mode()), "") for column in old}
    return pd.DataFrame(
        {
            "fare_id": fares["fare_id"],
            "price": [np.format_float_positional(price, trim="-") for price in fares["price"]],
            "currency_type": currency or _FARE_UNITS,
            "payment_method": usual["payment_method"] or "0",
            "transfers": "" if free_transfers else "0",
            "agency_id": fares["agency_id"],
            "transfer_duration": usual["transfer_duration"] if free_transfers else "",
        }
    )


def _with_a_zone_for_each_stop(feed: Feed) -> pd.DataFrame:
    stops = feed.table("stops")
    kind = feed.table("stops", "location_type")["location_type"]
    return stops.assign(zone_id=stops["stop_id"].where(kind.str.strip("0.,") == "", ""))


def _cautions(superseded: list[str], currency: str | None, discount: float) -> list[str]:
    cautions = []
    if superseded:
        files = ", ".join(f"{name}.txt" for name in superseded)
        cautions.append(f"The plan's fares take the place of {files}.")
    if currency is None:
        cautions.append(f"The feed names no currency, so fares are written in {_FARE_UNITS}.")
    if discount == 1:
        cautions.append(
            "Transfers are free in the plan, but a GTFS fare covers only rides at its own price; "
            "set transfer_discount = 1 to study this feed again."
        )
    elif discount > 0:
        cautions.append(
            f"Fares v1 cannot take {discount:.0%} off after a transfer, so each ride pays in full."
        )
    return cautions
