"""Finds the timed connections in a timetable.

Two routes at clock-face headways that meet once meet all day, so regular meetings alone show no
design. A connection is timed if the feed says so, if it is part of a pulse, or if a feeder ends
where it has few routes to meet and meets one closely.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import bdtrc

from ...common.arrays import Ints
from ...gtfs_import.timetable import Timetable
from .connections import LONGEST_WAIT, MOST_TRIPS, Connection, Meetings, Side
from .spans import Span
from .trips import Trips

# All times are in seconds. Service that is more frequent than this needs no timing.
LEAST_HEADWAY = 18 * 60
# A meeting is a wait of at most this share of the shorter headway, at a terminus and elsewhere.
# A transfer that the feed calls timed may take up to the longest wait, whatever the headway.
_AT_TERMINUS, _ELSEWHERE = 1 / 4, 1 / 10
_LONGEST_WALK = 5 * 60
# Two ways must meet so many times in a day, if they have as many trips.
_LEAST_MEETINGS = 4
# In a pulse, this many times as many pairs of ways meet as would by chance, and the chance of so
# many is under this.
_PULSE_FACTOR, _PULSE_CHANCE = 1.6, 0.01
# Or else at least so many of the routes, and this share of them, all meet one another.
_PULSE_ROUTES, _PULSE_SHARE = 3, 1 / 3
# A feeder has at most so many ways to meet, and at most this chance of meeting one so closely.
_FEEDER_PARTNERS, _FEEDER_CHANCE = 6, 0.5


class Inherited(NamedTuple):
    """What a scenario has in common with today, in its own numbers.

    New headways bring new meetings by chance, which a plan is given no credit for. So two of
    today's ways connect only as they do today, unless the feed says so or the pulse is plain.

    Attributes:
        connections: the period, the arriving way and the leaving way of each of today's.
    """

    ways: set[int]
    connections: set[tuple[int, int, int]]


class _Change(NamedTuple):
    """From one way at a stop group to another way, at that group or one near it."""

    arriving: int
    leaving: int
    here: int
    there: int


class _Regular(NamedTuple):
    """A change that is made on most trips.

    Attributes:
        connections: one for each period in which it is.
        wait: the mean, beyond the walk.
        headway: the shorter of the two ways'.
    """

    connections: list[Connection]
    met: int
    wait: float
    headway: float


def find_connections(
    timetables: Mapping[int, Timetable],
    way_of_line: Ints,
    ways: Mapping[int, Trips],
    spans: Mapping[tuple[int, int], Span],
    walk_kmh: float,
    inherited: "Inherited | None" = None,
) -> list[Connection]:
    """The timed connections of one day's periods. Two ways have at most one place for them."""
    places = _Places(next(iter(timetables.values())), way_of_line, walk_kmh)
    regular = dict(_regular_changes(timetables, way_of_line, ways, spans, places))
    infrequent = {
        way for (n, way), span in spans.items() if n in timetables and _is_infrequent(span)
    }
    route = {way: int(trips.route[0]) for way, trips in ways.items()}
    by_interchange: dict[frozenset[int], dict[_Change, _Regular]] = defaultdict(dict)
    for change, own in regular.items():
        by_interchange[places.interchange[change.here]][change] = own
    timed = {change: own for change, own in regular.items() if places.is_stated(*change)}
    for groups, changes in by_interchange.items():
        arriving, leaving = (own & infrequent for own in places.ways_at(groups))
        pairs = [(a, b) for a in arriving for b in leaving if route[a] != route[b]]
        is_plain, mutual = (
            _beats_chance(changes, len(pairs)),
            _meeting_together(changes, pairs, route),
        )
        for change, own in changes.items():
            if inherited and not is_plain and inherited.ways >= {*change[:2]}:
                kept = [
                    one
                    for one in own.connections
                    if (one.period, *change[:2]) in inherited.connections
                ]
                timed = ({change: own._replace(connections=kept)} if kept else {}) | timed
            elif is_plain or change in mutual or _is_feeder(change, own, pairs, places):
                timed[change] = own

    def merit(change: _Change) -> tuple[float, ...]:
        own = regular[change]
        return places.is_stated(*change), places.is_terminus(*change[2:]), own.met, -own.wait

    best = {change[:2]: timed[change] for change in sorted(timed, key=merit)}
    return [connection for pair in sorted(best) for connection in best[pair].connections]


