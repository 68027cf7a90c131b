"""The results as plain tables without geometry: CSV files, or one workbook with every plan."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ...common.tables.cells import write_csv
from ...schema.annual import TOTALS, period_hours
from ...schema.labels import DIRECTION_KEY
from ..results import PlanTables, Results, without_lone_period
from ..results.maps.geopackage import LAYERS
from .fields import YEAR, field_table

MOST_ROWS = 1_048_575
_WIDEST_COLUMN = 60
_PAIR = ["origin", "destination"]
_PAIR_FIGURES = ["trips", "fare", "cost"]


def write_csv_tables(results: Results, staging: Path) -> None:
    shared = summary_tables(results)
    for title, table in shared.items():
        write_csv(table, staging / f"{title}.csv")
    for name, tables in plain_tables(results).items():
        folder, own = staging / f"{name}_csv", tables | {"pairs": results.plans[name].pairs}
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
        table = _stacked({name: plan["periods"] for name, plan in plans.items()}, "period")
        table = table[["plan", "period"]].merge(periods).merge(table)
        tables["periods"] = _with_year(table, table["hours_per_year"], plans["today"]["year"])
    if len(plans["today"].get("classes", ())) > 1 or results.study.classes:
        table = _stacked({name: plan["classes"] for name, plan in plans.items()}, "class")
        tables["classes"] = _with_year(table, sum(hours.values())) if hours else table
    return tables


def _stacked(by_plan: Mapping[str, Mapping[str, Mapping[str, object]]], key: str) -> pd.DataFrame:
    """A row for each plan and each period or class, whose name goes in the column `key`."""
    return pd.DataFrame(
        {"plan": plan, key: name, **figures}
        for plan, parts in by_plan.items()
        for name, figures in parts.items()
    )


def with_annual_columns(results: Results) -> dict[str, PlanTables]:
    """Each plan's tables. In a study of a year, routes, stops and zones also get `year_` totals."""
    if not (hours := period_hours(results.summary)):
        return results.by_period
    return {
        name: replace(
            plan,
            routes=_with_year(plan.routes, plan.routes["period"].map(hours)),
            stops=_with_year(plan.stops, plan.stops["period"].map(hours)),
            zones=_with_year(plan.zones, sum(hours.values())),
        )
        for name, plan in results.by_period.items()
    }


def plain_tables(results: Results) -> dict[str, dict[str, pd.DataFrame]]:
    """By plan and title, the tables that the CSV export and the workbook share."""
    by_plan = {}
    for name, plan in with_annual_columns(results).items():
        layers = {layer: _plain(getattr(plan, layer)) for layer in LAYERS}
        tables = {"routes": layers["routes"], "fare_table": _fare_table(plan)} | layers
        by_plan[name] = without_lone_period(tables, results.period_names)
    return by_plan


def _with_year(
    table: pd.DataFrame, hours: pd.Series | float, totals: Collection[str] = TOTALS
) -> pd.DataFrame:
    """Add a `year_` column for each of the `totals`. Exports have none for trips with no path."""
    columns = [one for one in totals if one in table and one != "trips_without_path"]
    return table.assign(**{YEAR + column: table[column] * hours for column in columns})


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """The table without its geometry. Points keep their coordinates, as `lon` and `lat`."""
    if not isinstance(table, gpd.GeoDataFrame):
        return table
    plain = pd.DataFrame(table.drop(columns=table.geometry.name))
    if (table.geom_type == "Point").all():
        return plain.assign(lon=table.geometry.x, lat=table.geometry.y)
    return plain


def _fare_table(tables: PlanTables) -> pd.DataFrame:
    """A row for each fare section, as it would be posted at a stop."""
    key = ["period", *DIRECTION_KEY]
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


def write_workbook(results: Results, path: Path) -> list[str]:
    by_plan, sheets = plain_tables(results), {**summary_tables(results), "notes": _notes(results)}
    for title in by_plan["today"]:
        own = {name: tables[title] for name, tables in by_plan.items()}
        sheets[title] = pd.concat(own, names=["plan"]).reset_index("plan")
    sheets["fields"] = field_table(sheets | {"pairs": results.plans["today"].pairs})
    sheets["pairs"] = _pairs(results)

    workbook = Workbook(write_only=True)
    for title, table in sheets.items():
        _fill(workbook.create_sheet(title), table.head(MOST_ROWS))
    workbook.save(path)
    return [
        f"A sheet holds {MOST_ROWS:,} rows, so {path.name} lacks the last "
        f"{len(table) - MOST_ROWS:,} of {title}; the csv export has them all."
        for title, table in sheets.items()
        if len(table) > MOST_ROWS
    ]


def _notes(results: Results) -> pd.DataFrame:
    """The sheet of units, assumptions and warnings, for those who get no report with it."""
    summary = results.summary
    facts = {"date": summary["date"], "window": summary["window"], "currency": summary["currency"]}
    units = "Money, trips and boardings are per hour."
    if period_hours(summary):
        del facts["date"], facts["window"]
        units += " In a row with no period, it is the mean hour. Columns year_… are per year."
    rows = [(topic, fact) for topic, fact in facts.items() if fact] + [("units", units)]
    rows += [("assumed", sentence) for sentence in summary["assumed"]]
    rows += [("warning", sentence) for sentence in summary["warnings"]]
    return pd.DataFrame(rows, columns=["topic", "note"])


def _pairs(results: Results) -> pd.DataFrame:
    """The `pairs` sheet, busiest first. Plans are side by side, since stacked they overflow it."""
    pairs = results.plans["today"].pairs.drop(columns=_PAIR_FIGURES)
    for name, tables in results.plans.items():
        if name != "today":
            own = tables.pairs.set_index(_PAIR)[_PAIR_FIGURES].add_suffix(f"_{name}")
            pairs = pairs.join(own, on=_PAIR)
    return pairs.sort_values("trips_today", ascending=False, kind="stable")


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    for number, column in enumerate(table, start=1):
        texts = [column, *(cell for cell in table[column].head(200) if isinstance(cell, str))]
        width = min(max(8, *map(len, texts)) + 4, _WIDEST_COLUMN)
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    header = [WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", column)) for column in table]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if not isinstance(value, str):
        return None if value is pd.NA else value
    text = ILLEGAL_CHARACTERS_RE.sub(" ", value)
    if not text.startswith(("=", "#")):
        return text or None
    # Left to itself, openpyxl takes `=1+1` for a formula and `#N/A` for an error.
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    cell.quotePrefix = True
    return cell
