"""The one period that an atlas prints."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from qgis.core import QgsExpressionContext, QgsExpressionContextUtils, QgsProject

from ..results.layers import ROLE
from ..results.run import Results, Row
from ..text import tr

VARIABLE = "fareline_period"


def shown_period(project: QgsProject, results: Results) -> str | None:
    """That of Fareline's layers, or else the busiest. None if the results have just one."""
    periods = results.summary.get("periods", [])
    if len(periods) < 2:
        return None
    names = [period["name"] for period in periods]
    for layer in project.mapLayers().values():
        if layer.customProperty(ROLE) == "frequency":
            scopes = QgsExpressionContextUtils.globalProjectLayerScopes(layer)
            if (chosen := QgsExpressionContext(scopes).variable(VARIABLE)) in names:
                return str(chosen)
    # The summary's own date and window are the busiest period's.
    busiest = results.summary["date"], results.summary["window"]
    return str(next(one["name"] for one in periods if (one["date"], one["window"]) == busiest))


@dataclass(frozen=True)
class PeriodResults(Results):
    """Results with the rows of one period."""

    period: str | None

    def rows(self, plan: str, table: str, route_id: str | None = None) -> Iterator[Row]:
        rows = super().rows(plan, table, route_id)
        return (row for row in rows if row.get("period") == self.period)

    @property
    def service(self) -> str:
        if self.period is None:
            return tr("Service of {}, {}.").format(self.summary["date"], self.summary["window"])
        own = next(one for one in self.summary["periods"] if one["name"] == self.period)
        name = self.period.replace("_", " ")
        return tr("Period: {}, {}, as on {}.").format(name, own["window"], own["date"])
