"""Which of a table's occasions are days like the one studied, and how many such days each is."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .....common.arrays import Bools, Floats, Ints, sum_by
from .....common.tables.dates import describe_span
from .....common.tables.labels import is_total
from .....common.tables.weekdays import EVERY_DAY, WEEKDAYS, WEEKEND, describe_days
from .....common.wording import counted
from .....gtfs_import.window import Period
from ..reader_setup import ChoiceError, NotCoveredError, ReaderSetup, listed
from . import DAWN, Timing


@dataclass(frozen=True, eq=False)
class KeptDays:
    """Which of a table's days stand for the day studied.

    Attributes:
        count: for each occasion, how many days like the one studied it stands for; 0 if not kept.
        is_span: for each occasion, whether it has several dates, so that a figure may be a total.
        words: such as `weekdays of March 2026`.
        is_mixed: whether the kept occasions lump these days together with others.
    """

    count: Floats
    is_span: Bools
    words: str
    is_mixed: bool = False


def as_bits(weekdays: Iterable[int]) -> int:
    return sum(1 << day for day in weekdays)


def in_own_week(days: int, workdays: Iterable[int]) -> int:
    """The days that a label means, where "weekday" and "weekend" follow the town's own week."""
    work = as_bits(workdays)
    return {WEEKDAYS: work, WEEKEND: EVERY_DAY - work}.get(days, days)


