"""The headways that a feed's routes can run in a review, and what each would cost."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....engine.assignment.year import YearAssignment, YearModel
from ....engine.optimise.review.timetabling import Timetabling, Use
from ....engine.plan import Plan
from ....gtfs_import.window import HOUR
from ...timetabling import Timetabler
from ...timetabling.blocks import schedule_vehicles
from ...timetabling.connections import Connection
from ...timetabling.costing import BlockCosts
from ...timetabling.day import Ways
from ...timetabling.spans import span_of
from ...timetabling.trips import Trips, within

# The new trips' usual gap, and the headway that riders meet, must be this close to that asked for.
_USUAL_GAP_WITHIN, _HEADWAY_WITHIN = 0.05, 0.15
# A pool with up to so many trips a day is scheduled again for each option. In a larger one, only
# the vehicles that run the route are. If those run more, cost is taken to be in proportion.
_MOST_TRIPS = 400
# By one lever's frequencies: their use if they can be run, and whether they break a connection.
_Known = dict[tuple[float, ...], tuple[Use | None, bool]]


@dataclass(frozen=True, eq=False)
class FeedTimetabling(Timetabling):
    """Answers a review's questions by retiming today's trips, and scheduling their vehicles.

    Attributes:
        whole_trips: the routes whose figures come from their trips. An edit to a route's
            `frequency` is kept as it is.
        roughly: estimate any option that has not been worked out yet, which is far quicker.
    """

    model: YearModel
    costs: BlockCosts
    whole_trips: Bools
    keep_connections: bool
    roughly: bool = False
    _known: dict[tuple[int, bytes], _Known] = field(default_factory=dict)

    @property
    def _timetabler(self) -> Timetabler:
        return self.costs.timetabler

    @property
    def keeps_any_connection(self) -> bool:
        return self.keep_connections and any(self._timetabler.connections)

    def with_headway(self, period: int, lines: Ints) -> Ints:
        timetabler, whole_way = self._timetabler, self._timetabler.lines.whole_way[lines]
        if timetabler.is_part_time(period)[lines].any():
            return lines[:0]
        departures = timetabler.frequency[period, lines] * timetabler.windows[period].hours
        for own in (whole_way == one for one in set(whole_way.tolist())):
            by_id = np.bincount(timetabler.direction[lines][own], departures[own])
            if np.count_nonzero(by_id) > 1 and by_id.max() > 1.5:
                # Variants with route ids of their own publish headways that cannot all be round.
                return lines[:0]
        lone = [not timetabler.spans[period, one].gaps for one in timetabler.way[lines].tolist()]
        on_trunk = timetabler.lines.on_trunk[period, lines]
        return lines[~np.isin(whole_way, whole_way[np.logical_and(on_trunk, lone)])]

    def extra_use(self, period: int, lines: Ints, frequency: Floats) -> Use | None:
        known, key = (
            self._known.setdefault((period, lines.tobytes()), {}),
            tuple(frequency.round(9)),
        )
        if key not in known and self.roughly:
            return self._estimated(period, lines, frequency, known)
        if key not in known:
            ways = self._retimed(period, lines, frequency)
            breaks = any(self._broken(self._timetabler.day_of[period], ways))
            fits = self._has_headways(period, lines, frequency, ways)
            known[key] = (self._use(period, lines, frequency, ways) if fits else None), breaks
        use, breaks = known[key]
        return None if breaks and self.keep_connections else use

    def as_run(self, plan: Plan) -> Plan:
        return self._timetabler.with_whole_trips(plan, self.whole_trips)

    def fleets(self, year: YearAssignment) -> Floats:
        if not self.model.operator:
            return year.fleets
        timetabler, found = self._timetabler, np.zeros(len(year.periods))
        pools = set(timetabler.scheduler.pool[timetabler.route[self.costs.owned]].tolist())
        for day, ways in enumerate(timetabler.trips(year.plan)):
            blocks, periods = timetabler.scheduler.blocks(day, ways), timetabler.periods_of(day)
            for period, pool in product(periods, pools & blocks.keys()):
                found[period] += blocks[pool].fleet_as_peak(timetabler.windows[period])
            # Pools that peak at different times need more than any one period shows.
            found[periods] += year.fleets[periods].max() - found[periods].max()
        return found

    def clashes(self, plan: Plan) -> list[set[tuple[int, int]]]:
        timetabler, found = self._timetabler, []
        changed = timetabler.changed(plan.running_frequency)
        for day, ways in enumerate(timetabler.trips(plan) if self.keep_connections else ()):
            for one in self._broken(day, ways):
                both, periods = (one.arriving.way, one.leaving.way), timetabler.periods_of(day)
                own = {
                    (period, int(ways[way].route[0]))
                    for period, way in changed
                    if way in both and period in periods and len(ways[way])
                }
                # Changes in the connection's own period are to blame, if there are two.
                at_once = {key for key in own if key[0] == one.period}
                found.append(at_once if len(at_once) > 1 else own)
        return found

    def _broken(self, day: int, ways: Ways) -> Iterator[Connection]:
        for period in self._timetabler.periods_of(day):
            yield from self._timetabler.broken_among(self._timetabler.connections[period], ways)

    def _retimed(self, period: int, lines: Ints, frequency: Floats) -> Ways:
        """The day's trips, with only these lines changed."""
        timetabler, new = self._timetabler, self._timetabler.frequency[period].copy()
        new[lines], factor = frequency, timetabler.headway_factor[period]
        ways = set(timetabler.way[new != timetabler.frequency[period]].tolist())
        targets = {way: [timetabler.target(period, way, new, factor)] for way in ways}
        return timetabler.retimed(timetabler.day_of[period], targets)

    def _has_headways(self, period: int, lines: Ints, frequency: Floats, ways: Ways) -> bool:
        """Whether the new trips have the headways asked for, and riders would notice the change."""
        timetabler, window = self._timetabler, self._timetabler.windows[period]
        today, is_noticed = timetabler.days[timetabler.day_of[period]].ways, False
        factors = frequency / timetabler.frequency[period, lines]
        for way, factor in dict(zip(timetabler.way[lines].tolist(), factors, strict=True)).items():
            old, new = today[way].within(window), ways[way].within(window)
            # A pattern with no trips left may have been all that some stops had.
            if set(new.line) != set(old.line):
                return False
            if factor != 1 and (span := timetabler.spans[period, way]).gaps:
                headway = span.headway / factor
                if not self._fits(period, ways[way], headway):
                    return False
                is_as_today = np.allclose(span.distinct_gaps, headway, _USUAL_GAP_WITHIN)
                is_noticed |= len(new) != len(old) and not is_as_today
        return is_noticed

    def _fits(self, period: int, trips: Trips, headway: float) -> bool:
        gaps = span_of(trips.leaves, self._timetabler.windows[period]).gaps
        if not gaps or abs(gaps[1] - headway) > max(_USUAL_GAP_WITHIN * headway, 60):
            return False
        return abs(self._timetabler.headway_met(period, trips) / headway - 1) <= _HEADWAY_WITHIN

    def _use(self, period: int, lines: Ints, frequency: Floats, ways: Ways) -> Use:
        timetabler, network, way = (
            self._timetabler,
            self.model.periods[period].network,
            self._timetabler.way[lines],
        )
        window, owned = timetabler.windows[period], network.owned[lines]
        per_departure = (
            np.array([network.cost_per_departure, network.hours_per_departure])[:, lines] * owned
        )
        own = sorted(set(way.tolist()))
        is_own = np.arange(len(timetabler.windows)) == period
        if self.model.operator and owned.all() and (more := self._scheduled(period, own, ways)):
            cost, vehicles = per_departure @ (frequency - timetabler.frequency[period, lines])
            cost, by_period = more[0] - cost, more[1] - vehicles * is_own
        else:
            trips = np.array([len(ways[one].within(window)) for one in way.tolist()])
            whole = frequency * trips / window.hours / np.bincount(way, frequency)[way]
            cost, vehicles = per_departure @ (whole - frequency)
            by_period = vehicles * is_own
        running = frequency / timetabler.headway_factor[period, lines]
        met = sum(HOUR / timetabler.headway_met(period, ways[one]) for one in own)
        return Use(float(cost), by_period, float(running.sum() / met))

    def _estimated(self, period: int, lines: Ints, frequency: Floats, known: _Known) -> Use | None:
        """From the nearest option that has been worked out. No odd headway keeps a connection."""
        timetabler, today = self._timetabler, self._timetabler.frequency[period, lines].sum()
        sides = (
            side for one in timetabler.connections[period] for side in (one.arriving, one.leaving)
        )
        if self.keep_connections and {side.way for side in sides} & {
            *timetabler.way[lines].tolist()
        }:
            return None
        alike = {
            abs(sum(key) - frequency.sum()): use
            for key, (use, _) in known.items()
            if use and (sum(key) > today) == (frequency.sum() > today)
        }
        return alike[min(alike)] if alike else None

    def _scheduled(self, period: int, own: list[int], ways: Ways) -> tuple[float, Floats] | None:
        """What these ways' new trips add in their blocks: cost an hour, and vehicles by period."""
        timetabler, day = self._timetabler, self._timetabler.day_of[period]
        window, today = timetabler.windows[period], timetabler.days[day].ways
        blocks = timetabler.scheduler.todays_blocks[day][
            timetabler.scheduler.pool[today[own[0]].route[0]]
        ]
        trips, changes = blocks.trips, np.zeros(len(blocks.trips), bool)
        changes[within(trips.leaves, window)] = True
        changes &= np.isin(trips.way, own)
        near = np.isin(blocks.spell, blocks.spell[changes]) | (len(trips) <= _MOST_TRIPS)
        if near.sum() > _MOST_TRIPS:
            return None
        new = Trips.joined([trips[near & ~changes], *(ways[way].within(window) for way in own)])
        before = blocks.of(near)
        after = schedule_vehicles(new, timetabler.scheduler.least_layover)
        cost = self.costs.of_trips(after).sum() - self.costs.of_trips(before).sum()
        vehicles = np.zeros(len(timetabler.windows))
        for one in timetabler.periods_of(day):
            more = after.fleet_as_peak(hours := timetabler.windows[one]) - before.fleet_as_peak(
                hours
            )
            # A vehicle freed at the edge of another period is seldom free at that period's peak.
            vehicles[one] = more if one == period else max(more, 0)
        return float(cost) / window.hours, vehicles
