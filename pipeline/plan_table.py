"""Plan tables: a plan as rows that a planner can edit, and back."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..engine.arrays import Bools, Floats
from ..engine.errors import InputError
from ..engine.plan import Plan
from .case import Case
from .output.cells import unguard
from .plan_editor import Fares, PlanEditor
from .tables import columns_of, read_numbers, read_table

KEYS = ["route_id", "direction", "variant"]
ROUTE_COLUMNS = ["frequency", "fare_per_km", "boarding_charge", "fare_cap", "fare_step"]
NUMBERS = ["direction", "variant", "sequence", "fare", "fare_factor", *ROUTE_COLUMNS]


def to_table(case: Case, plan: Plan) -> pd.DataFrame:
    """A row for each stop but the last. Figures of a whole direction stand in its first row."""
    network = case.model.network
    direction, first = network.position_direction, network.first_position
    line = np.unique(network.direction, return_index=True)[1][direction]
    fare = np.zeros(len(direction))
    fare[network.calls.position] = plan.boarding_fare
    by_table, by_km = plan.table_factor[line] > 0, plan.fare_per_km[line] > 0
    sequence = np.arange(len(direction)) - first[direction] + 1

    def in_first_row(values: Floats, where: Bools | bool = True) -> Floats:
        return np.where((sequence == 1) & where, values, np.nan)

    table = case.directions[KEYS].iloc[direction].reset_index(drop=True)
    table = table.assign(
        sequence=sequence,
        stop_id=case.stops["stop_id"].to_numpy()[case.position_stop],
        frequency=in_first_row(network.by_direction(plan.frequency)[direction]),
        fare=np.where(by_table | by_km, np.nan, np.minimum(fare, plan.fare_cap[line])),
        fare_factor=in_first_row(plan.table_factor[line], by_table),
        fare_per_km=in_first_row(plan.fare_per_km[line], by_km),
        boarding_charge=in_first_row(fare, by_km),
        fare_cap=in_first_row(plan.fare_cap[line], by_km & np.isfinite(plan.fare_cap[line])),
        fare_step=in_first_row(plan.fare_step[line], by_km & (plan.fare_step[line] > 0)),
    )
    return table.drop(index=first[1:] - 1).reset_index(drop=True)


def read_plan(case: Case, path: Path) -> Plan:
    """Today's plan, changed wherever the table has a figure."""
    table = _read(path)
    editor = PlanEditor(case, case.model.today)
    try:
        for (route, direction, variant), rows in table.groupby(KEYS, dropna=False, sort=False):
            for index in editor.directions(route, direction, variant):
                _apply(editor, index, rows)
        return editor.plan()
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _read(path: Path) -> pd.DataFrame:
    cells = read_table(path, expected=["route_id"])
    if "route_id" not in cells:
        raise InputError(f"{path.name} has no route_id column among {columns_of(cells)}.")
    if not {"fare", "fare_factor", "fare_per_km", "frequency"} & set(cells):
        raise InputError(f"{path.name} has no frequency or fare column among {columns_of(cells)}.")
    table = pd.DataFrame(index=cells.index)
    for column in ("route_id", "stop_id"):
        table[column] = cells[column].map(unguard) if column in cells else ""
    for column in NUMBERS:
        table[column] = read_numbers(cells, column, thousands=False) if column in cells else np.nan
    return table


def _apply(editor: PlanEditor, direction: int, rows: pd.DataFrame) -> None:
    route = rows["route_id"].iloc[0]
    given: dict[str, float] = {}
    for column in [*ROUTE_COLUMNS, "fare_factor"]:
        values = rows[column].dropna().unique()
        if len(values) > 1:
            raise InputError(f"route {route} has more than one {column} in one direction.")
        if len(values):
            given[column] = float(values[0])
    by_stop = rows.dropna(subset="fare")
    if "frequency" in given:
        editor.set_frequency(direction, given["frequency"])
    if "fare_per_km" in given and len(by_stop):
        raise InputError(f"route {route} has both a fare and a fare_per_km; clear one.")
    if "fare_per_km" in given:
        fares = Fares(given.get("boarding_charge", 0.0), given["fare_per_km"])
        cap, step = given.get("fare_cap", np.inf), given.get("fare_step", 0.0)
        editor.set_fares(direction, fares._replace(cap=cap, step=step))
    elif len(by_stop):
        editor.set_fares(direction, Fares(_ladder(editor, direction, by_stop)))
    elif "fare_factor" in given:
        editor.scale_fares(direction, given["fare_factor"])


def _ladder(editor: PlanEditor, direction: int, rows: pd.DataFrame) -> Floats:
    """The fare at each stop. A stop with none keeps the fare of the stop before."""
    stops = editor.stop_ids(direction)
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
