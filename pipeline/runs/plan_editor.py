"""Changes a plan direction by direction. Plan tables and what-ifs are both applied through it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Ints
from ...common.errors import InputError
from ...engine.fares import Fares, FareStructure, Terms
from ...engine.plan import Plan
from ...gtfs_import.window import HOUR
from .case import Case


class Kept(NamedTuple):
    """Today's plan with the user's edits, which a search must leave alone.

    Attributes:
        frequency: whether each direction's (columns) is kept in each period (rows).
        fares: for each direction.
        passes: for each class of riders.
    """

    plan: Plan
    frequency: Bools
    fares: Bools
    passes: Bools


class PlanEditor:
    """Edits a copy of a plan. Directions are the engine's numbers."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self._case, self._network = case, case.model.network
        self.off_peak, self.pass_price = plan.off_peak.copy(), plan.pass_price.copy()
        # Until it has its trips, a line keeps today's headway factor.
        self._frequency = plan.frequency * (case.model.today.headway_factor / plan.headway_factor)
        timetabler = case.timetabler
        # The lines whose figures come from the plan's trips, and not straight from a frequency.
        self._whole_trips = np.zeros(len(self._network.lines), bool)
        if timetabler and not plan.has_service_of(case.model.today):
            self._whole_trips = timetabler.has_whole_trips(plan)[timetabler.route]
        self._fares = [plan.fares[direction] for direction in range(len(case.directions))]
        self._route_ids = case.directions["route_id"].to_numpy()
        self._keeps_frequency = np.zeros((len(plan.frequency), len(self._fares)), bool)
        self._keeps_fares = np.zeros(len(self._fares), bool)
        self._keeps_pass = np.zeros(len(self.pass_price), bool)

    def plan(self) -> Plan:
        if not self._frequency.any():
            raise InputError("every route is closed.")
        fares = Fares.of(self._network.first_position, self._fares)
        prices = {"off_peak": self.off_peak, "pass_price": self.pass_price}
        plan = replace(self._case.model.today, fares=fares).changed(
            frequency=self._frequency, **prices
        )
        return self._with_whole_trips(plan)

    def kept(self) -> Kept:
        """The parts of the plan that have been changed or locked."""
        today, fares = self._case.model.today, self._keeps_fares
        by_journey = self._case.model.periods[0].demand.journey_fare is not None
        if by_journey and any(self._fares[one][0].follows_today for one in np.flatnonzero(fares)):
            # A journey's fare belongs to no one route.
            fares = np.ones_like(fares)
        terms = [self._fares[one] if keeps else today.fares[one] for one, keeps in enumerate(fares)]
        lines = self._keeps_frequency[:, self._network.direction]
        plan = replace(
            today,
            fares=Fares.of(self._network.first_position, terms),
            frequency=np.where(lines, self._frequency, today.frequency),
            off_peak=np.where(fares, self.off_peak, today.off_peak),
            pass_price=np.where(self._keeps_pass, self.pass_price, today.pass_price),
        )
        return Kept(self._with_whole_trips(plan), self._keeps_frequency, fares, self._keeps_pass)

    def _with_whole_trips(self, plan: Plan) -> Plan:
        if not (timetabler := self._case.timetabler) or not self._whole_trips.any():
            return plan
        routes = np.bincount(timetabler.route, self._whole_trips, len(timetabler.first_line)) > 0
        return timetabler.with_whole_trips(plan, routes)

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

    def variants(self, name: str | None) -> list[int]:
        """The numbers of a usual period's hours in the other timetables, such as the summer's."""
        periods = (one.period for one in self._case.timetables)
        return [n for n, one in enumerate(periods) if one.days.variant and one.usual_name == name]

    def follow_usual(self, directions: Ints, period: int) -> None:
        """Undo a change in another timetable that goes against the one in the usual timetable.

        So a cut adds no service on a thinner day, and an improvement removes none on a busier one.
        """
        case, today = self._case, self._case.model.today.frequency
        name = case.timetables[period].period.usual_name if case.timetables else ""
        if name not in case.period_names:
            return
        usual, lines = case.period_names.index(name), np.isin(self._network.direction, directions)
        own, wanted = (
            np.sign(np.sum(self._frequency[n] - today[n], where=lines).round(9))
            for n in (period, usual)
        )
        if today[usual, lines].any() and own != wanted:
            self._frequency[period, lines] = today[period, lines]

    def repeat_in_variants(
        self, direction: int, frequency: float, name: str, among: set[str]
    ) -> None:
        """Give a usual period's new frequency to those of its variants that are `among` these."""
        for number in self.variants(name):
            runs = self._network.by_direction(self._case.model.today.frequency[number])[direction]
            if runs and (variant := self._case.period_names[number]) in among:
                self.set_frequency(direction, frequency, variant)
                self.follow_usual(np.array([direction]), number)

    def set_frequency(
        self,
        direction: int,
        frequency: float,
        period: str | None = None,
        headway_factor: float = 0.0,
    ) -> None:
        """Share `frequency` between the direction's patterns as today's is.

        With a `headway_factor`, as in `Plan`, the direction runs whole trips at that headway.
        """
        lines = self._network.direction == direction
        self._whole_trips[lines] |= bool(headway_factor)
        for number in self.periods(period):
            today = self._case.model.today.frequency[number]
            running = self._case.model.today.running_frequency[number] * headway_factor
            total = self._network.by_direction(running if headway_factor else today)[direction]
            self._keeps_frequency[number, direction] = True
            if total:
                self._frequency[number, lines] = today[lines] * (frequency / total)
            elif self._case.network_file:
                self._frequency[number, lines] = frequency
            elif period and frequency:
                route = self._route_ids[direction]
                raise InputError(f"route {route} has no trips in {period} to run more often.")

    def set_mean_frequency(self, direction: int, frequency: float, periods: list[str]) -> None:
        """Change these periods by one factor, so that they have this frequency between them."""
        case, numbers = self._case, [self.periods(name)[0] for name in periods]
        windows = [case.timetables[number].window for number in numbers]
        hours = (max(one.end for one in windows) - min(one.start for one in windows)) / HOUR
        today = [
            self._network.by_direction(case.model.today.frequency[n])[direction] for n in numbers
        ]
        departures = np.dot(today, [window.hours for window in windows])
        for name, own in zip(periods, today, strict=True):
            self.set_frequency(direction, own * frequency * hours / (departures or 1.0), name)

    def set_fares(self, direction: int, structure: FareStructure, terms: Terms) -> None:
        self._fares[direction], self._keeps_fares[direction] = (structure, terms), True

    def scale_fares(self, direction: int, factor: float, step: float = 0.0) -> None:
        """Multiply a direction's fares. With a `step`, the new fares are rounded to it."""
        structure, terms = self._fares[direction]
        terms = terms.times(factor)
        self.set_fares(direction, structure, terms._replace(step=step or terms.step))
