"""Gives one way's trips new headways, and keeps what it can of today's timetable.

The first and last trips of the day stay, and so do those on each side of a break. A cut leaves
alone the gaps that are already longer than the new headway, and an improvement the shorter ones.
Each stretch between these gets evenly spaced trips. That leaves one choice in each stretch, the
minute at which they leave, and the choices of a day are made together by dynamic programming.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...gtfs_import.window import HOUR, Window
from .connections import Connection
from .spans import breaks_in
from .trips import Trips, nearest, within


@dataclass(frozen=True)
class RetimingParams:
    """The tuning constants. Merits and charges are in trips, since each trip is charged 1."""

    # Today's trip stands for a new one that is within this share of a headway and these seconds.
    near_share: float = 0.1
    near_seconds: int = 180
    # No new trip comes within this share of a headway of one that must stay.
    least_gap: float = 0.25
    # In an improvement, two gaps in a row that are under this share of the headway stay.
    short_gap: float = 0.8
    most_phases: int = 8
    kept_trip: float = 0.3
    meeting: float = 3.0
    standing_hour: float = 1.5
    # For a gap that is a whole headway too long, and one that is as much too short.
    long_gap_charge: float = 4.0
    short_gap_charge: float = 0.5
    # For a trip that passes the trunk together with one of the same route.
    bunching_charge: float = 3.0


PARAMS = RetimingParams()


class Target(NamedTuple):
    """What a plan asks of one way in one period.

    Attributes:
        headway: in seconds.
        departures: if given, so many trips are spread evenly, and `headway` is only their mean gap.
        factors: where the way's directions change by different factors, the factor of each.
    """

    window: Window
    headway: float
    is_cut: bool
    departures: int | None = None
    factors: tuple[tuple[int, float], ...] = ()


class Surroundings(NamedTuple):
    """The other trips that a way's should fit.

    Attributes:
        partners: its connections, each with the trips of the other way in it.
        other_way: the trips that bring its vehicles, if they are already settled.
        layover: the least stand between the two ways, in seconds.
        beside: the settled ways that share its trunk, between whose trips its own should pass.
    """

    partners: tuple[tuple[Connection, Trips], ...] = ()
    other_way: Trips | None = None
    layover: float = 0.0
    beside: tuple[Trips, ...] = ()


class _Stretch(NamedTuple):
    """Today's trips from `first` until before `stop`, which one even headway replaces.

    An end that is not fixed lies at the edge of the period, where service goes on.
    """

    target: Target
    first: int
    stop: int
    fixed_start: bool
    fixed_end: bool


def retime(today: Trips, targets: Sequence[Target], around: Surroundings) -> Trips:
    """One way's trips of a day, with each target met. The targets are in order of time."""
    trips = today[~_closed(today, targets)]
    cut_to = {target.headway for target in targets if target.is_cut}
    stretches = [one for own in targets for one in _stretches(trips.leaves, own, cut_to)]
    stays, parts = np.ones(len(trips), bool), []
    for stretch, times in zip(stretches, _best_times(trips, stretches, around), strict=True):
        stays[stretch.first : stretch.stop] = False
        own = trips[stretch.first : stretch.stop]
        parts.append(replace(own[_to_copy(own, times, stretch.target)], leaves=times))
    new = Trips.joined([trips[stays], *parts])
    return today if new.same_as(today) else new


def share_out(total: int, weights: Floats) -> Ints:
    """Split `total` into whole numbers by `weights`. Any run of them is within one of its share."""
    so_far = np.cumsum(weights) * (total / weights.sum() if total else 0.0)
    return np.diff(np.floor(so_far + 0.5).astype(int), prepend=0)


def _closed(trips: Trips, targets: Sequence[Target]) -> np.ndarray:
    closed = np.zeros(len(trips), bool)
    for target in targets:
        own, gone = within(trips.leaves, target.window), [d for d, f in target.factors if not f]
        closed[own] = target.departures == 0 or np.isin(trips.direction[own], gone)
    return closed


def _stretches(leaves: Ints, target: Target, cut_to: set[float]) -> Iterator[_Stretch]:
    """Shorter gaps do not stay if another of the day's periods is `cut_to` the same headway."""
    own, gaps, stays = within(leaves, target.window), np.diff(leaves), breaks_in(leaves)
    if own.start == own.stop:
        return
    if target.departures is None and target.is_cut:
        stays |= gaps > (1 + PARAMS.near_share) * target.headway
    elif target.departures is None and target.headway not in cut_to:
        inner = slice(own.start, own.stop - 1)
        short = np.pad(gaps[inner] < PARAMS.short_gap * target.headway, 1)
        stays[inner] |= short[1:-1] & (short[:-2] | short[2:])
    # For each trip, whether the gap before it stays.
    fixed = np.concatenate([[True], stays, [True]])
    inner_ends = own.start + 1 + np.flatnonzero(fixed[own.start + 1 : own.stop])
    edges = [own.start, *inner_ends.tolist(), own.stop]
    shares = share_out(target.departures or 0, np.diff(edges) * 1.0).tolist()
    for (first, stop), share in zip(pairwise(edges), shares, strict=True):
        its = target if target.departures is None else target._replace(departures=share)
        yield _Stretch(its, first, stop, bool(fixed[first]), bool(fixed[stop]))


