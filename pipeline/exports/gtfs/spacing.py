"""How many departures each pattern gets, and when they leave."""

from collections.abc import Iterator, Sequence

import numpy as np

from ....common.arrays import Floats, Ints
from ....gtfs_import.window import Window

# A row of frequencies.txt: start, end and headway, in seconds.
HeadwayRow = tuple[int, int, int]

_MINUTE = 60


def departure_count(frequency: float, window: Window) -> int:
    """The nearest whole number of departures. A route that runs keeps at least one."""
    return max(round(frequency * window.hours), 1) if frequency > 0 else 0


def share_out(total: int, weights: Floats) -> Ints:
    """Split `total` into whole numbers by `weights`. Any run of them is within one of its share."""
    so_far = np.cumsum(weights) * (total / weights.sum() if total else 0.0)
    return np.diff(np.floor(so_far + 0.5).astype(int), prepend=0)


def trips_to_copy(patterns: Sequence[Ints], counts: Ints, seconds: Ints) -> Ints:
    """For each new departure in order, the one of today's that it copies.

    `patterns` holds the rows of `seconds` at which each leaves today. A copy is of a trip from the
    same part of the window, which keeps running times, and patterns taking turns.
    """
    rows, shares = [], []
    for own, count in zip(patterns, counts, strict=True):
        shares.append((np.arange(count) + 0.5) / max(count, 1))
        rows.append(own[np.argsort(seconds[own])][(shares[-1] * len(own)).astype(int)])
    copied = np.concatenate(rows)
    # Patterns with one departure each, as on a railway, tie and keep today's order.
    return np.asarray(copied[np.lexsort((seconds[copied], np.concatenate(shares)))])


def even_times(count: int, first_today: int, window: Window, by_headway: bool) -> Ints:
    """Evenly spaced departure times through the window, in step with today's first.

    Timetabled trips leave on the minute. Those `by_headway` are a whole number of seconds apart.
    """
    headway = (window.end - window.start) / max(count, 1)
    headway = max(int(headway), 1) if by_headway else headway
    step = 1 if by_headway or headway < 2 * _MINUTE else _MINUTE
    after = (first_today - window.start) % headway + headway * np.arange(count)
    return np.asarray(window.start + (after // step).astype(int) * step)


def as_headway_rows(times: list[int], window: Window) -> Iterator[HeadwayRow]:
    """One trip's departures, which are in order, as rows of even headway."""
    first, headway = 0, window.end - window.start
    while first < len(times):
        after = first + 1
        if after < len(times):
            headway = times[after] - times[first]
        while after < len(times) and times[after] - times[after - 1] == headway:
            after += 1
        until = times[after] if after < len(times) else window.end
        yield times[first], min(times[after - 1] + headway, until), headway
        first = after


def outside(runs: list[HeadwayRow], gaps: list[tuple[int, int]]) -> list[HeadwayRow]:
    """The same departures, less those from the start until the end of any gap."""
    for opens, closes in gaps:
        pieces = []
        for start, end, headway in runs:
            resumes = max(start, closes + (start - closes) % headway)
            pieces += [(start, min(end, opens), headway), (resumes, end, headway)]
        runs = [piece for piece in pieces if piece[0] < piece[1]]
    return runs
