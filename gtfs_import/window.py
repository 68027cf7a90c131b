"""The days and hours that a study covers. Standard library only, so that --help stays quick."""

import datetime as dt
import re
from dataclasses import dataclass

from ..common.errors import InputError

HOUR = 3600
NOON, DAY = 12 * HOUR, 24 * HOUR

_CLOCK = r"\s*([0-9]{1,2})(?::([0-5][0-9])(?::([0-5][0-9]))?)?\s*(?:([ap])\.?m\.?)?\s*"


@dataclass(frozen=True)
class Window:
    """From `start` up to but not including `end`, in seconds after the midnight that opens the day.

    A window that crosses midnight ends after 86,400.
    """

    start: int
    end: int

    def __post_init__(self) -> None:
        if not 0 <= self.start < DAY or not 0 < self.end - self.start <= DAY:
            raise InputError(
                f"The window {self} must start before 24:00 and last more than no time "
                "and at most 24 hours."
            )

    @classmethod
    def parse(cls, text: str) -> "Window":
        """Read `07:00-09:00` or `7-9am`. Both `23:00-01:00` and `23:00-25:00` cross midnight."""
        match = re.fullmatch(f"{_CLOCK}(?:[-–]|to){_CLOCK}", text.lower())
        if not match or _is_unclear(match):
            raise InputError(f"The window {text!r} is not in the form 07:00-09:00 or 7-9am.")
        start, end = _seconds(*match.groups()[:4]), _seconds(*match.groups()[4:])
        # In `4-6pm` and `9am-5`, the bare hour is the one that makes the shorter window.
        if match[8] and not match[4] and 1 <= int(match[1]) <= 12:
            start = (end - ((end - start) % NOON or NOON)) % DAY
        elif match[4] and not match[8] and 1 <= int(match[5]) <= 12:
            end = start + ((end - start) % NOON or NOON)
        return cls(start, end + DAY if end < start < DAY else end)

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR

    def overlaps(self, other: "Window") -> bool:
        return self.start < other.end and other.start < self.end

    def __str__(self) -> str:
        wraps = DAY < self.end < self.start + DAY
        return f"{_clock(self.start)}-{_clock(self.end - DAY if wraps else self.end)}"


def _is_unclear(match: re.Match[str]) -> bool:
    """Whether the hours are ambiguous, as `4-6` is, or impossible, as `14pm` is."""
    halves = [int(match[hour]) for hour in (1, 5) if match[hour + 3]]
    return max(halves) > 12 if halves else not (match[2] and match[6])


def _seconds(hour: str, minute: str | None, second: str | None, half: str | None) -> int:
    clock = int(hour) * HOUR + int(minute or 0) * 60 + int(second or 0)
    return clock % NOON + NOON * (half == "p") if half else clock


def _clock(seconds: int) -> str:
    clock = f"{seconds // HOUR:02}:{seconds // 60 % 60:02}"
    return f"{clock}:{seconds % 60:02}" if seconds % 60 else clock


MORNING_PEAK = Window(7 * HOUR, 9 * HOUR)

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONDAY_TO_FRIDAY = (0, 1, 2, 3, 4)


@dataclass(frozen=True)
class DayType:
    """Dates with much the same service. Days of the week count from 0 for Monday.

    Attributes:
        kind: `weekday` for working days, or the name of a day of rest, such as `sunday`.
        variant: empty for the usual timetable of that kind, or else such as `jun_aug` or `friday`.
        workdays: the days of the week that are not days of rest.
        weekdays: the days of the week on which it usually runs.
        dates: its own, as `datetime.date.toordinal` numbers. Of the `other_dates`, each has
            service of another type.
        part_time: the feed and id of each route that misses many of its dates.
    """

    kind: str
    variant: str = ""
    workdays: tuple[int, ...] = MONDAY_TO_FRIDAY
    weekdays: tuple[int, ...] = ()
    dates: tuple[int, ...] = ()
    other_dates: tuple[int, ...] = ()
    part_time: frozenset[tuple[int, str]] = frozenset()

    @property
    def weekdays_of_kind(self) -> tuple[int, ...]:
        return self.workdays if self.kind == "weekday" else (WEEKDAYS.index(self.kind),)


@dataclass(frozen=True)
class Period:
    """A window of one date, which stands for that window on `days_per_year` days like it."""

    name: str
    date: dt.date
    window: Window
    days_per_year: float
    off_peak: bool = False
    like: DayType | None = None

    @property
    def days(self) -> DayType:
        return self.like or DayType(kind_of(self.date.weekday()))

    @property
    def day_type(self) -> str:
        return self.days.kind

    @property
    def usual_name(self) -> str:
        """The name of these hours in the usual timetable: `midday` for `midday_jun_aug`."""
        return self.name.removesuffix(f"_{self.days.variant}")

    @property
    def hours_per_year(self) -> float:
        return self.days_per_year * self.window.hours


@dataclass(frozen=True)
class PeriodRequest:
    """A period as a user defines it. `day` is a date, or a type of day or the name of one."""

    name: str
    day: dt.date | str | None = None
    window: Window | None = None
    days_per_year: float | None = None
    off_peak: bool = False


def kind_of(weekday: int, workdays: tuple[int, ...] = MONDAY_TO_FRIDAY) -> str:
    """The `DayType.kind` of a day of the week."""
    return "weekday" if weekday in workdays else WEEKDAYS[weekday]
