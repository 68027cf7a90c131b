"""The classes and colours of the maps, which the report shares.

All ramps stay in order under colour blindness and in greyscale; the diverging one does so on
each side of its middle.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ....common.arrays import Floats, Ints
from ....common.round_numbers import round_below

CLOSED_COLOUR = "#8c8c8c"
# Values are classed as they are shown, so that 3.999999 vehicles an hour counts as 4.
DECIMALS = 2

# Matplotlib's plasma, light to dark, without the yellow that vanishes on white.
_SEQUENTIAL = ("#fdb42f", "#f07f4f", "#d24f71", "#a11b9b", "#5b01a5", "#1b0c5a")
_DIVERGING = ("#a6480a", "#f0a04b", "#b8b8b8", "#67a9cf", "#17549a")
# Frequencies whose headways are round numbers too.
_ROUND_FREQUENCIES = np.array([0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 40, 60])


@dataclass(frozen=True)
class Band:
    """Values from `low` up to but not including `high`."""

    low: float
    high: float
    colour: str
    label: str


def classify(values: ArrayLike, bands: Sequence[Band]) -> Ints:
    """The index of each value's band."""
    shown = np.round(np.asarray(values, float), DECIMALS)
    return np.searchsorted([band.low for band in bands[1:]], shown, side="right")


def frequency_bands(frequencies: Iterable[ArrayLike]) -> tuple[Band, ...]:
    """Up to six classes of vehicles an hour. Give every plan's, so that their maps compare."""
    running = _positive(frequencies)
    steps = _ROUND_FREQUENCIES
    inside = steps[(steps > running.min()) & (steps <= running.max())]
    if len(inside) >= len(_SEQUENTIAL):
        inside = _spread(inside, running)
    if not len(inside):
        low = max(steps[steps <= running.min()], default=0)
        return (_frequency_band(low, min(steps[steps > low], default=math.inf), 0.6),)
    edges = pairwise([0, *inside, math.inf])
    return tuple(_frequency_band(*ends, n / len(inside)) for n, ends in enumerate(edges))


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


FREQUENCY_CHANGE = change_bands(5, 30)
LOAD_FACTOR = (
    Band(0, 0.25, "#8cc7a9", "Under 25% full"),
    Band(0.25, 0.5, "#3fa7bf", "25–50% full"),
    Band(0.5, 0.75, "#2874b5", "50–75% full"),
    Band(0.75, 1, "#2a3c94", "75–100% full"),
    Band(1, math.inf, "#7a0d2e", "Full or overloaded"),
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
        Band(low, high, "#1f7a8c", f"{label} boardings an hour")
        for (low, high), label in zip(pairwise([0, *breaks, math.inf]), labels, strict=True)
    )


def _positive(columns: Iterable[ArrayLike]) -> Floats:
    values = np.round(np.concatenate([np.asarray(column, float) for column in columns]), DECIMALS)
    return values[values > 0] if (values > 0).any() else np.ones(1)


def _spread(steps: Floats, values: Floats) -> Floats:
    """Drop breaks, each time merging the two emptiest neighbours, until the ramp has enough."""
    while len(steps) >= len(_SEQUENTIAL):
        # Trunk routes are few, but carry too much of the service to share a class with many.
        counts = np.bincount(np.searchsorted(steps, values, "right"), values**0.5, len(steps) + 1)
        steps = np.delete(steps, np.argmin(counts[:-1] + counts[1:]))
    return steps


def _frequency_band(low: float, high: float, darkness: float) -> Band:
    ramp = np.array([list(bytes.fromhex(colour[1:])) for colour in _SEQUENTIAL])
    rgb = (round(np.interp(darkness, np.linspace(0, 1, len(ramp)), channel)) for channel in ramp.T)
    return Band(float(low), float(high), f"#{bytes(rgb).hex()}", _frequency_label(low, high))


def _frequency_label(low: float, high: float) -> str:
    if low == 0:
        return f"Under {high:g} an hour (over {60 / high:g} min apart)"
    if high == math.inf:
        return f"{low:g} or more an hour (every {60 / low:g} min or less)"
    return f"{low:g}–{high:g} an hour (every {60 / high:g}–{60 / low:g} min)"
