"""The report, files for other tools, and the route atlas."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsFeedback, QgsPrintLayout, QgsProject
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QLabel, QProgressDialog, QWidget

from .. import jobs
from ..atlas.layout import add_atlas, export_pdf
from ..atlas.pages import write_pages
from ..errors import Cancelled
from ..forms import dialogs
from ..forms.parts import Note, Page, button, call_now_and_on, row
from ..forms.section import Box
from ..results.layers import crs_text
from ..results.reading import ResultsFolder
from ..runtime.engine import CommandOutcome
from ..session import Session
from ..study.catalogue import EXPORT_FORMATS
from ..study.rewording import in_dock_words
from ..text import tr

MADE_FROM = "fareline/plan"


class ExportTab(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        about = tr("The run's report. It does not cover plans that you have edited.")
        self.report = button(tr("Open report"), about, self._open_report)
        folder = button(tr("Open folder"), tr("All the files of this run."), self._open_folder)
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
        self.crs.setToolTip(tr("The CRS of exported GeoPackages and shapefiles."))
        self.buttons = {
            key: button(title, tr("Write every plan in this format."), partial(self._export, key))
            for key, title in EXPORT_FORMATS.items()
        }
        files = self.files = Box(tr("Files"))
        buttons = list(self.buttons.values())
        files.form.addRow(row(QLabel(tr("CRS")), self.crs))
        files.form.addRow(row(*buttons[:2]))
        files.form.addRow(row(*buttons[2:]))
        self.atlas = AtlasBox(session)
        unsaved = tr("An edited plan has no files of its own until it is saved as a run.")
        self.unsaved = Note(unsaved)
        about = tr("Write this plan's layers, plan table and study to a new folder.")
        self.save = button(tr("Save as a run"), about, partial(session.attempt, self._save))
        self.add(self.unsaved, self.save, row(self.report, folder), files, self.atlas)
        call_now_and_on(self._refresh, self.shown.changed)

    def _refresh(self) -> None:
        is_edited = self.session.editor.plan is not None
        self.unsaved.setVisible(is_edited)
        self.save.setVisible(is_edited)
        self.files.setEnabled(not is_edited)
        if results := self.shown.results:
            self.report.setEnabled(results.report.is_file())
            self.atlas.setEnabled(results.has_maps and not is_edited)

    def _save(self) -> None:
        if plan := self.session.editor.plan:
            self.session.save_as_run(plan)

    def _open_report(self) -> None:
        if self.shown.results:
            self.session.messages.open(self.shown.results.report)

    def _open_folder(self) -> None:
        if self.shown.results:
            self.session.messages.open(self.shown.results.folder)

    def _export(self, kind: str) -> None:
        if self.shown.results:
            job = partial(jobs.export, self.shown.results, kind, crs_text(self.crs.crs()))
            self.session.runner.run(tr("Exporting"), job, self._note_exported)

    def _note_exported(self, outcome: CommandOutcome) -> None:
        done = tr("Exported to {}.").format(outcome.folder.name)
        self.session.messages.written(done, outcome.folder, [*map(in_dock_words, outcome.warnings)])


class AtlasBox(Box):
    def __init__(self, session: Session) -> None:
        super().__init__(tr("Atlas: a page for each route"))
        self.session = session
        about = tr("Open the atlas of this plan as a QGIS print layout.")
        self.design = button(tr("Open layout"), about, lambda: self._with_atlas(self._design))
        self.print = button(tr("Save as PDF…"), tr("Print the atlas of this plan."), self._save)
        self.form.addRow(row(self.design, self.print))

    def _with_atlas(self, use: Callable[[QgsPrintLayout], None]) -> None:
        """Call `use` with the plan's layout. It is made only once, so the user's changes stay."""
        results, plan = self.session.shown.results, self.session.shown.plan
        if results is None or not self.session.runner.is_free():
            return
        period = self.session.shown.period
        layout = _existing(results, plan, period)
        if layout is not None:
            self.session.attempt(partial(use, layout))
        else:
            work = partial(write_pages, results, plan, period)
            add = partial(_added, results, plan, period)
            self.session.runner.start(tr("Making the atlas"), work, lambda pages: use(add(pages)))

    def _design(self, layout: QgsPrintLayout) -> None:
        self.session.iface.openLayoutDesigner(layout).setAtlasPreviewEnabled(True)

    def _save(self) -> None:
        name = f"{self.session.shown.plan}-atlas.pdf"
        if path := dialogs.save_file(self, tr("Save the atlas"), name):
            self._with_atlas(partial(self._print, path))

    def _print(self, path: Path, layout: QgsPrintLayout) -> None:
        dialog = _Printing(layout, self)
        try:
            dialog.show()
            QApplication.processEvents()
            export_pdf(layout, path, dialog.feedback)
            self.session.messages.written(tr("Saved {}.").format(path.name), path)
        except Cancelled:
            self.session.messages.info(tr("Cancelled."))
        finally:
            dialog.hide()
            dialog.deleteLater()


class _Printing(QProgressDialog):
    """A progress dialog that keeps QGIS responsive between pages, which print on the main thread.

    The dialog is modal because the layout and its layers must not go away meanwhile.
    """

    def __init__(self, layout: QgsPrintLayout, parent: QWidget) -> None:
        super().__init__(tr("Printing the atlas"), tr("Cancel"), 0, 0, parent)
        self.setWindowTitle(tr("Printing the atlas"))
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        self.setMinimumDuration(0)
        self.setMinimumWidth(360)
        self._atlas = layout.atlas()
        self.feedback = QgsFeedback()
        self.canceled.connect(self.feedback.cancel)
        self.feedback.progressChanged.connect(self._turn_page)

    def _turn_page(self) -> None:
        printed, pages = self._atlas.currentFeatureNumber(), self._atlas.count()
        if not self.wasCanceled():
            self.setLabelText(tr("Page {} of {}").format(printed + 1, pages))
            self.setMaximum(pages)
            self.setValue(printed)
            QApplication.processEvents()


def _existing(results: ResultsFolder, plan: str, period: str | None) -> QgsPrintLayout | None:
    for layout in QgsProject.instance().layoutManager().printLayouts():
        whole = layout.atlas().coverageLayer() is not None
        if whole and layout.customProperty(MADE_FROM) == _source(results, plan, period):
            return layout
    return None


def _added(results: ResultsFolder, plan: str, period: str | None, pages: Path) -> QgsPrintLayout:
    layout = add_atlas(QgsProject.instance(), results, plan, period, pages)
    layout.setCustomProperty(MADE_FROM, _source(results, plan, period))
    return layout


def _source(results: ResultsFolder, plan: str, period: str | None) -> str:
    return f"{results.geopackage(plan)}{period or ''}"
