"""Offers to set up the engine, or to use an interpreter that already has it."""

import os
from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QWidget

from ..errors import Problem
from ..forms import dialogs
from ..forms.parts import CAUTION, Note, button, call_now_and_on, row, stack
from ..runtime.installation import VARIABLE, Installation, State, name_interpreter
from ..runtime.installers import Interpreter, probe
from ..runtime.setup import NoPython
from ..session import Session
from ..text import tr

OFFERS = {
    State.MISSING: tr(
        "Fareline needs its engine. Setting it up downloads Python packages into your QGIS "
        "profile, once. It takes a few minutes and about 1 GB, and leaves QGIS as it is."
    ),
    State.OUTDATED: tr("Fareline has been upgraded. Set up its engine again to match."),
}
DOWNLOAD = tr("Download a Python")
ABOUT_DOWNLOAD = tr(
    "Fetch the program uv, let it download a Python into your QGIS profile, and set up the engine "
    "with that. Nothing else on the computer changes."
)


class EngineBanner(QWidget):
    """A banner that offers to set up the engine, and is hidden once it is ready."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.runner = session.runner
        self.offer = Note(style=CAUTION)
        self.set_up = button(tr("Set up engine"), OFFERS[State.MISSING], self.runner.set_up)
        self.download = button(DOWNLOAD, ABOUT_DOWNLOAD, partial(self.runner.set_up, True))
        about = tr("Download a Python, or use one that already has the engine.")
        other = button(tr("Other ways…"), about, lambda: EngineDialog(self, session).open())
        stack(self, self.offer, row(self.set_up, other), self.download, margins=(6, 0, 6, 4))
        self.download.hide()
        self.runner.failed.connect(self._offer_download)
        call_now_and_on(self._refresh, self.runner.engine_changed, self.runner.busy_changed)

    def _offer_download(self, problem: Problem) -> None:
        self.download.setVisible(isinstance(problem, NoPython))

    def _refresh(self) -> None:
        offer = OFFERS.get(Installation.current().state, "")
        self.offer.say(offer)
        self.setEnabled(not self.runner.busy)
        if self.parent() is not None or not offer:
            self.setVisible(bool(offer))


class EngineDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Fareline's engine"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.session = session
        choices = row(
            button(tr("Set up a private engine"), tr("Build it afresh."), self._use_private),
            button(DOWNLOAD, ABOUT_DOWNLOAD, partial(self._use_private, True)),
            button(tr("Use another Python…"), tr("It must have Fareline."), self._choose),
        )
        choices.setEnabled(not os.environ.get(VARIABLE))
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        stack(self, Note(_describe(Installation.current())), choices, close)
        self.setMinimumWidth(460)

    def _use_private(self, download_python: bool = False) -> None:
        name_interpreter(None)
        self.session.runner.set_up(download_python)
        self.accept()

    def _choose(self) -> None:
        # An environment's interpreter is a link to its base, which lacks the engine.
        python = dialogs.open_file(self, tr("Python"), "python*", follow_links=False)
        if python and self.session.runner.is_free():
            work = partial(probe, python, Installation.current().launcher)
            then = partial(_adopt, self.session)
            self.session.runner.start(tr("Checking Python"), work, then)
            self.accept()


def _adopt(session: Session, python: Interpreter) -> None:
    if not python.has_engine:
        raise Problem(tr("{} does not have the package fareline.").format(python.path))
    name_interpreter(python.path)
    session.messages.success(tr("The engine is ready."))
    session.runner.engine_changed.emit()


def _describe(installation: Installation) -> str:
    if os.environ.get(VARIABLE):
        return tr("The variable {} names the engine:\n{}").format(VARIABLE, installation.named)
    if installation.named:
        return tr("The engine runs in a Python that you look after:\n{}").format(installation.named)
    ready = tr("The private engine is ready, in:\n{}").format(installation.environment)
    return OFFERS.get(installation.state, ready)
