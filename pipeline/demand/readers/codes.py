"""Grouping for tables of millions of rows, whose cells are small whole numbers."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ....common.arrays import Ints


def recoded(cells: pd.Series, meanings: Any) -> pd.Series:
    """Categorical cells, with each category replaced by its meaning. None means nothing."""
    codes, distinct = pd.factorize(pd.Series(meanings))
    # A cell that already means nothing has the code -1, and so takes the last of these.
    small = np.append(codes, -1).astype(cells.cat.codes.dtype)[cells.cat.codes.to_numpy()]
    return pd.Series(pd.Categorical.from_codes(small, distinct), cells.index, copy=False)


def values_in(cells: pd.Series) -> list[str]:
    """The categories that are in use, in the order of their first rows."""
    return list(cells.cat.categories[pd.unique(cells.cat.codes)])


def key_of(columns: Iterable[pd.Series], length: int) -> Ints:
    """One number for each combination of values, of categorical columns or of codes."""
    key, size = np.zeros(length, np.int64), 1
    for cells in columns:
        is_text = isinstance(cells.dtype, pd.CategoricalDtype)
        codes = (cells.cat.codes if is_text else cells).to_numpy()
        variety = int(codes.max(initial=0)) + 2
        if size * variety > 2**62:
            key, size = pd.factorize(key)[0], length
        key *= variety
        key += codes
        size *= variety
    return key


def groups_of(columns: Iterable[pd.Series], length: int) -> tuple[Ints, Ints]:
    """Each row's group, numbered in order of appearance, and each group's first row."""
    group, distinct = pd.factorize(key_of(columns, length))
    group = group.astype(np.min_scalar_type(-len(distinct) - 1))
    # A group's first row is where the highest number so far goes up.
    rises = np.diff(np.maximum.accumulate(group), prepend=group.dtype.type(-1))
    return group, np.flatnonzero(rises)


def has_repeats(key: Ints) -> bool:
    ordered = np.sort(key)
    return bool((ordered[1:] == ordered[:-1]).any())
