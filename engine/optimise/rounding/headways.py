"""The round headways that a route may run at."""

from typing import Literal

import numpy as np

from ....common.arrays import Floats, Ints, sum_by
from ...conflicts import Obstacle, RouteInfeasibleError

Headways = Literal["whole"] | tuple[float, ...]

LONGEST_WHOLE_MINUTES = 1440


def allowed_frequencies(headways: Headways) -> Floats:
    minutes = np.arange(1, LONGEST_WHOLE_MINUTES + 1) if headways == "whole" else headways
    return np.unique(60 / np.asarray(minutes, float))


def frequency_options(
    today: Floats, way: Ints, direction: Ints, least: float, most: float, headways: Headways
) -> Floats:
    """Frequencies of one route's lines (columns) for each round headway (rows), rising.

    The busier way takes each allowed headway in turn. The other keeps in proportion as
    nearly as an allowed headway can. Both stay within `least` and `most` times today's.
    """
    allowed = allowed_frequencies(headways)
    _, sample, way = np.unique(way, return_index=True, return_inverse=True)
    totals = sum_by(way, today, len(sample))
    factors = []
    for number, total in zip(direction[sample], totals, strict=True):
        factor = allowed / total
        factors.append(factor[(factor > least * (1 - 1e-9)) & (factor < most * (1 + 1e-9))])
        if not len(factors[-1]):
            shortest, longest = 60 / total / most, 60 / total / least
            raise RouteInfeasibleError(Obstacle.NO_ROUND_HEADWAY, int(number), shortest, longest)
    leading = factors[int(totals.argmax())]
    nearest = [own[np.abs(np.log(own / leading[:, None])).argmin(axis=1)] for own in factors]
    return np.asarray(today * np.column_stack(nearest)[:, way])
