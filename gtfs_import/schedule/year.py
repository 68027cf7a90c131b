"""The types of day that make up a year, found from the service that runs on each date.

Working days and each day of rest have a usual timetable. A season, a school holiday or a market day
becomes a further type if that describes the year's service clearly better. Every other date counts
as the type that it is most like, by the hours of each route at each time of day.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ...common.arrays import Bools, Floats, Ints, ratio
from ...common.wording import count, counted, listed
from ..window import MONDAY_TO_FRIDAY, WEEKDAYS, DayType, kind_of
from . import Schedule
from .calendars import weekday_of
from .daily_service import DailyService

NO_SERVICE = -1
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKS_PER_YEAR, _WHOLE_YEAR = 365 / 7, 358
# Two days are alike if their hours differ by under this share.
_ALIKE = 0.1
# A further type must account for this share of the year's hours, and have so many dates if the
# calendar has as many weeks. Each adds to the time that a study takes.
_LEAST_GAIN, _LEAST_DATES, _MOST_FURTHER_TYPES = 0.015, 3, 6
# A day with under this share of the departures of the same day in nearby weeks is a holiday.
_HOLIDAY, _MOST_HOLIDAYS_A_YEAR = 0.8, 12
# A route is part-time if a type's mean date has under this share of its hours on the date studied.
_PART_TIME = 0.75


class Year:
    """The calendar around one date. Days are `datetime.date.toordinal` numbers.

    Attributes:
        covered: the days for which the feeds give the service. If they are fewer than a year, each
            stands for several.
    """

    def __init__(self, schedules: Sequence[Schedule], date: dt.date) -> None:
        self.date, self._service = date, DailyService(schedules)
        daily = [schedule.daily_departures() for schedule in schedules]
        self._departures = pd.concat(daily, axis="columns").sum(axis="columns").sort_index()
        self.covered = self._service.covered(date.toordinal())
        self._hours, self._weekday = self._service.on(self.covered), weekday_of(self.covered)
        self._total = self._hours.sum(axis=1)

    @cached_property
    def workdays(self) -> tuple[int, ...]:
        """Monday to Friday, unless Friday is thin and a Saturday or Sunday runs as midweek does."""
        if len(self.covered) < 7:
            return MONDAY_TO_FRIDAY
        usual = np.array([np.median(self._hours[self._weekday == day], axis=0) for day in range(7)])
        as_midweek = _difference(usual, usual[[1]])[:, 0] <= _ALIKE * usual[1].sum()
        is_thin = usual.sum(axis=1) < (1 - 1.5 * _ALIKE) * usual[1].sum()
        if not (is_thin[4] and as_midweek[5:].any()):
            return MONDAY_TO_FRIDAY
        return tuple(day for day in range(7) if as_midweek[day] or (day < 5 and not is_thin[day]))

    @property
    def is_whole(self) -> bool:
        return len(self.covered) >= _WHOLE_YEAR

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(["weekday", *(kind_of(day, self.workdays) for day in range(7))]))

    def like(self, day: dt.date | str | None) -> dt.date:
        """The nearest ordinary day of that kind or name, of the same week if it can be."""
        if not isinstance(day, str):
            return day or self.date
        weekdays = self.workdays if day == "weekday" else (WEEKDAYS.index(day),)
        if self.date.weekday() in weekdays:
            return self.date
        target = self.date.toordinal() - self.date.weekday() + weekdays[len(weekdays) // 2]
        weeks = (target + 7 * shift for shift in (0, -1, 1, -2, 2, -3, 3))
        ordinary = (n for n in weeks if n in self._departures.index and not self._is_holiday(n))
        return dt.date.fromordinal(next(ordinary, min(target, dt.date.max.toordinal())))

    def usual_date(self, kind: str) -> dt.date | None:
        """A date with the commonest timetable of that kind: `like(kind)`, if that has it."""
        own = np.flatnonzero((self._kind == kind) & (self._total > 0))
        near, preferred = self._alike[np.ix_(own, own)].sum(axis=1), self.like(kind)
        if (row := preferred.toordinal() - self.covered[0]) in own:
            if near[own == row][0] >= 0.8 * near.max():
                return preferred
        elif self._departures.get(preferred.toordinal()) and not len(own):
            return preferred
        if len(own) < self._least_dates:
            return None
        return dt.date.fromordinal(self.covered[self._commonest(own[near == near.max()])])

    @cached_property
    def types(self) -> list[tuple[dt.date, DayType, float]]:
        """Each type with a date to study, and its days a year.

        A date with more or fewer hours than the one studied counts for more or less than a day.
        """
        found, names, hours = [], set[tuple[str, str]](), self._service.on(self._samples)
        for number, day in enumerate(self._samples.tolist()):
            kind, own = kind_of(weekday_of(day), self.workdays), self._type == number
            variant = next(one for one in self._names(kind, own) if (kind, one) not in names)
            names.add((kind, variant))
            days = self._weights @ (own * self._total) / hours[number].sum()
            days = float(days) + self._unseen(kind, variant)
            date = dt.date.fromordinal(day)
            found.append((date, self._described(date, own, variant), max(round(days, 1), 0.1)))
        return found

    def all_of_kind(self, date: dt.date, day: dt.date | str | None) -> tuple[DayType, float]:
        """The dates of this one's kind, and how many a year has. A day's name makes them weekly."""
        kind = kind_of(date.weekday(), self.workdays)
        kinds = np.append(self._kinds_of(self._samples), "")
        own, unseen = kinds[self._type] == kind, self._unseen(kind, "")
        if isinstance(day, str) and day not in self.kinds:
            own, unseen = (self._weekday == date.weekday()) & (self._total > 0), 0.0
        days = float(self._weights @ own) + unseen
        return self._described(date, own, ""), round(days or _WEEKS_PER_YEAR, 1)

    def type_of(self, days: Ints) -> Ints:
        """For any days, the number of each one's type among `types`, or `NO_SERVICE`."""
        return self._nearest(self._service.on(days), days)

    def cautions(self) -> Iterator[str]:
        """Warnings about a year that the feeds do not show in full."""
        span = f"{dt.date.fromordinal(self.covered[0])} to {dt.date.fromordinal(self.covered[-1])}"
        missing = [kind.title() for kind in self.kinds if kind not in self._kind]
        if missing:
            days = count(len(self.covered), "day")
            yield f"The calendar covers only {days}, so the year leaves out each {listed(missing)}."
        if self.is_whole:
            if (self._total[self._kind == "weekday"] == 0).mean() > 0.15:
                yield f"The year is {span}, and has no service on the dates that have no trips."
            return
        by_route = self._service.by_route(self._hours)[: len(self.covered) // 7 * 7]
        weeks = by_route.reshape(-1, 7, by_route.shape[1]).sum(axis=1)
        if len(weeks) > 2:
            is_seasonal = (weeks == 0).sum(axis=0) >= np.maximum(0.2 * len(weeks), 2)
            routes = self._service.routes.drop_duplicates("number").set_index("number")["name"]
            sentence = f"The calendar covers {span}, and {{}} may not run so much all year"
            yield from counted(
                sentence, "seasonal route", routes[np.flatnonzero(is_seasonal & weeks.any(axis=0))]
            )
        for _, days_like, per_year in self.types:
            if days_like.variant and not set(days_like.variant.split("_")) <= set(WEEKDAYS):
                first, last = map(dt.date.fromordinal, (days_like.dates[0], days_like.dates[-1]))
                yield (
                    f"The timetable on {count(len(days_like.dates), 'date')}, {first} to {last}, "
                    f"looks seasonal, and counts for {per_year:.0f} days a year. If that is wrong, "
                    "define periods with days_per_year."
                )

    @cached_property
    def _kind(self) -> np.ndarray:
        return self._kinds_of(self.covered)

    def _kinds_of(self, days: Ints) -> np.ndarray:
        return np.array([kind_of(day, self.workdays) for day in range(7)])[weekday_of(days)]

    @cached_property
    def _distance(self) -> Floats:
        distinct, number = np.unique(self._hours, axis=0, return_inverse=True)
        return _difference(distinct, distinct)[np.ix_(number.ravel(), number.ravel())]

    @cached_property
    def _alike(self) -> Bools:
        return np.asarray(self._distance <= _ALIKE * np.maximum.outer(self._total, self._total))

    @property
    def _least_dates(self) -> int:
        return int(np.clip(len(self.covered) // 7, 1, _LEAST_DATES))

    @cached_property
    def _samples(self) -> Ints:
        """The day that is studied for each type."""
        own_kind = kind_of(self.date.weekday(), self.workdays)
        is_run = bool(self._departures.get(self.date.toordinal()))
        usual = (
            self.date if kind == own_kind and is_run else self.usual_date(kind)
            for kind in self.kinds
        )
        samples = [date.toordinal() for date in usual if date]
        for _ in range(_MOST_FURTHER_TYPES if samples else 0):
            gain = self._gains(np.array(samples))
            if gain.max() < _LEAST_GAIN:
                break
            samples.append(self.covered[self._commonest(np.flatnonzero(gain >= gain.max() - 1e-9))])
        order = [self.kinds.index(kind) for kind in self._kinds_of(np.array(samples, int))]
        return np.array(samples, int)[np.argsort(order, kind="stable")]

    def _gains(self, samples: Ints) -> Floats:
        """For each day, the share of the year's hours that studying it too would put right."""
        # A holiday may run as a day of rest, but each day of rest has types of its own.
        kind = self._kind[:, None]
        may_match = (kind == self._kinds_of(samples)) | (kind == "weekday")
        error = np.where(may_match, _difference(self._hours, self._service.on(samples)), np.inf)
        error = np.where(may_match.any(axis=1), error.min(axis=1), self._total)
        is_unlike = (error > _ALIKE * self._total) & (self._total > 0)
        is_common = self._alike @ (1 * is_unlike) >= self._least_dates
        better = np.maximum(error - self._distance, 0) * (is_unlike & (kind == self._kind))
        weights = 1 / np.bincount(self._weekday)[self._weekday]
        return np.asarray(
            (better @ weights) * (is_unlike & is_common) / (weights @ self._total or 1.0)
        )

    def _commonest(self, rows: Ints) -> int:
        """Of these rows of `covered`, one with their commonest timetable. Midweek comes first."""
        same = (self._distance[np.ix_(rows, rows)] < 1e-6).sum(axis=1)
        days = self.covered[rows]
        is_at_an_end = np.minimum(days - days[0], days[-1] - days) < 7
        keys = (
            np.abs(days - self.date.toordinal()),
            is_at_an_end,
            np.abs(self._weekday[rows] - 2),
            -same,
        )
        return int(rows[np.lexsort(keys)[0]])

    def _nearest(self, hours: Floats, days: Ints) -> Ints:
        """A day takes a type of another kind only if that is clearly more like it."""
        if not len(self._samples):
            return np.full(len(hours), NO_SERVICE)
        total, is_other = (
            hours.sum(axis=1),
            self._kinds_of(days)[:, None] != self._kinds_of(self._samples),
        )
        distance = _difference(hours, self._service.on(self._samples))
        # Of two days of rest with one timetable, a holiday takes the later, as a Sunday is.
        distance += is_other * (_ALIKE * total[:, None] - 1e-9 * np.arange(len(self._samples)))
        return np.where(total > 0, distance.argmin(axis=1), NO_SERVICE)

    @cached_property
    def _type(self) -> Ints:
        return self._nearest(self._hours, self.covered)

    @cached_property
    def _weights(self) -> Floats:
        """How many days of a year each covered day stands for."""
        weights = _WEEKS_PER_YEAR / np.bincount(self._weekday)[self._weekday]
        if self.is_whole:
            return weights
        # A short calendar that happens to hold Christmas does not hold it every month.
        is_workday = self._kind == "weekday"
        holidays = is_workday & np.array([self._is_holiday(day) for day in self.covered.tolist()])
        holidays &= ~np.isin(
            self._type, np.flatnonzero(np.isin(weekday_of(self._samples), self.workdays))
        )
        each = min(
            365 / max(len(self.covered), 182), _MOST_HOLIDAYS_A_YEAR / max(holidays.sum(), 1)
        )
        if (others := is_workday & ~holidays).any():
            weights[others] *= (weights[is_workday].sum() - each * holidays.sum()) / weights[
                others
            ].sum()
        return np.where(holidays, each, weights)

    def _unseen(self, kind: str, variant: str) -> float:
        """The days a year, of a kind's days of the week that a short calendar never reaches."""
        days = [day for day in range(7) if kind_of(day, self.workdays) == kind]
        return 0.0 if variant else _WEEKS_PER_YEAR * len(set(days) - set(self._weekday.tolist()))

    def _described(self, date: dt.date, own: Bools, variant: str) -> DayType:
        kind, routes = kind_of(date.weekday(), self.workdays), self._service.routes
        by_weekday = np.bincount(self._weekday[own & (self._kind == kind)], minlength=7)
        weekdays = np.flatnonzero(
            (by_weekday > by_weekday.max() / 4) | ~np.isin(range(7), self._weekday)
        )
        studied = self._service.by_route(self._service.on(np.array([date.toordinal()])))[0]
        mean = self._service.by_route(self._hours[own]).mean(axis=0) if own.any() else studied
        part_time = routes[(ratio(mean, studied, 1.0) < _PART_TIME)[routes["number"]]]
        return DayType(
            kind,
            variant,
            self.workdays,
            tuple(day for day in weekdays.tolist() if kind_of(day, self.workdays) == kind),
            tuple(self.covered[own].tolist()),
            tuple(self.covered[~own & (self._total > 0)].tolist()),
            frozenset(zip(part_time["feed"], part_time["route_id"], strict=True)),
        )

    def _names(self, kind: str, own: Bools) -> Iterator[str]:
        """Names for a type's variant, the best first. A kind's first type has none."""
        yield ""
        own, of_kind = own & (self._kind == kind), self._kind == kind
        weekdays, rows = np.unique(self._weekday[own]), np.flatnonzero(own)
        if kind == "weekday" and len(weekdays) <= 2:
            yield "_".join(WEEKDAYS[day] for day in weekdays)
        elif len(rows):
            # A season may run on from the end of the year to its start.
            gaps = np.diff(rows, append=rows[0] + 365)
            first, last = rows[(gaps.argmax() + 1) % len(rows)], rows[gaps.argmax()]
            if (
                len(rows)
                >= 0.7
                * (of_kind & ((np.arange(len(own)) - first) % 365 <= (last - first) % 365)).sum()
            ):
                months = (dt.date.fromordinal(self.covered[row]).month for row in (first, last))
                yield "_".join(dict.fromkeys(_MONTHS[month - 1] for month in months))
        yield from (f"timetable_{number}" for number in range(2, _MOST_FURTHER_TYPES + 2))

    def _is_holiday(self, day: int) -> bool:
        own, *nearby = (self._departures.get(day + 7 * weeks, 0.0) for weeks in (0, -2, -1, 1, 2))
        return bool(own < _HOLIDAY * min(max(nearby[:2]), max(nearby[2:])))


def _difference(days: Floats, others: Floats) -> Floats:
    """The hours by which each of some days differs from each of the others."""
    used = days.any(axis=0) | others.any(axis=0)
    return np.asarray(cdist(days[:, used], others[:, used], "cityblock"))
