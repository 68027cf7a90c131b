"""Lets a hidden widget put off its work, so that an edit redraws only what is seen."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtCore import QEvent, QObject
from qgis.PyQt.QtWidgets import QWidget


class RefreshOnSignal(QObject):
    """Calls `refresh` after any of `signals`: at once, or when the widget is next shown."""

    def __init__(self, widget: QWidget, refresh: Callable[[], None], *signals: Any) -> None:
        super().__init__(widget)
        self._widget, self._refresh, self._is_stale = widget, refresh, True
        widget.installEventFilter(self)
        for signal in signals:
            signal.connect(self._note_change)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show and self._is_stale:
            self._is_stale = False
            self._refresh()
        return False

    def _note_change(self) -> None:
        self._is_stale = not self._widget.isVisible()
        if not self._is_stale:
            self._refresh()
