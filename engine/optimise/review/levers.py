"""What a review may change. A lever is one decision, and its options are the ways to make it.

A plan has one option for each lever. The arithmetic is done on one vector of **variables**: every
line's frequency in every period, the fares from each position as a multiple of today's, each
direction's off-peak factor, and the price of each pass.

Each variable belongs to one lever, except where routes share a fare. One lever then sets that fare,
and each route has another for its cheaper sections. A rider pays the lower of the two.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ...fares import FareStructure, Terms
from ...plan import Part, Plan, PlanVector
from .timetabling import Use


@dataclass(frozen=True, eq=False)
class Lever:
    """One route's service in one period, the fares of a route or group, or a concession.

    Attributes:
        entries: the places that it sets, within that part of a plan.
        routes: those that count as changed once it moves.
        share: its share of today's running cost, which says how large a change to it is.
        period: the period of a frequency, and otherwise -1.
        is_sections: whether it sets a route's sections, which are cheaper than a shared fare. Its
            values are infinite at the stops that pay the shared fare.
    """

    part: Part
    entries: Ints
    routes: tuple[int, ...]
    share: float
    period: int = -1
    is_sections: bool = False

    @property
    def key(self) -> tuple[str, int, bool]:
        return self.part, int(self.entries[0]), self.is_sections

    def as_in(self, today: Plan) -> "Option":
        """The option that leaves this lever as it is."""
        if self.part == "fare_level":
            return Option(self, np.full(len(self.entries), np.inf if self.is_sections else 1.0))
        return Option(self, today.part(self.part)[self.entries])


class DirectionFares(NamedTuple):
    direction: int
    structure: FareStructure
    terms: Terms


@dataclass(frozen=True, eq=False)
class Option:
    """One setting of a lever.

    Attributes:
        values: those of the lever's variables.
        change_count: how many things riders must be told. It is 0 for today's setting.
        fares: the new fares of each direction, if the lever sets fares.
        factor: if the new fares are today's times a factor, and then rounded, that factor.
        is_table: whether that factor applies to a table, in which fares depend on the ride.
        at_bound: "min" or "max" for a change that goes as far as it may.
        indivisible: the part of its effect that comes from whole trips and vehicles.
    """

    lever: Lever
    values: Floats
    change_count: int = 0
    fares: tuple[DirectionFares, ...] = ()
    factor: float | None = None
    is_table: bool = False
    at_bound: str = ""
    indivisible: Use = Use()  # noqa: RUF009  A tuple, so safe to share.

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Equal for equal settings of the same lever."""
        return self.lever.key, self.values.round(9).tobytes()


# A plan, as its options that differ from today's.
Selection = tuple[Option, ...]


def keys_of(selection: Selection) -> frozenset[object]:
    """Equal for equal plans."""
    return frozenset(option.key for option in selection)


def flat(vector: PlanVector) -> Floats:
    return np.concatenate([np.ravel(part) for part in vector])


def part_starts(plan: Plan) -> dict[str, int]:
    """Where each part begins among the variables."""
    sizes = [np.size(getattr(plan, name)) for name in PlanVector._fields]
    return dict(zip(PlanVector._fields, np.cumsum([0, *sizes]).tolist(), strict=False))


def fare_factors(today: Plan, selection: Sequence[Option]) -> Floats:
    """Two rows of multiples of today's fare at each position: without sections, and theirs."""
    factors = np.outer([1.0, np.inf], np.ones(len(today.fare_level)))
    for option in selection:
        if option.lever.part == "fare_level":
            factors[int(option.lever.is_sections), option.lever.entries] = option.values
    return factors


def values_of(today: Plan, selection: Sequence[Option]) -> PlanVector:
    fares = fare_factors(today, selection).min(axis=0)
    values = PlanVector(
        today.frequency.copy(), fares, today.off_peak.copy(), today.pass_price.copy()
    )
    for option in selection:
        if option.lever.part != "fare_level":
            values.part(option.lever.part)[option.lever.entries] = option.values
    return values


def with_bounds_marked(options: list[Option], today: Floats) -> list[Option]:
    """One lever's options, with `at_bound` set on the deepest cut and on the largest rise."""
    moves = [float(np.sum(option.values - today)) for option in options]
    ends = {min([*moves, 0.0]): "min", max([*moves, 0.0]): "max", 0.0: ""}
    return [replace(o, at_bound=ends.get(move, "")) for o, move in zip(options, moves, strict=True)]
