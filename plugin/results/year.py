"""The periods of a run, and the time that its totals are for."""

from __future__ import annotations

from dataclasses import dataclass

from ..text import tr
from .run import Row

# Of a plan's or a class's figures, those that add up over the hours.
TOTALS = ("trips", "boardings", "revenue", "operating_cost", "profit", "surplus_change")


@dataclass(frozen=True)
class Year:
    """A run of one window is a year of one hour, so that its totals stay hourly.

    Attributes:
        periods: the hours a year of each, by name. Empty unless there are several.
    """

    is_annual: bool
    hours: float
    periods: dict[str, float]
    off_peak: set[str]
    busiest: str | None

    @classmethod
    def of(cls, summary: Row) -> Year:
        if "year" not in summary["plans"]["today"]:
            return cls(False, 1.0, {}, set(), None)
        listed = summary["periods"]
        hours = {one["name"]: one["days_per_year"] * _hours_in(one["window"]) for one in listed}
        if len(listed) == 1:
            return cls(True, sum(hours.values()), {}, set(), None)
        off_peak = {one["name"] for one in listed if one["off_peak"]}
        # The summary's own date and window are the busiest period's.
        names = {(one["date"], one["window"]): one["name"] for one in listed}
        busiest = names[summary["date"], summary["window"]]
        return cls(True, sum(hours.values()), hours, off_peak, busiest)

    @property
    def per(self) -> str:
        return tr("a year") if self.is_annual else tr("an hour")

    def total(self, figures: Row, key: str) -> float | None:
        value: float | None = figures.get(key)
        return value * self.hours if value is not None and key in TOTALS else value

    def over_rows(self, rows: list[Row], column: str) -> float:
        """Add up an hourly column of a layer."""
        return float(
            sum(self.periods.get(row.get("period", ""), self.hours) * row[column] for row in rows)
        )


HOURLY = Year(False, 1.0, {}, set(), None)


def period_title(name: str) -> str:
    """`am_peak` is shown as AM peak."""
    words = " ".join(word.upper() if word in ("am", "pm") else word for word in name.split("_"))
    return words[:1].upper() + words[1:]


def _hours_in(window: str) -> float:
    start, end = (
        sum(int(part) / 60**place for place, part in enumerate(clock.split(":")))
        for clock in window.split("-")
    )
    return float((end - start) % 24 or 24)
