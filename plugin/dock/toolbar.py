"""Opening and saving studies and results."""

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsApplication
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QAction, QToolBar

from ..forms import dialogs
from ..forms.parts import call_now_and_on, finish_typing
from ..results.folders import results_root
from ..session import Session
from ..text import tr
from .engine_setup import EngineDialog


class Toolbar(QToolBar):
    def __init__(self, session: Session, tool: QgsMapTool) -> None:
        super().__init__()
        self.session, self._tool = session, tool
        self.setIconSize(session.iface.iconSize(True))
        self._add("mActionFileNew.svg", tr("New study"), session.new_study)
        self._add("mActionFileOpen.svg", tr("Open study…"), self._open_study)
        self._add("mActionFileSave.svg", tr("Save study…"), self._save_study)
        self.addSeparator()
        self._add("mActionAddGroup.svg", tr("Open results…"), self._open_results)
        self.addSeparator()
        pick = tr("Click routes and stops")
        self.pick = self._add("mActionSelect.svg", pick, self.activate_route_tool)
        self.pick.setCheckable(True)
        tool.setAction(self.pick)
        self.undo = self._add("mActionUndo.svg", tr("Undo the edit"), session.editor.undo)
        self.redo = self._add("mActionRedo.svg", tr("Redo the edit"), session.editor.redo)
        for action, keys in ((self.undo, "Undo"), (self.redo, "Redo")):
            action.setShortcuts(getattr(QKeySequence.StandardKey, keys))
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.addSeparator()
        self._add("mActionOptions.svg", tr("Engine…"), self._open_engine)
        call_now_and_on(self._refresh, session.shown.changed)

    def activate_route_tool(self) -> None:
        self.session.iface.mapCanvas().setMapTool(self._tool)
        self.pick.setChecked(True)

    def _refresh(self) -> None:
        plan = self.session.editor.plan
        self.pick.setEnabled(self.session.shown.tables is not None)
        self.undo.setEnabled(bool(plan and plan.undo_stack))
        self.redo.setEnabled(bool(plan and plan.redo_stack))

    def _add(self, icon: str, text: str, action: Callable[[], None]) -> QAction:
        added = self.addAction(QgsApplication.getThemeIcon(icon), text)
        added.triggered.connect(lambda: self.session.attempt(action))
        return added

    def _open_study(self) -> None:
        if file := dialogs.open_file(self, tr("Study"), "*.toml"):
            self.session.open(file)

    def _save_study(self) -> None:
        finish_typing()
        draft = self.session.study.draft()
        file = dialogs.save_file(self, tr("Save the study"), "study.toml")
        if file and self.session.runner.is_free():
            self.session.runner.start(tr("Saving"), partial(draft.write, file), self._note_saved)

    def _note_saved(self, file: Path) -> None:
        self.session.messages.success(tr("Saved {}.").format(file.name))

    def _open_results(self) -> None:
        if folder := dialogs.choose_folder(self, tr("Open results"), results_root()):
            self.session.open_results(folder)

    def _open_engine(self) -> None:
        EngineDialog(self, self.session).open()
