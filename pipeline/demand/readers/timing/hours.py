"""What share of each slot's riders belongs to an hour of the window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .....common.arrays import Bools, Floats
from .....common.tables.labels import is_total
from .....gtfs_import.window import DAY, HOUR, Period, Window
from ..columns.headings import clock_range
from ..reader_setup import ChoiceError, NotCoveredError, ReaderSetup, listed, matching
from . import Timing

# Riders are taken to come evenly within a band this long, and within a longer one as vehicles do.
_EVEN_SECONDS = 4 * HOUR


@dataclass(frozen=True, eq=False)
class KeptHours:
    """Which of a table's times of day belong to the window.

    Attributes:
        factor: for each slot, what turns its riders into those of an hour; 0 if it is not kept.
        words: which hours were kept.
        how: the step that `factor` stands for, in words.
        follows_routes: whether a whole day is to be spread, by each route's own departures.
        is_measured: whether the file says how long the kept slots last.
    """

    factor: Floats
    words: str = ""
    how: str = ""
    follows_routes: bool = False
    is_measured: bool = False


class HourChooser:
    """`chosen` has the names of the columns on which the user has filtered."""

    def __init__(
        self, timing: Timing, chosen: set[str], setup: ReaderSetup, by_route: bool
    ) -> None:
        self._timing, self._slots, self._chosen = timing, timing.slots, chosen
        self._setup, self._feed, self._by_route = setup, setup.feed, by_route

    def choose(
        self, period: Period, names: Sequence[str], present: Bools, is_hourly: bool, insist: bool
    ) -> KeptHours:
        """`present` marks the slots that have rows on the days kept."""
        timing, scale = self._timing, self._setup.scale
        is_chosen = timing.names.get("times") in self._chosen
        if timing.has_times and not (is_chosen and scale):
            return self._by_clock(period, present, is_hourly, insist and is_chosen)
        if "period" in timing.names:
            return self._by_name(period, names, present, is_hourly)
        everything = np.ones(len(self._slots))
        if self._setup.per == "day" or (timing.has_days and not scale and not is_hourly):
            return self._whole_day(period, everything)
        return KeptHours(everything)

    def by_trip(self, window: Window) -> KeptHours:
        factor = np.full(len(self._slots), 1 / window.hours)
        return KeptHours(
            factor, f"trips that start in {window}", _divided(window.hours), False, True
        )

    def _whole_day(self, period: Period, kept: Floats) -> KeptHours:
        (share,) = self._feed.shares(period.date, period.window, [""])
        whose = "each route's" if self._by_route else "the feed's"
        how = (
            f"spread over the day as {whose} departures are ({share:.1%} of all leave in "
            f"{period.window}), {_divided(period.window.hours)}"
        )
        return KeptHours(kept / period.window.hours, "whole days", how, follows_routes=True)

    def _by_clock(self, period: Period, present: Bools, is_hourly: bool, insist: bool) -> KeptHours:
        window = period.window
        start, end = self._slots["start"].to_numpy(), self._slots["end"].to_numpy()
        timed = present & ~np.isnan(start)
        share = np.zeros(len(start))
        # 00:30 is also 24:30 of the day before.
        for shift in -DAY, 0, DAY:
            share[timed] += self._share(start[timed] + shift, end[timed] + shift, period)
        if not share.any():
            return self._other_hours(period, timed, insist)
        if is_hourly:
            hours = share * np.nan_to_num(end - start) / HOUR
            factor = hours / self._distinct_sum(hours) if hours.any() else share / share.sum()
            return KeptHours(factor, str(window), "already an hour's", is_measured=True)
        covered = self._covered(period, start[timed], end[timed])
        factor = share / window.hours / covered
        return KeptHours(factor, str(window), _divided(window.hours), is_measured=True)

    def _share(self, start: Floats, end: Floats, period: Period) -> Floats:
        window = period.window
        low, high = np.maximum(start, window.start), np.minimum(end, window.end)
        inside = (window.start <= start) & (start < window.end)
        overlap = np.maximum(high - low, 0) / np.maximum(end - start, 1)
        share = np.where(end > start, overlap, inside)
        if (is_long := (end - start > _EVEN_SECONDS) & (share > 0) & (share < 1)).any():
            part = self._feed.departures(period.date, low[is_long], high[is_long])
            whole = self._feed.departures(period.date, start[is_long], end[is_long])
            share[is_long] = part / np.maximum(whole, 1)
        if ((share > 0) & (share < 1)).any():
            self._setup.assume(
                "bands",
                f"Bands of time in {self._setup.file} that reach past the window are shared out: "
                "evenly, or if longer than four hours as the feed's departures are.",
            )
        return share

    def _covered(self, period: Period, start: Floats, end: Floats) -> float:
        """The share of the window's service between the file's first band and its last."""
        window, first, last = period.window, start.min(), end.max()
        covers_window = last - first >= DAY or first <= window.start < window.end <= last
        if covers_window or (start == end).any():
            return 1.0
        low = np.maximum(first + DAY * np.arange(-1, 2), window.start)
        high = np.maximum(np.minimum(last + DAY * np.arange(-1, 2), window.end), low)
        whole = float(self._feed.departures(period.date, window.start, window.end))
        share = float(self._feed.departures(period.date, low, high).sum() / max(whole, 1)) or 1.0
        if share < 1:
            self._setup.notes.warn(
                f"{self._setup.file} covers only {clock_range(first, last)}, with {share:.0%} of "
                f"the departures of {window}; the others are taken to be as busy."
            )
        return share

    def _other_hours(self, period: Period, timed: Bools, insist: bool) -> KeptHours:
        slots, file = self._slots[timed], self._setup.file
        length = ((self._slots["end"] - self._slots["start"]) / HOUR).where(timed, 0).to_numpy()
        has = clock_range(slots["start"].min(), slots["end"].max()) if len(slots) else "no times"
        if not (insist and length.any()):
            raise NotCoveredError(
                f"{file} has no rows for {period.window} on such days; it has some within {has}. "
                "Choose another window.",
                "window",
                column=self._timing.names["times"],
            )
        self._setup.notes.warn(f"The rows of {file} chosen for {has} stand for {period.window}.")
        hours = self._distinct_sum(length)
        return KeptHours(timed / hours, has, _divided(hours), is_measured=True)

    def _distinct_sum(self, per_slot: Floats) -> float:
        return float(per_slot[~self._slots.duplicated(["start", "end"])].sum())

    def _by_name(
        self, period: Period, names: Sequence[str], present: Bools, is_hourly: bool
    ) -> KeptHours:
        setup, labels, name = self._setup, self._slots["period"], self._timing.names["period"]
        found, is_chosen = list(labels[present].unique()), bool(name) and name in self._chosen
        parts = [label for label in found if label and not is_all_day(label)]
        if names:
            parts = [label for one in names for label in matching(one, found)]
            if not parts:
                lacking = f"{setup.file} has no period called {listed(list(names))}"
                raise NotCoveredError(f"{lacking}; it has {listed(found)}.", column=name)
        elif len(parts) > 1 and name not in self._chosen:
            raise self._unknown_hours(name, parts)
        kept = labels.isin(parts or found).to_numpy(float)
        if setup.scale or is_hourly:
            return KeptHours(kept, "" if is_chosen else listed(parts))
        if not parts:
            return self._whole_day(period, kept)
        if not names and not is_chosen:
            return KeptHours(kept, listed(parts))
        if not names:
            setup.warn(
                f"{setup.file} does not say how long {listed(parts)} lasts, so it is taken to be "
                f"{period.window}. If it is not, set {setup.scale_key} to 1 ÷ its hours.",
                setup.scale_key,
            )
        words = f"{listed(parts)} as {period.window}"
        return KeptHours(kept / period.window.hours, words, _divided(period.window.hours))

    def _unknown_hours(self, name: str, parts: list[str]) -> ChoiceError:
        setup = self._setup
        where = f"in {name}" if name else "side by side"
        how = setup.suggest_choice(name, parts[0])
        return ChoiceError(
            f"{setup.file} has several periods {where} ({listed(parts)}), and does not say their "
            f"hours. Choose one {'with' if name else 'and name it with'} {how}, and set "
            f"{setup.scale_key} to 1 ÷ its hours.",
            how,
            setup.scale_key,
            column=name,
        )


def is_all_day(label: str) -> bool:
    return is_total(label) or label.casefold() in ("daily", "whole day", "full day", "24h")


def _divided(hours: float) -> str:
    return f"divided by {hours:.3g} hour{'' if hours == 1 else 's'}"
