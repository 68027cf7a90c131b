"""The periods of a study: one window, those that the user defines, or a whole week's."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from ...common.arrays import Ints
from ...common.errors import InputError
from ...schema.labels import days_in_words
from ...schema.notices import Notice
from ..window import HOUR, MORNING_PEAK, Period, PeriodRequest, Window
from . import Schedule
from .typical_day import day_name, hourly_departures, typical_date, usual_window
from .year import Year

Requests = Literal["week"] | Sequence[PeriodRequest] | None

# The longest that a peak lasts.
_PEAK_HOURS = 3
# An hour at either end of those, with under this share of the others' departures, is not peak.
_SHOULDER = 0.75
# An hour at the edge of a day with under this share of its usual departures is night service.
_THIN = 0.3
# Three hours or more at the start or the end of a weekend day are a period of their own, if they
# have under these shares of the departures of a daytime hour.
_EARLY, _EVENING = 0.5, 0.8


def choose_periods(
    schedules: Sequence[Schedule],
    date: dt.date | None,
    window: Window | None,
    requests: Requests,
    warnings: list[str],
) -> tuple[list[Period], dict[str, str]]:
    """The periods, and what was chosen for the user, keyed by setting, each as a sentence."""
    assumed: dict[str, str] = {}
    year = Year(schedules, date or typical_date(schedules))
    if date is None:
        date = (year.usual_date("weekday") if requests == "week" else None) or year.date
        year = year if date == year.date else Year(schedules, date)
        kind = "weekday" if date.weekday() in year.workdays else "day"
        said = f"The day is {day_name(date)}, a typical busy {kind} of the timetable."
        assumed["date"] = Notice(said, "date")
    if requests == "week":
        periods = _week(schedules, year)
        warnings += (Notice(said, "periods") for said in year.cautions())
        return periods, assumed | {"periods": _year_in_words(year, periods)}
    if requests:
        return _requested(schedules, year, requests), assumed
    if window is None:
        window = usual_window(schedules, date)
        busiest = f"the busiest two hours, as a feed has no departures in {MORNING_PEAK}"
        why = "the usual morning peak" if window == MORNING_PEAK else busiest
        assumed["window"] = Notice(f"The window is {window}, {why}.", "window")
    return _requested(schedules, year, [PeriodRequest("window", date, window)]), assumed


def _requested(
    schedules: Sequence[Schedule], year: Year, requests: Sequence[PeriodRequest]
) -> list[Period]:
    periods = []
    for request in requests:
        date = year.like(request.day)
        window = request.window or usual_window(schedules, date)
        like, per_year = year.all_of_kind(date, request.day)
        per_year = request.days_per_year or per_year
        periods.append(Period(request.name, date, window, per_year, request.off_peak, like))
    return periods


def _week(schedules: Sequence[Schedule], year: Year) -> list[Period]:
    by_clock = sum((hourly_departures(schedules, date, 0) for date, *_ in year.types), np.zeros(24))
    # A service day begins at the quietest hour of the early morning.
    day_start = min((4, 3, 5, 2), key=lambda hour: np.sum(np.take(by_clock, [hour - 1, hour])))
    periods, usual_starts = [], dict[str, dict[str, int]]()
    for date, like, per_year in year.types:
        hourly = np.append(np.zeros(day_start, int), hourly_departures(schedules, date, day_start))
        kind = like.kind
        starts = _weekday_starts(hourly) if kind == "weekday" else _weekend_starts(hourly, kind)
        # A name means the same hours in every timetable, though only some may have a night.
        usual = usual_starts.setdefault(kind, starts)
        nights = {
            name: at
            for name, at in starts.items()
            if name.endswith("night") and at > max(usual.values())
        }
        starts = usual | {name: at for name, at in nights.items() if name not in usual}
        for (name, start), (_, end) in pairwise([*starts.items(), ("", len(hourly))]):
            if len(served := start + np.flatnonzero(hourly[start:end])):
                first = min(int(served[0]), 23)
                window = Window(first * HOUR, (int(served[-1]) + 1) * HOUR)
                own_name, off_peak = f"{name}_{like.variant}".rstrip("_"), not name.endswith("peak")
                periods.append(Period(own_name, date, window, per_year, off_peak, like))
    if not periods:
        raise InputError(f"There is no service in the week of {day_name(year.date)}.", "date")
    return periods


def _year_in_words(year: Year, periods: Sequence[Period]) -> str:
    days = {one.days: one.days_per_year for one in periods}
    counts = ", ".join(
        f"{n:.0f} {days_in_words(like.kind, like.variant)}" for like, n in days.items()
    )
    first, last = map(dt.date.fromordinal, year.covered[[0, -1]])
    how = "follows" if year.is_whole else "is extended from"
    return (
        f"The year {how} the calendar of {first} to {last}, in {len(periods)} periods. "
        f"It has as much service as {counts}."
    )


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
