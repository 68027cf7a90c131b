"""Small widgets that the pages are built from."""

from __future__ import annotations

from typing import Callable

from qgis.gui import QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..text import tooltip

# Both colours are set, so that they read under a dark theme too.
CAUTION = "QLabel { background: #fff3cd; color: #4d3b00; padding: 4px; border-radius: 3px; }"
ALARM = "QLabel { background: #ffd9d4; color: #6b1106; padding: 4px; border-radius: 3px; }"


class Note(QLabel):
    """Wrapped plain text, which takes no room while it is empty."""

    def __init__(self, text: str = "", style: str = "") -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setStyleSheet(style)
        # A long path must not widen the dock.
        self.setMinimumWidth(50)
        if not text:
            self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class Page(QgsScrollArea):
    """A column of widgets that scrolls on a small screen."""

    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        content = QWidget()
        self.column = QVBoxLayout(content)
        self.column.setContentsMargins(6, 6, 6, 6)
        self.column.addStretch()
        self.setWidget(content)
        self.add(*widgets)

    def add(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self.column.insertWidget(self.column.count() - 1, widget)


def button(text: str, help_text: str, action: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tooltip(help_text))
    made.setAutoDefault(False)
    made.pressed.connect(finish_typing)
    made.clicked.connect(lambda: action())
    return made


def browse_button(help_text: str, action: Callable[[], object]) -> QToolButton:
    made = QToolButton()
    made.setText("…")
    made.setToolTip(help_text)
    made.setAccessibleName(help_text)
    made.clicked.connect(lambda: action())
    return made


def row(*widgets: QWidget) -> QWidget:
    """Side by side. Labels keep to their own width."""
    made = QWidget()
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget, 0 if type(widget) is QLabel else 1)
    return made


def bullets(sentences: list[str]) -> str:
    return "\n".join(f"• {sentence}" for sentence in sentences)


def finish_typing() -> None:
    """A field is taken when it loses the focus, which a click on a button does not always cause."""
    editor = QApplication.focusWidget()
    if isinstance(editor, (QLineEdit, QComboBox, QAbstractSpinBox)):
        editor.clearFocus()
