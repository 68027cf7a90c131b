"""The report, files for other tools, and the route atlas."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QLabel

from .. import jobs
from ..forms.parts import Note, Page, button, call_now_and_on, row
from ..forms.section import Box
from ..results.layers import crs_text
from ..runtime.engine import CommandOutcome
from ..session import Session
from ..study.catalogue import EXPORT_FORMATS
from ..study.rewording import in_dock_words
from ..text import tr
from .atlas_box import AtlasBox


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
