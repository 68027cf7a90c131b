"""What Assign, Review and Optimise share: they end in a folder of results."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
)

from ..errors import Problem
from ..results import wording
from ..results.reading import ResultsFolder, layer_source
from ..text import tr
from .base import Call, Values
from .study_algorithm import StudyAlgorithm

FIGURES = {
    "profit": tr("Profit an hour"),
    "revenue": tr("Revenue an hour"),
    "operating_cost": tr("Operating cost an hour"),
    "trips": tr("Trips an hour"),
    "fleet": tr("Vehicles in use"),
}
LAYERS = {
    "routes": tr("Routes"),
    "fare_stops": tr("Fare stops"),
    "segments": tr("Loads"),
    "stops": tr("Stops"),
}
MAPPED = ("routes", "fare_stops")


class PlansAlgorithm(StudyAlgorithm):
    def add_results(self) -> None:
        add = tr("Add routes and fares to the map")
        self.addParameter(QgsProcessingParameterBoolean("ADD_LAYERS", add, True))
        self.add_output_folder()
        self.addOutput(QgsProcessingOutputFile("SUMMARY", tr("Summary")))
        self.addOutput(QgsProcessingOutputString("PLAN", tr("The plan of the other outputs")))
        for key, title in FIGURES.items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), title))
        for table, title in LAYERS.items():
            self.addOutput(QgsProcessingOutputVectorLayer(f"{table.upper()}_LAYER", title))

    def solve(self, command: str, call: Call, options: Sequence[str] = ()) -> ResultsFolder:
        """Run the engine, and fail if a plan did not converge, so that no model uses it."""
        folder = self.output_folder(call)
        outcome = self.run_engine(command, call, folder, options)
        results = ResultsFolder.open(folder)
        for sentence in results.summary.get("bounds_decide", []):
            call.feedback.pushWarning(sentence)
        for sentence in results.summary["assumed"]:
            call.feedback.pushWarning(tr("Assumed: {}").format(sentence))
        for sentence in results.summary["warnings"]:
            call.feedback.pushWarning(sentence)
        if not outcome.settled:
            where = tr("What was found is in {}.").format(folder)
            raise Problem(" ".join([*wording.failures(results), where]))
        return results

    def outputs(self, results: ResultsFolder, call: Call, plan: str | None = None) -> Values:
        plan = plan or results.main_plan
        figures: Values = dict(results.plans[plan])
        values = {
            "OUTPUT": str(results.folder),
            "SUMMARY": str(results.folder / "summary.json"),
            "PLAN": plan,
            **{key.upper(): figures[key] for key in FIGURES},
        }
        for table, title in LAYERS.items() if results.has_maps else ():
            output = f"{table.upper()}_LAYER"
            values[output] = layer_source(results.geopackage(plan), table)
            if table in MAPPED:
                name = f"{title} ({wording.plan_name(plan)})"
                self.offer_layer(call, output, values[output], name)
        return values
