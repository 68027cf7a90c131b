"""The fares that a review may give a route: today's rescaled, or new sections.

Routes that share a fare today have it rescaled together. Each may still have cheaper sections.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ....common.arrays import Floats, Ints, max_by, min_by, ratio
from ....common.round_numbers import step_down, step_up
from ...assignment.year import YearAssignment
from ...fares import FLAT, SECTIONAL, Fares, Terms
from ...fares.bounds import FareRules
from ...fares.ladder import fit_sections, pool_violators
from ...variables import FIXED
from ..decisions import fare_bounds_of
from .levers import DirectionFares, Lever, Option, Selection, with_bounds_marked
from .params import ReviewParams
from .shared_fares import shared_fares
from .standards import Standards


class _Ladder(NamedTuple):
    """One direction's fares by position: today's, and the lowest and highest round fares."""

    direction: int
    positions: Ints
    today: Floats
    low: Floats
    high: Floats


class FareOptions:
    """A lever for each route, or for each group of routes whose fares move together.

    Attributes:
        levers: those levers.
    """

    def __init__(
        self,
        today: YearAssignment,
        rules: FareRules,
        standards: Standards,
        route_share: Floats,
        params: ReviewParams,
    ) -> None:
        self._today, self._standards, self._bounds = today, standards, fare_bounds_of(rules, today)
        self._step, self._params = standards.fare_step, params
        self._factors = np.arange(params.fare_factor_step, 3, params.fare_factor_step).round(10)
        network, rides, fare = today.network, self._bounds.rides, self._bounds.today_fare
        direction = network.position_direction
        dearest = max_by(rides.position, fare, len(direction))
        by_ride = direction[dearest > min_by(rides.position, fare, len(direction))]
        # A stop where nobody may board has the fare of the stop before.
        at_stop = pd.Series(np.where(np.isfinite(dearest), dearest, np.nan)).groupby(direction)
        self._at_stop = at_stop.ffill().groupby(direction).bfill().fillna(0.0).to_numpy()
        self._km = max_by(network.calls.position, network.calls.km, len(direction))

        self._ladders: dict[Lever, list[_Ladder]] = {}
        self._tables: dict[Lever, Ints] = {}
        self._under_shared: dict[Lever, list[_Ladder]] = {}
        route = max_by(network.direction, network.route * 1.0, network.direction_count).astype(int)

        def lever_of(directions: Ints, is_sections: bool = False) -> Lever:
            routes, positions = np.unique(route[directions]), np.isin(direction, directions)
            own = np.flatnonzero(positions), tuple(routes.tolist()), route_share[routes].sum()
            return Lever("fare_level", *own, is_sections=is_sections)

        for directions in self._moving_together(route):
            lever, has_journeys = lever_of(directions), self._bounds.journeys is not None
            if has_journeys or np.isin(directions, by_ride).any():
                self._tables[lever] = directions
            else:
                self._ladders[lever] = [self._ladder(number) for number in directions.tolist()]
            if len(lever.routes) > 1 and not has_journeys:
                free = np.setdiff1d(directions[~rules.stays_flat[directions]], by_ride)
                flat = {n: one for n in free.tolist() if not np.ptp((one := self._ladder(n)).today)}
                for own in pd.Series(list(flat)).groupby(route[list(flat)]).unique():
                    self._under_shared[lever_of(own, True)] = [flat[number] for number in own]
        self.levers = [*self._tables, *self._ladders]

    def with_standards(self, standards: Standards) -> "FareOptions":
        """These levers under other standards, which must have the same fare step."""
        other = copy(self)
        other._standards = standards
        return other

    def of(self, selection: Selection) -> Fares:
        """Today's fares, with these options."""
        today = self._today.plan.fares
        directions = [today[direction] for direction in range(len(today.structure))]
        for option in sorted(selection, key=lambda option: option.lever.is_sections):
            for direction, structure, terms in option.fares:
                if option.lever.is_sections:
                    before, own = directions[direction]
                    fare = self._at_stop[self._positions(direction)]
                    shared = before.price(own, np.zeros(len(fare)), fare, 1.0)[0].round(10)
                    terms = Terms(np.minimum(terms.level, shared))
                directions[direction] = structure, terms
        return Fares.of(today.first_position, directions)

    def rescaled(self) -> Iterator[Option]:
        """Today's fares, up or down as a whole."""
        for lever, directions in self._tables.items():
            yield from self._distinct(lever, self._scaled_tables(lever, directions))
        for lever, ladders in self._ladders.items():
            yield from self._distinct(lever, self._scaled_ladders(lever, ladders))

    def sectioned(self, peak: Floats, weight: Floats, shared: Floats) -> Iterator[Option]:
        """Each route's best sections, if the score is a parabola in each position's fare factor.

        The parabola has this `peak`, and falls away by `weight` times the distance squared.
        `shared` is the factor that each position has where it is in no cheaper section.
        """
        for lever, ladders in self._ladders.items():
            if len(lever.routes) == 1:
                penalty = self._standards.min_worth * lever.share
                fares = [self._sections(one, peak, weight, penalty) for one in ladders]
                if (option := self._option(lever, ladders, fares)) is not None:
                    yield option
        for lever, ladders in self._under_shared.items():
            penalty = self._standards.min_worth * lever.share
            fares = [self._cheaper_sections(one, peak, weight, penalty, shared) for one in ladders]
            values = np.concatenate(fares) / np.maximum(self._at_stop[lever.entries], 1e-12)
            posted = tuple(
                DirectionFares(ladder.direction, SECTIONAL, Terms(own))
                for ladder, own in zip(ladders, fares, strict=True)
                if np.isfinite(own[-1])
            )
            if posted:
                yield Option(lever, values, sum(len(set(own)) - 1 for own in fares), posted)

    def _moving_together(self, route: Ints) -> list[Ints]:
        """The directions of each lever: those joined by a route, a fare group or a shared fare."""
        network, bounds = self._today.network, self._bounds
        group = bounds.for_whole_routes().rules.group
        free = np.flatnonzero(group != FIXED)
        routes, tie = route[free], group[free]
        if not self._standards.route_fares:
            own = np.isin(bounds.ride_direction, free)
            sharing, price = shared_fares(network, bounds.rides[own], bounds.today_fare[own])
            routes, tie = np.append(routes, sharing), np.append(tie, len(group) + price)
        tie = network.route_count + tie
        ties = coo_array((np.ones(len(tie)), (routes, tie)), shape=(tie.max(initial=0) + 1,) * 2)
        label = connected_components(ties, directed=False)[1][route[free]]
        return [free[label == each] for each in np.unique(label)]

    def _positions(self, direction: int) -> Ints:
        return np.arange(*self._today.network.first_position[direction : direction + 2])

    def _span(self, today: Floats, direction: int | Ints) -> tuple[Floats, Floats]:
        """The lowest and highest fares allowed for rides with these fares today and directions."""
        rules = self._bounds.rules
        least, most = rules.least[direction], rules.most[direction]
        low, high = self._bounds.near(today)
        low = np.where(np.isfinite(least), least, low)
        high = np.where(np.isfinite(most), most, high)
        if rules.max_rise is not None:
            high = np.minimum(high, (1 + rules.max_rise) * today)
        return np.minimum(low, today) * (today > 0), high * (today > 0)

    def _ladder(self, direction: int) -> _Ladder:
        positions = self._positions(direction)
        today = self._at_stop[positions]
        low, high = self._span(today, direction)
        low, high = step_up(low, self._step), step_down(high, self._step)
        # A fare is held up by the floors after it, and held down by the ceilings before it.
        low, high = np.maximum.accumulate(low[::-1])[::-1], np.minimum.accumulate(high)
        return _Ladder(direction, positions, today, low, high)

    def _scaled_ladders(self, lever: Lever, ladders: list[_Ladder]) -> Iterator[Option]:
        today, low, high = (np.concatenate(part) for part in list(zip(*ladders, strict=True))[2:])
        scaled = self._rounded(np.outer(self._factors[self._factors != 1], today)).clip(low, high)
        ends = np.cumsum([len(ladder.today) for ladder in ladders])[:-1]
        # Only one factor need pass the bounds, since all beyond it give the same fares.
        for fares in scaled[np.diff(scaled, axis=0, prepend=-1).any(axis=1)]:
            if (option := self._option(lever, ladders, np.split(fares, ends))) is not None:
                yield replace(option, factor=round(float(fares.sum() / today.sum()), 2))

    def _rounded(self, fares: Floats) -> Floats:
        return Terms(0.0, step=self._step).posted(fares)[0]

    def _sections(self, ladder: _Ladder, peak: Floats, weight: Floats, penalty: float) -> Floats:
        """The fares that fit the parabolas best, if each new fare break costs `penalty`."""
        target = peak[ladder.positions] * ladder.today
        per_fare = ratio(weight[ladder.positions], ladder.today**2, 1.0)
        if (ladder.low > ladder.high).any():
            return ladder.today
        unbounded, ends = np.full(len(target), np.inf), np.array([0, len(target)])
        pools, starts = pool_violators(target, per_fare, -unbounded, unbounded, ends)
        falling = np.repeat(pools, np.diff(starts, append=len(target)))
        fits = [
            fit_sections(falling, per_fare, ladder.low, ladder.high, sections, self._step)
            for sections in range(1, min(self._standards.max_sections, len(target)) + 1)
        ]
        within = [fit for fit in fits if _is_allowed(ladder, fit)] or [ladder.today]
        return min(
            within,
            key=lambda fit: per_fare @ (fit - target) ** 2 + penalty * _new_breaks(ladder, fit),
        )

    def _cheaper_sections(
        self, ladder: _Ladder, peak: Floats, weight: Floats, penalty: float, shared: Floats
    ) -> Floats:
        """The best sections below both today's fare and the shared one, and infinity before."""
        today, km = ladder.today, self._km[ladder.positions]
        full = self._rounded(shared[ladder.positions] * today)
        highest = step_up(np.minimum(today, full), self._step) - self._step
        if highest[0] < max(ladder.low[0], self._step) - 1e-9:
            return np.full(len(km), np.inf)
        is_early = np.maximum.accumulate(km) < self._params.least_first_section * km.max()
        within = ladder._replace(low=np.where(is_early, full, ladder.low), high=full)
        fares = self._sections(within, peak, weight, penalty)
        is_cheaper = (fares < (full + highest) / 2) & (fares < fares[0])
        return np.where(is_cheaper, np.minimum(fares, highest), np.inf).round(10)

    def _option(self, lever: Lever, ladders: list[_Ladder], fares: list[Floats]) -> Option | None:
        """The option with these fares. It is None if they are today's, or are not allowed."""
        pairs = [(ladder, own.round(10)) for ladder, own in zip(ladders, fares, strict=True)]
        if not all(
            _is_allowed(*pair) and self._standards.allows_sections(pair[1]) for pair in pairs
        ):
            return None
        values = np.concatenate([ratio(own, ladder.today, 1.0) for ladder, own in pairs])
        first, first_today = zip(*((own[0], ladder.today[0]) for ladder, own in pairs), strict=True)
        is_split = len(set(first)) > len(set(first_today))
        if is_split and len(lever.routes) > 1:
            return None
        change_count = 1 + sum(_new_breaks(*pair) for pair in pairs) + is_split
        posted = (
            DirectionFares(ladder.direction, SECTIONAL if np.ptp(own) else FLAT, Terms(own))
            for ladder, own in pairs
        )
        return (
            None if np.allclose(values, 1) else Option(lever, values, change_count, tuple(posted))
        )

    def _scaled_tables(self, lever: Lever, directions: Ints) -> Iterator[Option]:
        bounds, fares = self._bounds, self._today.plan.fares
        own = np.isin(bounds.ride_direction, directions)
        today, direction = bounds.today_fare[own], bounds.ride_direction[own]
        if bounds.journeys is not None:
            journeys = np.unique(bounds.journeys)
            today = np.append(today, journeys)
            direction = np.append(direction, np.full(len(journeys), directions[0]))
        today, low, high = np.unique([today, *self._span(today, direction)], axis=1)
        taken = np.isin(bounds.ridden.position, lever.entries)
        ridden, riders = bounds.ridden.fare[taken], bounds.ridden.flow[taken]

        def fits(factor: float) -> bool:
            new = self._rounded(factor * today)
            return bool(((new >= low - self._step / 2) & (new <= high + 1e-9)).all())

        factors = [factor for factor in self._factors if factor != 1 and fits(factor)]
        # Rounding may take the last step past the ceiling, so add the last whole per cent below.
        factors += [*filter(fits, max([*factors, 1.0]) + np.arange(4, 0, -1) / 100)][:1]
        for factor in np.round(factors, 2).tolist():
            paid = float(riders @ ridden)
            mean_factor = float(riders @ self._rounded(factor * ridden)) / paid if paid else factor
            scaled = (
                DirectionFares(d, fares[d][0], fares[d][1].times(factor)._replace(step=self._step))
                for d in directions.tolist()
            )
            values = np.full(len(lever.entries), mean_factor)
            yield Option(lever, values, 1, tuple(scaled), factor, is_table=True)

    @staticmethod
    def _distinct(lever: Lever, options: Iterator[Option]) -> list[Option]:
        distinct = list({option.key: option for option in options}.values())
        return with_bounds_marked(distinct, np.ones(len(lever.entries)))


def _is_allowed(ladder: _Ladder, fares: Floats) -> bool:
    within = (fares >= ladder.low - 1e-9) & (fares <= ladder.high + 1e-9)
    return bool(within.all() and (np.diff(fares) <= 1e-9).all())


def _new_breaks(ladder: _Ladder, fares: Floats) -> int:
    return int(np.sum((np.abs(np.diff(fares)) > 1e-9) & (np.diff(ladder.today) == 0)))
