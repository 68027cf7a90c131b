"""The periods of a study: one window, those that the user defines, or a whole week's."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...common.errors import InputError
from ...schema.notices import Notice
from ..feed.schema import WEEKDAYS
from ..window import DAY, DAY_TYPES, HOUR, MORNING_PEAK, Period, PeriodRequest, Window, day_type_of
from . import Schedule
from .calendars import weekday_of
from .typical_day import day_name, typical_date, usual_window

Requests = Literal["week"] | Sequence[PeriodRequest] | None

_WEEKS_PER_YEAR = 365 / 7
_PEAK_HOURS = 3
# An hour at either end of those, with under this share of the others' departures, is not peak.
_SHOULDER = 0.75
# An hour at the edge of a day with under this share of its usual departures is night service.
_THIN = 0.3
# A day with under this share of the departures of the same day in nearby weeks is a holiday.
_HOLIDAY = 0.8
_MOST_HOLIDAYS = 12


def choose_periods(
    schedules: Sequence[Schedule], date: dt.date | None, window: Window | None, requests: Requests
) -> tuple[list[Period], dict[str, str]]:
    """The periods, and what was chosen for the user, keyed by setting, each as a sentence."""
    assumed: dict[str, str] = {}
    if date is None:
        date = typical_date(schedules)
        kind = "weekday" if date.weekday() < 5 else "day"
        said = f"The day is {day_name(date)}, a typical busy {kind} of the timetable."
        assumed["date"] = Notice(said, "date")
    days = Days(schedules, date)
    if requests == "week":
        return _week(schedules, days), assumed
    if requests:
        return _requested(schedules, days, requests), assumed
    if window is None:
        window = usual_window(schedules, date)
        busiest = f"the busiest two hours, as a feed has no departures in {MORNING_PEAK}"
        why = "the usual morning peak" if window == MORNING_PEAK else busiest
        assumed["window"] = Notice(f"The window is {window}, {why}.", "window")
    return [Period("window", date, window, days.per_year(date))], assumed


class Days:
    """The days around one date: which stand for their types, and how many a year has of each."""

    def __init__(self, schedules: Sequence[Schedule], date: dt.date) -> None:
        self._date = date
        daily = [schedule.daily_departures() for schedule in schedules]
        self._departures: pd.Series = (
            pd.concat(daily, axis="columns").sum(axis="columns").sort_index()
        )

    def like(self, day: dt.date | str | None) -> dt.date:
        """The nearest ordinary day of that type or name, of the same week if it can be."""
        if not isinstance(day, str):
            return day or self._date
        weekdays = DAY_TYPES.get(day) or (WEEKDAYS.index(day),)
        if self._date.weekday() in weekdays:
            return self._date
        target = self._date.toordinal() - self._date.weekday() + weekdays[len(weekdays) // 2]
        weeks = (target + 7 * shift for shift in (0, -1, 1, -2, 2, -3, 3))
        ordinary = (n for n in weeks if n in self._departures.index and not self._is_holiday(n))
        return dt.date.fromordinal(next(ordinary, min(target, dt.date.max.toordinal())))

    def per_year(self, date: dt.date, day: dt.date | str | None = None) -> float:
        """Days with this date's service. The name of a weekday stands for that day alone."""
        if isinstance(day, str) and day not in DAY_TYPES:
            return round(_WEEKS_PER_YEAR, 1)
        kind = day_type_of(date)
        return round(len(DAY_TYPES[kind]) * _WEEKS_PER_YEAR + self._holidays.get(kind, 0.0), 1)

    @cached_property
    def _holidays(self) -> dict[str, float]:
        """The days a year that each type gains or loses, at the rate that the calendar shows."""
        days, middle = self._departures.index.to_numpy(), self._date.toordinal()
        first = max(days.min(initial=middle), min(middle - 182, days.max(initial=middle) - 364))
        span = np.arange(first, min(days.max(initial=middle), first + 364) + 1)
        found = [day for day in span[weekday_of(span) < 5] if self._is_holiday(day)]
        # A short calendar that happens to hold Christmas does not hold it every month.
        each = min(365 / max(len(span), 182), _MOST_HOLIDAYS / max(len(found), 1))
        changes = {"weekday": -each * len(found)}
        for kind in map(self.runs_as, found):
            changes[kind] = changes.get(kind, 0.0) + each
        return changes

    def runs_as(self, day: int) -> str:
        """A day's type. A holiday has that of the weekend day most like it, or `none`."""
        if weekday_of(day) >= 5 or not self._is_holiday(day):
            return day_type_of(dt.date.fromordinal(day))
        service = {
            kind: self._count(self.like(kind).toordinal()) for kind in ("sunday", "saturday")
        }
        service["none"] = 0.0
        return min(service, key=lambda kind: abs(service[kind] - self._count(day)))

    def _is_holiday(self, day: int) -> bool:
        nearby = [self._count(day + 7 * weeks) for weeks in (-2, -1, 1, 2)]
        return self._count(day) < _HOLIDAY * min(max(nearby[:2]), max(nearby[2:]))

    def _count(self, day: int) -> float:
        return float(self._departures.get(day, 0.0))


