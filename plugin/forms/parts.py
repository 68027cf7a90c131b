"""Small widgets that the pages are built from."""

from collections.abc import Iterable
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.gui import QgsScrollArea
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..text import tooltip

CAUTION = "QLabel { background: #fff3cd; color: #4d3b00; padding: 4px; border-radius: 3px; }"
ALARM = "QLabel { background: #ffd9d4; color: #6b1106; padding: 4px; border-radius: 3px; }"
DARK_STYLES = {
    CAUTION: "QLabel { background: #4a3f1a; color: #ffe9a8; padding: 4px; border-radius: 3px; }",
    ALARM: "QLabel { background: #5c2620; color: #ffd9d4; padding: 4px; border-radius: 3px; }",
}
# Some themes pick out a row in colours that are hard to read figures in.
CHOSEN, ON_CHOSEN = "#2b6ca8", "#ffffff"
BOLD = "QLabel { font-weight: bold; }"
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Note(QLabel):
    """Wrapped plain text, which takes no room while it is empty."""

    def __init__(self, text: str = "", style: str = "") -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setStyleSheet(DARK_STYLES.get(style, style) if is_dark() else style)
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
        self.column = stack(content, margins=(6, 6, 6, 6))
        self.column.addStretch()
        self.setWidget(content)
        self.add(*widgets)

    def add(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self.column.insertWidget(self.column.count() - 1, widget)


class ReadOnlyTable(QTableWidget):
    """A compact table that cannot be edited."""

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setAlternatingRowColors(True)
        self.setStyleSheet(
            f"QTableView::item:selected {{ background: {CHOSEN}; color: {ON_CHOSEN}; }}"
        )
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)


def figure_cell(text: str) -> QTableWidgetItem:
    cell = QTableWidgetItem(text)
    cell.setTextAlignment(RIGHT)
    return cell


def is_dark() -> bool:
    """Whether the theme is dark. The palette does not show that of QGIS's own dark themes."""
    by_system = QApplication.palette().window().color().lightness() < 128
    return bool(by_system or QgsApplication.themeName() not in ("", "default"))


def empty(layout: QLayout) -> None:
    while layout.count():
        widget = layout.takeAt(0).widget()
        widget.hide()
        widget.deleteLater()


def button(text: str, help_text: str, action: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tooltip(help_text))
    made.setAutoDefault(False)
    made.pressed.connect(finish_typing)
    made.clicked.connect(lambda: action())
    return made


def tool_button(text: str, help_text: str) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setToolTip(help_text)
    made.setAccessibleName(help_text)
    return made


def row(*widgets: QWidget) -> QWidget:
    """A widget with these side by side. Labels keep to their own width."""
    made = QWidget()
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget, 0 if type(widget) is QLabel else 1)
    return made


def stack(
    parent: QWidget, *widgets: QWidget, margins: tuple[int, ...] = (), spacing: int = -1
) -> QVBoxLayout:
    """Lay widgets out in `parent` from the top down. `margins` are left, top, right and bottom."""
    layout = QVBoxLayout(parent)
    layout.setSpacing(spacing)
    if margins:
        layout.setContentsMargins(*margins)
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def call_now_and_on(refresh: Callable[[], None], *signals: Any) -> None:
    """Call `refresh` now, and again after each of these signals."""
    for signal in signals:
        signal.connect(refresh)
    refresh()


def bullets(sentences: Iterable[str]) -> str:
    return "\n".join(f"• {sentence}" for sentence in sentences)


def finish_typing() -> None:
    """Commit the field being typed in, which a click on a button does not always do."""
    editor = QApplication.focusWidget()
    if isinstance(editor, (QLineEdit, QComboBox, QAbstractSpinBox)):
        editor.clearFocus()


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
