"""Who gains and who loses: by trip length, by zone and by population group."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ...common.arrays import Floats, ratio
from ...common.round_numbers import round_below
from ..results.tables.zones import NOTICEABLE
from .featured_plan import FeaturedPlan

_GROUP = "group_"
_ROUND_KM = np.array([1, 2, 5, 10, 20, 50, 100, 200, 500])


@dataclass(frozen=True)
class GroupImpact:
    """Some of today's riders, and how the plan treats them. Shares are of today's trips."""

    name: str
    trips_today: float
    trips: float
    paying_more: float
    paying_less: float
    fare_today: float
    fare: float


@dataclass(frozen=True)
class FareImpact:
    """How the plan treats today's riders, grouped in several ways.

    `groups_are_trips` is false if zones have no population, and `by_group` then counts people.
    """

    everyone: GroupImpact
    by_length: list[GroupImpact]
    by_zone: list[GroupImpact]
    by_group: list[GroupImpact]
    groups_are_trips: bool


def fare_impact(featured: FeaturedPlan) -> FareImpact:
    zones = featured.tables.zones
    by_zone = _zone_totals(zones)
    return FareImpact(
        everyone=all_riders(featured),
        by_length=_by_length(featured.tables.pairs),
        by_zone=_by_zone(zones, by_zone),
        by_group=_by_group(zones, by_zone),
        groups_are_trips="population" in zones,
    )


def all_riders(featured: FeaturedPlan) -> GroupImpact:
    return _riders("All riders", _pair_totals(featured.tables.pairs).sum(axis=0))


def zone_names(zones: pd.DataFrame) -> list[str]:
    """Each zone's name, or its id if it has none."""
    names = zones["zone_name"].where(zones["zone_name"].fillna("") != "", zones["zone_id"])
    return list(map(str, names))


def _by_length(pairs: pd.DataFrame) -> list[GroupImpact]:
    totals, km = _pair_totals(pairs), pairs["km_today"].fillna(0.0).to_numpy()
    edges = _length_edges(km, pairs["trips_today"].to_numpy())
    if not edges:
        return []
    names = [
        f"Under {edges[0]:g} km",
        *(f"{low:g} to {high:g} km" for low, high in pairwise(edges)),
        f"{edges[-1]:g} km or more",
    ]
    band = np.searchsorted(edges, km.round(6), side="right")
    bands = (_riders(name, (band == index) @ totals) for index, name in enumerate(names))
    return [riders for riders in bands if riders.trips_today > 0]


def _length_edges(km: Floats, trips: Floats) -> list[float]:
    """Round distances that leave at least a fiftieth of the riders in the first and last band."""
    if not trips @ km > 0:
        return []
    shorter = np.array([trips[km < edge].sum() for edge in _ROUND_KM]) / trips.sum()
    edges: list[float] = _ROUND_KM[(shorter >= 0.02) & (shorter <= 0.98)].tolist()
    return edges or [round_below(float(trips @ km / trips.sum()))]


def _by_zone(zones: pd.DataFrame, totals: Floats) -> list[GroupImpact]:
    """The riders of each zone. Those with most paying more come first, and then the busiest."""
    rows = zip(zone_names(zones), totals, strict=True)
    found = [_riders(name, row) for name, row in rows if row[0] > 0]
    return sorted(found, key=lambda zone: (-zone.paying_more * zone.trips_today, -zone.trips_today))


def _by_group(zones: pd.DataFrame, totals: Floats) -> list[GroupImpact]:
    """The riders of each population group, which takes its share of each zone's trips."""
    groups = {
        column.removeprefix(_GROUP).replace("_", " "): column
        for column in zones
        if column.startswith(_GROUP)
    }
    if groups and "population" in zones:
        groups["All residents"] = "population"
    size = zones["population" if "population" in zones else "trips_today"].fillna(0.0).to_numpy()
    return [
        _riders(name, ratio(zones[column].fillna(0.0).to_numpy(float), size) @ totals)
        for name, column in groups.items()
    ]


def _pair_totals(pairs: pd.DataFrame) -> Floats:
    fare, fare_today = pairs["fare"].to_numpy(), pairs["fare_today"].to_numpy()
    noticeable = NOTICEABLE * fare_today + 1e-12
    more, less = fare - fare_today > noticeable, fare_today - fare > noticeable
    return _totals(pairs, more, less, fare_today, fare)


def _zone_totals(zones: pd.DataFrame) -> Floats:
    columns = ("share_paying_more", "share_paying_less", "average_fare_today", "average_fare")
    return _totals(zones, *(zones[column].to_numpy(float) for column in columns))


def _totals(
    table: pd.DataFrame, more: Floats, less: Floats, fare_today: Floats, fare: Floats
) -> Floats:
    """For each row, amounts that can be added up, in the order that `_riders` reads."""
    today, trips = table["trips_today"].to_numpy(), table["trips"].to_numpy()
    amounts = [today, trips, today * more, today * less, today * fare_today, trips * fare]
    return np.asarray(np.nan_to_num(np.column_stack(amounts), copy=False))


def _riders(name: str, totals: Floats) -> GroupImpact:
    today, trips, more, less, paid_today, paid = totals.tolist()
    per_today, per_trip = today or np.nan, trips or np.nan
    shares = more / per_today, less / per_today
    return GroupImpact(name, today, trips, *shares, paid_today / per_today, paid / per_trip)
