"""fareline:export"""

from __future__ import annotations

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
)

from ..jobs import export_options
from ..results.projection import crs_text
from ..study.catalogue import EXPORT_FORMATS
from ..text import tr
from .base import Algorithm, Call, Values


class Export(Algorithm):
    NAME = "export"
    TITLE = tr("Export")
    HELP = tr(
        "Writes the plans of a results folder in other formats: GeoPackages and shapefiles in the "
        "chosen CRS, a workbook, CSV tables, or each plan as a GTFS feed. The log says where a "
        "plan could not be written exactly."
    )

    def initAlgorithm(self, config: Values | None = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("INPUT", tr("Results folder"), folder))
        formats = EXPORT_FORMATS.values()
        self.addParameter(QgsProcessingParameterEnum("FORMATS", tr("Formats"), formats, True, [0]))
        self.addParameter(QgsProcessingParameterCrs("CRS", tr("CRS"), "EPSG:4326"))
        self.add_output_folder()

    def work(self, call: Call) -> Values:
        chosen = self.parameterAsEnums(call.parameters, "FORMATS", call.context)
        crs = self.parameterAsCrs(call.parameters, "CRS", call.context)
        options = export_options([list(EXPORT_FORMATS)[index] for index in chosen], crs_text(crs))
        arguments = ["export", str(self.path(call, "INPUT")), *options]
        outcome = self.installation.engine().run(arguments, self.output_folder(call), call.watcher)
        for warning in outcome.warnings:
            call.feedback.pushWarning(warning)
        return {"OUTPUT": str(outcome.folder)}
