"""When a way runs within a period, and the gap between its trips while it does."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...engine.network.lines import SLOTS
from ...gtfs_import.window import HOUR, Window
from .trips import within

# A gap of an hour or more is a break in service if it is over this many times the usual gap on
# each side of it. A gap of over four hours always is.
_BREAK_FACTOR, _ALWAYS_A_BREAK = 2.5, 4 * HOUR
# Riders are taken to spread over at least this many seconds, however briefly a way runs.
_LEAST_SPAN = HOUR
# Running times vary through the day, so gaps may differ by this share at a steady headway.
NOTICED = 0.17


class Span(NamedTuple):
    """One way's service in one period. Times are in seconds.

    Attributes:
        headway: Σg² ÷ Σg over its gaps g, which is the gap that a rider who comes at random meets.
            For a trip with no other near it, this is the length of the period.
        gaps: the short, the usual and the long gap, which bound a fifth, a half and four fifths of
            its running time. It is empty for a trip with no other near it.
        slots: the parts of the period in which it runs, as `Line.slots`.
        riders_slots: those, widened to the least time over which riders spread.
    """

    headway: float
    gaps: tuple[float, ...]
    slots: int
    riders_slots: int

    @property
    def distinct_gaps(self) -> Floats:
        """The gaps, with the usual one in place of any that riders would not tell from it."""
        gaps = np.array(self.gaps)
        return np.asarray(np.where(np.abs(gaps - gaps[1]) > NOTICED * gaps[1], gaps, gaps[1]))


def breaks_in(leaves: Ints) -> Bools:
    """For each gap between a way's departures in a day, whether it is a break in service."""
    gaps = np.diff(leaves)
    is_break = gaps > _ALWAYS_A_BREAK
    for at in np.flatnonzero(gaps >= HOUR).tolist():
        sides = [sorted(side.tolist()) for side in (gaps[:at][-3:], gaps[at + 1 :][:3])]
        usual = max((side[len(side) // 2] for side in sides if side), default=np.inf)
        is_break[at] |= gaps[at] > _BREAK_FACTOR * usual
    return is_break


def span_of(leaves: Ints, window: Window) -> Span:
    """The span of a way with a departure in the window, given its departures of the whole day."""
    length, own = window.end - window.start, within(leaves, window)
    gaps, runs = np.diff(leaves), ~breaks_in(leaves)
    overlap = runs * np.diff(leaves.clip(window.start, window.end))
    # A gap that crosses the period's edge belongs to the service next to it as much as to this
    # one. So it counts only where the gaps inside the period are too few to go by.
    inner = np.zeros_like(overlap)
    inner[own.start : own.stop - 1] = overlap[own.start : own.stop - 1]
    weight = inner if 2 * inner.sum() >= overlap.sum() else overlap
    if not weight.any():
        return Span(length, (), *[_as_bits(np.ones(SLOTS, bool))] * 2)
    headway = float(weight @ gaps / weight.sum())
    order = np.argsort(gaps)
    marks = np.cumsum(weight[order]).searchsorted(np.array([0.2, 0.5, 0.8]) * weight.sum())
    middles = window.start + (np.arange(SLOTS) + 0.5) * length / SLOTS
    after = leaves.searchsorted(middles)
    in_a_gap = np.concatenate([[False], runs, [False]])[after]
    distance = np.where(in_a_gap, 0.0, _distance(leaves[own], middles))
    # Its departures fill so many slots at this headway, and riders spread over no fewer.
    filled = SLOTS * (own.stop - own.start) * headway / length
    slots, wider = (
        distance <= np.sort(distance)[int(np.clip(round(count), 1, SLOTS)) - 1]
        for count in (filled, max(filled, SLOTS * _LEAST_SPAN / length))
    )
    return Span(headway, tuple(gaps[order[marks]].tolist()), *map(_as_bits, (slots, wider)))


def _distance(leaves: Ints, times: Floats) -> Floats:
    """From each time to the nearest departure."""
    return np.asarray(np.abs(times[:, None] - leaves).min(axis=1))


def _as_bits(slots: Bools) -> int:
    return int(slots @ (1 << np.arange(SLOTS, dtype=np.int64)))
