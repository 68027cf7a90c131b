"""Fareline's entry in the Processing toolbox, and the algorithms that give no plans."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from .. import jobs
from ..errors import Problem
from ..files import ICON
from ..jobs import export_options
from ..results.layers import crs_text
from ..results.reading import SweepFolder, layer_source
from ..runtime.installation import State
from ..runtime.setup import set_up
from ..study.catalogue import EXPORT_FORMATS, GROUPS, PLAN_GROUPS, TODAY_GROUPS
from ..text import tr
from .base import Algorithm, Call, Values
from .plans import Assign, Optimize, ReviewAlgorithm
from .study_algorithm import StudyAlgorithm

COUNTS = {
    "routes": tr("Number of routes"),
    "stops": tr("Number of stops"),
    "departures": tr("Departures"),
    "vehicle_hours": tr("Vehicle-hours"),
    "vehicle_km": tr("Vehicle-km"),
}
LAYERS = {"routes": tr("Routes"), "stops": tr("Stops")}


class ImportGtfs(StudyAlgorithm):
    NAME = "importgtfs"
    TITLE = tr("Import GTFS")
    HELP = tr(
        "Reads the service that a GTFS feed runs on one day, in one window, and writes its routes "
        "with their frequencies, and its stops, to network.gpkg. The log lists what is wrong with "
        "the feed."
    )

    def initAlgorithm(self, config: Values | None = None) -> None:
        self.add_study([GROUPS["part"], GROUPS["reading"]])
        self.addParameter(QgsProcessingParameterBoolean("ADD_LAYERS", tr("Add to the map"), True))
        self.add_output_folder()
        self.add_outputs(COUNTS, LAYERS)

    def work(self, call: Call) -> Values:
        folder, engine = self.output_folder(call), self.installation.engine()
        facts = jobs.inspect(self.draft(call), folder, engine, call.watcher)
        call.feedback.pushInfo(tr("Service of {}, {}.").format(facts["date"], facts["window"]))
        call.warn(*facts["warnings"])
        values = {"OUTPUT": str(folder), **{key.upper(): facts[key] for key in COUNTS}}
        for table, title in LAYERS.items():
            output = f"{table.upper()}_LAYER"
            values[output] = layer_source(folder / "network.gpkg", table)
            self.offer_layer(call, output, values[output], title)
        return values


class Sweep(StudyAlgorithm):
    NAME = "sweep"
    TITLE = tr("Sweep")
    HELP = tr(
        "Optimises again for each value of one setting, and writes a table and a chart. Run again "
        "into the same folder, a sweep that was stopped goes on from where it was."
    )

    def initAlgorithm(self, config: Values | None = None) -> None:
        self.add_study([GROUPS["sweep"], *TODAY_GROUPS, *PLAN_GROUPS])
        self.add_output_folder()
        self.addOutput(QgsProcessingOutputFile("TABLE", tr("Table")))
        self.addOutput(QgsProcessingOutputFile("CHART", tr("Chart")))

    def work(self, call: Call) -> Values:
        folder = self.output_folder(call)
        settled = self.run_engine("sweep", call, folder).settled
        written = SweepFolder.open(folder)
        call.warn(*written.notes)
        if not settled:
            message = tr("Some points did not converge or have no plan. {} says which.")
            raise Problem(message.format(written.table))
        return {"OUTPUT": str(folder), "TABLE": str(written.table), "CHART": str(written.chart)}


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
        call.warn(*outcome.warnings)
        return {"OUTPUT": str(outcome.folder)}


class SetUp(Algorithm):
    NAME = "setup"
    TITLE = tr("Set up engine")
    HELP = tr(
        "Downloads the engine's Python packages into a private environment under the QGIS profile, "
        "as the button in the Fareline panel does. It does nothing if the engine is ready. "
        "If no Python on this computer can run the engine, choose Download a Python."
    )

    def initAlgorithm(self, config: Values | None = None) -> None:
        download = QgsProcessingParameterBoolean("DOWNLOAD_PYTHON", tr("Download a Python"), False)
        self.addParameter(download)
        self.addOutput(QgsProcessingOutputFile("PYTHON", tr("The engine's Python")))

    def work(self, call: Call) -> Values:
        if self.installation.state is not State.READY:
            download = self.parameterAsBoolean(call.parameters, "DOWNLOAD_PYTHON", call.context)
            set_up(self.installation, call.watcher, download)
        return {"PYTHON": str(self.installation.engine().python)}


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "fareline"

    def name(self) -> str:
        return "Fareline"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def loadAlgorithms(self) -> None:
        for algorithm in (ImportGtfs, Assign, ReviewAlgorithm, Optimize, Sweep, Export, SetUp):
            self.addAlgorithm(algorithm())
