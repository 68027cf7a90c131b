"""The map that the dock shows while a plan is edited, and the cells that each edit changes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...engine.assignment.year import YearAssignment
from ..runs.case import Case
from . import Results, with_period, without_lone_period
from .maps.drawing import map_layers
from .maps.geopackage import write_geopackage
from .maps.styles import PLAN_STYLES, plans_legend, render_styles
from .tables import Tabulator
from .tables.routes import operations
from .tables.zones import PairFigures

# By layer and column: the `rows` that change, counted from 0, and their `values`.
Changes = dict[str, dict[str, dict[str, list[Any]]]]
# Smaller changes are not sent. They are far below what is shown, and may be the solver's error.
_TOLERANCE = 1e-8


class LiveMap:
    """The layers last sent to the dock. Edits change only cells, never rows or shapes."""

    def __init__(self, case: Case, tabulator: Tabulator, plan: YearAssignment) -> None:
        self._case, self._tabulator, self._periods = case, tabulator, plan.periods
        self._operated = self._operations(plan)
        self._first = with_period(tabulator.tables(plan, None), case.period_names)
        self._layers = map_layers(self._first, self._first, case.currency)
        self._cells = {name: _cells_of(layer) for name, layer in self._layers.items()}

    def write(self, today: Results, path: Path) -> None:
        """Write the plan that the map began with, as a styled GeoPackage."""
        legend = plans_legend({"today": today.by_period["today"], "what_if": self._first})
        layers = without_lone_period(self._layers, self._case.period_names)
        write_geopackage(layers, render_styles(layers, PLAN_STYLES, legend), path)

    def move_to(self, plan: YearAssignment) -> Changes:
        """The cells that change under this plan.

        A period can differ only if it was solved again, or if its vehicles are scheduled anew.
        """
        before, self._operated = self._operated, self._operations(plan)
        moved = [
            n
            for n, period in enumerate(plan.periods)
            if period is not self._periods[n] or self._operated[n] != before[n]
        ]
        if not moved:
            return {}
        tables = self._tabulator.layers(plan, moved, PairFigures.of(plan), {})
        names = [self._case.period_names[number] for number in moved]
        changes: Changes = {}
        drawn = map_layers(replace(self._first, **tables), self._first, self._case.currency)
        for name, layer in drawn.items():
            held = self._cells[name]
            rows = np.arange(len(self._layers[name]))
            if name != "zones":
                rows = rows[np.isin(held["period"], names)]
            columns = (
                (column, _update(held[column], rows, new))
                for column, new in _cells_of(layer).items()
            )
            changes[name] = {column: cells for column, cells in columns if cells["rows"]}
        self._periods = plan.periods
        return changes

    def _operations(self, plan: YearAssignment) -> list[list[object]]:
        by_period = (operations(self._case, plan, n) for n in range(len(plan.periods)))
        return [[column.tolist() for column in own.values()] for own in by_period]


def _cells_of(layer: pd.DataFrame) -> dict[str, np.ndarray]:
    return {name: layer[name].to_numpy(copy=True) for name in layer if name != layer.geometry.name}


def _update(held: np.ndarray, rows: Ints, new: np.ndarray) -> dict[str, list[Any]]:
    """Store `new` in these rows of `held`, and return the rows and values that changed."""
    old = held[rows]
    same = np.isclose(old, new, _TOLERANCE, _TOLERANCE) if new.dtype.kind == "f" else old == new
    differ = np.flatnonzero(~same)
    differ = differ[~(pd.isna(old[differ]) & pd.isna(new[differ]))]
    held[rows[differ]] = values = new[differ]
    plain = values.astype(object)
    plain[pd.isna(values)] = None
    return {"rows": rows[differ].tolist(), "values": plain.tolist()}
