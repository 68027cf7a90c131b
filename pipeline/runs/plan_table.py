"""The plans that a study gives: tables that a planner can edit, and what-ifs."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from ...common.arrays import Floats
from ...common.errors import InputError, concerning
from ...common.tables import column_name, columns_of, read_numbers, read_table
from ...common.tables.cells import unguard
from ...engine.fares import structure_in
from ...engine.fares.structure import Amounts
from ...engine.plan import Plan
from ...schema.labels import DIRECTION_KEY, SCENARIO
from ..settings.study import Study
from .case import Case
from .plan_editor import Kept, PlanEditor
from .what_if import WhatIfEditor

# Terms of a whole direction's fares, which stand in its first row.
FARE_TERMS = ["fare_factor", "fare_per_km", "boarding_charge", "fare_cap", "fare_step"]
OFF_PEAK, PASS_PRICE, HEADWAY_FACTOR = "off_peak_factor", "pass_price_", "headway_factor"
# The column that marks a scenario's table.
SCENARIO_FEED = "scenario_feed"
DAY_PARTS = {day: (f"{day}_early", f"{day}_evening") for day in ("saturday", "sunday")}
NUMBERS = ["direction", "variant", "sequence", "frequency", "fare", *FARE_TERMS, OFF_PEAK]


def read_plan(case: Case, path: Path) -> Plan:
    """Today's plan, changed wherever the table has a figure."""
    passes = {
        column_name(PASS_PRICE + one.name): n
        for n, one in enumerate(case.classes)
        if one.holds_pass
    }
    table = _read(path, list(passes))
    editor, unlisted = PlanEditor(case, case.model.today), set[str]()
    if HEADWAY_FACTOR not in table:
        unlisted = {*case.period_names} - {*table["period"]}
    with concerning(prefix=f"{path.name}: "):
        for column, number in passes.items():
            for price in _only(table, column, "the table"):
                editor.pass_price[number] = price
        for (route, direction, variant), rows in table.groupby(
            DIRECTION_KEY, dropna=False, sort=False
        ):
            for index in editor.directions(route, direction, variant):
                _apply(editor, index, rows, unlisted)
        return editor.plan()


def _read(path: Path, passes: list[str]) -> pd.DataFrame:
    cells = read_table(path, expected=["route_id"])
    if "route_id" not in cells:
        raise InputError(f"{path.name} has no route_id column among {columns_of(cells)}.")
    if SCENARIO_FEED in cells:
        raise InputError(
            f"{path.name} is of another network, and cannot be applied to today's. To change a "
            "scenario, edit its feed."
        )
    if not {"fare", "fare_factor", "fare_per_km", "frequency", OFF_PEAK, *passes} & set(cells):
        raise InputError(f"{path.name} has no frequency or fare column among {columns_of(cells)}.")
    table = pd.DataFrame(index=cells.index)
    for column in ("route_id", "stop_id", "period"):
        table[column] = cells[column].map(unguard) if column in cells else ""
    for column in cells:
        if column.startswith(PASS_PRICE) and column not in passes:
            raise InputError(
                f"{path.name} has {column}, but the study has no such class with a pass."
            )
    for column in NUMBERS + passes + [HEADWAY_FACTOR] * (HEADWAY_FACTOR in cells):
        table[column] = read_numbers(cells, column, thousands=False) if column in cells else np.nan
    return table


