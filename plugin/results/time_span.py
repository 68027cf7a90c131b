"""The periods of a run, and the time that its totals are for."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...schema.annual import annual_plan, period_hours
from ...schema.labels import PER
from ...schema.summary import PlanFigures, Summary
from ..text import capitalised, tr
from .reading import Row


@dataclass(frozen=True)
class TimeSpan:
    """The time that a run's totals are shown for: a year, or by default one hour.

    Attributes:
        periods: the hours a year of each period, by name. It is empty unless there are several.
    """

    is_annual: bool = False
    hours: float = 1.0
    periods: dict[str, float] = field(default_factory=dict)
    off_peak: frozenset[str] = frozenset()
    busiest: str | None = None

    @classmethod
    def of(cls, summary: Summary) -> TimeSpan:
        hours = period_hours(summary)
        if len(hours) < 2:
            return cls(bool(hours), sum(hours.values()) or 1.0)
        periods = summary["periods"]
        off_peak = frozenset(one["name"] for one in periods if one["off_peak"])
        # The summary's own date and window are the busiest period's.
        by_time = {(one["date"], one["window"]): one["name"] for one in periods}
        busiest = by_time[summary["date"] or "", summary["window"] or ""]
        return cls(True, sum(hours.values()), hours, off_peak, busiest)

    @property
    def per(self) -> str:
        return tr(PER["year" if self.is_annual else "hour"])

    def totals(self, figures: PlanFigures) -> Row:
        """A plan's hourly figures, scaled to this span."""
        return dict(annual_plan(figures, self.hours))

    def column_total(self, rows: list[Row], column: str) -> float:
        """The sum of an hourly column of a layer, over this span."""
        hours = (self.periods.get(row.get("period", ""), self.hours) for row in rows)
        return float(sum(weight * row[column] for weight, row in zip(hours, rows)))


def period_title(name: str) -> str:
    """A period's name as it is shown: `am_peak` becomes AM peak."""
    words = (word.upper() if word in ("am", "pm") else word for word in name.split("_"))
    return capitalised(" ".join(words))
