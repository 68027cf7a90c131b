"""The classes and colours of the maps, which the report shares.

No colour is very light or very dark, so that each shows on a light map and on a dark one. None
sets red against green.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ....common.arrays import Floats, Ints, ratio
from ....common.round_numbers import round_below

CLOSED_COLOUR = DIMMED_COLOUR = "#8c8c8c"
# Values are classed as they are shown, so that 3.999999 vehicles an hour counts as 4.
DECIMALS = 2

_DIVERGING = ("#c4530c", "#f0a04b", "#a8a8a8", "#67b2dc", "#2b6fd0")
# From a route's cheapest section to its dearest.
FARE_COLOURS = ("#b5ead2", "#74d3b3", "#35b3a0", "#168d8c", "#126874")


@dataclass(frozen=True)
class Band:
    """One class of a legend: the values from `low` up to but not including `high`."""

    low: float
    high: float
    colour: str
    label: str


def classify(values: ArrayLike, bands: Sequence[Band]) -> Ints:
    """The index of each value's band."""
    shown = np.round(np.asarray(values, float), DECIMALS)
    return np.searchsorted([band.low for band in bands[1:]], shown, side="right")


def by_whole_minutes(frequency: Floats) -> Floats:
    """The frequency at the nearest whole headway, so that a gap of 30.2 minutes is half-hourly."""
    minutes = np.floor(ratio(np.full(frequency.shape, 60.0), frequency, np.inf) + 0.5)
    return np.asarray(60 / np.maximum(minutes, 1))


def change_bands(slight: float, large: float) -> tuple[Band, ...]:
    """Five classes of change in per cent, from fewer to more."""
    edges = (-math.inf, -large, -slight, slight, large, math.inf)
    labels = (
        f"Over {large:g}% fewer",
        f"{slight:g}–{large:g}% fewer",
        f"Within {slight:g}% of today",
        f"{slight:g}–{large:g}% more",
        f"At least {large:g}% more",
    )
    return tuple(
        Band(*ends, colour, label)
        for ends, colour, label in zip(pairwise(edges), _DIVERGING, labels, strict=True)
    )


# Vehicles an hour, by clock-face headways. The same in every run, so that any two maps compare.
FREQUENCY = (
    Band(0, 1, "#b3a78f", "Less than hourly"),
    Band(1, 2, "#e9b420", "Every 31–60 min"),
    Band(2, 3, "#f28224", "Every 21–30 min"),
    Band(3, 4, "#e8474c", "Every 16–20 min"),
    Band(4, 6, "#d23ba8", "Every 11–15 min"),
    Band(6, 12, "#8f52e3", "Every 6–10 min"),
    Band(12, 30, "#3468e8", "Every 3–5 min"),
    Band(30, math.inf, "#0aa3d6", "Every 2 min or better"),
)
FREQUENCY_CHANGE = change_bands(5, 30)
LOAD_FACTOR = (
    Band(0, 0.25, "#8cc7a9", "Under 25% full"),
    Band(0.25, 0.5, "#3fa7bf", "25–50% full"),
    Band(0.5, 0.75, "#3579d6", "50–75% full"),
    Band(0.75, 1, "#8552d6", "75–100% full"),
    Band(1, math.inf, "#d92b55", "Full or overloaded"),
)


def trip_change_bands(changes: Iterable[ArrayLike]) -> tuple[Band, ...]:
    """Classes of change in per cent, of which the outer two begin near the median change."""
    sizes = _positive(np.nan_to_num(np.abs(change), posinf=0) for change in changes)
    large = max(5 * round(float(np.median(sizes)) / 5), 5)
    return change_bands(round_below(large / 5), large)


def boarding_bands(boardings: Iterable[ArrayLike]) -> tuple[Band, ...]:
    """Five classes of boardings an hour, each about three times the last."""
    top = round_below(float(np.quantile(_positive(boardings), 0.99)))
    breaks = sorted({max(round_below(top / 3**step), 0.1) for step in range(4)})
    labels = [
        f"Under {breaks[0]:,g}",
        *(f"{low:,g}–{high:,g}" for low, high in pairwise(breaks)),
        f"{breaks[-1]:,g} or more",
    ]
    return tuple(
        Band(low, high, "#2293a8", f"{label} boardings an hour")
        for (low, high), label in zip(pairwise([0, *breaks, math.inf]), labels, strict=True)
    )


def _positive(columns: Iterable[ArrayLike]) -> Floats:
    values = np.round(np.concatenate([np.asarray(column, float) for column in columns]), DECIMALS)
    return values[values > 0] if (values > 0).any() else np.ones(1)
