"""A small box for one number of a route."""

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QLineEdit

from ..errors import Problem
from ..session import Session
from ..study import numerals
from ..study.kinds import Number
from ..text import tooltip, tr


class NumberEdit(QLineEdit):
    """A box whose `typed` gives a number, one of the setting's words, or None if emptied.

    With a `separator`, it may also give a list of them.
    """

    typed = pyqtSignal(object)
    entered = pyqtSignal()

    def __init__(
        self, session: Session, setting: Number, least: float, separator: str = ""
    ) -> None:
        super().__init__()
        self._separator = separator
        self._session, self._setting, self._least, self._shown = session, setting, least, ""
        self.setAccessibleName(setting.label)
        self.setToolTip(tooltip(setting.help))
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 6) + 10)
        self.editingFinished.connect(lambda: session.attempt(self._commit))

    def show_value(self, text: str, is_edited: bool) -> None:
        """Show a value, unless the user is typing in the box."""
        if text != self.text() and not (self.hasFocus() and self.isModified()):
            was_selected = self.hasSelectedText()
            self.setText(text)
            if was_selected:
                self.selectAll()
        self._shown = text
        self.setStyleSheet("QLineEdit { font-weight: bold; }" if is_edited else "")

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.entered.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Send Undo and Redo to the plan, unless there is typing in the box to undo."""
        editor, keys = self._session.editor, QKeySequence.StandardKey
        if event.matches(keys.Undo) and not self.isModified():
            editor.undo()
        elif event.matches(keys.Redo) and not self.isModified():
            editor.redo()
        else:
            super().keyPressEvent(event)

    def _commit(self) -> None:
        text = self.text()
        if text == self._shown:
            return
        self.setText(self._shown)
        parts = text.split(self._separator) if self._separator else [text]
        values = [numerals.parse(self._setting, part) for part in parts]
        if any(isinstance(value, float) and value < self._least for value in values):
            least = numerals.show(self._setting, self._least)
            raise Problem(tr("{}: the least is {}.").format(self._setting.label, least))
        self.typed.emit(values if values[1:] else values[0])
