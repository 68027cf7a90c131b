"""The algorithms that end in a folder of results: Assign, Review and Optimise."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
)

from ...schema.labels import REVIEW_PLANS
from ..errors import Problem
from ..files import FEED_FILTER
from ..results import wording
from ..results.reading import ResultsFolder, layer_source
from ..study.catalogue import PLAN_GROUPS, REVIEW_GROUPS, TODAY_GROUPS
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
        self.add_outputs(FIGURES, LAYERS)

    def solve(self, command: str, call: Call, options: Sequence[str] = ()) -> ResultsFolder:
        """Run the engine, and fail if a plan did not converge, so that no model uses it."""
        folder = self.output_folder(call)
        outcome = self.run_engine(command, call, folder, options)
        results = ResultsFolder.open(folder)
        summary = results.summary
        assumed = map(tr("Assumed: {}").format, summary["assumed"])
        call.warn(*summary.get("bounds_decide", []), *assumed, *summary["warnings"])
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


class Assign(PlansAlgorithm):
    NAME = "assign"
    TITLE = tr("Assign")
    HELP = tr(
        "Models how riders use today's service: trips, loads, revenue and cost. A study's what-if "
        "is evaluated beside today, and so is a plan table, such as an edited sectional.plan.csv, "
        "or a proposed feed with other routes and fares.\n"
        "A parameter left empty takes the study file's value, or else a default. The log lists "
        "every input that was assumed."
    )

    def initAlgorithm(self, config: Values | None = None) -> None:
        self.add_study(TODAY_GROUPS)
        optional_file = partial(QgsProcessingParameterFile, optional=True)
        self.addParameter(optional_file("PLAN_TABLE", tr("Plan table"), extension="csv"))
        self.addParameter(optional_file("SCENARIO", tr("Proposed feed"), fileFilter=FEED_FILTER))
        self.addParameter(optional_file("OBSERVED", tr("Counted after that change")))
        self.add_results()

    def work(self, call: Call) -> Values:
        files = {"PLAN_TABLE": "--plan", "SCENARIO": "--scenario", "OBSERVED": "--observed"}
        options = [
            f"{option}={self.path(call, name)}"
            for name, option in files.items()
            if self.parameterAsFile(call.parameters, name, call.context)
        ]
        return self.outputs(self.solve("assign", call, options), call)


class ReviewAlgorithm(PlansAlgorithm):
    NAME = "review"
    TITLE = tr("Review")
    HELP = tr(
        "Reviews a network's whole week, and finds three plans that keep the usual standards: more "
        "riders, less subsidy and most profit. It ranks each plan's changes, and writes a report. "
        "Only the feed is needed, but give the three figures from the annual report too.\n"
        "The figures and layers returned are those of the plan that you choose; the folder holds "
        "all three. A parameter left empty takes the study file's value, or else a default. The "
        "log lists every input that was assumed."
    )

    def initAlgorithm(self, config: Values | None = None) -> None:
        self.add_study(TODAY_GROUPS + REVIEW_GROUPS)
        title, names = tr("Plan to return"), [wording.plan_name(plan) for plan in REVIEW_PLANS]
        self.addParameter(QgsProcessingParameterEnum("SHOW", title, names, optional=True))
        self.add_results()
        self.addOutput(QgsProcessingOutputFile("CHANGES", tr("The changes, ranked")))
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report")))

    def work(self, call: Call) -> Values:
        results = self.solve("review", call)
        plan = list(REVIEW_PLANS)[self.parameterAsEnum(call.parameters, "SHOW", call.context)]
        files = {"REPORT": str(results.report), "CHANGES": str(results.folder / "changes.csv")}
        return {**self.outputs(results, call, plan if plan in results.plans else None), **files}


class Optimize(PlansAlgorithm):
    NAME = "optimize"
    TITLE = tr("Optimise")
    HELP = tr(
        "Finds the best fares and frequencies under flat, distance and sectional fares, and writes "
        "a report. Only the feed is needed. The figures and layers returned are the best plan's; "
        "the folder holds every plan.\n"
        "A parameter left empty takes the study file's value, or else a default. The log lists "
        "every input that was assumed. The algorithm fails if a plan did not converge, or if none "
        "keeps the limits."
    )

    def initAlgorithm(self, config: Values | None = None) -> None:
        self.add_study(TODAY_GROUPS + PLAN_GROUPS)
        self.add_results()
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report")))

    def work(self, call: Call) -> Values:
        results = self.solve("optimize", call)
        return {**self.outputs(results, call), "REPORT": str(results.report)}
