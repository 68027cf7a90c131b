"""A folder of results or of a sweep, as docs/outputs.md describes them."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ...schema.annual import annual_plan, period_hours
from ...schema.labels import PER
from ...schema.notices import Notice
from ...schema.summary import FORMAT, PlanFigures, Summary
from ..compat import plain_value
from ..errors import Problem
from ..runtime.engine import notices_in
from ..text import capitalised, tr

# Earlier versions put a copy of the optimisation's report, by this name, beside a what-if.
INHERITED_REPORT = "optimisation-report.html"
Row = dict[str, Any]


@dataclass(frozen=True)
class ResultsFolder:
    """A run's folder, with its `summary.json` read and checked."""

    folder: Path
    summary: Summary

    @classmethod
    def open(cls, folder: Path) -> ResultsFolder:
        try:
            summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
            readable = summary["format"] == FORMAT and "today" in summary["plans"]
            for plan in [*summary["plans"], summary.get("recommended") or "today"]:
                _check_plan(folder, plan)
        except (OSError, ValueError, KeyError, TypeError) as error:
            message = tr("{} holds no Fareline results.").format(folder)
            raise Problem(message, repr(error)) from None
        if not readable:
            raise Problem(tr("{} was written by another version of Fareline.").format(folder))
        return cls(folder, summary)

    @property
    def plans(self) -> dict[str, PlanFigures]:
        return self.summary["plans"]

    @property
    def main_plan(self) -> str:
        """The plan that the run was made for."""
        found = [name for name, plan in self.plans.items() if "search" in plan]
        return self.summary.get("recommended") or [*found, list(self.plans)[-1]][0]

    @property
    def is_review(self) -> bool:
        return self.summary.get("command") == "review"

    @property
    def study(self) -> Path:
        return self.folder / "study.toml"

    @property
    def report(self) -> Path:
        own = self.folder / "report.html"
        return own if own.is_file() else self.folder / INHERITED_REPORT

    @property
    def has_maps(self) -> bool:
        """Whether there are GeoPackages, which the results of a network file lack."""
        return self.geopackage("today").is_file()

    def geopackage(self, plan: str) -> Path:
        return self.folder / f"{plan}.gpkg"

    def plan_table(self, plan: str) -> Path:
        return self.folder / f"{plan}.plan.csv"

    def rows(self, plan: str, table: str) -> Iterator[Row]:
        return rows_of(open_layer(self.geopackage(plan), table), QgsFeatureRequest())


def _check_plan(folder: Path, plan: str) -> None:
    """Refuse a plan whose files could lead QGIS to write outside the folder.

    QGIS writes to a GeoPackage as it opens it, and the folder may have come from anyone.
    """
    if not re.fullmatch(r"[\w-]+", plan):
        raise ValueError(f"{plan!r} is not the name of a plan")
    geopackage, *logs = (folder / f"{plan}.gpkg{end}" for end in ("", "-wal", "-shm", "-journal"))
    for file in (geopackage, *logs):
        if file.is_symlink():
            raise Problem(tr("{} is a link. Put the file itself in its place.").format(file))
    # A journal can name a file for SQLite to delete.
    if logs[-1].exists():
        raise Problem(tr("{} has an unfinished edit, in {}.").format(geopackage, logs[-1].name))
    if geopackage.exists():
        with geopackage.open("rb") as content:
            # GDAL goes by content, and some of its formats tell it to open other files.
            if content.read(16) != b"SQLite format 3\0":
                raise Problem(tr("{} is damaged. Run the study again.").format(geopackage))


def layer_source(geopackage: Path, table: str) -> str:
    return f"{geopackage}|layername={table}"


def rows_of(layer: QgsVectorLayer, request: QgsFeatureRequest) -> Iterator[Row]:
    """Each feature's attributes, with its shape under `geometry`."""
    names = layer.fields().names()
    for feature in layer.getFeatures(request):
        values = map(plain_value, feature.attributes())
        yield {**dict(zip(names, values)), "geometry": feature.geometry()}


def open_layer(geopackage: Path, table: str, title: str = "") -> QgsVectorLayer:
    """Open a table of a GeoPackage, without its style."""
    options = QgsVectorLayer.LayerOptions(False)
    # To filter one layer QGIS changes the file's journal, which would break every other reader.
    source = f"{layer_source(geopackage, table)}|option:IMMUTABLE=YES"
    # A layer's id comes from its first name, and styles tell by ids which layers share the map.
    layer = QgsVectorLayer(source, table, "ogr", options)
    layer.setName(title or table)
    if not layer.isValid():
        raise Problem(tr("The layer {} of {} cannot be opened.").format(table, geopackage))
    return layer


@dataclass(frozen=True)
class SweepFolder:
    """A sweep's folder: the `rows` of `sweep.csv` as text, and its assumptions and warnings."""

    folder: Path
    rows: list[dict[str, str]]
    notes: list[Notice]

    @classmethod
    def open(cls, folder: Path) -> SweepFolder:
        with (folder / "sweep.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        about = json.loads((folder / "sweep.json").read_text(encoding="utf-8"))
        return cls(folder, rows, notices_in(about, "assumed", "warnings"))

    @property
    def table(self) -> Path:
        return self.folder / "sweep.csv"

    @property
    def chart(self) -> Path:
        return self.folder / "sweep.png"


def converged(row: dict[str, str]) -> bool:
    return row["converged"].lower() in ("true", "1")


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