def _apply(editor: PlanEditor, direction: int, rows: pd.DataFrame, unlisted: set[str]) -> None:
    """`unlisted` are the periods that a table with no headway factors does not name."""
    route = rows["route_id"].iloc[0]
    one_direction = f"one direction of route {route}"
    # A frequency for all periods gives way to one for a period by name.
    for period, own in rows.groupby("period"):
        for frequency in _only(own, "frequency", one_direction):
            # In such a table, `saturday` and `sunday` stand for the whole day.
            if parts := [name for name in DAY_PARTS.get(period, ()) if name in unlisted]:
                editor.set_mean_frequency(direction, frequency, [period, *parts])
            else:
                given_factor = (
                    _only(own, HEADWAY_FACTOR, one_direction) if HEADWAY_FACTOR in own else []
                )
                editor.set_frequency(direction, frequency, period, *given_factor)
            editor.repeat_in_variants(direction, frequency, period, unlisted)
    for factor in _only(rows, OFF_PEAK, one_direction):
        editor.off_peak[direction] = factor
    given: dict[str, Amounts] = {
        column: value for column in FARE_TERMS for value in _only(rows, column, one_direction)
    }
    by_stop = rows.dropna(subset="fare")
    if "fare_per_km" in given and len(by_stop):
        raise InputError(f"route {route} has both a fare and a fare_per_km; clear one.")
    if len(by_stop):
        given["fare"] = _ladder(editor, direction, by_stop)
    structure, terms = structure_in(given)
    if structure.follows_today:
        editor.scale_fares(direction, float(terms.level), float(terms.step))
    else:
        editor.set_fares(direction, structure, terms)


def _only(rows: pd.DataFrame, column: str, where: str) -> list[float]:
    """The column's one value, or none."""
    values: list[float] = rows[column].dropna().unique().tolist()
    if len(values) > 1:
        raise InputError(f"there is more than one {column} in {where}.")
    return values


def _ladder(editor: PlanEditor, direction: int, rows: pd.DataFrame) -> Floats:
    """The fare at each stop. A stop with none keeps the fare of the stop before."""
    stops = list(editor.stops(direction)["stop_id"])
    fares = np.full(len(stops), np.nan)
    for row in rows.itertuples():
        where = f"row {row.Index}: route {row.route_id}"
        if np.isnan(row.sequence):
            at = stops.index(row.stop_id) if row.stop_id in stops else -1 if row.stop_id else 0
        else:
            at = int(row.sequence) - 1
        # A spreadsheet may have dropped an id's leading zeros.
        if not 0 <= at < len(stops) or row.stop_id.lstrip("0") not in ("", stops[at].lstrip("0")):
            raise InputError(
                f"{where} does not call at that stop and sequence. "
                "Was the table made for another day or window?"
            )
        if not np.isnan(fares[at]) and fares[at] != row.fare:
            raise InputError(f"{where} has two fares at one stop.")
        fares[at] = row.fare
    if np.isnan(fares[0]):
        raise InputError(f"route {rows['route_id'].iloc[0]} needs a fare at its first stop.")
    return np.asarray(pd.Series(fares).ffill())


def given_plans(
    study: Study, case: Case, taken: set[str], read: Callable[[Case, Path], Plan] = read_plan
) -> dict[str, Plan]:
    """Each plan table under its file's name, and `what_if`. No name in `taken` is used."""
    plans: dict[str, Plan] = {}
    reserved = {"today", "what_if", "summary", "network", *[SCENARIO] * bool(study.scenario)}
    for path in study.plan:
        name = re.sub(r"[^\w-]+", "_", path.stem.removesuffix(".plan").lower())[:60]
        while name in {*taken, *plans, *reserved}:
            name += "_table"
        with concerning("plan"):
            plans[name] = read(case, path)
    off_peak = (
        study.off_peak_factor if isinstance(study.off_peak_factor, float) and not taken else None
    )
    if study.what_if or study.what_if_base or off_peak:
        editor = _edited(study, case, read)
        if off_peak:
            editor.off_peak[case.directions["optimised"].to_numpy(bool)] = off_peak
        with concerning("what_if", prefix="what_if: "):
            plans["what_if"] = editor.plan()
    return plans


def kept_changes(study: Study, case: Case) -> Kept:
    """What a search must leave as the what-if has it: nothing, without `optimize_rest`."""
    if not study.optimize_rest:
        return PlanEditor(case, case.model.today).kept()
    return _edited(study, case, read_plan).kept()


def _edited(study: Study, case: Case, read: Callable[[Case, Path], Plan]) -> PlanEditor:
    with concerning("what_if_base"):
        base = read(case, study.what_if_base) if study.what_if_base else case.model.today
    editor = WhatIfEditor(case, base)
    with concerning("what_if", prefix="what_if: "):
        for route_id, change in study.what_if.items():
            editor.change(route_id, change)
    return editor