def _best_times(trips: Trips, stretches: Sequence[_Stretch], around: Surroundings) -> list[Ints]:
    """The new times of each stretch. Each path is a total charge and the times so far."""
    paths: list[tuple[float, list[Ints]]] = [(0.0, [])]
    leaves, gaps = trips.leaves, np.diff(trips.leaves)
    for number, stretch in enumerate(stretches):
        headway, first, stop = stretch.target.headway, stretch.first, stretch.stop
        before = stretches[number - 1] if number else None
        follows = before is not None and before.stop == first
        is_followed = any(one.first == stop for one in stretches[number + 1 : number + 2])
        longer = []
        for times in _choices(trips, stretch, around):
            charge = _charge(trips, stretch, times, around)
            if not (stretch.fixed_start or follows):
                usual = gaps[max(first - 2, 0)]
                charge += _gap_charge(times[0] - leaves[first - 1], headway, usual)
            if not (stretch.fixed_end or is_followed):
                usual = gaps[min(stop, len(gaps) - 1)]
                charge += _gap_charge(leaves[stop] - times[-1], headway, usual)
            so_far = [total for total, _ in paths]
            if before and follows and not stretch.fixed_start:
                between = (times[0] - path[-1][-1] for _, path in paths)
                joins = [_gap_charge(gap, headway, before.target.headway) for gap in between]
                so_far = np.add(so_far, joins).tolist()
            best = int(np.argmin(so_far))
            longer.append((so_far[best] + charge, [*paths[best][1], times]))
        paths = longer
    return min(paths, key=lambda path: path[0])[1]


def _gap_charge(gap: float, headway: float, beside: float) -> float:
    """The charge for a gap that does not lie between the headways on its two sides."""
    too_long, too_short = gap - max(headway, beside), min(headway, beside) - gap
    return max(PARAMS.long_gap_charge * too_long, PARAMS.short_gap_charge * too_short, 0) / headway


