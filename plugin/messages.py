"""Messages for the user in QGIS's message bar, with their details in the log."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Callable

from qgis.core import Qgis, QgsMessageLog
from qgis.gui import QgisInterface, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QPushButton

from .compat import log_reads_html
from .errors import Problem
from .text import escaped, tr

TITLE = "Fareline"
UNTIL_DISMISSED, BRIEFLY = 0, 8


def log(text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Info) -> None:
    QgsMessageLog.logMessage(escaped(text) if log_reads_html() else text, TITLE, level, False)


class Messages:
    """Shows one message at a time, so that an old error never stands beside a new result."""

    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._item: QgsMessageBarItem | None = None

    def success(self, text: str) -> None:
        self._show(text, Qgis.MessageLevel.Success, BRIEFLY)

    def info(self, text: str) -> None:
        self._show(text, Qgis.MessageLevel.Info, BRIEFLY)

    def warning(self, text: str) -> None:
        self._show(text, Qgis.MessageLevel.Warning, UNTIL_DISMISSED)

    def problem(self, problem: Problem) -> None:
        report = f"{problem.message}\n{problem.details}".strip()
        log(report, Qgis.MessageLevel.Critical)
        item = self._show(problem.message, Qgis.MessageLevel.Critical, UNTIL_DISMISSED)
        if problem.details:
            _add_button(item, tr("Copy report"), lambda: QApplication.clipboard().setText(report))
            _add_button(item, tr("Show log"), self._iface.openMessageLog)

    def written(self, text: str, path: Path, warnings: Sequence[str] = ()) -> None:
        level = Qgis.MessageLevel.Warning if warnings else Qgis.MessageLevel.Success
        item = self._show(" ".join([text, *warnings]), level, UNTIL_DISMISSED)
        _add_button(item, tr("Open"), lambda: self.open(path))

    def open(self, path: Path) -> None:
        """Show a file or folder in the program that the desktop has for it."""
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
            self.warning(tr("No program here opens {}.").format(path))

    def clear(self) -> None:
        if self._item is not None and not sip.isdeleted(self._item):
            self._iface.messageBar().popWidget(self._item)
        self._item = None

    def _show(self, text: str, level: Qgis.MessageLevel, seconds: int) -> QgsMessageBarItem:
        self.clear()
        self._item = QgsMessageBarItem(TITLE, escaped(text), level, seconds)
        self._iface.messageBar().pushItem(self._item)
        return self._item


def _add_button(item: QgsMessageBarItem, text: str, action: Callable[[], object]) -> None:
    button = QPushButton(text)
    button.clicked.connect(lambda: action())
    item.layout().addWidget(button)
