"""Prints an atlas to one PDF, whole or not at all."""

from __future__ import annotations

import secrets
from contextlib import suppress
from pathlib import Path

from qgis.core import Qgis, QgsFeedback, QgsLayoutExporter, QgsPrintLayout

from ..errors import Cancelled, Problem
from ..text import tr


def export_pdf(layout: QgsPrintLayout, path: Path, feedback: QgsFeedback) -> None:
    """Print the atlas to `path`. Call it on the main thread, as QGIS does."""
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.forceVectorOutput = True
    failed = tr(
        "{} could not be written. Is it open in another program, or is its folder read-only?"
    ).format(path)
    # Not `tempfile`. On Windows it retries for hours in a folder that is denied, and a file made
    # in one of its folders stays closed to colleagues.
    unfinished = path.with_name(f"unfinished-{secrets.token_hex(8)}.pdf")
    try:
        unfinished.touch(exist_ok=False)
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
    finally:
        with suppress(OSError):
            unfinished.unlink()
