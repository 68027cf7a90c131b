"""The maps of change, drawn against any other plan in place of today."""

from __future__ import annotations

import json
import re

from qgis.core import QgsFeature, QgsVectorLayer

from ..text import tr
from .plans import EditedPlan, ListedPlan, ListedRun
from .reading import Row
from .routes import direction_key
from .tables import Tables

# A route that the other plan lacks counts as this many per cent more.
NEW_SERVICE = 100.0
# In a stored style, the filters of the class round zero and of the zones that had no trips.
NEAR_ZERO = re.compile(r">= -([\d.]+) AND .+ < \1(?![\d.])")
NO_TRIPS = 'NOT coalesce("trips_today" > 0'


def extract(tables: Tables) -> Row:
    """The figures that are needed to map another plan against this one, ready for JSON."""
    return {
        "frequencies": {_key(row): row["frequency"] for row in tables.rows("routes")},
        "zone_trips": {str(row["zone_id"]): row["trips"] for row in tables.rows("zones")},
    }


class Baseline:
    """The plan that the maps of change compare with, in place of today."""

    def __init__(self, plan: ListedPlan) -> None:
        self.plan = plan
        tables = Tables(plan.run.results.geopackage(plan.key))
        self._routes, self._zone_rows = tables.rows("routes"), tables.rows("zones")
        self._own = plan.answer if isinstance(plan, EditedPlan) else extract(tables)

    def fill(self, layer: QgsVectorLayer, shown: ListedPlan, tables: Tables, name: str) -> None:
        """Put `routes` or `zones` in a layer in memory, with this plan in the place of today."""
        rows, columns = tables.rows(name), layer.fields().names()
        for row in rows:
            # Today's other figures would be read as this plan's.
            row.update({column: None for column in row if column.endswith("_today")})
        features = []
        for row in self._zones(shown, rows) if name == "zones" else self._service(shown, rows):
            features.append(QgsFeature(layer.fields()))
            features[-1].setGeometry(row["geometry"])
            features[-1].setAttributes([row.get(column) for column in columns])
        layer.dataProvider().truncate()
        layer.dataProvider().addFeatures(features)

    def _service(self, shown: ListedPlan, rows: list[Row]) -> list[Row]:
        """Rows of `routes` against the baseline. Its busiest period stands in for any it lacks."""
        span, frequencies = self.plan.run.span, self._own["frequencies"]
        compared = []
        for period in shown.run.span.periods or [None]:
            match = period if period in span.periods else span.busiest
            before = {direction_key(row): row for row in self._routes if row.get("period") == match}
            now = {direction_key(row): row for row in rows if row.get("period") == period}
            for key in {**now, **before}:
                old = frequencies.get(_key(before[key]), 0) if key in before else 0
                row = now.get(key) or _closed(before[key], period)
                new = row["frequency"]
                change = 100 * (new / old - 1) if old else NEW_SERVICE if new else 0
                compared.append({**row, "frequency_today": old, "frequency_change": change})
        return compared

    def _zones(self, shown: ListedPlan, rows: list[Row]) -> list[Row]:
        """Rows of `zones` against the baseline. Zones of two runs must match in id and name."""
        same = {(row["zone_id"], row["zone_name"]) for row in self._zone_rows}
        trips = self._own["zone_trips"] if covers_same_time(shown.run, self.plan.run) else {}
        return [
            {**row, "trips_today": trips.get(str(row["zone_id"]))}
            for row in rows
            if (row["zone_id"], row["zone_name"]) in same
        ]


def covers_same_time(one: ListedRun, other: ListedRun) -> bool:
    times = [
        (run.span.is_annual, list(run.span.periods) or run.results.summary.get("window"))
        for run in (one, other)
    ]
    return times[0] == times[1]


def reword(layer: QgsVectorLayer, baseline: str) -> None:
    """Name the baseline in a layer's title, and relabel the two classes that mention today."""
    layer.setMapTipTemplate("")
    layer.setName(tr("{}, against {}").format(layer.name(), baseline))
    for rule in layer.renderer().rootRule().descendants():
        if near_zero := NEAR_ZERO.search(rule.filterExpression()):
            rule.setLabel(tr("Within {:g}% either way").format(float(near_zero[1])))
        elif NO_TRIPS in rule.filterExpression():
            rule.setLabel(tr("No trips"))


def _key(row: Row) -> str:
    return json.dumps([row.get("period"), *direction_key(row)])


def _closed(row: Row, period: str | None) -> Row:
    """A route's names and line, with no service and none of the figures of the plan that has it."""
    names = {key: value for key, value in row.items() if not isinstance(value, float)}
    return {**names, "period": period, "frequency": 0}
