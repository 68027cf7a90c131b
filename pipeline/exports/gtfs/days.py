"""The days on which each period's plan runs. A day is its `datetime.date.toordinal` number."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints
from ....common.wording import counted
from ....gtfs_import.feed.schema import WEEKDAYS
from ....gtfs_import.schedule import Schedule
from ....gtfs_import.schedule.calendars import weekday_of
from ....gtfs_import.schedule.periods import Days
from ....gtfs_import.window import DAY, DAY_TYPES, Period, day_type_of
from .source import Studied


@dataclass(frozen=True, eq=False)
class DaysAlike:
    """Days on which the same trips run, as they do on the days just before and after."""

    numbers: Ints

    @property
    def sample(self) -> dt.date:
        return dt.date.fromordinal(self.numbers[0])


class PlanDays:
    """Attributes:

    with_service: every day on which a trip runs.
    of_period: for each period, its own date; in a study of a year, every day of its type.
    """

    def __init__(self, studied: Studied) -> None:
        self._studied, self.warnings = studied, list[str]()
        self._marks = _marks(studied.schedules)
        dates = [period.date.toordinal() for period in studied.periods]
        self.with_service: Ints = np.union1d(self._marks.index, dates)
        self.of_period = self._of_year() if studied.study.has_year else [np.array(dates)]

    def by_timetable(self, days: Ints) -> list[DaysAlike]:
        latest = max(int(one.headways["end"].max()) for one in self._studied.schedules)
        groups = _equal_rows(self._mark(days - back) for back in range(-1, latest // DAY + 1))
        return [DaysAlike(days[rows]) for rows in groups]

    def _of_year(self) -> list[Ints]:
        """Where two periods would cover the same hours, the one with the better claim has them."""
        days, periods, types = self.with_service, self._studied.periods, self._types()
        claims = [pd.Series(self._claim(period, types), days) for period in periods]
        kept = [claim.to_numpy() > 0 for claim in claims]
        clashing = []
        for (one, other), shift in product(permutations(range(len(periods)), 2), (-1, 0, 1)):
            ours, theirs = periods[one].window, periods[other].window
            if ours.start < theirs.end + shift * DAY and theirs.start + shift * DAY < ours.end:
                rival = claims[other].reindex(days + shift, fill_value=0).to_numpy()
                lost = kept[one] & (rival + (other < one) / 2 > claims[one].to_numpy())
                kept[one] &= ~lost
                if lost.any() and (ours != theirs or not kept[one].any()):
                    clashing.append(periods[one].name)
        sentence = "A timetable has one plan at a time, so {} gave way to another that overlaps it"
        self.warnings += counted(sentence, "period", clashing)
        return [days[own] for own in kept]

    def _claim(self, period: Period, types: pd.Series) -> Ints:
        """0 on the days that are not the period's; else higher, the more surely they are."""
        days, date, given = self.with_service, period.date.toordinal(), self._studied.study.periods
        asked = given[period.name].day if isinstance(given, dict) and given else None
        is_named = asked in WEEKDAYS[:5]
        belongs = (types == period.day_type).to_numpy()
        if is_named:
            belongs = belongs & (weekday_of(days) == weekday_of(date))
        same_trips = self._mark(days) == self._marks.get(date)
        return np.where(days == date, 5, belongs * (1 + same_trips + 2 * is_named))

    def _types(self) -> pd.Series:
        """A holiday is of the type whose timetable it runs, as in the count of days a year."""
        periods = self._studied.periods
        calendar = Days(self._studied.schedules, min(periods, key=_is_weekend).date)
        usual = {kind: self._marks.get(calendar.like(kind).toordinal()) for kind in DAY_TYPES}
        days = self.with_service
        types = np.empty(len(days), object)
        nearby = (self._mark(days + 7 * weeks) for weeks in range(-2, 3))
        for rows in _equal_rows([weekday_of(days), *nearby]):
            day = int(days[rows[0]])
            same = [kind for kind, mark in usual.items() if mark == self._marks.get(day, 0)]
            own = day_type_of(dt.date.fromordinal(day))
            types[rows] = own if own in same else same[-1] if same else calendar.runs_as(day)
        return pd.Series(types)

    def _mark(self, days: Ints) -> Floats:
        return np.asarray(self._marks.reindex(days, fill_value=0.0))


def _marks(schedules: list[Schedule]) -> pd.Series:
    """By day, a number that is equal where the same services run: a sum of arbitrary ones."""
    random, totals = np.random.default_rng(0), []
    for schedule in schedules:
        services = schedule.trips["service_id"].unique()
        weights = pd.Series(random.integers(1, 2**32, len(services)), services)
        totals.append(schedule.calendar.daily_totals(weights))
    return pd.concat(totals, axis="columns").sum(axis="columns").sort_index()


def _equal_rows(columns: Iterable[Floats | Ints]) -> list[Ints]:
    table = pd.DataFrame(dict(enumerate(columns)))
    return list(table.groupby(list(table), sort=False).indices.values())


def _is_weekend(period: Period) -> bool:
    return period.day_type != "weekday"
