"""Applies a study's `what_if` to a plan. docs/planning.md describes its keys."""

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints, max_by, min_by, ratio, sum_by
from ...common.errors import InputError
from ...common.wording import count
from ...engine.fares import FLAT, Fares, Terms, structure_in
from ...engine.optimise.headways import way_frequencies
from ...engine.plan import Plan
from ..settings.planning import RouteChange
from .case import Case
from .plan_editor import PlanEditor

# A headway within this share of today's is today's, since that is shown rounded.
_TODAYS_HEADWAY = 0.03
# A way that runs at least this share as often as the busier one takes the same new headway.
_SAME_HEADWAY = 0.85
# Vehicles an hour on the busier way, or on each way. NaN stands for today's.
_Wanted = float | tuple[float, ...]


class WhatIfEditor(PlanEditor):
    def __init__(self, case: Case, plan: Plan) -> None:
        super().__init__(case, plan)
        self._base, self._named = plan, set[int]()

    def change(self, route_id: str, change: RouteChange) -> None:
        """Apply one entry of a what-if. That of a pass has the name of its class for an id."""
        if change.pass_price is not None:
            self._set_pass_price(route_id, change.pass_price)
            if change == RouteChange(pass_price=change.pass_price):
                return
        directions = self.directions(route_id)
        for one, other in ("fare", "fare_factor"), ("frequency", "headway"):
            if getattr(change, one) is not None and getattr(change, other) is not None:
                raise InputError(f"route {route_id} has both a {one} and a {other}.")
        route, way = ways_of(self._case, route_id)
        for period, wanted, is_headway in _frequencies(change):
            if isinstance(wanted, tuple) and len(wanted) != way.max() + 1:
                given, runs = count(len(wanted), "headway"), count(way.max() + 1, "direction")
                raise InputError(f"route {route_id} is given {given}, and has {runs}.")
            own = way if isinstance(wanted, tuple) else self._case.side[route]
            for number in self.periods(period) + self.variants(period):
                is_named = self._case.period_names[number] == period
                self._set_service(route, own, wanted, is_headway, number, is_named)
                if not is_named:
                    self.follow_usual(route, number)
        self._set_prices(directions, change)
        for name, breaks in change.fares.items():
            for direction in self.directions(route_id, *map(float, name.split("/"))):
                self._set_fare_breaks(direction, breaks)
        if change.locked:
            self._keeps_frequency[:, route] = self._keeps_fares[route] = True

    def _set_service(
        self, route: Ints, way: Ints, wanted: _Wanted, is_headway: bool, period: int, is_named: bool
    ) -> None:
        """Set the frequencies of a route's ways, whichever `route_id`s make it up.

        The frequency of a headway is that while the route runs, and not that of the whole period.
        """
        case, plan, name = self._case, self._case.model.today, self._case.period_names[period]
        today, running, on_trunk = (
            self._network.by_direction(one[period])[route]
            for one in (plan.frequency, plan.running_frequency, case.model.trunk_frequency(plan))
        )
        by_trips = is_headway and bool(case.timetabler)
        now = sum_by(way, on_trunk if by_trips else today, way.max() + 1)
        if isinstance(wanted, tuple):
            by_way = np.array(wanted)
        elif not today.any():
            by_way = np.full(len(now), wanted)
        elif by_trips and math.isclose(now.max(), wanted, rel_tol=_TODAYS_HEADWAY):
            by_way = now
        else:
            by_way = way_frequencies(now, np.array([wanted]), (), _SAME_HEADWAY if by_trips else 1)[
                0
            ]
        by_way = np.where(np.isnan(by_way), now, by_way)[way]
        # A way with no trips is asked to run only where it is named, which a feed then refuses.
        new = by_way * ratio(today, now[way], float(is_named or bool(case.network_file)))
        for direction, own, factor in zip(
            route, new, ratio(today, running) * by_trips, strict=True
        ):
            self.set_frequency(direction, own, name, factor)

    def _set_prices(self, directions: Ints, change: RouteChange) -> None:
        """The route's versions under other ids follow it, unless they have prices of their own."""
        prices = change.fare, change.fare_factor, change.fare_step, change.off_peak_factor
        if all(price is None for price in prices):
            return
        if change.off_peak_factor is not None and not any(self._case.model.off_peak):
            raise InputError("off_peak_factor needs an off-peak period.")
        versions = np.flatnonzero(self._case.version == self._case.version[directions[0]]).tolist()
        for direction in {*versions} - self._named | {*directions.tolist()}:
            structure, terms = self._base.fares[direction]
            if change.fare is not None:
                structure, terms = FLAT, Terms(change.fare)
            if change.fare_factor is not None:
                terms = terms.times(change.fare_factor)
            if change.off_peak_factor is not None:
                self.off_peak[direction] = change.off_peak_factor
            self.set_fares(
                direction, structure, terms._replace(step=change.fare_step or terms.step)
            )
        self._named.update(directions.tolist())

    def _set_pass_price(self, name: str, price: float) -> None:
        holds = np.array([one.name == name and one.holds_pass for one in self._case.classes])
        if not holds.any():
            raise InputError(f"{name} has a pass_price, but is not a class of riders with a pass.")
        self.pass_price[holds], self._keeps_pass[holds] = price, True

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


def ways_of(case: Case, route_id: str) -> tuple[Ints, Ints]:
    """The directions of a route's whole group, and the place of each in a list of headways.

    The first place is that of the lowest direction of this `route_id`.
    """
    table = case.directions.reset_index(drop=True).assign(way=case.way)
    table["is_other"] = table["route_id"] != route_id
    own = table[table["route_group"] == table.loc[~table["is_other"], "route_group"].iloc[0]]
    own = own.sort_values(["is_other", "direction", "variant"], kind="stable")
    return own.index.to_numpy(), pd.factorize(own["way"])[0]


def _frequencies(change: RouteChange) -> Iterator[tuple[str | None, _Wanted, bool]]:
    """A change's frequencies, of which the later override the earlier.

    Each has its period, or None for all, and whether it was given as a headway.
    """

    def per_hour(minutes: float | str) -> float:
        return math.nan if isinstance(minutes, str) else 60 / minutes

    if change.frequency:
        yield change.period, change.frequency, False
    for period, given in (change.period, change.headway), *sorted(change.headways.items()):
        if given == "closed":
            yield period, 0.0, False
        elif isinstance(given, tuple):
            yield period, tuple(map(per_hour, given)), True
        elif given:
            yield period, per_hour(given), True
    if change.closed:
        yield change.period, 0.0, False


def _place_of(stop: str, stops: pd.DataFrame, where: str) -> int:
    """The first call at the stop of that id or name, or the place that `#12` counts to."""
    for column in ("stop_id", "stop_name"):
        if len(found := np.flatnonzero(stops[column].to_numpy()[:-1] == stop)):
            return int(found[0])
    if re.fullmatch(r"#[1-9][0-9]{0,5}", stop) and int(stop[1:]) < len(stops):
        return int(stop[1:]) - 1
    raise InputError(f"{where} has no stop {stop!r} before its last.")
