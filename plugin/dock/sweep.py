"""Runs a sweep, and shows its chart and table."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QPainter, QPaintEvent, QPixmap
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)

from .. import jobs
from ..errors import Problem
from ..forms.parts import ALARM, CAUTION, Note, Page, bullets, button, figure_cell, stack
from ..forms.section import Section
from ..results import figures
from ..results.folders import results_root
from ..results.reading import SweepFolder, converged
from ..results.wording import figure_name, plan_name
from ..session import Session
from ..study.catalogue import BY_KEY, GROUPS
from ..study.kinds import Choice, Group, Number
from ..study.rewording import in_dock_words
from ..text import tooltip, tr

COLUMNS = ("profit", "revenue", "operating_cost", "trips", "fleet", "average_fare")
# Any study key can be swept. These are the ones that the dock offers.
SWEEPABLE = (
    *("cost_per_hour", "cost_per_km", "fare_elasticity", "service_elasticity"),
    *("theta", "value_of_time", "max_fare"),
    *("distance_cap", "max_subsidy", "max_fleet", "min_trips", "capacity", "demand_scale"),
    *("ridership", "max_sections", "max_fare_rise"),
)


def _option(key: str) -> str:
    setting = BY_KEY[key]
    is_share = isinstance(setting, Number) and setting.percent
    return tr("{} (0.1 is 10%)").format(setting.label) if is_share else setting.label


_ANY_KEY, *_OTHERS = GROUPS["sweep"].settings
_OPTIONS: dict[str | None, str] = {None: tr("choose one")}
_OPTIONS.update((key, _option(key)) for key in SWEEPABLE)
OVER = Choice(_ANY_KEY.key, _ANY_KEY.label, _ANY_KEY.help, _OPTIONS)
SWEEP = Group(GROUPS["sweep"].title, (OVER, *_OTHERS))


class SweepBox(Section):
    def __init__(self, session: Session) -> None:
        super().__init__(SWEEP, session.study, session.feed, folded=True)
        self.session = session
        about = tr("A sweep that was cancelled goes on from where it stopped.")
        self.start = button(tr("Run sweep"), about, partial(session.attempt, self._start))
        self.add("", self.start)

    def _start(self) -> None:
        draft = self.session.study.draft()
        if not {"over", "values"} <= set(draft.settings):
            raise Problem(tr("Choose a setting to sweep, and give its values."))
        job = partial(jobs.sweep, draft, results_root())
        self.session.runner.run(tr("Sweeping"), job, lambda found: SweepDialog(self, found).show())


class SweepDialog(QDialog):
    def __init__(self, parent: SweepBox, sweep: SweepFolder) -> None:
        super().__init__(parent)
        key = sweep.rows[0]["setting"]
        setting = OVER.options.get(key, key)
        self.setWindowTitle(tr("Sweep: {}").format(setting))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.table, self.chart = _table(sweep, setting), _Picture(QPixmap(str(sweep.chart)))
        tabs = QTabWidget()
        tabs.addTab(self.chart, tr("Chart"))
        tabs.addTab(self.table, tr("Table"))
        if sweep.notes:
            notes = Page(Note(bullets(map(in_dock_words, sweep.notes)), CAUTION))
            tabs.addTab(notes, tr("Assumptions and warnings ({})").format(len(sweep.notes)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        show = partial(parent.session.messages.open, sweep.folder)
        folder = button(tr("Open folder"), tr("It holds sweep.csv and sweep.png."), show)
        buttons.addButton(folder, QDialogButtonBox.ButtonRole.ActionRole)
        unsettled = tr("Some points did not converge or have no plan. The table says which.")
        alarm = Note("" if all(map(converged, sweep.rows)) else unsettled, ALARM)
        stack(self, alarm, tabs, buttons)
        self.resize(780, 660)


class _Picture(QWidget):
    def __init__(self, pixmap: QPixmap) -> None:
        super().__init__()
        self.pixmap = pixmap

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        fitted = self.pixmap.scaled(
            QSize(self.size() * ratio),
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        fitted.setDevicePixelRatio(ratio)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.GlobalColor.white)
            painter.drawPixmap(int((self.width() - fitted.width() / ratio) / 2), 0, fitted)


def _table(sweep: SweepFolder, setting: str) -> QTableWidget:
    headings = [setting, tr("Plan"), *map(figure_name, COLUMNS), tr("Note")]
    table = QTableWidget(len(sweep.rows), len(headings))
    table.setHorizontalHeaderLabels(headings)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setAlternatingRowColors(True)
    table.verticalHeader().hide()
    for index, row in enumerate(sweep.rows):
        numbers = (figures.total(key, float(row[key]) if row[key] else None) for key in COLUMNS)
        note = row["note"] or ("" if converged(row) else tr("Did not converge."))
        for column, text in enumerate([row["value"], plan_name(row["plan"]), *numbers, note]):
            cell = figure_cell(text) if 2 <= column < len(headings) - 1 else QTableWidgetItem(text)
            cell.setToolTip(tooltip(note) if note else "")
            table.setItem(index, column, cell)
    table.resizeColumnsToContents()
    table.horizontalHeader().setStretchLastSection(True)
    return table
