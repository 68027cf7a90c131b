"""Results with several periods, seen one period at a time or as a whole year."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...schema.annual import TOTALS, annual_summary, period_hours
from ...schema.labels import DIRECTION_KEY
from . import PlanTables, Results

# The layers with a row for each period, and the columns that name a row within one.
_KEYS = {
    "routes": DIRECTION_KEY,
    "fare_stops": [*DIRECTION_KEY, "sequence"],
    "segments": [*DIRECTION_KEY, "sequence", "to_stop_id"],
    "stops": ["stop_id"],
}
_PEAKS = ["load_factor", "load_factor_today", "route_fleet", "route_fleet_today"]


def in_period(tables: PlanTables, period: str) -> PlanTables:
    """`zones`, `pairs` and `plan` are of all periods together, and stay so."""
    if "period" not in tables.routes:
        return tables
    layers = {name: getattr(tables, name) for name in _KEYS}
    own = {name: t[t["period"] == period].reset_index(drop=True) for name, t in layers.items()}
    return replace(tables, **own)


def annual_results(results: Results) -> Results:
    """As `annual_summary`, with one row for each direction, hop and stop.

    Their service, fares and loads are those of the period in which the route runs most today,
    or for a new route, in the plan.
    """
    if not (hours := period_hours(results.summary)):
        return results
    plans = {name: _annual_tables(tables, hours) for name, tables in results.plans.items()}
    return Results(annual_summary(results.summary), results.study, plans)


def _annual_tables(tables: PlanTables, hours: dict[str, float]) -> PlanTables:
    routes = tables.routes.assign(period=tables.routes.get("period", next(iter(hours))))
    fleets = routes.groupby(["period", "route_group"])[["fleet_today", "fleet"]].sum()
    is_new = fleets["fleet_today"].groupby("route_group").transform("sum") == 0
    service = fleets["fleet_today"].mask(is_new, fleets["fleet"])
    group_of = routes.drop_duplicates("route_id").set_index("route_id")["route_group"]
    layers = {}
    for name, key in _KEYS.items():
        table = getattr(tables, name)
        table = table.assign(period=table.get("period", next(iter(hours))))
        table = _times(table, table["period"].map(hours).to_numpy())
        rows = table.groupby(key, sort=False)
        table = table.assign(
            **rows[_totals_in(table)].transform("sum"),
            **rows[table.columns.intersection(_PEAKS)].transform("max"),
        )
        if "route_id" in table:
            where = pd.MultiIndex.from_arrays([table["period"], table["route_id"].map(group_of)])
            table = table.iloc[np.argsort(-service[where].to_numpy(), kind="stable")]
        layers[name] = table.drop_duplicates(key).sort_values(key, ignore_index=True)
    for suffix in ("", "_today"):
        own = layers["routes"]
        own[f"average_fare{suffix}"] = own[f"revenue{suffix}"] / own[f"boardings{suffix}"]
    year = sum(hours.values())
    pairs = tables.pairs.assign(**tables.pairs[["trips", "trips_today"]] * year)
    return replace(tables, **layers, zones=_times(tables.zones, year), pairs=pairs)


def _times(table: pd.DataFrame, hours: Any) -> pd.DataFrame:
    return table.assign(**{column: table[column] * hours for column in _totals_in(table)})


def _totals_in(table: pd.DataFrame) -> list[str]:
    return [column for column in table if column.removesuffix("_today") in TOTALS]
