"""Prints an atlas to one PDF, whole or not at all."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

from qgis.core import Qgis, QgsFeedback, QgsLayoutExporter, QgsPrintLayout

from ..errors import Cancelled, Problem
from ..text import tr


def export_pdf(layout: QgsPrintLayout, path: Path, feedback: QgsFeedback) -> None:
    """Main thread only, as with QGIS's own export of a layout."""
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.forceVectorOutput = True
    failed = tr("{} could not be written. Is it open in another program?").format(path)
    try:
        with TemporaryDirectory(dir=path.parent) as scratch:
            unfinished = Path(scratch) / "atlas.pdf"
            result, cause = QgsLayoutExporter.exportToPdf(
                layout.atlas(), str(unfinished), settings, feedback
            )
            if feedback.isCanceled():
                raise Cancelled
            if result != QgsLayoutExporter.ExportResult.Success:
                raise Problem(failed, cause)
            unfinished.replace(path)
    except OSError as error:
        raise Problem(failed, str(error)) from None
