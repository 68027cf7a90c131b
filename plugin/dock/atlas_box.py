"""Makes the route atlas of the plan that is shown, to edit or to print."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsFeedback, QgsPrintLayout, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QProgressDialog, QWidget

from ..atlas.layout import add_atlas, export_pdf
from ..atlas.pages import write_pages
from ..errors import Cancelled
from ..forms import dialogs
from ..forms.parts import button, row
from ..forms.section import Box
from ..results.reading import ResultsFolder
from ..session import Session
from ..text import tr

MADE_FROM = "fareline/plan"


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