def days_held(timing: Timing) -> pd.Series:
    """The days of the week that each occasion has: those that it allows and its dates reach."""
    occasions = timing.occasions
    length = (occasions["last"] - occasions["first"] + 1).fillna(7).clip(0, 7).astype(int)
    run = (2**length - 1) * 2 ** ((occasions["first"].fillna(1).astype(int) - 1) % 7)
    reached = (run | run // 128) & EVERY_DAY
    is_undated = occasions["first"].isna() & ("dates" in timing.names)
    return (reached & occasions["days"].fillna(0).astype(int)).mask(is_undated, 0)


class DayChooser:
    """`chosen` has the names of the columns on which the user has filtered."""

    def __init__(self, timing: Timing, chosen: set[str], setup: ReaderSetup) -> None:
        self._timing, self._occasions, self._chosen = timing, timing.occasions, chosen
        self._setup, self._feed = setup, setup.feed
        self._held = days_held(timing)

    def choose(self, period: Period, insist: bool) -> KeptDays:
        """With `insist`, days that the user chose serve even if they are of another type."""
        timing, occasions, date = self._timing, self._occasions, period.date
        kept, season = self._one_season(date)
        is_span = (occasions["last"] > occasions["first"]).to_numpy()
        if not timing.has_days:
            return KeptDays(kept.to_numpy(float), is_span, season)
        like, work = period.days, as_bits(period.days.workdays)
        of_kind, rest = as_bits(like.weekdays_of_kind), EVERY_DAY - work
        meant = occasions["days"].map(lambda days: in_own_week(days, like.workdays))
        self._held = days_held(replace(timing, occasions=occasions.assign(days=meant)))
        wanted = as_bits(like.weekdays) or of_kind
        if not (kept & (self._held & wanted > 0)).any():
            wanted = of_kind
        if not (kept & (self._held & wanted > 0)).any():
            wanted = of_kind = self._other_days(kept, date, of_kind, insist)
        kept &= self._held & wanted > 0
        kept = self._own_month(kept, date)
        if period.window.start >= DAWN and (kept & occasions["has_daytime"]).any():
            kept &= occasions["has_daytime"]
        # A row for Saturdays is better than one for weekends, and that than one for all days.
        for alike in wanted, of_kind, (of_kind | rest if of_kind & rest else of_kind), EVERY_DAY:
            if (fitting := kept & (self._held & ~alike == 0)).any():
                break
        is_mixed = alike == EVERY_DAY != wanted
        count = self._count(fitting, period, is_mixed)
        days = describe_days(np.bitwise_or.reduce(self._held[count > 0].to_numpy()))
        if timing.names.keys() >= {"dates"} and not timing.span:
            span = int(occasions["first"][count > 0].min()), int(occasions["last"][count > 0].max())
            days = days if is_mixed or wanted != work else "weekdays"
            days = f"{days} of " * (span[0] < span[1]) + describe_span(*span)
        return KeptDays(count, is_span, ", ".join(filter(None, (season, days))), is_mixed)

    def _one_season(self, date: dt.date) -> tuple[pd.Series, str]:
        """Seasons and years never mix unless the user chose several."""
        seasons, name = self._occasions["season"], self._timing.names.get("season")
        found = [one for one in seasons.unique() if one and not is_total(one)]
        if name is None or name in self._chosen or not found:
            return pd.Series(True, seasons.index), ""
        if len(found) > 1 and str(date.year) not in found:
            where = f"in {name}" if name else "side by side"
            how = self._setup.suggest_choice(name, found[-1])
            raise ChoiceError(
                f"{self._setup.file} has several sets of days {where} ({listed(found)}), "
                f"which must not be added up. Choose one with {how}.",
                how,
                column=name,
            )
        season = found[0] if len(found) == 1 else str(date.year)
        return seasons == season, season

    def _own_month(self, kept: pd.Series, date: dt.date) -> pd.Series:
        occasions, name = self._occasions, self._timing.names.get("month")
        own = (occasions["first"] <= date.toordinal()) & (date.toordinal() <= occasions["last"])
        applies = name is not None and name not in self._chosen and (kept & own).any()
        return kept & own if applies else kept

    def _other_days(self, kept: pd.Series, date: dt.date, wanted: int, insist: bool) -> int:
        names, file = self._timing.names, self._setup.file
        held = int(np.bitwise_or.reduce(self._held[kept].to_numpy()))
        column = names.get("day_type", names.get("dates", ""))
        lacking = f"{file} has no rows for {describe_days(wanted)}"
        has = describe_days(held) if held else "holidays, or days that are not understood"
        is_chosen = self._chosen & {names.get("day_type"), names.get("dates")}
        if not (insist and held and (is_chosen or (self._setup.scale and not column))):
            how = self._setup.suggest("where", "", "VALUE")
            raise NotCoveredError(
                f"{lacking}, only for {has}. Study such a day, or choose its rows with {how}.",
                "date",
                how,
                column=column,
            )
        self._setup.notes.warn(f"{lacking} among those chosen, so its {has} stand for {date}.")
        return held

    def _count(self, kept: pd.Series, period: Period, is_mixed: bool) -> Floats:
        occasions, date = self._occasions[kept], period.date
        count = np.zeros(len(kept))
        if "dates" not in self._timing.names:
            count[kept] = [days.bit_count() for days in self._held[kept].tolist()]
            return count
        length = (occasions["last"] - occasions["first"] + 1).to_numpy(int)
        occasion = np.repeat(occasions.index, length)
        day = np.repeat(occasions["first"].to_numpy(int) - np.cumsum(length) + length, length)
        day += np.arange(len(day))
        weight = (self._held.to_numpy()[occasion] >> (day - 1) % 7 & 1).astype(float)
        if is_mixed:
            weight *= self._feed.week(date)[(day - 1) % 7]
        elif len(set(day)) > 1 and not self._timing.span:
            weight *= ~self._holidays(day, weight, period)
            # Single dates of another season are left out, if the file has any of this one.
            is_other = np.isin(day, period.days.other_dates) & np.repeat(length == 1, length)
            weight *= ~is_other if weight[~is_other].any() else 1
        return sum_by(occasion, weight, len(kept))

    def _holidays(self, day: Ints, weight: Floats, period: Period) -> Bools:
        found = self._feed.are_holidays(day, period.days.workdays) & (weight > 0)
        found &= day != period.date.toordinal()
        if found[weight > 0].all():
            return np.zeros(len(day), bool)
        sentence = f"Left out {{}} of {self._setup.file} on which the feed has holiday service"
        holidays = map(dt.date.fromordinal, np.unique(day[found]))
        self._setup.notes.warn(*counted(sentence, "weekday", holidays))
        return np.asarray(found)
