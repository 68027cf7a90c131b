"""What to aim for, and the search as it goes."""

from __future__ import annotations

from itertools import cycle

from qgis.gui import QgsFileWidget

from ..forms.parts import Page
from ..forms.section import Section
from ..results import folders
from ..results.chart import BLUE, GREEN, PURPLE, VERMILION, Chart, Point, Series
from ..results.wording import plan_name
from ..runtime.progress import Progress
from ..session import Session
from ..study.catalogue import GROUPS, OBJECTIVES
from ..text import tooltip, tr
from .chart_view import ChartView
from .sweep import SweepBox


class RunPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        study, feed = session.study, session.feed
        self.curve = ChartView(lines_high=10)
        self.curve.setToolTip(
            tooltip(tr("The gain over today, an hour, of each plan that is tried."))
        )
        self._points: dict[str, list[Point]] = {}
        self._title = ""
        self.sweep = SweepBox(session)
        search = Section(GROUPS["search"], study, feed, folded=True)
        search.add(tr("Results folder"), _results_folder())
        self.add(self.curve, Section(GROUPS["goal"], study, feed))
        self.add(Section(GROUPS["rounding"], study, feed), self.sweep, search)
        session.runner.busy_changed.connect(self._start_afresh)
        session.runner.progressed.connect(self._extend_curve)

    def _start_afresh(self) -> None:
        if self.session.runner.busy:
            self._points = {}
            self._title = tr("{} gain").format(
                OBJECTIVES[self.session.study.get("objective", "profit")]
            )
            self.curve.draw(None)

    def _extend_curve(self, progress: Progress) -> None:
        if progress.plan is None or progress.objective is None:
            return
        step = sum(map(len, self._points.values()))
        self._points.setdefault(progress.plan, []).append((step, progress.objective))
        coloured = zip(self._points.items(), cycle((GREEN, VERMILION, BLUE, PURPLE)))
        series = [Series(plan_name(plan), points, colour) for (plan, points), colour in coloured]
        self.curve.draw(Chart(self._title, tr("steps"), series))


def _results_folder() -> QgsFileWidget:
    widget = QgsFileWidget()
    widget.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
    widget.setToolTip(tooltip(tr("Each run gets a new folder in here.")))
    widget.lineEdit().setPlaceholderText(tr("beside the project"))
    widget.setFilePath(folders.chosen_root())
    widget.fileChanged.connect(folders.choose_root)
    return widget
