"""Everything that differs between QGIS 3.22 with Qt 5 and QGIS 4 with Qt 6."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsLayoutItemLabel, QgsTask, QgsTextFormat, QgsVectorLayer
from qgis.PyQt.QtCore import QVariant

from .text import escaped


def quiet_task_flags() -> QgsTask.Flags:
    """The panel says how a task ended, so QGIS need not (`Silent` came in 3.26)."""
    flags = QgsTask.Flag.CanCancel
    return flags | QgsTask.Flag.Silent if hasattr(QgsTask.Flag, "Silent") else flags


def for_the_log(text: str) -> str:
    """The log read messages as HTML before 3.40.6 and 3.42.2, and now escapes them itself."""
    version = Qgis.QGIS_VERSION_INT
    return text if 34006 <= version < 34100 or version >= 34202 else escaped(text)


def plain_value(attribute: Any) -> Any:
    """Qt 5 gives a missing attribute as a null QVariant, and Qt 6 as None."""
    return None if isinstance(attribute, QVariant) else attribute


def set_label_format(label: QgsLayoutItemLabel, text_format: QgsTextFormat) -> None:
    if Qgis.QGIS_VERSION_INT >= 32400:
        label.setTextFormat(text_format)
    else:
        label.setFont(text_format.toQFont())
        label.setFontColor(text_format.color())


def stored_styles(layer: QgsVectorLayer) -> dict[str, str]:
    """The QML of each style that the layer's GeoPackage holds for it, by name."""
    related, ids, names, *_ = layer.listStylesInDatabase()
    return {names[i]: layer.getStyleFromDatabase(ids[i])[0] for i in range(related)}
