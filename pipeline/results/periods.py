"""Results with several periods, seen one period at a time or as a whole year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...common.arrays import Floats
from ...schema.annual import TOTALS, period_hours
from . import PERIOD_TABLES, PlanTables, Results

# The columns whose figure for a year is that of the highest period.
_PEAKS = ["load_factor", "load_factor_today", "route_fleet", "route_fleet_today"]


def in_period(tables: PlanTables, period: str) -> PlanTables:
    """One period's rows. `zones`, `pairs` and `plan` are of all periods together, and stay so."""
    layers = {name: getattr(tables, name) for name in PERIOD_TABLES}
    own = {name: t[t["period"] == period].reset_index(drop=True) for name, t in layers.items()}
    return replace(tables, **own)


def annual_plans(results: Results) -> dict[str, PlanTables]:
    """Each plan's tables with totals for a year, if the study is of one.

    They have one row for each direction, hop and stop. Its service, fares and loads are those of
    the period in which the route runs most today, or for a new route, in the plan.
    """
    if not (hours := period_hours(results.summary)):
        return results.by_period
    return {name: _annual_tables(tables, hours) for name, tables in results.by_period.items()}


def totals_in(table: pd.DataFrame) -> list[str]:
    """The columns that add up over the hours, the plan's and today's."""
    return [column for column in table if column.removesuffix("_today") in TOTALS]


def _annual_tables(tables: PlanTables, hours: dict[str, float]) -> PlanTables:
    routes = tables.routes
    fleets = routes.groupby(["period", "route_group"])[["fleet_today", "fleet"]].sum()
    is_new = fleets["fleet_today"].groupby("route_group").transform("sum") == 0
    service = fleets["fleet_today"].mask(is_new, fleets["fleet"])
    group_of = routes.drop_duplicates("route_id").set_index("route_id")["route_group"]
    layers = {}
    for name, key in PERIOD_TABLES.items():
        table = getattr(tables, name)
        table = _times(table, table["period"].map(hours).to_numpy())
        rows = table.groupby(key, sort=False)
        table = table.assign(
            **rows[totals_in(table)].transform("sum"),
            **rows[table.columns.intersection(_PEAKS)].transform("max"),
        )
        for column in table.columns[table.columns.str.contains("_departure")]:
            times = (
                table[column].replace("", None).dropna().sort_values(ascending="last" not in column)
            )
            extreme = times.groupby(rows.ngroup()).first()
            table[column] = rows.ngroup().map(extreme).fillna("")
        if "route_id" in table:
            where = pd.MultiIndex.from_arrays([table["period"], table["route_id"].map(group_of)])
            table = table.iloc[np.argsort(-service[where].to_numpy(), kind="stable")]
        layers[name] = table.drop_duplicates(key).sort_values(key, ignore_index=True)
    for suffix in ("", "_today"):
        own = layers["routes"]
        own[f"average_fare{suffix}"] = own[f"revenue{suffix}"] / own[f"boardings{suffix}"]
    year = sum(hours.values())
    zones, pairs = _times(tables.zones, year), _times(tables.pairs, year)
    return replace(tables, **layers, zones=zones, pairs=pairs)


def _times(table: pd.DataFrame, hours: Floats | float) -> pd.DataFrame:
    return table.assign(**{column: table[column] * hours for column in totals_in(table)})
