"""The habits of pivot tables: labels left blank under the first of a group, and subtotals."""

import numpy as np
import pandas as pd

from ....common.arrays import Bools
from ....common.tables.labels import is_total
from .codes import values_in
from .columns import Column

# With fewer blanks than this, they are more likely to be labels that nobody knew.
_LEAST_BLANK = 0.25


def fill_down(labels: dict[Column, pd.Series]) -> list[Column]:
    """Fills the columns that name each group once, and returns them."""
    filled: list[Column] = []
    if not any(_blank(cells).mean() >= _LEAST_BLANK for cells in labels.values()):
        return filled
    last = max(column.number for column in labels)
    # The outermost group changes least often.
    columns = sorted(labels, key=lambda one: (_changes(labels[one]), one.number))
    opens = np.zeros(len(labels[columns[0]]), bool)
    for column in columns if len(columns) > 1 else ():
        cells, blank = labels[column], _blank(labels[column])
        others = [_blank(labels[other]) for other in columns if other is not column]
        gaps = blank & ~np.logical_and.reduce(others) & ~opens
        repeats = ~_differs(cells) & ~blank & ~opens
        # The last label of a row is what the row is about, and a blank one is not known.
        is_detail = column.number == last and column.role in ("stop", "origin", "destination")
        if gaps.mean() >= _LEAST_BLANK and not (blank[0] or repeats.any() or is_detail):
            above = np.maximum.accumulate(np.where(gaps, 0, np.arange(len(cells))))
            labels[column] = cells.iloc[above].set_axis(cells.index)
            filled.append(column)
        opens |= _differs(labels[column])
    return filled


def is_subtotal(cells: pd.Series) -> Bools:
    """Rows for `Total` or `All routes`, in a column that has other values too."""
    values = values_in(cells)
    totals = [value for value in values if is_total(value)]
    return np.asarray(cells.isin(totals if set(values) - {*totals, ""} else []))


def _blank(cells: pd.Series) -> Bools:
    return np.asarray(cells == "")


def _differs(cells: pd.Series) -> Bools:
    """From the row above."""
    return np.asarray(np.diff(cells.cat.codes.to_numpy(), prepend=-1) != 0)


def _changes(cells: pd.Series) -> int:
    totals = [value for value in cells.cat.categories if is_total(value)]
    return int(_differs(cells[~cells.isin(["", *totals])]).sum())
