"""Every change that the standards allow."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np

from ....common.arrays import Floats, Ints, ratio, sum_by
from ....common.round_numbers import step_down, step_up
from ...assignment.year import YearAssignment
from ...variables import FIXED
from ..decisions import DecisionBounds
from ..rounding.headways import Headways, allowed_frequencies
from .fare_options import FareOptions
from .levers import Lever, Option, with_bounds_marked

OFF_PEAK_STEP = 0.05
# A route that runs for less of a period than this has no headway there to change.
LEAST_COVERAGE = 0.75
# A way with this share of the other's departures takes the same headway: vehicles must come back.
ALIKE = 0.55
# Today's headway is a mean over the period, so a change by a smaller factor than this is none.
NOTICED = 1.08
# Changing a tiny route is as much trouble as changing one this share of the mean size.
SMALLEST_ROUTE = 0.5


@dataclass(frozen=True, eq=False)
class Standards:
    """What a review keeps to, besides its bounds and limits.

    Attributes:
        coverage: the share of each period (rows) through which each route runs today.
        least_worth: a route is left alone unless changing it gains this share of its part in
            today's totals. So is each of its levers, and each further fare section.
        peak_first: no route comes to run more often off-peak than in its peaks.
    """

    headways: Headways
    longest_headway: float
    coin: float
    max_sections: int
    new_sections: bool
    coverage: Floats
    least_worth: float
    peak_first: bool
    max_routes: int | None = None


class Menu:
    """Attributes:

    options: all but today's, and but the new fare sections that `fares` proposes.
    route_share: each route's share of today's running cost.
    """

    def __init__(self, today: YearAssignment, bounds: DecisionBounds, standards: Standards) -> None:
        self.today, self.bounds, self.standards = today, bounds, standards
        network = today.network
        cost = today.stacked(lambda at: at.plan.frequency * at.network.cost_per_departure)
        cost *= today.model.weights[:, None] * network.owned
        self._line_share = cost / (cost.sum() or 1.0)
        share = sum_by(network.route, self._line_share.sum(axis=0), network.route_count)
        self.route_share = np.maximum(share, SMALLEST_ROUTE / network.route_count)
        self.fares = FareOptions(today, bounds.fares, standards.coin, self.route_share)
        self._service = list(self._headways())
        self._prices = self._all_prices()

    @property
    def options(self) -> list[Option]:
        return self._service + self._prices

    def with_standards(self, standards: Standards) -> "Menu":
        """Keeping the options that the change does not concern."""
        other, before = copy(self), self.standards
        other.standards = standards
        if (standards.headways, standards.longest_headway) != (
            before.headways,
            before.longest_headway,
        ):
            other._service = list(other._headways())
        if standards.coin != before.coin:
            other.fares = FareOptions(
                self.today, self.bounds.fares, standards.coin, self.route_share
            )
            other._prices = other._all_prices()
        return other

    def _all_prices(self) -> list[Option]:
        return [
            *self.fares.rescaled(self.standards.max_sections),
            *self._off_peak(),
            *self._passes(),
        ]

    def _headways(self) -> Iterator[Option]:
        network, frequency = self.today.network, self.today.plan.frequency
        for period, route in np.argwhere(self.standards.coverage >= LEAST_COVERAGE).tolist():
            lines = np.flatnonzero((network.route == route) & (frequency[period] > 0))
            if len(lines):
                share = float(self._line_share[period, lines].sum())
                entries = period * len(network.lines) + lines
                lever = Lever("frequency", entries, (route,), share, period)
                options = [Option(lever, row, 1) for row in self._frequencies(period, route, lines)]
                yield from with_bounds_marked(options, frequency[period, lines])

    def _frequencies(self, period: int, route: int, lines: Ints) -> Floats:
        """A row for each round headway of the busier way. Each way's lines keep in proportion."""
        standards, today = self.standards, self.today.plan.frequency[period, lines]
        least, most = (
            self.bounds.least_factor[period, route],
            self.bounds.most_factor[period, route],
        )
        way = np.unique(self.bounds.way[lines], return_inverse=True)[1]
        now, allowed = np.bincount(way, today), allowed_frequencies(standards.headways)

        # A much quieter way keeps in proportion as nearly as it can, or else stays as it is.
        in_proportion = np.outer(allowed, now / now.max())
        nearest = allowed[np.abs(np.log(in_proportion[..., None] / allowed)).argmin(axis=-1)]
        lowest = np.maximum(least * now, np.minimum(60 / standards.longest_headway, now))
        is_alike = now >= ALIKE * now.max()
        new = np.where(is_alike, allowed[:, None], nearest)
        fits = (new > lowest - 1e-9) & (new < most * now + 1e-9)
        # Filling the ends of the period at the same headway is no better service than today's.
        more = allowed / now.max()
        is_new = (more < 1 / NOTICED) | (
            more > max(NOTICED, 1.001 / standards.coverage[period, route])
        )
        factor = np.where(fits, new / now, 1.0)[fits[:, is_alike].all(axis=1) & is_new]
        return np.asarray(today * factor[:, way])

    def _off_peak(self) -> Iterator[Option]:
        rules, network = self.bounds.fares, self.today.network
        free = np.flatnonzero(rules.group != FIXED)
        if rules.off_peak and len(free):
            routes = np.unique(network.route[np.isin(network.direction, free)])
            lever = Lever("off_peak", free, tuple(routes.tolist()), 1 / len(routes))
            yield from self._between(lever, *rules.off_peak, OFF_PEAK_STEP)

    def _passes(self) -> Iterator[Option]:
        span, trips = self.bounds.pass_price, self.today.by_class(lambda flows: flows.trips)
        for number in np.flatnonzero(span.low < span.high):
            share = float(ratio(trips, np.full(len(trips), trips.sum()))[number])
            lever = Lever("pass_price", np.array([number]), (), share / 10)
            yield from self._between(
                lever, span.low[number], span.high[number], self.standards.coin
            )

    def _between(self, lever: Lever, low: float, high: float, step: float) -> list[Option]:
        today = self.today.plan.part(lever.part)[lever.entries]
        first, last = float(step_up(np.array(low), step)), float(step_down(np.array(high), step))
        values = np.arange(first, last + step / 2, step).round(10) if low < high else [low]
        options = [Option(lever, np.full(len(today), v), 1) for v in values if v != today[0]]
        return with_bounds_marked(options, today)
