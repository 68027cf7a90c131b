"""Round numbers, for coins, axes and legends."""

import numpy as np

from .arrays import Floats


def step_down(fare: Floats, step: float) -> Floats:
    """The highest multiples of `step` that do not pass `fare`. A step of 0 changes nothing."""
    return np.round(np.floor(fare / step + 1e-9) * step, 10) if step else fare


def step_up(fare: Floats, step: float) -> Floats:
    return np.abs(step_down(-fare, step))
