"""Poisson regression of observed riders on the parts of their forecast.

    observed ≈ forecast × exp(Σ coefficient × part + trend)

A part is the growth, in logarithms, that one elasticity is behind. Its coefficient is therefore the
share by which that elasticity should be larger. The trips from and to one place err together, so
margins come from a jackknife that leaves out whole places.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats

from ....common.arrays import Floats, Ints

# A part that moves riders by less than this, as a root mean square, tests nothing.
_LEAST_PART = 0.002
_MOST_GROUPS, _MOST_STEPS = 50, 50


class Estimate(NamedTuple):
    """`margin` is half of the 95% interval. It is infinite if the data cannot give one."""

    value: float
    margin: float


def fit_growth(
    forecast: Floats, observed: Floats, parts: Floats, place: Ints, trend: bool
) -> list[Estimate | None]:
    """An estimate for each part (columns), and then for the trend. None for a part that is nil.

    `place` has the numbers of each cell's two ends.
    """
    parts = np.column_stack([parts, *[np.ones(len(forecast))] * trend])
    is_tested = forecast @ parts**2 > _LEAST_PART**2 * forecast.sum()
    found: list[Estimate | None] = [None] * len(is_tested)
    if not (is_tested.any() and observed.any()):
        return found
    parts, group = parts[:, is_tested], place % _MOST_GROUPS
    best, count = _coefficients(forecast, observed, parts), int(group.max()) + 1
    margins = np.full(len(best), np.inf)
    scaled = np.sqrt(forecast)[:, None] * parts
    is_determined = np.linalg.cond(scaled / np.linalg.norm(scaled, axis=0)) < 1e3
    if count > len(best) + 1 and is_determined:
        kept = ((group != left_out).all(axis=1) for left_out in range(count))
        others = np.array([_coefficients(forecast[k], observed[k], parts[k]) for k in kept])
        margins = stats.t.ppf(0.975, count - len(best)) * np.sqrt((count - 1) * others.var(axis=0))
    for column, value, margin in zip(np.flatnonzero(is_tested), best, margins, strict=True):
        found[column] = Estimate(float(value), float(margin))
    return found


def _coefficients(forecast: Floats, observed: Floats, parts: Floats) -> Floats:
    """By Newton's method, with no step that changes a cell by more than a factor of e."""
    found = np.zeros(parts.shape[1])
    for _ in range(_MOST_STEPS):
        root = np.sqrt(forecast * np.exp(parts @ found))
        step = np.linalg.lstsq(root[:, None] * parts, observed / root - root, 1e-6)[0]
        largest = float(np.abs(parts @ step).max())
        found += step / max(largest, 1.0)
        if largest < 1e-8:
            break
    return found
