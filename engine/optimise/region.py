"""The region that a search moves in."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ..fares.ladder import pool_violators


class Face(NamedTuple):
    """A projected point, its pools of equal values, and the pools that no bound holds."""

    point: Floats
    pool_start: Ints
    pool_size: Ints
    free: Bools


@dataclass(frozen=True, eq=False)
class FeasibleRegion:
    """Bounded variables in ladders, within which no variable may exceed the one before.

    Attributes:
        first: where each ladder begins, and where the last ends.
        curvature: roughly the objective's second derivative by each variable.
    """

    low: Floats
    high: Floats
    first: Ints
    curvature: Floats

    @property
    def is_box(self) -> bool:
        return len(self.first) - 1 == len(self.low)

    def project(self, target: Floats) -> Floats:
        return self.face_nearest(target).point

    def face_nearest(self, target: Floats) -> Face:
        value, start = pool_violators(target, self.curvature, self.low, self.high, self.first)
        end = np.append(start[1:], len(target))[: len(start)]
        free = (value > self.low[start]) & (value < self.high[end - 1])
        return Face(np.repeat(value, end - start), start, end - start, free)
