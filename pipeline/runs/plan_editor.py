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
        self._frequency, self.off_peak = plan.frequency.copy(), plan.off_peak.copy()
        self.pass_price = plan.pass_price.copy()
        self._fares = [plan.fares[direction] for direction in range(len(case.directions))]
        self._by_route = case.directions.groupby("route_id").indices

    def plan(self) -> Plan:
        if not self._frequency.any():
            raise InputError("every route is closed.")
        fares = Fares.of(self._network.first_position, self._fares)
        return Plan(fares, self._frequency, self.off_peak, self.pass_price)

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

    def periods(self, name: str | None) -> list[int]:
        """The one with this name, or else all."""
        names = self._case.period_names
        if name and name not in names:
            raise InputError(f"there is no period {name!r}; the study has {', '.join(names)}.")
        return [names.index(name)] if name else list(range(len(names)))

    def set_frequency(self, direction: int, frequency: float, period: str | None = None) -> None:
        """Share `frequency` between the direction's patterns as today's is."""
        lines = self._network.direction == direction
        for number in self.periods(period):
            today = self._case.model.today.frequency[number]
            total = self._network.by_direction(today)[direction]
            if total:
                self._frequency[number, lines] = today[lines] * (frequency / total)
            elif self._case.network_file:
                self._frequency[number, lines] = frequency
            elif period and frequency:
                route = self._case.directions["route_id"].iloc[direction]
                raise InputError(f"route {route} has no trips in {period} to run more often.")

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
        if change.closed or change.frequency is not None:
            self._set_route_frequency(
                directions[0], 0.0 if change.closed else change.frequency or 0.0, change.period
            )
        for direction in directions:
            if change.fare is not None:
                self.set_fares(direction, FLAT, Terms(change.fare))
            if change.fare_factor is not None:
                self.scale_fares(direction, change.fare_factor)

    def _set_route_frequency(self, direction: int, frequency: float, period: str | None) -> None:
        """In the busier direction of the route, whichever `route_id`s make it up."""
        case, groups = self._case, self._case.directions["route_group"].to_numpy()
        own = np.flatnonzero(groups == groups[direction])
        # The `paper` preset makes each pattern a way, but a frequency is still of a direction.
        is_split = case.directions["variant"].any()
        side = case.directions["direction"].to_numpy() if is_split else case.way
        for number in self.periods(period):
            today = self._network.by_direction(case.model.today.frequency[number])[own]
            busiest = np.bincount(side[own], today).max()
            shares = today / busiest if busiest else np.ones(len(own))
            for each, share in zip(own.tolist(), shares, strict=True):
                if busiest or period or case.network_file:
                    self.set_frequency(each, frequency * share, case.period_names[number])
