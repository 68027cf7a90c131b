"""Changes a plan route by route, for plan tables and what-ifs."""

import math
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...engine.plan import Plan
from ..settings.planning import RouteChange
from .case import Case


class Fares(NamedTuple):
    """A direction's fares. `boarding` is one fare, or one for each stop."""

    boarding: Floats | float
    per_km: float = 0.0
    cap: float = math.inf
    step: float = 0.0


class PlanEditor:
    """Edits a copy of a plan. Directions are the engine's numbers."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self._case, self._network, self._plan = case, case.model.network, deepcopy(plan)
        self._by_route = case.directions.groupby("route_id").indices

    def plan(self) -> Plan:
        if not self._plan.frequency.any():
            raise InputError("every route is closed.")
        return self._plan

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
        self._plan.frequency[lines] = today * (frequency / total) if total else frequency

    def set_fares(self, direction: int, fares: Fares) -> None:
        plan, network = self._plan, self._network
        lines = network.direction == direction
        calls = lines[network.calls.line]
        start, end = network.first_position[direction : direction + 2]
        by_stop = np.broadcast_to(fares.boarding, end - start)
        plan.boarding_fare[calls] = by_stop[network.calls.position[calls] - start]
        plan.fare_per_km[lines], plan.fare_cap[lines] = fares.per_km, fares.cap
        plan.fare_step[lines], plan.table_factor[lines] = fares.step, 0.0

    def scale_fares(self, direction: int, factor: float) -> None:
        plan, lines = self._plan, self._network.direction == direction
        plan.boarding_fare[lines[self._network.calls.line]] *= factor
        plan.fare_cap[lines & np.isfinite(plan.fare_cap)] *= factor
        for per_line in plan.fare_per_km, plan.fare_step, plan.table_factor:
            per_line[lines] *= factor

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
                self.set_fares(direction, Fares(change.fare))
            if change.fare_factor is not None:
                self.scale_fares(direction, change.fare_factor)
