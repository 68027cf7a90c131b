"""A plan as a timetable.

    today's trips -> spans and headways -> the search -> the plan's trips -> blocks

Riders choose by frequencies, and an operator runs trips. `Timetabler` converts between the two.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints
from ...engine.assignment.behaviour import frequency_for_wait
from ...engine.network.lines import Onward
from ...engine.plan import Plan
from ...gtfs_import.timetable import Timetable
from ...gtfs_import.window import HOUR
from .connections import Connection, Meetings, Side, felt_wait
from .day import Day, Targets, Ways
from .pulses import LEAST_HEADWAY, Inherited, find_connections
from .retiming import Target
from .scheduler import Scheduler
from .spans import span_of
from .trips import UNKNOWN, Trips
from .ways import sort_lines


class Timetabler:
    """Today's spans, headways and timed connections, and the trips and blocks of any plan.

    Attributes:
        direction, way, route: the number of each line's. `lines` says how ways are made up.
        first_line: the number of each route's.
        days: each date's trips. Periods that overlap are given days of their own.
        day_of: the number of each period's day.
        spans: by period and way, for the ways that run.
        connections: those of each period.
        trips: gives each day's trips under a plan.
        headway_met: gives the seconds between a way's new trips in a period, as today's riders
            meet them. That is longer if the trips serve less of the period than today's do.
        frequency, headway_factor, connection_factor: today's, as in a `Plan`.
    """

    def __init__(
        self,
        timetables: Sequence[Timetable],
        way_of_direction: Ints,
        layovers: Floats,
        walk_kmh: float,
        today: "tuple[Timetabler, Ints] | None" = None,
    ) -> None:
        """`layovers` are the study's seconds for each row of the routes, or NaN.

        A scenario is given `today`'s timetabler, and its own number for each of today's directions,
        or -1. It takes today's least layover and timed connections.
        """
        first, self.timetables = timetables[0], timetables
        self.direction = np.array([pattern.direction for pattern in first.patterns])
        self.lines = sort_lines(timetables, way_of_direction[self.direction])
        self.way, self._way_of_direction = self.lines.way, way_of_direction
        self._route_of_row, self._layovers = pd.factorize(first.routes["route_group"])[0], layovers
        self.route = self._route_of_row[[first.directions[one].route for one in self.direction]]
        self.first_line = np.zeros(self._route_of_row.max() + 1, int)
        self.first_line[self.route[::-1]] = np.arange(len(self.route))[::-1]
        self.windows = [timetable.window for timetable in timetables]
        self.frequency = np.array([timetable.frequency for timetable in timetables])
        self.day_of = _number_days(timetables)
        self.days = [Day(self.trips_of(self._day_table(n))) for n in range(max(self.day_of) + 1)]
        rules = today[0].scheduler if today else None
        self.scheduler: Scheduler = Scheduler(
            timetables, self._route_of_row, self.days, self.day_of, rules
        )
        self.trips = lru_cache(3)(self._trips)
        self.headway_met = lru_cache(4 * self.frequency.size)(self._headway_met)
        self.spans = {
            (period, way): span_of(self.days[day].ways[way].leaves, self.windows[period])
            for period, day in enumerate(self.day_of)
            for way in np.unique(self.way[self.frequency[period] > 0]).tolist()
        }
        self.headway_factor = np.ones(self.frequency.shape)
        for (period, way), span in self.spans.items():
            lines = self.way == way
            factor = span.headway * self.frequency[period, lines].sum() / HOUR
            self.headway_factor[period, lines] = round(factor, 12)
        self._as_today = self._counterparts(*today) if today else {}
        inherited = None
        if today:
            kept = set[tuple[int, int, int]]().union(*self._as_today.values())
            inherited = Inherited(set(self.way[np.isin(self.direction, today[1])].tolist()), kept)
        self.connections: list[list[Connection]] = [[] for _ in timetables]
        for number, day in enumerate(self.days):
            own = {period: timetables[period] for period in self.periods_of(number)}
            for one in find_connections(own, self.way, day.ways, self.spans, walk_kmh, inherited):
                self.connections[one.period].append(one)
        self.connection_factor = np.ones((len(timetables), max(map(len, self.connections))))
        self._meetings = lru_cache(8 * self.connection_factor.size)(_meetings)
        self._time_connections(self, [day.ways for day in self.days], np.ones(len(self.way), bool))

    def periods_of(self, day: int) -> list[int]:
        return [period for period, own in enumerate(self.day_of) if own == day]

    def is_part_time(self, period: int) -> Bools:
        """For each line, whether its route misses many of the days that the period stands for."""
        timetable = self.timetables[period]
        ids = timetable.routes[["feed", "feed_route_id"]].to_numpy().tolist()
        rows = [tuple(one) in timetable.period.days.part_time for one in ids]
        return np.asarray(
            np.isin(self.route, self._route_of_row[rows]) & (self.frequency[period] > 0)
        )

    def trips_of(self, table: pd.DataFrame) -> Trips:
        """Trips from a table such as `Timetable.day`, with `line` and the study's `direction`."""
        direction, row = table["direction"].to_numpy(), table["route"].to_numpy()
        route, line = self._route_of_row[row], table["line"].where(table["line"] < len(self.way))
        # A trip with no line goes with those that leave the same stop, or else with the main ones.
        line = line.mask(line == UNKNOWN)
        line = line.fillna(line.groupby([direction, table["first_stop"]]).transform("first"))
        is_placed, line = line.notna(), line.fillna(0).astype(int)
        way = np.where(is_placed, self.way[line], self._way_of_direction[direction])
        # Trips in no known direction make a way of their own, which no plan changes.
        way = np.where(direction == UNKNOWN, -1 - route, way)
        columns = {
            "whole_way": np.where(way < 0, way, self._way_of_direction[direction]),
            "to_trunk": np.where(is_placed, self.lines.to_trunk[line], np.nan),
            "layover": self._layovers[row],
        }
        return Trips.of(table.assign(way=way, route=route, **columns))

    def usual_onward(self, table: pd.DataFrame, periods: Iterable[int]) -> Ints:
        """`Trips.onward` for a table's `line` and `seconds`, as far as these periods show it."""
        line, onward = table["line"].to_numpy(), np.full(len(table), UNKNOWN)
        for timetable in (self.timetables[period] for period in periods):
            next_line = np.array([_usual_onward(one.continues_as) for one in timetable.patterns])
            own = table["seconds"].between(timetable.window.start, timetable.window.end - 1)
            own = own.to_numpy() & (line != UNKNOWN) & (line < len(next_line))
            onward[own] = next_line[line[own]]
        return onward

    def _trips(self, plan: Plan) -> list[Ways]:
        return [self.retimed(number, own) for number, own in enumerate(self.targets(plan))]

    def retimed(self, day: int, targets: Targets) -> Ways:
        return self.retimed_day(self.days[day], self.periods_of(day), targets)

    def retimed_day(self, day: Day, periods: Iterable[int], targets: Targets) -> Ways:
        """The trips of any day on which these periods' plans run."""
        connections = [one for period in periods for one in self.connections[period]]
        return day.retimed(targets, connections, self.scheduler.least_layover if targets else 0)

    def targets(self, plan: Plan) -> list[dict[int, list[Target]]]:
        """For each day, what the plan asks of the ways that it changes."""
        found: list[dict[int, list[Target]]] = [defaultdict(list) for _ in self.days]
        for period, way in self.changed(plan.running_frequency):
            own = plan.frequency[period], plan.headway_factor[period]
            found[self.day_of[period]][way].append(self.target(period, way, *own))
        return found

    def changed(self, running: Floats) -> list[tuple[int, int]]:
        """The periods and ways in which a plan's `running_frequency` differs from today's."""
        # A scenario's plan leaves out the periods in which today has no service.
        today = (self.frequency / self.headway_factor)[: len(running)]
        period, line = np.nonzero(~np.isclose(running, today, 1e-7, 0) & (today > 0))
        return sorted(set(zip(period.tolist(), self.way[line].tolist(), strict=True)))

    def target(
        self,
        period: int,
        way: int,
        frequency: Floats,
        headway_factor: Floats,
        by_count: bool = False,
    ) -> Target:
        """A round headway is run as it is. Otherwise, or `by_count`, trips are spread evenly."""
        window, lines = self.windows[period], (self.way == way) & (self.frequency[period] > 0)
        if not (planned := frequency[lines]).any():
            return Target(window, np.inf, True, 0)
        headway = HOUR / float(np.sum(planned / headway_factor[lines]))
        is_cut = headway > self.spans[period, way].headway
        by_line, factors = planned / self.frequency[period, lines], {}
        if by_line.max() - by_line.min() > 1e-6:
            factors = dict(zip(self.direction[lines].tolist(), by_line.tolist(), strict=True))
        elif not by_count and abs(headway / 30 - round(headway / 30)) < 1e-4:
            return Target(window, 30.0 * round(headway / 30), is_cut)
        departures = max(round(planned.sum() * window.hours + 1e-6), 1)
        return Target(window, headway, is_cut, departures, tuple(factors.items()))

    def with_whole_trips(self, plan: Plan, routes: Bools) -> Plan:
        """The plan with the departures and waits of its trips, on some routes.

        Headways stay as the plan has them, unless the trips turn out to be today's.
        """
        trips, factor = self.trips(plan), plan.headway_factor.copy()
        frequency, as_today = plan.frequency.copy(), False
        waits = np.where(routes[self.route], 1.0, plan.wait_factor)
        for period, way in self.changed(plan.running_frequency):
            lines, day, window = self.way == way, self.day_of[period], self.windows[period]
            new = trips[day][way].within(window)
            if not (len(new) and routes[self.route[lines][0]]):
                continue
            if new.same_as(self.days[day].ways[way].within(window)):
                frequency[period, lines], as_today = self.frequency[period, lines], True
                factor[period, lines] = self.headway_factor[period, lines]
            else:
                more = len(new) / window.hours / frequency[period, lines].sum()
                frequency[period, lines] *= more
                factor[period, lines] *= more
                running = float(np.sum(frequency[period, lines] / factor[period, lines]))
                met = self.headway_met(period, trips[day][way])
                waits[period, lines] = round(met * running / HOUR, 9)
        plan = replace(plan, frequency=frequency, headway_factor=factor, wait_factor=waits)
        plan = replace(plan, connection_factor=plan.connection_factor.copy())
        if as_today:
            # The periods next to it may now be timed otherwise.
            return self.with_whole_trips(plan, routes)
        self._time_connections(plan, trips, routes[self.route])
        return plan

    def _headway_met(self, period: int, trips: Trips) -> float:
        span, today = span_of(trips.leaves, self.windows[period]), self.spans[period, trips.way[0]]
        riders_slots = (span.riders_slots | today.riders_slots).bit_count()
        served_today = today.slots.bit_count() / today.riders_slots.bit_count()
        return span.headway * served_today * riders_slots / span.slots.bit_count()

    def has_whole_trips(self, plan: Plan) -> Bools:
        """For each route, whether `with_whole_trips` would leave it as it is."""
        whole = self.with_whole_trips(plan, np.ones(len(self.first_line), bool))
        same = np.isclose(whole.frequency, plan.frequency, 1e-7, 0)
        differs = ~(same & np.isclose(whole.wait_factor, plan.wait_factor)).all(axis=0)
        for period, number in np.argwhere(
            ~np.isclose(whole.connection_factor, plan.connection_factor)
        ):
            one = self.connections[period][number]
            differs |= np.isin(self.way, [one.arriving.way, one.leaving.way])
        return np.asarray(np.bincount(self.route, differs, len(self.first_line)) == 0)

    def broken(self, trips: Sequence[Ways]) -> Iterator[Connection]:
        """Today's timed connections that these trips do not keep."""
        for period, connections in enumerate(self.connections):
            yield from self.broken_among(connections, trips[self.day_of[period]])

    def lost(self) -> set[Connection]:
        """Today's timed connections that a scenario does not keep."""
        own = {(c.period, c.arriving.way, c.leaving.way) for each in self.connections for c in each}
        # Service that is now frequent needs no timing.
        frequent = {key for key, span in self.spans.items() if span.headway < LEAST_HEADWAY}
        return {
            connection
            for connection, keys in self._as_today.items()
            if not any(key in own or {key[:2], key[::2]} & frequent for key in keys)
        }

    def _counterparts(
        self, today: "Timetabler", match: Ints
    ) -> dict[Connection, set[tuple[int, int, int]]]:
        """For each of today's connections, its period with each pair of ways that could make it."""

        def ways(side: Side) -> set[int]:
            directions = match[today.direction[[line for line, _ in side.calls]]]
            return set(self.way[np.isin(self.direction, directions)].tolist())

        every = (one for own in today.connections for one in own)
        return {c: set(product([c.period], ways(c.arriving), ways(c.leaving))) for c in every}

    def broken_among(self, connections: Sequence[Connection], ways: Ways) -> Iterator[Connection]:
        for one in connections:
            today, both = self.days[self.day_of[one.period]].ways, (one.arriving, one.leaving)
            if any(ways[side.way] is not today[side.way] for side in both):
                now, new = (
                    min(len(at[s.way].within(one.window)) for s in both) for at in (today, ways)
                )
                if not one.is_kept(self.meetings(one, today), self.meetings(one, ways), new / now):
                    yield one

    def meetings(self, connection: Connection, ways: Ways) -> Meetings:
        return self._meetings(
            connection, ways[connection.arriving.way], ways[connection.leaving.way]
        )

    def _day_table(self, day: int) -> pd.DataFrame:
        """A day's trips. One outside every period takes the direction of those like it."""
        table = self.timetables[self.periods_of(day)[0]].day
        line = table["pattern"].to_numpy()
        direction = pd.Series(self.direction[line]).where(line != UNKNOWN)
        for key in (["route", "direction", "first_stop"], ["route", "direction"]):
            alike = direction.groupby([table[column] for column in key]).transform("first")
            direction = direction.fillna(alike.where((table["direction"] >= 0) | (len(key) > 2)))
        table = table.assign(line=line, direction=direction.fillna(UNKNOWN).astype(int))
        return table.assign(onward=self.usual_onward(table, self.periods_of(day)))

    def _time_connections(
        self, plan: "Plan | Timetabler", trips: Sequence[Ways], lines: Bools
    ) -> None:
        """Set the plan's `connection_factor` wherever one of these lines is in a connection."""
        for period, connections in enumerate(self.connections[: len(plan.frequency)]):
            frequency, count = plan.frequency[period], int(self.way.max()) + 1
            departures = np.bincount(self.way, frequency, count)
            running = np.bincount(self.way, frequency / plan.headway_factor[period], count)
            chosen = np.bincount(self.way, lines, count) > 0
            for number, one in enumerate(connections):
                both = [one.arriving.way, one.leaving.way]
                if chosen[both].any() and running[both].all():
                    meetings = self.meetings(one, trips[self.day_of[period]])
                    felt = frequency_for_wait(felt_wait(meetings, *HOUR / running[both]))
                    plan.connection_factor[period, number] = round(departures[both[1]] / felt, 12)


def _meetings(connection: Connection, arriving: Trips, leaving: Trips) -> Meetings:
    return connection.meetings(arriving.leaves, leaving.leaves)


def _usual_onward(onward: Sequence[Onward]) -> int:
    return max(onward, key=lambda one: one.share).line if onward else UNKNOWN


def _number_days(timetables: Sequence[Timetable]) -> list[int]:
    days: list[list[Timetable]] = []
    numbers = []
    for one in timetables:
        fits = (n for n, day in enumerate(days) if all(_same_day(one, other) for other in day))
        numbers.append(next(fits, len(days)))
        days += [[]] * (numbers[-1] == len(days))
        days[numbers[-1]].append(one)
    return numbers


def _same_day(one: Timetable, other: Timetable) -> bool:
    return one.date == other.date and not one.window.overlaps(other.window)
