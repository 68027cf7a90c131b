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
from ..window import DAY_TYPES, HOUR, MORNING_PEAK, Period, PeriodRequest, Window, day_type_of
from . import Schedule
from .calendars import weekday_of
from .typical_day import day_name, hourly_departures, typical_date, usual_window

Requests = Literal["week"] | Sequence[PeriodRequest] | None

_WEEKS_PER_YEAR = 365 / 7
# The longest that a peak lasts.
_PEAK_HOURS = 3
# An hour at either end of those, with under this share of the others' departures, is not peak.
_SHOULDER = 0.75
# An hour at the edge of a day with under this share of its usual departures is night service.
_THIN = 0.3
# Three hours or more at the start or the end of a weekend day are a period of their own, if they
# have under these shares of the departures of a daytime hour.
_EARLY, _EVENING = 0.5, 0.8
# A day with under this share of the departures of the same day in nearby weeks is a holiday.
_HOLIDAY = 0.8
_MOST_HOLIDAYS_A_YEAR = 12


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
    """The calendar around one date: a typical day of each type, and how many a year has."""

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
        """The days a year with this date's service. A named day, such as `monday`, is weekly."""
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
        each = min(365 / max(len(span), 182), _MOST_HOLIDAYS_A_YEAR / max(len(found), 1))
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
    by_clock = sum(hourly_departures(schedules, date, 0) for date in dates.values())
    # A service day begins at the quietest hour of the early morning.
    day_start = min((4, 3, 5, 2), key=lambda hour: np.sum(np.take(by_clock, [hour - 1, hour])))
    periods = []
    for kind, date in dates.items():
        hourly = np.concatenate(
            [np.zeros(day_start, int), hourly_departures(schedules, date, day_start)]
        )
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


def _weekday_starts(hourly: Ints) -> dict[str, int]:
    """The hour at which each period begins."""

    def peak(*starts: int) -> tuple[int, int]:
        start = max(starts, key=lambda hour: hourly[hour : hour + _PEAK_HOURS].sum())
        first, middle, last = hourly[start : start + _PEAK_HOURS]
        starts_late = first < _SHOULDER * min(middle, last)
        ends_early = last < _SHOULDER * min(first, middle)
        return start + int(starts_late), start + _PEAK_HOURS - int(ends_early)

    edges = 0, *peak(6, 7), *peak(15, 16, 14, 17)
    starts = dict(zip(("early", "am_peak", "midday", "pm_peak", "evening"), edges, strict=True))
    return starts | _night(hourly, "night", starts["evening"] + 1)


def _weekend_starts(hourly: Ints, kind: str) -> dict[str, int]:
    """The day, and any early morning, evening and night in which service is clearly thinner."""
    night = _night(hourly, f"{kind}_night", 18)
    daytime, served = np.median(hourly[10:17]), np.flatnonzero(hourly)
    if not daytime:
        return {kind: 0} | night
    begins = int(np.argmax(hourly >= _EARLY * daytime))
    steps_down = max(int(np.flatnonzero(hourly >= _EVENING * daytime)[-1]) + 1, 17)
    ends = min([int(served[-1]) + 1, *night.values()])
    starts = {f"{kind}_early": 0, kind: begins} if begins - served[0] >= 3 else {kind: 0}
    if ends - steps_down >= 3 and steps_down < 24:
        starts[f"{kind}_evening"] = steps_down
    return starts | night


def _night(hourly: Ints, name: str, earliest: int) -> dict[str, int]:
    """The start of a night period, if the day ends in a long spell of sparse service.

    Left in the period before it, that spell would lengthen the period's headways.
    """
    if not hourly.any():
        return {}
    usual = np.flatnonzero(hourly >= _THIN * np.median(hourly[hourly > 0]))
    start = min(max(int(usual[-1]) + 1, earliest), 23)
    return {name: start} if np.flatnonzero(hourly)[-1] - start >= 2 else {}
