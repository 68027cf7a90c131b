"""The fares that a review may give a route: today's rescaled, or new sections."""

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
from ...fares import FLAT, SECTIONAL, Terms
from ...fares.bounds import FareRules
from ...fares.ladder import fit_sections
from ...variables import FIXED
from ..decisions import fare_bounds_of
from .levers import DirectionFares, Lever, Option, with_bounds_marked
from .standards import Standards


class _Ladder(NamedTuple):
    """One direction's fares by position: today's, and the lowest and highest round fares."""

    direction: int
    positions: Ints
    today: Floats
    low: Floats
    high: Floats


class FareOptions:
    """A lever for each route, or for each group of routes whose fares move together."""

    def __init__(
        self,
        today: YearAssignment,
        rules: FareRules,
        standards: Standards,
        route_share: Floats,
        factor_step: float,
    ) -> None:
        self._today, self._standards, self._bounds = today, standards, fare_bounds_of(rules, today)
        self._step = standards.fare_step
        self._factors = np.arange(factor_step, 3, factor_step).round(10)
        network, rides, fare = today.network, self._bounds.rides, self._bounds.today_fare
        direction = network.position_direction
        dearest = max_by(rides.position, fare, len(direction))
        by_ride = direction[dearest > min_by(rides.position, fare, len(direction))]
        # A stop where nobody may board has the fare of the stop before.
        at_stop = pd.Series(np.where(np.isfinite(dearest), dearest, np.nan)).groupby(direction)
        self._at_stop = at_stop.ffill().groupby(direction).bfill().fillna(0.0).to_numpy()

        self._ladders: dict[Lever, list[_Ladder]] = {}
        self._tables: dict[Lever, Ints] = {}
        for directions in self._moving_together():
            routes = np.unique(network.route[np.isin(network.direction, directions)])
            positions = np.flatnonzero(np.isin(direction, directions))
            lever = Lever(
                "fare_level", positions, tuple(routes.tolist()), route_share[routes].sum()
            )
            if self._bounds.journeys is not None or np.isin(directions, by_ride).any():
                self._tables[lever] = directions
            else:
                self._ladders[lever] = [self._ladder(number) for number in directions.tolist()]

    def with_standards(self, standards: Standards) -> "FareOptions":
        """These levers under other standards, which must have the same fare step."""
        other = copy(self)
        other._standards = standards
        return other

    def rescaled(self) -> Iterator[Option]:
        """Today's fares, up or down as a whole."""
        for lever, directions in self._tables.items():
            yield from self._distinct(lever, self._scaled_tables(lever, directions))
        for lever, ladders in self._ladders.items():
            yield from self._distinct(lever, self._scaled_ladders(lever, ladders))

    def sectioned(self, peak: Floats, weight: Floats) -> Iterator[Option]:
        """Each route's best sections, if the score is a parabola in each position's fare factor.

        The parabola has this `peak`, and falls away by `weight` times the distance squared.
        """
        for lever, ladders in self._ladders.items():
            if len(lever.routes) == 1:
                penalty = self._standards.min_worth * lever.share
                fares = [self._sections(one, peak, weight, penalty) for one in ladders]
                if (option := self._option(lever, ladders, fares)) is not None:
                    yield option

    def _moving_together(self) -> list[Ints]:
        """The directions of each lever: those joined by a route or by a fare group."""
        network, group = self._today.network, self._bounds.for_whole_routes().rules.group
        free = np.flatnonzero(group != FIXED)
        route = max_by(network.direction, network.route * 1.0, len(group)).astype(int)
        ends = route[free], network.route_count + group[free]
        ties = coo_array((np.ones(len(free)), ends), shape=(network.route_count + len(group),) * 2)
        label = connected_components(ties, directed=False)[1][route[free]]
        return [free[label == each] for each in np.unique(label)]

    def _span(self, today: Floats, direction: int) -> tuple[Floats, Floats]:
        """The lowest and highest fares allowed for rides that have these fares today."""
        rules = self._bounds.rules
        (low, high), least, most = self._bounds.near(today), rules.least, rules.most
        if np.isfinite(most[direction]):
            high = np.full(len(today), most[direction])
        if rules.max_rise is not None:
            high = np.minimum(high, (1 + rules.max_rise) * today)
        low = np.full(len(today), least[direction]) if np.isfinite(least[direction]) else low
        return np.minimum(low, today) * (today > 0), high * (today > 0)

    def _ladder(self, direction: int) -> _Ladder:
        positions = np.arange(*self._today.network.first_position[direction : direction + 2])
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
        fits = [
            fit_sections(target, per_fare, ladder.low, ladder.high, sections, self._step)
            for sections in range(1, min(self._standards.max_sections, len(target)) + 1)
        ]
        within = [fit for fit in fits if _is_allowed(ladder, fit)] or [ladder.today]
        return min(
            within,
            key=lambda fit: per_fare @ (fit - target) ** 2 + penalty * _new_breaks(ladder, fit),
        )

    def _option(self, lever: Lever, ladders: list[_Ladder], fares: list[Floats]) -> Option | None:
        """The option with these fares. It is None if they are today's, or are not allowed."""
        pairs = [(ladder, own.round(10)) for ladder, own in zip(ladders, fares, strict=True)]
        if not all(
            _is_allowed(*pair) and self._standards.allows_sections(pair[1]) for pair in pairs
        ):
            return None
        values = np.concatenate([ratio(own, ladder.today, 1.0) for ladder, own in pairs])
        first, first_today = zip(*((own[0], ladder.today[0]) for ladder, own in pairs), strict=True)
        change_count = 1 + sum(_new_breaks(*pair) for pair in pairs)
        change_count += len(set(first)) > len(set(first_today))
        posted = (
            DirectionFares(ladder.direction, SECTIONAL if np.ptp(own) else FLAT, Terms(own))
            for ladder, own in pairs
        )
        return (
            None if np.allclose(values, 1) else Option(lever, values, change_count, tuple(posted))
        )

    def _scaled_tables(self, lever: Lever, directions: Ints) -> Iterator[Option]:
        bounds, fares = self._bounds, self._today.plan.fares
        today = np.unique(bounds.today_fare[np.isin(bounds.ride_direction, directions)])
        today = today if bounds.journeys is None else np.union1d(today, bounds.journeys)
        low, high = self._span(today, int(directions[0]))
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
            yield Option(lever, np.full(len(lever.entries), mean_factor), 1, tuple(scaled), factor)

    @staticmethod
    def _distinct(lever: Lever, options: Iterator[Option]) -> list[Option]:
        distinct = list({option.key: option for option in options}.values())
        return with_bounds_marked(distinct, np.ones(len(lever.entries)))


def _is_allowed(ladder: _Ladder, fares: Floats) -> bool:
    within = (fares >= ladder.low - 1e-9) & (fares <= ladder.high + 1e-9)
    return bool(within.all() and (np.diff(fares) <= 1e-9).all())


def _new_breaks(ladder: _Ladder, fares: Floats) -> int:
    return int(np.sum((np.abs(np.diff(fares)) > 1e-9) & (np.diff(ladder.today) == 0)))
