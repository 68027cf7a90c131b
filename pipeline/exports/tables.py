"""The results as plain tables, without geometry."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...common.tables.cells import write_csv
from ...schema.annual import period_hours
from ...schema.labels import DIRECTION_KEY
from ..results import PlanTables, Results
from .fields import YEAR, field_table

# The hourly columns of each layer that are also given for a year.
_ANNUAL = {
    "routes": ["boardings", "revenue", "operating_cost", "profit"],
    "stops": ["boardings", "alightings"],
    "zones": ["trips", "surplus_change"],
}


def write_csv_tables(results: Results, staging: Path) -> None:
    shared = summary_tables(results)
    for title, table in shared.items():
        write_csv(table, staging / f"{title}.csv")
    for name, tables in with_annual_columns(results).plans.items():
        folder, own = staging / f"{name}_csv", {**plain_tables(tables), "pairs": tables.pairs}
        folder.mkdir()
        for title, table in {**own, "fields": field_table(shared | own)}.items():
            write_csv(table, folder / f"{title}.csv")


def summary_tables(results: Results) -> dict[str, pd.DataFrame]:
    """Each plan's totals; and by period and class of rider, in a study that has those."""
    summary, plans = results.summary, results.summary["plans"]
    tables = {
        "plans": pd.DataFrame(
            {"plan": name}
            | {key: v for key, v in figures.items() if not isinstance(v, dict | list)}
            | {YEAR + key: value for key, value in figures.get("year", {}).items()}
            for name, figures in plans.items()
        )
    }
    if hours := period_hours(summary):
        periods = pd.DataFrame(summary["periods"]).rename(columns={"name": "period"})
        periods["hours_per_year"] = periods["period"].map(hours)
        table = _stacked(plans, "periods", "period")
        table = table[["plan", "period"]].merge(periods).merge(table)
        tables["periods"] = _with_year(table, list(plans["today"]["year"]), table["hours_per_year"])
    if len(plans["today"].get("classes", ())) > 1 or results.study.classes:
        table, totals = _stacked(plans, "classes", "class"), ["trips", "boardings", "revenue"]
        year = sum(hours.values())
        tables["classes"] = _with_year(table, [*totals, "surplus_change"], year) if year else table
    return tables


def with_annual_columns(results: Results) -> Results:
    """In a study of a year, what each row comes to in it, so that rows can be added up."""
    if not (hours := period_hours(results.summary)):
        return results

    def annual(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
        own = table["period"].map(hours) if "period" in table else sum(hours.values())
        return _with_year(table, columns, own)

    plans = {
        name: replace(tables, **{k: annual(getattr(tables, k), own) for k, own in _ANNUAL.items()})
        for name, tables in results.plans.items()
    }
    return replace(results, plans=plans)


def plain_tables(tables: PlanTables) -> dict[str, pd.DataFrame]:
    return {
        "routes": _plain(tables.routes),
        "fare_table": _fare_table(tables),
        "fare_stops": _plain(tables.fare_stops),
        "segments": _plain(tables.segments),
        "stops": _plain(tables.stops),
        "zones": _plain(tables.zones),
    }


def _stacked(plans: dict[str, Any], key: str, column: str) -> pd.DataFrame:
    return pd.DataFrame(
        {"plan": plan, column: name} | figures
        for plan, totals in plans.items()
        for name, figures in totals[key].items()
    )


def _with_year(table: pd.DataFrame, columns: list[str], hours: pd.Series | float) -> pd.DataFrame:
    return table.assign(**{YEAR + column: table[column] * hours for column in columns})


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """Points keep their place, as `lon` and `lat`."""
    if not isinstance(table, gpd.GeoDataFrame):
        return table
    plain = pd.DataFrame(table.drop(columns=table.geometry.name))
    if (table.geom_type == "Point").all():
        return plain.assign(lon=table.geometry.x, lat=table.geometry.y)
    return plain


def _fare_table(tables: PlanTables) -> pd.DataFrame:
    """A row for each fare section, as it would be posted at a stop."""
    key = [*tables.routes.columns.intersection(["period"]), *DIRECTION_KEY]
    stops = tables.fare_stops.groupby([*key, "section"], sort=False, as_index=False)
    sections = stops.agg(
        first_stop_id=("stop_id", "first"),
        first_stop_name=("stop_name", "first"),
        last_stop_id=("stop_id", "last"),
        last_stop_name=("stop_name", "last"),
        fare=("fare", "max"),
        fare_today=("fare_today", "max"),
    )
    terms = ["fare_structure", "fare_per_km", "boarding_charge", "fare_cap"]
    return tables.routes[[*key, "route_name", "headsign", *terms]].merge(sections)
