"""Gathers points into compact clusters, the same way every time."""

import numpy as np
from scipy.spatial import KDTree

from ....common.arrays import Floats, Ints, sum_by

_ROUNDS = 30


def cluster(xy: Floats, weight: Floats, count: int) -> Ints:
    """The cluster of each point, by weighted k-means. Clusters are smaller where weight is high.

    There are `count` clusters, or one for each distinct point if those are fewer.
    """
    if count >= len(xy):
        return np.arange(len(xy))
    weight = weight + 1e-3 * (weight.mean() or 1.0)
    member: Ints = KDTree(xy[_seeds(xy, weight, count)]).query(xy)[1]
    for _ in range(_ROUNDS):
        moved = KDTree(centres(xy, weight, member)).query(xy)[1]
        if (moved == member).all() or len(np.unique(moved)) <= member.max():
            break
        member = moved
    return member


def centres(xy: Floats, weight: Floats, member: Ints) -> Floats:
    """The weighted middle of each cluster; the plain middle where it has no weight."""
    count = int(member.max()) + 1
    weight = np.where(sum_by(member, weight, count)[member] > 0, weight, 1.0)
    sums = [sum_by(member, weight * axis, count) for axis in xy.T]
    return np.column_stack(sums) / sum_by(member, weight, count)[:, None]


def _seeds(xy: Floats, weight: Floats, count: int) -> list[int]:
    """Each seed is the point that the earlier ones serve worst."""
    x, y = xy.T.copy()
    seeds = [int(np.argmax(weight))]
    spread = np.full(len(xy), np.inf)
    while len(seeds) < count:
        last = seeds[-1]
        spread = np.minimum(spread, weight * ((x - x[last]) ** 2 + (y - y[last]) ** 2))
        if not spread.any():
            break
        seeds.append(int(np.argmax(spread)))
    return seeds
