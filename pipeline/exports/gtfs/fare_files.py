"""Lists of prices as the files of Fares v1 and v2.

V1 has no hours, and no transfers between two fares. In v2 each route is a network, and each stop
that a rule names is an area.
"""

import numpy as np
import pandas as pd

from ....common.arrays import Floats
from ....gtfs_import.feed import Feed
from ....schema.notices import Notice
from .prices import NO_KIND
from .rides import RIDE
from .tickets import UNLIMITED, Transfers

_MOST_TRANSFERS = 2

# ISO 4217's decimal places where they are not two. Fares v2 allows no more and no fewer.
_DECIMALS = {
    **dict.fromkeys(["BIF", "CLP", "DJF", "GNF", "ISK", "JPY", "KMF", "KRW", "PYG", "RWF"], 0),
    **dict.fromkeys(["UGX", "VND", "VUV", "XAF", "XOF", "XPF"], 0),
    **dict.fromkeys(["BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND"], 3),
}
_WHOLE_NETWORK = "all"
# A transfer costs the first leg and its product, or both legs and its product.
_WITHOUT_SECOND_LEG, _WITH_SECOND_LEG = "0", "1"
_FREE = -1.0
_MOST_LEG_GROUPS = 500


def v1_tables(
    feed: Feed,
    rules: pd.DataFrame,
    zones: pd.Series | None,
    transfers: Transfers,
    currency: str,
    duration: str,
) -> dict[str, pd.DataFrame]:
    """The Fares v1 files. `rules` and `zones` are as in `PriceList`, with blanks for any stop."""
    agencies = feed.table("routes", "route_id", "agency_id").set_index("route_id")["agency_id"]
    only_agency = agencies.iloc[0] if agencies.nunique() == 1 else ""
    rules = rules.assign(
        agency_id=agencies.reindex(rules["route_id"], fill_value=only_agency).to_numpy(),
        transfers=_transfers(rules, transfers) if zones is None else "",
    )
    fare = ["agency_id", "kind", "price", "transfers"]
    fares = rules[fare].drop_duplicates().sort_values(fare)
    fares["fare_id"] = [f"F{number}" for number in range(1, len(fares) + 1)]
    method = feed.table("fare_attributes", "payment_method")["payment_method"].mode()
    attributes = {
        "fare_id": fares["fare_id"],
        "price": [np.format_float_positional(price, trim="-") for price in fares["price"]],
        "currency_type": currency,
        "payment_method": next(iter(method), "") or "0",
        "transfers": fares["transfers"],
        "agency_id": fares["agency_id"],
        "transfer_duration": np.where(fares["transfers"] == "0", "", duration),
    }
    tables = {
        "fare_attributes": pd.DataFrame(attributes),
        "fare_rules": rules.merge(fares, on=fare)[["fare_id", *RIDE]],
    }
    if (rules["origin_id"] != "").any():
        tables["stops"] = _with_zones(feed, zones)
    return tables


def _transfers(rules: pd.DataFrame, transfers: Transfers) -> pd.Series:
    """Each rule's `transfers` cell. It counts only free transfers within one kind of ride."""
    allowed = {
        kind: "" if most == UNLIMITED or most > _MOST_TRANSFERS else str(most)
        for kind, most in enumerate(transfers.most)
        if transfers.paid[kind, kind] == 0
    }
    is_whole = rules["reducible"] == rules["price"]
    cells = pd.Series([allowed.get(kind, "0") for kind in rules["kind"]], rules.index)
    return cells.where(is_whole, "0")


def _with_zones(feed: Feed, zones: pd.Series | None) -> pd.DataFrame:
    stops = feed.table("stops")
    kind = feed.table("stops", "location_type")["location_type"]
    own = stops["stop_id"].where(kind.str.strip("0.,") == "", "")
    return stops.assign(zone_id=own if zones is None else stops["stop_id"].map(zones).fillna(own))