def _regular_changes(
    timetables: Mapping[int, Timetable],
    way_of_line: Ints,
    ways: Mapping[int, Trips],
    spans: Mapping[tuple[int, int], Span],
    places: "_Places",
) -> Iterator[tuple[_Change, _Regular]]:
    side = cache(lambda *key: _side(list(timetables.values()), way_of_line, *key))
    found: dict[_Change, list[tuple[Connection, Meetings]]] = defaultdict(list)
    for period, timetable in timetables.items():
        headway = {way: one.headway for (n, way), one in spans.items() if n == period and one.gaps}
        for change, longest in places.near_meetings(timetable, headway):
            one, other, here, there = change
            if ways[one].route[0] != ways[other].route[0]:
                sides = side(one, here, "can_alight"), side(other, there, "can_board")
                walk = places.walks[here, there]
                connection = Connection(period, timetable.window, *sides, walk, longest)
                meetings = connection.meetings(ways[one].leaves, ways[other].leaves)
                found[change].append((connection, meetings))

    for change, tried in found.items():
        share = 0.5 if places.is_stated(*change) else MOST_TRIPS
        own = {one: its for one, its in tried if its.met >= max(share * its.possible, 1)}
        met = sum(its.met for its in own.values())
        # A meeting in one period alone is more likely chance than design.
        possible = sum(
            min(len(ways[way].within(timetable.window)) for way in change[:2])
            for period, timetable in timetables.items()
            if all(_is_infrequent(spans.get((period, way))) for way in change[:2])
        )
        least = max(min(_LEAST_MEETINGS, possible), 2, possible / 2)
        if met >= (1 if places.is_stated(*change) else least):
            wait = sum(its.met * (its.wait - one.walk) for one, its in own.items()) / met
            shorter = [min(spans[one.period, way].headway for way in change[:2]) for one in own]
            yield change, _Regular(list(own), met, wait, float(np.median(shorter)))


def _beats_chance(changes: Mapping[_Change, _Regular], pairs: int) -> bool:
    """Whether far more of the pairs of ways at an interchange meet than would by chance."""
    met = len({change[:2] for change in changes})
    chances = [own.connections[0].longest_wait / own.headway for own in changes.values()]
    chance, pairs = min(float(np.mean(chances)), 1.0), max(pairs, met)
    return met >= _PULSE_FACTOR * chance * pairs and bdtrc(met - 1, pairs, chance) < _PULSE_CHANCE


def _meeting_together(
    changes: Iterable[_Change], pairs: Sequence[tuple[int, int]], route: Mapping[int, int]
) -> set[_Change]:
    """The changes that can be made both ways, if several routes all meet one another."""
    routes = {change: (route[change.arriving], route[change.leaving]) for change in changes}
    graph = nx.DiGraph(list(routes.values())).to_undirected(reciprocal=True)
    least = max(_PULSE_ROUTES, _PULSE_SHARE * len({route[way] for way, _ in pairs}))
    is_pulse = max(map(len, nx.find_cliques(graph))) >= least
    return {change for change, pair in routes.items() if is_pulse and graph.has_edge(*pair)}


def _is_feeder(
    change: _Change, regular: _Regular, pairs: Sequence[tuple[int, int]], places: "_Places"
) -> bool:
    ends = (
        (change.arriving, change.here) in places.ends,
        (change.leaving, change.there) in places.starts,
    )
    partners = [sum(pair[side] == change[side] for pair in pairs) for side in (0, 1) if ends[side]]
    fewest = min(partners, default=np.inf)
    chance = fewest * (regular.wait + 60) / regular.headway
    return fewest <= _FEEDER_PARTNERS and chance <= _FEEDER_CHANCE


def _is_infrequent(span: Span | None) -> bool:
    return bool(span and span.gaps and span.headway >= LEAST_HEADWAY)


