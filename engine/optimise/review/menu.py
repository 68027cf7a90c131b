"""Every change that a review's standards and bounds allow."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np

from ....common.arrays import Floats, Ints, ratio, sum_by
from ....common.round_numbers import step_down, step_up
from ...assignment.year import YearAssignment
from ...plan import Plan
from ...variables import FIXED
from ..decisions import DecisionBounds
from ..headways import allowed_frequencies, way_frequencies
from ..params import OFF_PEAK_STEP
from .fare_options import FareOptions
from .levers import Lever, Option, Selection, fare_factors, values_of, with_bounds_marked
from .params import ReviewParams
from .standards import Standards
from .timetabling import Timetabling


@dataclass(frozen=True, eq=False)
class Menu:
    """The options of every lever.

    Attributes:
        today: the plan that the options change, at equilibrium.
        new_sections: whether fares may fall at stops where they do not fall today.
    """

    today: YearAssignment
    bounds: DecisionBounds
    standards: Standards
    timetabling: Timetabling = field(default_factory=Timetabling)
    new_sections: bool = True
    params: ReviewParams = field(default_factory=ReviewParams)

    @property
    def options(self) -> list[Option]:
        """All but today's settings, and the new sections that `fares` fits at each step."""
        return self._service + self._prices

    @cached_property
    def route_share(self) -> Floats:
        """Each route's share of today's running cost, which says how large a change to it is."""
        network = self.today.network
        share = sum_by(network.route, self._line_share.sum(axis=0), network.route_count)
        return np.maximum(share, self.params.smallest_route / network.route_count)

    @cached_property
    def fares(self) -> FareOptions:
        rules = self.bounds.fares
        return FareOptions(self.today, rules, self.standards, self.route_share, self.params)

    def plan_of(self, selection: Selection) -> Plan:
        today, step = self.today.plan, self.standards.fare_step
        values, fares = values_of(today, selection), self.fares.of(selection)
        step_of = np.where(values.off_peak != today.off_peak, step, fares.step)
        plan = replace(today, fares=replace(fares, step=step_of)).changed(
            frequency=values.frequency, off_peak=values.off_peak, pass_price=values.pass_price
        )
        return self.timetabling.as_run(plan)

    def clashes(self, selection: Selection) -> list[Selection]:
        """Sets of these options that cannot be taken together.

        Headways may break a timed connection between them. A section may be no cheaper than the
        new shared fare.
        """
        service = {(o.lever.period, o.lever.routes[0]): o for o in selection if o.lever.period >= 0}
        found = [
            tuple(service[key] for key in sorted(clash) if key in service)
            for clash in self.timetabling.clashes(self.plan_of(selection))
        ]
        fares = [option for option in selection if option.lever.part == "fare_level"]
        shared = fare_factors(self.today.plan, fares)[0]
        for option in filter(lambda option: option.lever.is_sections, fares):
            saves = option.values < shared[option.lever.entries] - 1e-9
            if not saves[np.isfinite(option.values)].all():
                route = option.lever.routes[0]
                above = (o for o in fares if o is not option and route in o.lever.routes)
                found.append((*above, option))
        return list(filter(None, found))

    def without_clashes(self, selection: Selection) -> Selection:
        """The options, less the last of each set that clashes."""
        while gone := {clash[-1] for clash in self.clashes(selection)}:
            selection = tuple(option for option in selection if option not in gone)
        return selection

    def with_standards(
        self, standards: Standards, timetabling: Timetabling | None = None
    ) -> "Menu":
        """The menu under other standards. Listing fares is slow, so they are kept if possible."""
        other = replace(self, standards=standards, timetabling=timetabling or self.timetabling)
        same = ("fare_step", "route_fares")
        if all(getattr(standards, key) == getattr(self.standards, key) for key in same):
            vars(other).update(fares=self.fares.with_standards(standards), _prices=self._prices)
        return other

    @cached_property
    def _trunk_frequency(self) -> Floats:
        return self.today.model.trunk_frequency(self.today.plan)

    @cached_property
    def _line_share(self) -> Floats:
        today = self.today
        cost = today.stacked(lambda at: at.plan.frequency * at.network.cost_per_departure)
        cost *= today.model.weights[:, None] * today.network.owned
        return cost / (cost.sum() or 1.0)

    @cached_property
    def _prices(self) -> list[Option]:
        return [*self.fares.rescaled(), *self._off_peak(), *self._passes()]

    @cached_property
    def _service(self) -> list[Option]:
        network, frequency, found = self.today.network, self.today.plan.frequency, []
        for period, route in product(range(len(frequency)), range(network.route_count)):
            runs = np.flatnonzero((network.route == route) & (frequency[period] > 0))
            if len(lines := self.timetabling.with_headway(period, runs)):
                share = float(self._line_share[period, lines].sum())
                entries = period * len(network.lines) + lines
                lever = Lever("frequency", entries, (route,), share, period)
                options = []
                for row in self._frequencies(period, route, lines):
                    if use := self.timetabling.extra_use(period, lines, row):
                        options.append(Option(lever, row, 1, indivisible=use))
                found += with_bounds_marked(options, frequency[period, lines])
        return found

    def _frequencies(self, period: int, route: int, lines: Ints) -> Floats:
        """A row for each round headway of the busier way. Each way's lines keep in proportion."""
        bounds, params, today = self.bounds, self.params, self.today.plan.frequency[period, lines]
        way = np.unique(bounds.way[lines], return_inverse=True)[1]
        now = sum_by(way, self._trunk_frequency[period, lines], way.max() + 1)
        allowed = allowed_frequencies(self.standards.headways)
        new = way_frequencies(now, allowed, [allowed] * len(now), params.same_headway_share)
        least = bounds.least_factor[period, route] * now
        fits = new > np.maximum(least, self.standards.least_frequency(now)) - 1e-9
        fits &= new < bounds.most_factor[period, route] * now + 1e-9
        more, noticed = allowed / now.max(), params.least_headway_factor
        is_new = (more < 1 / noticed) | (more > noticed)
        # A much quieter way stays as it is where its new frequency would be out of bounds.
        must_fit = now >= params.same_headway_share * now.max()
        factor = np.where(fits, new / now, 1.0)[fits[:, must_fit].all(axis=1) & is_new]
        return np.asarray(today * factor[:, way])

    def _off_peak(self) -> Iterator[Option]:
        rules, network = self.bounds.fares, self.today.network
        free = np.flatnonzero(rules.group != FIXED)
        if rules.off_peak and len(free):
            routes = np.unique(network.route[np.isin(network.direction, free)])
            lever = Lever("off_peak", free, tuple(routes.tolist()), 1 / len(routes))
            yield from self._between(lever, *rules.off_peak, OFF_PEAK_STEP)

    def _passes(self) -> Iterator[Option]:
        (low, high, _), trips = self.bounds.pass_price, self.today.by_class(lambda own: own.trips)
        for number in np.flatnonzero(low < high):
            share = float(ratio(trips, np.full(len(trips), trips.sum()))[number])
            lever = Lever("pass_price", np.array([number]), (), share / 10)
            yield from self._between(lever, low[number], high[number], self.standards.fare_step)

    def _between(self, lever: Lever, low: float, high: float, step: float) -> list[Option]:
        today = self.today.plan.part(lever.part)[lever.entries]
        first, last = float(step_up(np.array(low), step)), float(step_down(np.array(high), step))
        values = np.arange(first, last + step / 2, step).round(10) if low < high else [low]
        options = [Option(lever, np.full(len(today), v), 1) for v in values if v != today[0]]
        return with_bounds_marked(options, today)
