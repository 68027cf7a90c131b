"""Ladders: runs of fares that may only fall along a route (eqs. 7-9)."""

import numpy as np

from ...common.arrays import Floats, Ints
from ..threads import kernel


@kernel
def pool_violators(
    target: Floats, weight: Floats, low: Floats, high: Floats, first: Ints
) -> tuple[Floats, Ints]:
    """The nearest values to `target` that fall along each ladder and keep their bounds.

    This is isotonic regression, for many ladders at once and with bounds, which SciPy's lacks.
    Ladder k is `first[k]` up to `first[k + 1]`. Returns the value and start of each pool.
    """
    start = np.empty(len(target), np.int64)
    value, moment, mass = np.empty(len(target)), np.empty(len(target)), np.empty(len(target))
    pools = 0
    for ladder in range(len(first) - 1):
        bottom = pools
        for i in range(first[ladder], first[ladder + 1]):
            start[pools], moment[pools], mass[pools] = i, weight[i] * target[i], weight[i]
            value[pools] = min(max(target[i], low[i]), high[i])
            while pools > bottom and value[pools - 1] < value[pools]:
                pools -= 1
                moment[pools] += moment[pools + 1]
                mass[pools] += mass[pools + 1]
                value[pools] = min(max(moment[pools] / mass[pools], low[start[pools]]), high[i])
            pools += 1
    return value[:pools], start[:pools]


@kernel
def fit_sections(
    target: Floats, weight: Floats, low: Floats, high: Floats, most: int, step: float
) -> Floats:
    """The ladder with at most `most` sections that is nearest to a falling `target`.

    It is found by dynamic programming over the breaks. With a step, `low` and `high` must be
    multiples of it.
    """
    count = len(target)
    most = min(most, count)
    misfit = np.full((most + 1, count + 1), np.inf)
    misfit[:, 0] = 0.0
    section_start = np.zeros((most + 1, count + 1), np.int64)
    section_fare = np.zeros((most + 1, count + 1))
    for end in range(1, count + 1):
        mass = moment = 0.0
        for start in range(end - 1, -1, -1):
            if low[start] > high[end - 1]:
                break
            mass += weight[start]
            moment += weight[start] * target[start]
            fare = np.rint(moment / mass / step) * step if step else moment / mass
            fare = min(max(fare, low[start]), high[end - 1])
            own = fare * (mass * fare - 2 * moment)
            for sections in range(1, most + 1):
                if misfit[sections - 1, start] + own <= misfit[sections, end]:
                    misfit[sections, end] = misfit[sections - 1, start] + own
                    section_start[sections, end], section_fare[sections, end] = start, fare
    fares, end = np.empty(count), count
    for sections in range(most, 0, -1):
        fares[section_start[sections, end] : end] = section_fare[sections, end]
        end = section_start[sections, end]
    return fares