class _Places:
    """Where riders can change, and the pairs of ways that come close in time there.

    Attributes:
        starts, ends: each way, with each stop group at which one of its lines does.
        walks: the least seconds for a change from one group to another.
        interchange: for each group, all those that such walks join it to.
    """

    def __init__(self, timetable: Timetable, way_of_line: Ints, walk_kmh: float) -> None:
        self._group, self._way = timetable.stops["group"].to_numpy(), way_of_line
        self._patterns = list(zip(way_of_line.tolist(), timetable.patterns, strict=True))
        self.starts, self.ends = (
            {(way, int(self._group[pattern.stops[end]])) for way, pattern in self._patterns}
            for end in (0, -1)
        )
        self._termini = {group for _, group in self.starts | self.ends}
        self._routes: dict[int, set[int]] = defaultdict(lambda: {-1})
        for way, pattern in self._patterns:
            self._routes[way].add(timetable.directions[pattern.direction].route)
        self._stated = defaultdict(list)
        for here, there, *routes in timetable.timed_transfers.to_numpy().tolist():
            self._stated[here, there].append(routes)
        allowed = set(self._group.tolist()) - set(timetable.barred_groups)
        self.walks = {(group, group): 0.0 for group in allowed}
        for here, there, metres, minutes in timetable.walks.itertuples(index=False):
            seconds = max(metres * 3.6 / walk_kmh, 60 * minutes)
            is_near = seconds <= _LONGEST_WALK and self.is_terminus(here, there)
            if here == there or is_near or (here, there) in self._stated:
                self.walks[here, there] = seconds
        joined = map(frozenset, nx.connected_components(nx.Graph(list(self.walks))))
        self.interchange = {group: groups for groups in joined for group in groups}
        self._ways_at: dict[int, tuple[set[int], set[int]]] = defaultdict(lambda: (set(), set()))
        for way, pattern in self._patterns:
            groups = self._group[pattern.stops]
            for side, own in enumerate(
                [groups[1:][pattern.can_alight[1:]], groups[:-1][pattern.can_board[:-1]]]
            ):
                for group in own.tolist():
                    self._ways_at[group][side].add(way)

    def ways_at(self, groups: frozenset[int]) -> list[set[int]]:
        """The ways that set down at any of these groups, and those that pick up."""
        return [set().union(*(self._ways_at[group][side] for group in groups)) for side in (0, 1)]

    def is_terminus(self, here: int, there: int) -> bool:
        return here in self._termini or there in self._termini

    def is_stated(self, one: int, other: int, here: int, there: int) -> bool:
        routes = self._stated.get((here, there), ())
        return any(a in self._routes[one] and b in self._routes[other] for a, b in routes)

    def near_meetings(
        self, timetable: Timetable, headway: Mapping[int, float]
    ) -> Iterator[tuple[_Change, float]]:
        """Two ways and their two stops wherever some of their trips meet, and the wait allowed."""
        stated = [group for pair in self._stated for group in pair]
        calls = [
            self._calls(line, timetable, headway[way], stated)
            for line, way in enumerate(self._way.tolist())
            if way in headway and (stated or headway[way] >= LEAST_HEADWAY)
        ]
        if not calls:
            return
        way, group, time, alights, boards, before, after = np.hstack(calls)
        walks = pd.DataFrame([(*pair, one) for pair, one in self.walks.items()], columns=[0, 1, 2])
        arrival = np.flatnonzero(alights)
        arrivals = pd.DataFrame({"row": arrival, 0: group[arrival]}).merge(walks, on=0)
        # One number holds a place and a time, so that a search finds the departures after each.
        place_and_time, boarding = (group << 20) + time, np.flatnonzero(boards)
        boarding = boarding[np.argsort(place_and_time[boarding])]
        row = arrivals["row"].to_numpy()
        ready = (arrivals[1].to_numpy() << 20) + time[row] + arrivals[2].to_numpy()
        start = place_and_time[boarding].searchsorted(ready)
        count = place_and_time[boarding].searchsorted(ready + LONGEST_WAIT, "right") - start
        pair = np.repeat(np.arange(len(row)), count)
        onto = boarding[start[pair] + np.arange(len(pair)) - (np.cumsum(count) - count)[pair]]
        off, wait = row[pair], place_and_time[onto] - ready[pair]
        # Along a street that two routes share, riders have no reason to change.
        crosses = (before[off] != before[onto]) & (before[off] != after[onto])
        table = pd.DataFrame({0: way[off], 1: way[onto], 2: group[off], 3: group[onto]})
        found = table.assign(wait=wait, crosses=crosses).groupby([0, 1, 2, 3])
        found = found.agg({"wait": "min", "crosses": "any"})
        for key, least_wait, is_crossing in found.itertuples():
            shorter = min(headway[key[0]], headway[key[1]])
            share = _AT_TERMINUS if self.is_terminus(*key[2:]) else _ELSEWHERE * is_crossing
            longest = min(share * shorter, LONGEST_WAIT) * (shorter >= LEAST_HEADWAY)
            longest = LONGEST_WAIT if self.is_stated(*key) else longest
            if longest and least_wait <= longest:
                yield _Change(*key), longest

    def _calls(self, line: int, timetable: Timetable, headway: float, stated: list[int]) -> Ints:
        """A column for each call of a line's trips. Frequent ones count only at stated transfers.

        The rows are the way, group, time, whether riders may alight and board, and the groups of
        the calls before and after.
        """
        pattern = timetable.patterns[line]
        group, (trips, _) = self._group[pattern.stops], pattern.call_times.shape
        own = np.isin(group, stated) | (headway >= LEAST_HEADWAY)
        around = np.append(-1, group[:-1]), np.append(group[1:], -2)
        by_call = np.array([group, pattern.can_alight, pattern.can_board, *around])[:, own]
        group, *others = np.tile(by_call, trips)
        times = pattern.call_times[:, own].ravel() if trips else group
        return np.array([np.full(len(group), self._way[line]), group, times, *others], np.int64)


def _side(
    timetables: Sequence[Timetable], way_of_line: Ints, way: int, group: int, allowed: str
) -> Side:
    """A way's trips at a group. `allowed` names the attribute of the calls that count."""
    groups, calls, leaves, after = timetables[0].stops["group"].to_numpy(), [], [], []
    for line in np.flatnonzero(way_of_line == way).tolist():
        pattern = timetables[0].patterns[line]
        there = np.flatnonzero((groups[pattern.stops] == group) & getattr(pattern, allowed))
        calls += [(line, call) for call in there[:1].tolist()]
        for times in (one.patterns[line].call_times for one in timetables):
            if len(times):
                leaves.append(times[:, 0])
                to_place = times[:, there[0]] if len(there) else np.nan
                after.append(to_place - times[:, 0].astype(float))
    times, offsets = np.concatenate(leaves), np.concatenate(after)
    return Side(way, group, np.sort(times), offsets[np.argsort(times)], tuple(calls))