def v2_tables(
    feed: Feed,
    rules: pd.DataFrame,
    zones: pd.Series | None,
    transfers: Transfers,
    currency: str,
    time_limit: tuple[str, str],
    warnings: list[str],
) -> dict[str, pd.DataFrame]:
    """The Fares v2 files.

    `rules` are as for v1, with a `timeframe`. `time_limit` is in seconds, with its type.
    """
    decimals = _DECIMALS.get(currency, 2)
    if (abs(rules["price"] - rules["price"].round(decimals)) > 1e-9).any():
        text = (
            f"Fares v2 has prices to the nearest {10.0**-decimals:g} {currency}, so the plan's are "
            "rounded; set fare_step for prices that need no rounding."
        )
        warnings.append(Notice(text, "fare_step"))
    rules = rules.round({"price": decimals, "reducible": decimals})
    group, groups = _leg_groups(rules, transfers, warnings)
    between = _transfer_rules(groups, transfers, time_limit)
    discounts = -between.pop("saving").round(decimals)
    between["fare_product_id"] = _product_ids(discounts, decimals)
    amounts = pd.concat([rules["price"], discounts]).dropna().drop_duplicates().sort_values()
    legs = {
        "leg_group_id": group if len(between) else "",
        "network_id": rules["route_id"] if zones is None else _WHOLE_NETWORK,
        "from_area_id": rules["origin_id"],
        "to_area_id": rules["destination_id"],
        "from_timeframe_group_id": rules["timeframe"],
        "fare_product_id": _product_ids(rules["price"], decimals),
        # With this column, a blank area means any.
        "rule_priority": "0",
    }
    products = {
        "fare_product_id": _product_ids(amounts, decimals),
        "fare_product_name": np.where(amounts < 0, "Transfer discount", "Single fare"),
        "amount": [f"{amount + 0.0:.{decimals}f}" for amount in amounts],
        "currency": currency,
    }
    return {
        "fare_leg_rules": pd.DataFrame(legs),
        "fare_products": pd.DataFrame(products).drop_duplicates("fare_product_id"),
        "fare_transfer_rules": between,
        **_networks(feed, by_journey=zones is not None),
        **_areas(rules, zones),
    }


def _leg_groups(
    rules: pd.DataFrame, transfers: Transfers, warnings: list[str]
) -> tuple[pd.Series, pd.DataFrame]:
    """Each rule's group, and by group the `kind` and `reducible` of its legs, or `_FREE`.

    A transfer has one price, so a group holds the legs of one kind that save the same.
    """
    kind, paid = rules["kind"].to_numpy(), transfers.paid
    is_reduced = (paid.min(axis=0)[kind] < 1) & (kind != NO_KIND)
    is_free = ((paid % 1).max(axis=0)[kind] == 0) & (rules["reducible"] == rules["price"])
    reducible = rules["reducible"].mask(is_free, _FREE).where(is_reduced, 0.0)
    legs = pd.DataFrame({"kind": kind, "reducible": reducible})
    if len(legs.drop_duplicates()) > _MOST_LEG_GROUPS:
        text = (
            "There are too many prices to give each its transfer discount, so a transfer that "
            "is not free pays in full; set fare_step for fewer prices."
        )
        warnings.append(Notice(text, "fare_step"))
        legs["reducible"] = reducible.clip(upper=0.0)
    names = "G" + (legs.groupby(list(legs)).ngroup() + 1).astype(str)
    return names, legs.assign(name=names).drop_duplicates().sort_values(list(legs))


def _transfer_rules(
    groups: pd.DataFrame, transfers: Transfers, time_limit: tuple[str, str]
) -> pd.DataFrame:
    """The rows of fare_transfer_rules.txt, with the second leg's `saving`, or NaN if it is free."""
    groups = groups[groups["kind"] != NO_KIND]
    pairs = groups.merge(groups[groups["reducible"] != 0], how="cross", suffixes=("_before", ""))
    pairs = pairs.assign(paid=transfers.paid[pairs["kind_before"], pairs["kind"]]).query("paid < 1")
    is_free, within = pairs["reducible"] == _FREE, pairs["name_before"] == pairs["name"]
    return pd.DataFrame(
        {
            "from_leg_group_id": pairs["name_before"],
            "to_leg_group_id": pairs["name"],
            "transfer_count": np.where(within, transfers.most[pairs["kind"]].astype(str), ""),
            "duration_limit": time_limit[0],
            "duration_limit_type": time_limit[1],
            "fare_transfer_type": np.where(is_free, _WITHOUT_SECOND_LEG, _WITH_SECOND_LEG),
            "saving": ((1 - pairs["paid"]) * pairs["reducible"]).mask(is_free),
        }
    )


def _product_ids(amounts: pd.Series, decimals: int) -> pd.Series:
    distinct: Floats = amounts.dropna().unique()
    names = {a: f"{'less' if a < 0 else 'fare'}_{abs(a):.{decimals}f}" for a in distinct}
    return amounts.map(names)


def _networks(feed: Feed, by_journey: bool) -> dict[str, pd.DataFrame]:
    routes = feed.table("routes")
    if not by_journey:
        return {"routes": routes.assign(network_id=routes["route_id"])}
    joined = dict.fromkeys(("from_network_id", "to_network_id"), _WHOLE_NETWORK)
    return {
        "routes": routes.assign(network_id=_WHOLE_NETWORK),
        "fare_leg_join_rules": pd.DataFrame([joined]),
    }


def _areas(rules: pd.DataFrame, zones: pd.Series | None) -> dict[str, pd.DataFrame]:
    if zones is None:
        stop_ids = sorted(set(rules[RIDE[1:]].to_numpy().flat) - {""})
        zones = pd.Series(stop_ids, stop_ids)
    return {
        "areas": pd.DataFrame({"area_id": zones.unique()}),
        "stop_areas": pd.DataFrame({"area_id": zones.to_numpy(), "stop_id": zones.index}),
    }
