"""What the algorithms share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFolderDestination,
)
from qgis.PyQt.QtGui import QIcon

from ..errors import Cancelled, Problem
from ..files import ICON
from ..runtime.installation import Installation
from ..runtime.progress import ProgressReport, Watcher
from ..study.draft import REQUEST
from ..text import tr

Values = dict[str, Any]


@dataclass(frozen=True)
class Call:
    """One run of an algorithm."""

    parameters: Values
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    watcher: Watcher

    def warn(self, *sentences: str) -> None:
        for sentence in sentences:
            self.feedback.pushWarning(sentence)


class _StoredStyle(QgsProcessingLayerPostProcessorInterface):
    """Applies the style in a layer's GeoPackage, which Processing leaves out."""

    # QGIS does not keep a post-processor's Python half alive.
    _waiting: ClassVar[set[_StoredStyle]] = set()

    def __init__(self) -> None:
        super().__init__()
        self._waiting.add(self)

    def postProcessLayer(self, layer: QgsMapLayer, *_: object) -> None:
        layer.loadDefaultStyle()
        self._waiting.discard(self)


class Algorithm(QgsProcessingAlgorithm):
    NAME: str
    TITLE: str
    HELP: str

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

    def tags(self) -> list[str]:
        return tr("gtfs,transit,bus,fare,frequency,optimize").split(",")

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def createInstance(self) -> Algorithm:
        return type(self)()

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Gather what can be read only on the main thread."""
        self.installation = Installation.current()
        layers = context.project().mapLayers().values() if context.project() else []
        self._open_files = [Path(layer.source().partition("|")[0]) for layer in layers]
        return True

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        try:
            return self.work(Call(parameters, context, feedback, _watcher(feedback)))
        except Cancelled:
            return {}
        except Problem as problem:
            feedback.pushConsoleInfo(problem.details)
            raise QgsProcessingException(problem.message.removeprefix(f"{REQUEST}: ")) from None

    def work(self, call: Call) -> Values:
        raise NotImplementedError

    def add_output_folder(self) -> None:
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", tr("Output folder")))

    def add_outputs(self, numbers: Mapping[str, str], layers: Mapping[str, str]) -> None:
        """Declare an output for each of these numbers and layers, which are titles by key."""
        for key, title in numbers.items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), title))
        for table, title in layers.items():
            self.addOutput(QgsProcessingOutputVectorLayer(f"{table.upper()}_LAYER", title))

    def path(self, call: Call, name: str) -> Path:
        return Path(self.parameterAsFile(call.parameters, name, call.context)).absolute()

    def output_folder(self, call: Call) -> Path:
        """The output folder. It is refused if QGIS has a file there open."""
        folder = Path(self.parameterAsString(call.parameters, "OUTPUT", call.context)).absolute()
        for file in self._open_files:
            if file.suffix in (".gpkg", ".shp") and folder in (file.parent, file.parent.parent):
                message = tr("{} is open in QGIS. Remove its layers, or choose another folder.")
                raise Problem(message.format(file))
        return folder

    def offer_layer(self, call: Call, output: str, source: str, title: str) -> None:
        """Have Processing add a layer to the project afterwards, if that was asked for."""
        project = call.context.project()
        if project and self.parameterAsBoolean(call.parameters, "ADD_LAYERS", call.context):
            details = QgsProcessingContext.LayerDetails(title, project, output)
            details.forceName = True
            details.setPostProcessor(_StoredStyle())
            call.context.addLayerToLoadOnCompletion(source, details)


def _watcher(feedback: QgsProcessingFeedback) -> Watcher:
    stage = ""

    def report(progress: ProgressReport) -> None:
        nonlocal stage
        feedback.setProgress(100 * progress.fraction)
        if progress.stage != stage:
            stage = progress.stage
            feedback.setProgressText(stage)

    return Watcher(report, feedback.isCanceled)
