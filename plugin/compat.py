"""Everything that differs between QGIS 3.22 with Qt 5 and QGIS 4 with Qt 6."""

from __future__ import annotations

from functools import cache
from typing import Any

from qgis.core import Qgis, QgsLayoutItemLabel, QgsTask, QgsTextFormat
from qgis.gui import QgsMessageLogViewer
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtWidgets import QPlainTextEdit


def quiet_task_flags() -> QgsTask.Flags:
    """Flags for a task whose end QGIS does not announce. `Silent` came in QGIS 3.26."""
    flags = QgsTask.Flag.CanCancel
    return flags | QgsTask.Flag.Silent if hasattr(QgsTask.Flag, "Silent") else flags


@cache
def log_reads_html() -> bool:
    """Whether the log reads text as HTML. Patch releases of QGIS differ, so this tries it."""
    viewer = QgsMessageLogViewer()
    viewer.logMessage("<b>", "", Qgis.MessageLevel.Info)
    return "<b>" not in viewer.findChild(QPlainTextEdit).toPlainText()


def plain_value(attribute: Any) -> Any:
    """An attribute's value, with None in place of the null QVariant that Qt 5 gives."""
    return None if isinstance(attribute, QVariant) else attribute


def set_label_format(label: QgsLayoutItemLabel, text_format: QgsTextFormat) -> None:
    if Qgis.QGIS_VERSION_INT >= 32400:
        label.setTextFormat(text_format)
    else:
        label.setFont(text_format.toQFont())
        label.setFontColor(text_format.color())