def _choices(trips: Trips, stretch: _Stretch, around: Surroundings) -> list[Ints]:
    """The stretch's times at each phase worth trying. A cut has no more trips than today."""
    target, today = stretch.target, trips.leaves[stretch.first : stretch.stop]
    step = 1 if trips.by_headway[stretch.first] or target.headway < 120 else 60
    if target.departures is not None:
        return [_spread(today, stretch, target.departures, step)]
    phases, uses = np.unique(today % target.headway, return_counts=True)
    wanted = [*today[[0, -1]], *phases[np.argsort(-uses, kind="stable")[: PARAMS.most_phases]]]
    todays_phases = set(np.mod(wanted, target.headway).tolist())
    if around.other_way and len(other := around.other_way.within(target.window)):
        turn = np.median(trips.length[stretch.first : stretch.stop]) + around.layover
        soonest = other.leaves[len(other) // 2] + np.array([other.length.max() + around.layover])
        wanted += [*-(-soonest // step) * step, (other.leaves[len(other) // 2] - turn) // 60 * 60]
    if len(passing := _passing(around, target.window)):
        middle, lead = passing[len(passing) // 2], np.nan_to_num(trips.to_trunk[stretch.first])
        parts = len(around.beside) + 1
        wanted += [(middle - lead + target.headway * n / parts) // 60 * 60 for n in range(1, parts)]
    phases = np.array(list(dict.fromkeys(np.mod(wanted, target.headway).tolist())))
    every = (_at_phase(today, stretch, phase, step, phase in todays_phases) for phase in phases)
    sign = -1 if target.is_cut else 1
    return [one for one in every if len(one) and sign * (len(one) - len(today)) >= 0] or [today]


def _at_phase(today: Ints, stretch: _Stretch, phase: float, step: int, is_todays: bool) -> Ints:
    """Times a headway apart. At one of today's phases, a trip that is nearly on time stays."""
    window, headway = stretch.target.window, stretch.target.headway
    margin = PARAMS.least_gap * headway
    start = today[0] + margin if stretch.fixed_start else window.start
    end = today[-1] - margin + 1 if stretch.fixed_end else window.end
    exact = np.arange(start + (phase - start) % headway, end, headway)
    # Trips leave on the minute, or on the same second of it as today's.
    times = ((exact - phase % step) // step * step + phase % step).astype(np.int64)
    if step > 1 and is_todays:
        near = today[nearest(today, times)]
        is_near = np.abs(near - times) <= min(PARAMS.near_share * headway, PARAMS.near_seconds)
        times = np.where(is_near, near, times)
    ends = today[[0, -1]][[stretch.fixed_start, stretch.fixed_end]]
    return np.union1d(times[times >= window.start], ends)


def _spread(today: Ints, stretch: _Stretch, count: int, step: int) -> Ints:
    """So many evenly spaced times, or as many as the stretch's fixed ends need."""
    window = stretch.target.window
    if count == len(today) and not stretch.target.factors:
        return today
    # A lone trip has no span, so more trips follow it through the period.
    fixed_end = stretch.fixed_end and not (stretch.fixed_start and today[0] == today[-1])
    count = max(count, stretch.fixed_start + fixed_end, 1)
    start = today[0] if stretch.fixed_start else window.start
    end = today[-1] if fixed_end else window.end
    gap = (end - start) / (count - (stretch.fixed_start and fixed_end))
    if not stretch.fixed_start:
        start += gap if fixed_end else (today[0] - start) % gap
    gap = max(int(gap), 1) if step == 1 else gap
    times = (start + gap * np.arange(count)).astype(np.int64)
    times = np.maximum(times // step * step, today[0] if stretch.fixed_start else window.start)
    times[-1] = end if fixed_end else times[-1]
    return np.asarray(times)


def _charge(trips: Trips, stretch: _Stretch, times: Ints, around: Surroundings) -> float:
    """What these times cost in trips, in uneven gaps, in missed connections and in standing."""
    headway, today = stretch.target.headway, trips.leaves[stretch.first : stretch.stop]
    source = nearest(today, times)
    charge = len(times) - PARAMS.kept_trip * int(np.sum(today[source] == times))
    gaps = np.diff(times)
    charge += sum(_gap_charge(gap, headway, headway) for gap in [*gaps[:1], *gaps[1:][-1:]])
    for connection, partner in around.partners:
        window = connection.window
        if connection.arriving.way == trips.way[0]:
            if times[0] < window.end and times[-1] >= window.start:
                charge -= PARAMS.meeting * connection.meetings(times, partner.leaves).met
        elif times[0] < window.end + HOUR and times[-1] >= window.start - HOUR:
            charge -= PARAMS.meeting * connection.meetings(partner.leaves, times).met
    if other := around.other_way:
        arrives = np.sort(times + trips.length[stretch.first + source])
        standing = _stands(np.sort(other.arrives) + around.layover, times, headway)
        standing += _stands(-other.leaves[::-1] + around.layover, -arrives, headway)
        charge += PARAMS.standing_hour * standing / HOUR
    if len(passing := _passing(around, stretch.target.window)):
        own = times + np.nan_to_num(trips.to_trunk[stretch.first + source])
        closeness = 1 - np.minimum(2 * np.abs(own - passing[nearest(passing, own)]) / headway, 1)
        charge += PARAMS.bunching_charge * float(closeness @ closeness)
    return float(charge)


def _passing(around: Surroundings, window: Window) -> Ints:
    """When the trips of the ways beside this one pass the trunk."""
    times = [
        own.leaves + np.nan_to_num(own.to_trunk)
        for own in (one.within(window) for one in around.beside)
    ]
    return np.sort(np.concatenate([[], *times])).astype(np.int64)


def _stands(ready: Floats, leaves: Ints, headway: float) -> float:
    """The total time from the latest vehicle to be `ready` until each departure."""
    latest = ready.searchsorted(leaves, "right") - 1
    return float(np.where(latest < 0, headway, np.minimum(leaves - ready[latest], headway)).sum())


def _to_copy(today: Trips, times: Ints, target: Target) -> Ints:
    """For each new time, the trip of today's whose calls and running times it takes.

    That is the nearest, unless the way's patterns take turns or change by different factors.
    """
    if np.array_equal(times, today.leaves) and not target.factors:
        return np.arange(len(today))
    source = nearest(today.leaves, times)
    patterns = [np.flatnonzero(today.line == line) for line in np.unique(today.line)]
    if target.factors or np.count_nonzero(np.diff(today.line)) > max(len(today) / 2, 2):
        factor = dict(target.factors)
        weights = np.array([len(own) * factor.get(today.direction[own[0]], 1) for own in patterns])
        source = _taking_turns(patterns, share_out(len(times), weights))
    elif len(patterns) < len(times) - 1:
        # A pattern with few trips keeps one, since it may be all that some stops have.
        for own in patterns:
            if not np.isin(source, own).any():
                source[np.clip(nearest(times, today.leaves[own[:1]]), 1, len(times) - 2)] = own[0]
    for end in (0, -1):
        if times[end] == today.leaves[end] and not target.factors:
            source[end] = end % len(today)
    return source


def _taking_turns(patterns: Sequence[Ints], counts: Ints) -> Ints:
    """So many copies of each pattern's trips, each spread evenly through the stretch."""
    shares = [(np.arange(count) + 0.5) / max(count, 1) for count in counts]
    rows = [own[(its * len(own)).astype(int)] for own, its in zip(patterns, shares, strict=True)]
    copied = np.concatenate(rows)
    # Patterns with one departure each, as on a railway, tie and keep today's order.
    return np.asarray(copied[np.lexsort((copied, np.concatenate(shares)))])
