"""fareline:setup"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputFile, QgsProcessingParameterBoolean

from ..runtime.installation import State
from ..runtime.setup import set_up
from ..text import tr
from .base import Algorithm, Call, Values


class SetUp(Algorithm):
    NAME = "setup"
    TITLE = tr("Set up engine")
    HELP = tr(
        "Downloads the engine's Python packages into a private environment under the QGIS profile, "
        "as the button in the Fareline panel does. It does nothing if the engine is ready. "
        "If no Python on this computer can run the engine, choose Download a Python."
    )

    def initAlgorithm(self, config: Values | None = None) -> None:
        self.addParameter(
            QgsProcessingParameterBoolean("DOWNLOAD_PYTHON", tr("Download a Python"), False)
        )
        self.addOutput(QgsProcessingOutputFile("PYTHON", tr("The engine's Python")))

    def work(self, call: Call) -> Values:
        if self.installation.state is not State.READY:
            download = self.parameterAsBoolean(call.parameters, "DOWNLOAD_PYTHON", call.context)
            set_up(self.installation, call.watcher, download)
        return {"PYTHON": str(self.installation.engine().python)}
