"""The days on which each period's plan runs. A day is its `datetime.date.toordinal` number."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints
from ....common.wording import counted
from ....gtfs_import.schedule import Schedule
from ....gtfs_import.schedule.calendars import weekday_of
from ....gtfs_import.schedule.year import Year
from ....gtfs_import.window import DAY, Period, kind_of
from .source import StudiedFeeds


@dataclass(frozen=True, eq=False)
class DaysAlike:
    """Days on which the same trips run, as they do on the days just before and after."""

    numbers: Ints

    @property
    def sample(self) -> dt.date:
        return dt.date.fromordinal(self.numbers[0])


class PlanDays:
    """The days of the feeds' calendars that each period of a study stands for.

    Attributes:
        with_service: every day on which a trip runs.
        of_period: for each period, its own date; in a study of a year, every day of its type.
    """

    def __init__(self, studied: StudiedFeeds) -> None:
        self._studied, self.warnings = studied, list[str]()
        self._signatures = _signatures(studied.schedules)
        dates = [period.date.toordinal() for period in studied.periods]
        self.with_service: Ints = np.union1d(self._signatures.index, dates)
        self.of_period = self._of_year() if studied.study.has_year else [np.array(dates)]

    def by_timetable(self, days: Ints) -> list[DaysAlike]:
        """Split days into sets on which the same trips run."""
        latest = max(int(one.headways["end"].max()) for one in self._studied.schedules)
        groups = _equal_rows(self._signature(days - back) for back in range(-1, latest // DAY + 1))
        return [DaysAlike(days[rows]) for rows in groups]

    def _of_year(self) -> list[Ints]:
        """Each period's days. Where two would cover the same hours, the higher priority wins."""
        days, periods = self.with_service, self._studied.periods
        year = Year(self._studied.schedules, min(periods, key=_is_weekend).date)
        types = self._types(year)
        priorities = [pd.Series(self._priority(period, year, types), days) for period in periods]
        kept = [priority.to_numpy() > 0 for priority in priorities]
        clashing = []
        for (one, other), shift in product(permutations(range(len(periods)), 2), (-1, 0, 1)):
            ours, theirs = periods[one].window, periods[other].window
            if ours.start < theirs.end + shift * DAY and theirs.start + shift * DAY < ours.end:
                rival = priorities[other].reindex(days + shift, fill_value=0).to_numpy()
                lost = kept[one] & (rival + (other < one) / 2 > priorities[one].to_numpy())
                kept[one] &= ~lost
                if lost.any() and (ours != theirs or not kept[one].any()):
                    clashing.append(periods[one].name)
        sentence = "A timetable has one plan at a time, so {} gave way to another that overlaps it"
        self.warnings += counted(sentence, "period", clashing)
        return [days[own] for own in kept]

    def _priority(self, period: Period, year: Year, types: Ints) -> Ints:
        """For each day, how well the period fits it: 0 if not at all, and 5 on its own date."""
        days, date, given = self.with_service, period.date.toordinal(), self._studied.study.periods
        asked = given[period.name].day if isinstance(given, dict) and given else None
        is_named = isinstance(asked, str) and asked not in year.kinds
        kinds = np.array([like.kind for _, like, _ in year.types] + [""])
        belongs = kinds[types] == kind_of(weekday_of(date), year.workdays)
        if is_named:
            belongs &= weekday_of(days) == weekday_of(date)
        elif not isinstance(given, dict):
            # A type of day with periods of its own takes no others.
            studied = year.type_of(
                np.array([date, *(one.date.toordinal() for one in self._studied.periods)])
            )
            belongs &= (types == studied[0]) | ~np.isin(types, studied)
        same_trips = self._signature(days) == self._signatures.get(date)
        return np.where(days == date, 5, belongs * (1 + same_trips + 2 * is_named))

    def _types(self, year: Year) -> Ints:
        """The number of each day's type. A holiday has the type whose timetable it runs."""
        days, types = self.with_service, np.empty(len(self.with_service), int)
        alike = _equal_rows([weekday_of(days), self._signature(days)])
        for rows, number in zip(alike, year.type_of(days[[own[0] for own in alike]]), strict=True):
            types[rows] = number
        return types

    def _signature(self, days: Ints) -> Floats:
        return np.asarray(self._signatures.reindex(days, fill_value=0.0))


def _signatures(schedules: list[Schedule]) -> pd.Series:
    """By day, a number that is equal on days when the same services run."""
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
