"""The dates that a study's periods stand for, laid out as a small calendar."""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple

from .summary import DayTypeRecord

# For the types of day in turn. They differ in greyscale too.
COLOURS = (
    "#3468e8",
    "#f2a224",
    "#1f7a5a",
    "#e8474c",
    "#9fc3f5",
    "#8f52e3",
    "#f7d9a0",
    "#7fd1b9",
    "#555555",
)


class Month(NamedTuple):
    """One row of the calendar. Each day has its type's colour, or None if it has no service."""

    name: str
    days: list[str | None]


def colour_of(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def months_of(day_types: list[DayTypeRecord]) -> list[Month]:
    """Every month from the first date to the last. Days of the week line up, from a Monday."""
    colours = {
        dt.date.fromisoformat(date): colour_of(number)
        for number, day_type in reversed(list(enumerate(day_types)))
        for date in day_type["dates"]
    }
    months, first = [], min(colours, default=dt.date.max).replace(day=1)
    while colours and first <= max(colours):
        days = [first + dt.timedelta(n - first.weekday()) for n in range(37)]
        own = [colours.get(day) if day.month == first.month else None for day in days]
        months.append(Month(f"{first:%b %Y}", own))
        first = (first + dt.timedelta(31)).replace(day=1)
    return months
