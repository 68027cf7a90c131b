"""The report, files for other tools, and the route atlas."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QLabel

from .. import jobs
from ..forms.parts import Page, button, row
from ..forms.section import Box
from ..results.projection import crs_text
from ..runtime.engine import Outcome
from ..session import Session
from ..study.catalogue import EXPORT_FORMATS
from ..text import tr
from .atlas_box import AtlasBox


class ExportTab(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, session.shown
        self.report = button(
            tr("Open report"),
            tr("The review of the optimisation. It does not cover a later what-if."),
            self._open_report,
        )
        folder = button(tr("Open folder"), tr("All the files of this run."), self._open_folder)
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
        self.crs.setToolTip(tr("The CRS of exported GeoPackages and shapefiles."))
        self.buttons = {
            key: button(title, tr("Write every plan in this format."), partial(self._export, key))
            for key, title in EXPORT_FORMATS.items()
        }
        files, buttons = Box(tr("Files")), list(self.buttons.values())
        files.form.addRow(row(QLabel(tr("CRS")), self.crs))
        files.form.addRow(row(*buttons[:2]))
        files.form.addRow(row(*buttons[2:]))
        self.atlas = AtlasBox(session)
        self.add(row(self.report, folder), files, self.atlas)
        self.shown.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        if results := self.shown.results:
            self.report.setEnabled(results.report.is_file())
            self.atlas.setEnabled(results.has_maps)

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

    def _note_exported(self, outcome: Outcome) -> None:
        done = tr("Exported to {}.").format(outcome.folder.name)
        self.session.messages.written(done, outcome.folder, outcome.warnings)
