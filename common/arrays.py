"""Array types that pass between modules, and sums over groups."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def sum_by(group: Ints, values: Floats, count: int) -> Floats:
    """Add up `values` within each of `count` numbered groups."""
    return np.bincount(group, values, count).astype(np.float64, copy=False)


def min_by(group: Ints, values: Floats, count: int) -> Floats:
    """The least of `values` in each group; infinity for an empty group."""
    least = np.full(count, np.inf)
    np.minimum.at(least, group, values)
    return least


def max_by(group: Ints, values: Floats, count: int) -> Floats:
    """The greatest of `values` in each group; minus infinity for an empty group."""
    return -min_by(group, -values, count)


def group_starts(group: Ints, count: int) -> Ints:
    """Where each group begins once sorted, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(np.bincount(group, minlength=count))])


def ratio(numerator: Floats, denominator: Floats, otherwise: float = 0.0) -> Floats:
    """Divide, giving `otherwise` where the denominator is zero."""
    result = np.full(np.shape(denominator), otherwise)
    np.divide(numerator, denominator, out=result, where=denominator != 0)
    return result
