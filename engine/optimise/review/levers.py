"""What a review may change, one lever at a time, and the settings that each lever has.

A plan is one option for each lever. The arithmetic is done on one flat vector, the **dials**:
every line's frequency in every period, the fares from each position as a multiple of today's,
each direction's off-peak factor, and the price of each pass.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ...fares import Fares, FareStructure, Terms
from ...plan import Part, Plan, PlanVector


@dataclass(frozen=True, eq=False)
class Lever:
    """One route's service in one period, the fares of a route or group, or a concession.

    Attributes:
        entries: within that part of a plan.
        routes: those that count as changed once it moves.
        share: of today's running cost, which says how large a change to it is.
        period: of a frequency.
    """

    part: Part
    entries: Ints
    routes: tuple[int, ...]
    share: float
    period: int = -1

    @property
    def key(self) -> tuple[str, int]:
        return self.part, int(self.entries[0])

    def as_in(self, today: Plan) -> "Option":
        is_fare = self.part == "fare_level"
        dials = np.ones(len(self.entries)) if is_fare else today.part(self.part)[self.entries]
        return Option(self, dials)


class DirectionFares(NamedTuple):
    direction: int
    structure: FareStructure
    terms: Terms


@dataclass(frozen=True, eq=False)
class Option:
    """Attributes:

    dials: for the lever's entries.
    fuss: how many things riders must be told. Today's setting has none.
    factor: for fares that are today's times this, in coins.
    at_bound: "min" or "max" for a change that goes as far as it may.
    """

    lever: Lever
    dials: Floats
    fuss: int = 0
    fares: tuple[DirectionFares, ...] = ()
    factor: float | None = None
    at_bound: str = ""

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Equal for equal settings of the same lever."""
        return self.lever.key, self.dials.round(9).tobytes()


# The levers that differ from today.
Selection = tuple[Option, ...]


def flat(vector: PlanVector) -> Floats:
    return np.concatenate([np.ravel(part) for part in vector])


def first_dial(plan: Plan) -> dict[str, int]:
    """Where each part begins among the dials."""
    sizes = [np.size(getattr(plan, name)) for name in PlanVector._fields]
    return dict(zip(PlanVector._fields, np.cumsum([0, *sizes]).tolist(), strict=False))


def dials_of(today: Plan, selection: Sequence[Option]) -> PlanVector:
    fares = np.ones(len(today.fare_level))
    dials = PlanVector(
        today.frequency.copy(), fares, today.off_peak.copy(), today.pass_price.copy()
    )
    for option in selection:
        dials.part(option.lever.part)[option.lever.entries] = option.dials
    return dials


def plan_of(today: Plan, selection: Sequence[Option], coin: float) -> Plan:
    dials = dials_of(today, selection)
    directions = [today.fares[direction] for direction in range(len(today.off_peak))]
    for direction, structure, terms in (fares for option in selection for fares in option.fares):
        directions[direction] = structure, terms
    fares = Fares.of(today.fares.first_position, directions)
    fares = replace(fares, step=np.where(dials.off_peak != today.off_peak, coin, fares.step))
    return Plan(fares, dials.frequency, dials.off_peak, dials.pass_price)


def with_bounds_marked(options: list[Option], today: Floats) -> list[Option]:
    """Of one lever's changes, the deepest cut and the largest rise go as far as they may."""
    moves = [float(np.sum(option.dials - today)) for option in options]
    ends = {min([*moves, 0.0]): "min", max([*moves, 0.0]): "max", 0.0: ""}
    return [replace(o, at_bound=ends.get(move, "")) for o, move in zip(options, moves, strict=True)]
