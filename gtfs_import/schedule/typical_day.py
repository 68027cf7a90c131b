"""Chooses the day and the window where the user has not, and explains an empty choice."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...common.errors import InputError
from ...schema.notices import Notice
from ..window import DAY, HOUR, MORNING_PEAK, WEEKDAYS, Window
from . import Schedule
from .calendars import weekday_of

# A day is busy if it has this share of the departures of the fifth busiest day.
_BUSY = 0.7
# Tuesday to Thursday are the least likely to be special.
_MIDWEEK = (1, 2, 3)


def typical_date(schedules: Sequence[Schedule]) -> dt.date:
    """A weekday on which every feed runs, with the median service of the busy weekdays."""
    daily = [schedule.daily_departures() for schedule in schedules]
    totals = pd.concat(daily, axis="columns", join="inner").sum(axis="columns").sort_index()
    if totals.empty:
        spans = "; ".join(map(_days_covered, schedules))
        problem = "The feeds have no day in common" if len(daily) > 1 else "There is no service"
        raise InputError(f"{problem}: {spans}.")
    weekdays = totals[weekday_of(totals.index.to_numpy()) < 5]
    totals = totals if weekdays.empty else weekdays
    # Measuring against the fifth busiest day ignores a few days of overlapping calendars.
    busy = totals[totals >= _BUSY * totals.nlargest(min(5, len(totals) // 2 + 1)).iloc[-1]]
    midweek = busy[np.isin(weekday_of(busy.index.to_numpy()), _MIDWEEK)]
    busy = busy if midweek.empty else midweek
    days = busy.index[busy == busy.quantile(0.5, interpolation="higher")].to_numpy()
    return dt.date.fromordinal(days[np.argmin(abs(weekday_of(days) - _MIDWEEK[1]))])


def usual_window(schedules: Sequence[Schedule], date: dt.date) -> Window:
    """The morning peak if the feeds run then, or else the busiest two hours."""
    if all(len(schedule.departures(date, MORNING_PEAK)) for schedule in schedules):
        return MORNING_PEAK
    hourly = np.array([hourly_departures([schedule], date) for schedule in schedules])
    two_hourly = hourly[:, :-1] + hourly[:, 1:]
    feeds_running = (two_hourly > 0).sum(axis=0)
    if feeds_running[MORNING_PEAK.start // HOUR] == feeds_running.max():
        return MORNING_PEAK
    hour = int(np.argmax(two_hourly.sum(axis=0) * (feeds_running == feeds_running.max())))
    return Window(hour * HOUR, (hour + 2) * HOUR)


def why_empty(schedule: Schedule, date: dt.date, window: Window) -> Notice:
    """A sentence that names hours or days with service, for a window with none."""
    name, hourly = schedule.feed.name, hourly_departures([schedule], date)
    days = schedule.daily_departures().index.to_numpy()
    if date.toordinal() in days and hourly.any():
        edges = np.flatnonzero(np.diff(np.r_[0, hourly > 0, 0])).reshape(-1, 2) * HOUR
        hours = ", ".join(str(Window(start, end)) for start, end in edges.tolist())
        said = f"{name} has no departures in {window} on {date}; that day it has some in {hours}."
        return Notice(said, "window", "date")
    advice = f", for example on {day_name(typical_date([schedule]))}" if len(days) else ""
    return Notice(
        f"There is no service on {day_name(date)} in {window}: {_days_covered(schedule)}{advice}.",
        "date",
    )


def day_name(date: dt.date) -> str:
    return f"{WEEKDAYS[date.weekday()].title()} {date}"


def _days_covered(schedule: Schedule) -> str:
    days = schedule.daily_departures().index
    if days.empty:
        return f"the calendars of {schedule.feed.name} give its trips no day to run on"
    first, last = map(dt.date.fromordinal, (days[0], days[-1]))
    return f"{schedule.feed.name} runs between {first} and {last}"


def hourly_departures(schedules: Sequence[Schedule], date: dt.date, first_hour: int = 0) -> Ints:
    """The departures in each of the 24 hours from `first_hour` of the date."""
    day = Window(first_hour * HOUR, first_hour * HOUR + DAY)
    seconds = np.concatenate([one.departures(date, day)["seconds"] for one in schedules])
    return np.bincount(seconds.astype(int) // HOUR - first_hour, minlength=24)
