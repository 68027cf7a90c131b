"""The hours of the day that a study covers. Standard library only, so that --help stays quick."""

import re
from dataclasses import dataclass

from ..common.errors import InputError

HOUR = 3600
DAY = 24 * HOUR

_CLOCK = r"\s*([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?\s*"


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
        """Read `07:00-09:00`. Both `23:00-01:00` and `23:00-25:00` cross midnight."""
        match = re.fullmatch(f"{_CLOCK}[-–]{_CLOCK}", text)
        if not match:
            raise InputError(f"The window {text!r} is not in the form 07:00-09:00.")
        parts = [int(part or 0) for part in match.groups()]
        start, end = (h * HOUR + m * 60 + s for h, m, s in (parts[:3], parts[3:]))
        return cls(start, end + DAY if end < start < DAY else end)

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR

    def __str__(self) -> str:
        wraps = DAY < self.end < self.start + DAY
        return f"{_clock(self.start)}-{_clock(self.end - DAY if wraps else self.end)}"


def _clock(seconds: int) -> str:
    clock = f"{seconds // HOUR:02}:{seconds // 60 % 60:02}"
    return f"{clock}:{seconds % 60:02}" if seconds % 60 else clock


MORNING_PEAK = Window(7 * HOUR, 9 * HOUR)
