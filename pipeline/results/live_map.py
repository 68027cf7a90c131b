"""A map that another program holds, and the cells to change in it as the plan is edited."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...engine.assignment.year import YearAssignment
from ..runs.case import Case
from . import Results
from .maps.drawing import map_layers
from .maps.geopackage import write_geopackage
from .maps.styles import PLAN_STYLES, render_styles, results_legend
from .tables import Tabulator

# By layer and column: the `rows` that change, counted from 0, and their `values`.
Changes = dict[str, dict[str, dict[str, list[Any]]]]
# Far finer than any figure is shown, and coarser than what is left of an equilibrium's error.
_NOTICED = 1e-8


class LiveMap:
    """All plans of a case have the same rows and shapes, so an edit changes only cells."""

    def __init__(self, case: Case, tabulator: Tabulator, plan: YearAssignment) -> None:
        self._case, self._tabulator, self._periods = case, tabulator, plan.periods
        self._first = tabulator.tables(plan, None)
        self._layers = map_layers(self._first, self._first, case.currency, None)
        self._cells = {name: _cells_of(layer) for name, layer in self._layers.items()}

    def write(self, today: Results, path: Path) -> None:
        """The plan that it began with, as a styled GeoPackage."""
        plans = {"today": today.plans["today"], "what_if": self._first}
        legend = results_legend(Results(today.summary, today.study, plans))
        write_geopackage(self._layers, render_styles(self._layers, PLAN_STYLES, legend), path)

    def move_to(self, plan: YearAssignment) -> Changes:
        """Only the periods that have been solved again are looked at."""
        moved = [n for n, period in enumerate(plan.periods) if period is not self._periods[n]]
        if not moved:
            return {}
        tables = self._tabulator.layers(plan, moved)
        names = [self._case.period_names[number] for number in moved]
        changes: Changes = {}
        drawn = map_layers(replace(self._first, **tables), self._first, self._case.currency, None)
        for name, layer in drawn.items():
            held = self._cells[name]
            rows = np.arange(len(self._layers[name]))
            if "period" in held:
                rows = rows[np.isin(held["period"], names)]
            columns = (
                (column, _update(held[column], rows, new))
                for column, new in _cells_of(layer).items()
            )
            changes[name] = {column: cells for column, cells in columns if cells["rows"]}
        self._periods = plan.periods
        return changes


def _cells_of(layer: pd.DataFrame) -> dict[str, np.ndarray]:
    return {name: layer[name].to_numpy(copy=True) for name in layer if name != layer.geometry.name}


def _update(held: np.ndarray, rows: Ints, new: np.ndarray) -> dict[str, list[Any]]:
    old = held[rows]
    same = np.isclose(old, new, _NOTICED, _NOTICED) if new.dtype.kind == "f" else old == new
    differ = np.flatnonzero(~same)
    differ = differ[~(pd.isna(old[differ]) & pd.isna(new[differ]))]
    held[rows[differ]] = values = new[differ]
    plain = values.astype(object)
    plain[pd.isna(values)] = None
    return {"rows": rows[differ].tolist(), "values": plain.tolist()}