def _requested(
    schedules: Sequence[Schedule], days: Days, requests: Sequence[PeriodRequest]
) -> list[Period]:
    periods = []
    for request in requests:
        date = days.like(request.day)
        window = request.window or usual_window(schedules, date)
        per_year = request.days_per_year or days.per_year(date, request.day)
        periods.append(Period(request.name, date, window, per_year, request.off_peak))
    return periods


def _week(schedules: Sequence[Schedule], days: Days) -> list[Period]:
    dates = {kind: days.like(kind) for kind in DAY_TYPES}
    by_clock = sum(_hourly(schedules, date, 0) for date in dates.values())
    # One day gives way to the next when least is running.
    dawn = min((4, 3, 5, 2), key=lambda hour: np.sum(np.take(by_clock, [hour - 1, hour])))
    periods = []
    for kind, date in dates.items():
        hourly = np.concatenate([np.zeros(dawn, int), _hourly(schedules, date, dawn)])
        starts = _weekday_starts(hourly) if kind == "weekday" else _weekend_starts(hourly, kind)
        for (name, start), (_, end) in pairwise([*starts.items(), ("", len(hourly))]):
            if len(served := start + np.flatnonzero(hourly[start:end])):
                first = min(int(served[0]), 23)
                window = Window(first * HOUR, (int(served[-1]) + 1) * HOUR)
                off_peak = not name.endswith("peak")
                periods.append(Period(name, date, window, days.per_year(date), off_peak))
    if not periods:
        raise InputError(
            f"There is no service in the week of {day_name(dates['weekday'])}.", "date"
        )
    return periods


def _hourly(schedules: Sequence[Schedule], date: dt.date, first_hour: int) -> Ints:
    """Departures in each of 24 hours."""
    day = Window(first_hour * HOUR, first_hour * HOUR + DAY)
    seconds = np.concatenate([one.departures(date, day)["seconds"] for one in schedules])
    return np.bincount(seconds.astype(int) // HOUR - first_hour, minlength=24)


def _weekday_starts(hourly: Ints) -> dict[str, int]:
    """The hour at which each period begins."""

    def peak(*starts: int) -> tuple[int, int]:
        start = max(starts, key=lambda hour: hourly[hour : hour + _PEAK_HOURS].sum())
        first, middle, last = hourly[start : start + _PEAK_HOURS]
        is_late, is_over = (
            first < _SHOULDER * min(middle, last),
            last < _SHOULDER * min(first, middle),
        )
        return start + int(is_late), start + _PEAK_HOURS - int(is_over)

    edges = 0, *peak(6, 7), *peak(15, 16, 14, 17)
    starts = dict(zip(("early", "am_peak", "midday", "pm_peak", "evening"), edges, strict=True))
    return starts | _night(hourly, "night", starts["evening"] + 1)


def _weekend_starts(hourly: Ints, kind: str) -> dict[str, int]:
    return {kind: 0} | _night(hourly, f"{kind}_night", 18)


def _night(hourly: Ints, name: str, earliest: int) -> dict[str, int]:
    """A long thin tail gets its own period, or it would water down the headways before it."""
    if not hourly.any():
        return {}
    usual = np.flatnonzero(hourly >= _THIN * np.median(hourly[hourly > 0]))
    start = min(max(int(usual[-1]) + 1, earliest), 23)
    return {name: start} if np.flatnonzero(hourly)[-1] - start >= 2 else {}
