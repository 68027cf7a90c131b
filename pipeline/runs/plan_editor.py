"""Changes a plan route by route, for plan tables and what-ifs."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints, max_by, min_by, ratio, sum_by
from ...common.errors import InputError
from ...engine.fares import FLAT, Fares, FareStructure, Terms, structure_in
from ...engine.optimise.headways import way_frequencies
from ...engine.plan import Plan
from ..settings.planning import RouteChange
from .case import Case


class Kept(NamedTuple):
    """Today's plan with the user's edits, which a search must leave alone.

    Attributes:
        frequency: whether each direction's (columns) is kept in each period (rows).
        fares: for each direction.
    """

    plan: Plan
    frequency: Bools
    fares: Bools


class PlanEditor:
    """Edits a copy of a plan. Directions are the engine's numbers."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self._case, self._network = case, case.model.network
        self._frequency, self.off_peak = plan.frequency.copy(), plan.off_peak.copy()
        self.pass_price = plan.pass_price.copy()
        self._fares = [plan.fares[direction] for direction in range(len(case.directions))]
        self._route_ids = case.directions["route_id"].to_numpy()
        self._keeps_frequency = np.zeros((len(plan.frequency), len(self._fares)), bool)
        self._keeps_fares = np.zeros(len(self._fares), bool)

    def plan(self) -> Plan:
        if not self._frequency.any():
            raise InputError("every route is closed.")
        fares = Fares.of(self._network.first_position, self._fares)
        return Plan(fares, self._frequency, self.off_peak, self.pass_price)

    def kept(self) -> Kept:
        """The parts of the plan that have been changed or locked."""
        today, fares = self._case.model.today, self._keeps_fares
        by_journey = self._case.model.periods[0].demand.journey_fare is not None
        if by_journey and any(self._fares[one][0].follows_today for one in np.flatnonzero(fares)):
            # A journey's fare belongs to no one route.
            fares = np.ones_like(fares)
        terms = [self._fares[one] if keeps else today.fares[one] for one, keeps in enumerate(fares)]
        lines = self._keeps_frequency[:, self._network.direction]
        plan = Plan(
            Fares.of(self._network.first_position, terms),
            np.where(lines, self._frequency, today.frequency),
            np.where(fares, self.off_peak, today.off_peak),
            today.pass_price,
        )
        return Kept(plan, self._keeps_frequency, fares)

    def directions(
        self, route_id: str, direction: float = math.nan, variant: float = math.nan
    ) -> Ints:
        """The directions of a route, or just the ones with this `direction` and `variant`."""
        found: Ints = np.flatnonzero(self._route_ids == route_id)
        if not len(found):
            raise InputError(f"no route {route_id!r} runs in the window studied.")
        for column, wanted in ("direction", direction), ("variant", variant):
            if not math.isnan(wanted):
                found = found[self._case.directions[column].to_numpy()[found] == wanted]
            if not len(found):
                raise InputError(f"route {route_id} has no {column} {wanted:g}.")
        return found

    def stops(self, direction: int) -> pd.DataFrame:
        start, end = self._network.first_position[direction : direction + 2]
        return self._case.stops.iloc[self._case.position_stop[start:end]]

    def periods(self, name: str | None) -> list[int]:
        """The number of the period with this name, or of every period if there is no name."""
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
            self._keeps_frequency[number, direction] = True
            if total:
                self._frequency[number, lines] = today[lines] * (frequency / total)
            elif self._case.network_file:
                self._frequency[number, lines] = frequency
            elif period and frequency:
                route = self._route_ids[direction]
                raise InputError(f"route {route} has no trips in {period} to run more often.")

    def set_fares(self, direction: int, structure: FareStructure, terms: Terms) -> None:
        self._fares[direction], self._keeps_fares[direction] = (structure, terms), True

    def scale_fares(self, direction: int, factor: float, step: float = 0.0) -> None:
        """Multiply a direction's fares. With a `step`, the new fares are rounded to it."""
        structure, terms = self._fares[direction]
        terms = terms.times(factor)
        self.set_fares(direction, structure, terms._replace(step=step or terms.step))

    def change(self, route_id: str, change: RouteChange) -> None:
        directions = self.directions(route_id)
        for one, other in ("fare", "fare_factor"), ("frequency", "headway"):
            if getattr(change, one) is not None and getattr(change, other) is not None:
                raise InputError(f"route {route_id} has both a {one} and a {other}.")
        groups = self._case.directions["route_group"].to_numpy()
        route = np.flatnonzero(groups == groups[directions[0]])
        for period, frequency in _frequencies(change):
            self._set_route_frequency(route, frequency, period)
        for direction in directions:
            if change.fare is not None:
                self.set_fares(direction, FLAT, Terms(change.fare))
            if change.fare_factor is not None:
                self.scale_fares(direction, change.fare_factor)
        for name, breaks in change.fares.items():
            for direction in self.directions(route_id, *map(float, name.split("/"))):
                self._set_fare_breaks(direction, breaks)
        if change.locked:
            self._keeps_frequency[:, route] = self._keeps_fares[route] = True

    def _set_route_frequency(self, route: Ints, frequency: float, period: str | None) -> None:
        """Give the route's busier way this frequency, whichever `route_id`s make it up."""
        case, way = self._case, self._case.side[route]
        for number in self.periods(period):
            today = self._network.by_direction(case.model.today.frequency[number])[route]
            new = np.full(len(route), frequency)
            if today.any():
                now = sum_by(way, today, way.max() + 1)
                new = way_frequencies(now, new[:1])[0, way] * ratio(today, now[way])
            if today.any() or period or case.network_file:
                for each, own in zip(route.tolist(), new, strict=True):
                    self.set_frequency(each, own, case.period_names[number])

    def _set_fare_breaks(self, direction: int, breaks: Mapping[str, float]) -> None:
        """Set sectional fares. Each holds from its stop to the next one named."""
        stops = self.stops(direction)
        where = f"route {self._route_ids[direction]}"
        where += f", direction {self._case.directions['direction'].iloc[direction]},"
        fares = np.full(len(stops), np.nan)
        for stop, fare in breaks.items():
            at = _place_of(stop, stops, where)
            if not np.isnan(fares[at]) and fares[at] != fare:
                raise InputError(f"{where} has two fares at the stop {stop!r}.")
            fares[at] = fare
        if first := int(np.argmax(~np.isnan(fares))):
            cheapest, dearest = (one[:first] for one in self._boarding_fares(direction))
            if (dearest > cheapest).any():
                raise InputError(
                    f"{where} needs a fare at its first stop, since its fares depend on the ride."
                )
            fares[:first] = np.where(np.isfinite(dearest), dearest, np.nan)
        fares = np.asarray(pd.Series(fares).ffill().bfill())
        # The fare step still rounds off-peak fares, unless it would change a fare that was typed.
        rounded = Terms(fares, step=self._fares[direction][1].step)
        step = rounded.step if np.allclose(rounded.posted(fares)[0], fares, 1e-9, 0) else 0.0
        self.set_fares(direction, *structure_in({"fare": fares, "fare_step": step}))

    def _boarding_fares(self, direction: int) -> tuple[Floats, Floats]:
        """The cheapest and dearest ride from each stop; infinite where nobody may board."""
        start, end = self._network.first_position[direction : direction + 2]
        rides = self._case.model.rides
        rides = rides[(rides.position >= start) & (rides.position < end)]
        fare = Fares.of(self._network.first_position, self._fares).price(rides).fare
        stop, count = rides.position - start, end - start
        return min_by(stop, fare, count), max_by(stop, fare, count)


def _frequencies(change: RouteChange) -> list[tuple[str | None, float]]:
    """A change's frequencies, each with its period or None for all. The later override."""
    frequency = 60 / change.headway if change.headway else change.frequency
    found = [(change.period, frequency)] if frequency else []
    for period, minutes in change.headways.items():
        found.append((period, 0.0 if minutes == "closed" else 60 / minutes))
    return [*found, (change.period, 0.0)] if change.closed else found


def _place_of(stop: str, stops: pd.DataFrame, where: str) -> int:
    """The first call at the stop of that id or name, or the place that `#12` counts to."""
    for column in ("stop_id", "stop_name"):
        if len(found := np.flatnonzero(stops[column].to_numpy()[:-1] == stop)):
            return int(found[0])
    if re.fullmatch(r"#[1-9][0-9]{0,5}", stop) and int(stop[1:]) < len(stops):
        return int(stop[1:]) - 1
    raise InputError(f"{where} has no stop {stop!r} before its last.")
