"""Small changes that lead from one round-number plan to another."""

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Floats, Ints
from ...plan import Part, Plan, PlanVector


@dataclass(frozen=True, eq=False)
class Move:
    """New values for the entries of one unit: a route's frequencies, or a ladder's fares."""

    part: Part
    entries: Ints
    values: Floats

    @property
    def unit(self) -> tuple[Part, int]:
        return self.part, int(self.entries[0])

    @property
    def key(self) -> tuple[tuple[Part, int], bytes]:
        return self.unit, self.values.tobytes()

    def change(self, plan: Plan) -> Floats:
        return np.asarray(self.values - self.select(plan))

    def select(self, arrays: Plan | PlanVector) -> Floats:
        return np.asarray(arrays.part(self.part)[self.entries])


def apply(plan: Plan, moves: list[Move]) -> Plan:
    arrays = {str(move.part): plan.part(move.part).copy() for move in moves}
    for move in moves:
        arrays[move.part][move.entries] = move.values
    return plan.changed(**arrays)
