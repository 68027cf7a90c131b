"""A plan's fares, and what each ride pays under them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ..conflicts import SplitJourneyFaresError
from ..network.rides import Rides
from .scaled import SCALED
from .structure import Amounts, Cells, FareStructure, Terms


@dataclass(frozen=True, eq=False)
class RideFares:
    """The fare of each ride, and its derivative by the level at the ride's position."""

    fare: Floats
    slope: Amounts

    def times(self, factor: float) -> "RideFares":
        return self if factor == 1 else RideFares(factor * self.fare, factor * self.slope)


@dataclass(frozen=True, eq=False)
class Fares:
    """The fares of every direction, whichever of its patterns run.

    Attributes:
        first_position: where each direction's stops begin, as in `Network`.
        level: for each position. `structure`, `boarding_charge`, `cap` and `step` are for each
            direction. `Terms` explains them.
    """

    first_position: Ints
    structure: tuple[FareStructure, ...]
    level: Floats
    boarding_charge: Floats
    cap: Floats
    step: Floats

    @staticmethod
    def of(first_position: Ints, directions: Sequence[tuple[FareStructure, Terms]]) -> "Fares":
        structures, terms = zip(*directions, strict=True)
        levels, *others = zip(*terms, strict=True)
        level = np.concatenate(list(map(np.broadcast_to, levels, np.diff(first_position))))
        return Fares(first_position, structures, level.astype(float), *np.array(others, float))

    @staticmethod
    def from_tables(first_position: Ints) -> "Fares":
        """Today's fares: every line charges what its `fare_table` says."""
        return Fares.of(first_position, [(SCALED, Terms(1.0))] * (len(first_position) - 1))

    def __getitem__(self, direction: int) -> tuple[FareStructure, Terms]:
        start, end = self.first_position[direction : direction + 2]
        others = (float(part[direction]) for part in (self.boarding_charge, self.cap, self.step))
        return self.structure[direction], Terms(self.level[start:end], *others)

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for equal fares."""
        arrays = self.level, self.boarding_charge, self.cap, self.step
        return self.structure, *(array.tobytes() for array in arrays)

    def times(self, factor: Floats) -> "Fares":
        """Each direction's fares times its factor, with the same fare step."""
        return replace(
            self,
            level=self.level * factor[self._direction],
            boarding_charge=self.boarding_charge * factor,
            cap=np.where(factor > 0, self.cap, 1.0) * factor,
        )

    def cells(self, direction: int) -> Cells:
        structure, terms = self[direction]
        return structure.cells(terms)

    def restructured(self, directions: Bools, structure: FareStructure, terms: Terms) -> "Fares":
        """A copy in which these directions take another structure, and its terms but the level."""
        return replace(
            self,
            structure=tuple(np.where(directions, np.array(structure), self._structure_array)),
            boarding_charge=np.where(directions, terms.boarding_charge, self.boarding_charge),
            cap=np.where(directions, terms.cap, self.cap),
            step=np.where(directions, terms.step, self.step),
        )

    def price(self, rides: Rides, paid: Amounts = 1.0) -> RideFares:
        """The rides' fares. `paid` is the share left by a transfer discount; by default, all."""
        if len(distinct := set(self.structure)) == 1:
            return RideFares(*self._price(distinct.pop(), rides, slice(None), paid))
        fare, slope = np.empty(len(rides)), np.empty(len(rides))
        for structure in distinct:
            own = (self._structure_array == structure)[self._direction][rides.position]
            fare[own], slope[own] = self._price(structure, rides, own, paid)
        return RideFares(fare, slope)

    def price_journeys(self, today: Floats, running: Ints) -> RideFares | None:
        """Whole journeys' fares, if the `running` directions all keep today's way of pricing."""
        follows = [self.structure[direction].follows_today for direction in running]
        if not any(follows):
            return None
        levels = self.level[self.first_position[running]]
        if not all(follows) or np.ptp(levels):
            raise SplitJourneyFaresError
        structure, terms = self[running[0]]
        terms = terms._replace(level=float(levels[0]))
        return RideFares(*structure.price(terms, np.zeros(len(today)), today, 1.0))

    def _price(
        self, structure: FareStructure, rides: Rides, own: Bools | slice, paid: Amounts
    ) -> tuple[Floats, Amounts]:
        position = rides.position[own]

        def of_rides(per_direction: Floats) -> Amounts:
            # Most terms are the same everywhere, and a city has a million rides.
            same = (per_direction == per_direction[0]).all()
            return float(per_direction[0]) if same else per_direction[self._direction][position]

        others = map(of_rides, (self.boarding_charge, self.cap, self.step))
        paid = paid[own] if isinstance(paid, np.ndarray) else paid
        terms = Terms(self.level[position], *others)
        return structure.price(terms, rides.km[own], rides.table_fare[own], paid)

    @cached_property
    def _direction(self) -> Ints:
        return np.repeat(np.arange(len(self.structure)), np.diff(self.first_position))

    @cached_property
    def _structure_array(self) -> np.ndarray:
        return np.array(self.structure, object)
