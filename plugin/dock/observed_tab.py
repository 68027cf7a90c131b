"""A scenario's forecast beside what was counted after the change."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHeaderView, QTableWidgetItem

from ...schema.summary import PlaceRiders
from ..forms.parts import Note, Page, ReadOnlyTable, RefreshOnSignal, bullets, figure_cell
from ..results import figures
from ..results.chart import BLUE, VERMILION, Chart, Series
from ..results.shown import Shown
from ..text import tr
from .chart_view import ChartView

PLACES_CHARTED = 20


class ObservedTab(Page):
    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self.shown = shown
        self.findings, self.chart, self.table = Note(), ChartView(lines_high=11), ReadOnlyTable()
        self.table.setColumnCount(4)
        self.table.setMinimumHeight(12 * self.fontMetrics().height())
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.add(self.findings, self.chart, self.table)
        RefreshOnSignal(self, self._refresh, shown.changed)

    def _refresh(self) -> None:
        test = self.shown.results.summary.get("observed") if self.shown.results else None
        if not test:
            return
        self.findings.say(bullets(test["findings"]))
        places = [one for one in test["places"] if one["by"] == test["by"]]
        self.chart.draw(_chart([one for one in places if one["before"]][:PLACES_CHARTED]))
        titles = [tr("Riders an hour"), tr("Before"), tr("Forecast"), tr("Observed")]
        self.table.setHorizontalHeaderLabels(titles)
        self.table.setRowCount(len(places))
        for row, one in enumerate(places):
            self.table.setItem(row, 0, QTableWidgetItem(one["place"]))
            for column, riders in enumerate((one["before"], one["forecast"], one["observed"]), 1):
                self.table.setItem(row, column, figure_cell(figures.amount(riders)))


def _chart(places: list[PlaceRiders]) -> Chart:
    """A step for each place, the busiest first."""

    def series(name: str, riders: list[float], colour: str) -> Series:
        changes = [100 * (own / one["before"] - 1) for own, one in zip(riders, places)]
        return Series(name, list(enumerate([*changes, *changes[-1:]])), colour)

    forecast = series(tr("Forecast"), [one["forecast"] for one in places], BLUE)
    observed = series(tr("Observed"), [one["observed"] for one in places], VERMILION)
    names = [(number + 0.5, one["place"]) for number, one in enumerate(places)]
    return Chart(tr("Change, %"), "", [forecast, observed], places=names)
