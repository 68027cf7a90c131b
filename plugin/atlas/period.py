"""The one period that an atlas prints."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..results.run import Results, Row
from ..results.year import period_title
from ..text import tr


@dataclass(frozen=True)
class PeriodResults(Results):
    """Results with the rows of one period."""

    period: str | None

    def rows(self, plan: str, table: str) -> Iterator[Row]:
        rows = super().rows(plan, table)
        return (row for row in rows if row.get("period") == self.period)

    @property
    def service(self) -> str:
        if self.period is None:
            return tr("Service of {}, {}.").format(self.summary["date"], self.summary["window"])
        own = next(one for one in self.summary["periods"] if one["name"] == self.period)
        name = period_title(self.period)
        return tr("Period: {}, {}, as on {}.").format(name, own["window"], own["date"])
