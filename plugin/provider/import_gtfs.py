"""fareline:importgtfs"""

from __future__ import annotations

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
)

from .. import jobs
from ..results.reading import layer_source
from ..study.catalogue import GROUPS
from ..text import tr
from .base import Call, Values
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
        for key, title in COUNTS.items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), title))
        for table, title in LAYERS.items():
            self.addOutput(QgsProcessingOutputVectorLayer(f"{table.upper()}_LAYER", title))

    def work(self, call: Call) -> Values:
        folder, engine = self.output_folder(call), self.installation.engine()
        facts = jobs.inspect(self.draft(call), folder, engine, call.watcher).facts
        call.feedback.pushInfo(tr("Service of {}, {}.").format(facts["date"], facts["window"]))
        for warning in facts["warnings"]:
            call.feedback.pushWarning(warning)
        values = {"OUTPUT": str(folder), **{key.upper(): facts[key] for key in COUNTS}}
        for table, title in LAYERS.items():
            output = f"{table.upper()}_LAYER"
            values[output] = layer_source(folder / "network.gpkg", table)
            self.offer_layer(call, output, values[output], title)
        return values
