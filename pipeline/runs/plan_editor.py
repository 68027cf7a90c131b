"""Changes a plan route by route, for plan tables and what-ifs."""

import math

import numpy as np

from ...common.arrays import Ints
from ...common.errors import InputError
from ...engine.fares import FLAT, Fares, FareStructure, Terms
from ...engine.plan import Plan
from ..settings.planning import RouteChange
from .case import Case


class PlanEditor:
    """Edits a copy of a plan. Directions are the engine's numbers."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self._case, self._network = case, case.model.network
        self._frequency = plan.frequency.copy()
        self._fares = [plan.fares[direction] for direction in range(len(case.directions))]
        self._by_route = case.directions.groupby("route_id").indices

    def plan(self) -> Plan:
        if not self._frequency.any():
            raise InputError("every route is closed.")
        return Plan(Fares.of(self._network.first_position, self._fares), self._frequency)

    def directions(
        self, route_id: str, direction: float = math.nan, variant: float = math.nan
    ) -> Ints:
        """Those of a route, or just the ones with this `direction` and `variant`."""
        if route_id not in self._by_route:
            raise InputError(f"no route {route_id!r} runs in the window studied.")
        found: Ints = self._by_route[route_id]
        for column, wanted in ("direction", direction), ("variant", variant):
            if not math.isnan(wanted):
                found = found[self._case.directions[column].to_numpy()[found] == wanted]
            if not len(found):
                raise InputError(f"route {route_id} has no {column} {wanted:g}.")
        return found

    def stop_ids(self, direction: int) -> list[str]:
        start, end = self._network.first_position[direction : direction + 2]
        return list(self._case.stops["stop_id"].iloc[self._case.position_stop[start:end]])

    def set_frequency(self, direction: int, frequency: float) -> None:
        """Share `frequency` between the direction's patterns as today's is."""
        lines = self._network.direction == direction
        today = self._case.model.today.frequency[lines]
        total = self._network.by_direction(self._case.model.today.frequency)[direction]
        self._frequency[lines] = today * (frequency / total) if total else frequency

    def set_fares(self, direction: int, structure: FareStructure, terms: Terms) -> None:
        self._fares[direction] = structure, terms

    def scale_fares(self, direction: int, factor: float, step: float = 0.0) -> None:
        """Keep the structure. With a `step`, the new fares are rounded to it."""
        structure, terms = self._fares[direction]
        terms = terms.times(factor)
        self._fares[direction] = structure, terms._replace(step=step or terms.step)

    def change(self, route_id: str, change: RouteChange) -> None:
        directions = self.directions(route_id)
        if change.fare is not None and change.fare_factor is not None:
            raise InputError(f"route {route_id} has both a fare and a fare_factor.")
        today = self._network.by_direction(self._case.model.today.frequency)[directions]
        sides = self._case.directions["direction"].to_numpy()[directions]
        busiest = np.bincount(sides, today).max()
        for direction, frequency in zip(directions, today, strict=True):
            if change.closed:
                self.set_frequency(direction, 0.0)
            elif change.frequency is not None:
                share = frequency / busiest if busiest else 1.0
                self.set_frequency(direction, change.frequency * share)
            if change.fare is not None:
                self.set_fares(direction, FLAT, Terms(change.fare))
            if change.fare_factor is not None:
                self.scale_fares(direction, change.fare_factor)
