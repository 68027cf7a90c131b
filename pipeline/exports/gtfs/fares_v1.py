"""One list of prices as Fares v1, which has no hours, and no transfers between two fares."""

import numpy as np
import pandas as pd

from ....gtfs_import.feed import Feed
from .rides import RIDE
from .tickets import UNLIMITED, Transfers

_MOST_TRANSFERS = 2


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
