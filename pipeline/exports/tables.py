"""The results as plain tables, without geometry."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from ...common.tables.cells import write_csv
from ..results import PlanTables, Results
from ..settings.labels import DIRECTION_KEY


def write_csv_tables(results: Results, staging: Path) -> None:
    write_csv(plan_totals(results), staging / "plans.csv")
    for name, tables in results.plans.items():
        folder = staging / f"{name}_csv"
        folder.mkdir()
        for title, table in {**plain_tables(tables), "pairs": tables.pairs}.items():
            write_csv(table, folder / f"{title}.csv")


def plan_totals(results: Results) -> pd.DataFrame:
    """A row for each plan, with the figures of `summary.json` that are single values."""
    return pd.DataFrame(
        {"plan": name} | {key: v for key, v in figures.items() if not isinstance(v, dict | list)}
        for name, figures in results.summary["plans"].items()
    )


def plain_tables(tables: PlanTables) -> dict[str, pd.DataFrame]:
    return {
        "routes": _plain(tables.routes),
        "fare_table": _fare_table(tables),
        "fare_stops": _plain(tables.fare_stops),
        "segments": _plain(tables.segments),
        "stops": _plain(tables.stops),
        "zones": _plain(tables.zones),
    }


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
    stops = tables.fare_stops.groupby([*DIRECTION_KEY, "section"], sort=False, as_index=False)
    sections = stops.agg(
        first_stop_id=("stop_id", "first"),
        first_stop_name=("stop_name", "first"),
        last_stop_id=("stop_id", "last"),
        last_stop_name=("stop_name", "last"),
        fare=("fare", "max"),
        fare_today=("fare_today", "max"),
    )
    terms = ["fare_structure", "fare_per_km", "boarding_charge", "fare_cap"]
    return tables.routes[[*DIRECTION_KEY, "route_name", "headsign", *terms]].merge(sections)
