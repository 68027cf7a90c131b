"""Opening and saving studies and results."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QToolBar

from ..forms import dialogs
from ..forms.parts import finish_typing
from ..results.folders import results_root
from ..session import Session
from ..text import tr
from .engine_setup import EngineDialog


class Toolbar(QToolBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.setIconSize(session.iface.iconSize(True))
        self._add("mActionFileNew.svg", tr("New study"), session.new_study)
        self._add("mActionFileOpen.svg", tr("Open study…"), self._open_study)
        self._add("mActionFileSave.svg", tr("Save study…"), self._save_study)
        self.addSeparator()
        self._add("mActionAddGroup.svg", tr("Open results…"), self._open_results)
        self.addSeparator()
        self._add("mActionOptions.svg", tr("Engine…"), self._open_engine)

    def _add(self, icon: str, text: str, action: Callable[[], None]) -> None:
        added = self.addAction(QgsApplication.getThemeIcon(icon), text)
        added.triggered.connect(lambda: self.session.attempt(action))

    def _open_study(self) -> None:
        file = dialogs.open_file(self, tr("Study"), "*.toml")
        if file:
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
        folder = dialogs.choose_folder(self, tr("Open results"), results_root())
        if folder:
            self.session.open_results(folder)

    def _open_engine(self) -> None:
        EngineDialog(self, self.session).open()
