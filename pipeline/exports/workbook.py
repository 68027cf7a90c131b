"""One workbook with every plan."""

import math
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ...schema.annual import period_hours
from ..results import Results
from .fields import field_table
from .tables import plain_tables, summary_tables

MOST_ROWS = 1_048_575
_WIDEST_COLUMN = 60
_PAIR = ["origin", "destination"]
_PAIR_FIGURES = ["trips", "fare", "cost"]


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
