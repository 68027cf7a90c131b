"""Round numbers, for fare steps, chart axes and legends."""

import math
from collections.abc import Sequence

import numpy as np

from .arrays import Floats

# The leading digits that count as round.
USUAL = (1, 2, 5)
COINS = (1, 5)
AXIS_TOPS = (1, 1.5, 2, 3, 4, 5, 6, 8)


def round_below(value: float, digits: Sequence[float] = USUAL) -> float:
    """The largest of `digits` times a power of ten that is no more than `value`."""
    return max(number for number in _near(value, digits) if number <= value * (1 + 1e-9))


def round_above(value: float, digits: Sequence[float] = USUAL) -> float:
    """The smallest of `digits` times a power of ten that is no less than `value`."""
    return min(number for number in _near(value, digits) if number >= value * (1 - 1e-9))


def step_down(values: Floats, step: float) -> Floats:
    """The highest multiples of `step` that do not pass `values`. A step of 0 changes nothing."""
    return np.round(np.floor(values / step + 1e-9) * step, 10) if step else values


def step_up(values: Floats, step: float) -> Floats:
    return np.abs(step_down(-values, step))


def _near(value: float, digits: Sequence[float]) -> list[float]:
    power = math.floor(math.log10(value))
    # Going through text gives 0.3, where 3 × 0.1 does not.
    return [float(f"{digit}e{power + shift}") for digit in digits for shift in (-1, 0, 1)]
