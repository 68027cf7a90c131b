"""fareline:assign"""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFile

from ..study.catalogue import TODAY_GROUPS
from ..text import tr
from .base import Call, Values
from .plans import PlansAlgorithm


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
        table = QgsProcessingParameterFile(
            "PLAN_TABLE", tr("Plan table"), extension="csv", optional=True
        )
        self.addParameter(table)
        feeds = tr("GTFS feeds") + " (*.zip);;" + tr("All files (*)")
        self.addParameter(
            QgsProcessingParameterFile(
                "SCENARIO", tr("Proposed feed"), fileFilter=feeds, optional=True
            )
        )
        self.add_results()

    def work(self, call: Call) -> Values:
        options = [
            f"{option}={self.path(call, name)}"
            for name, option in (("PLAN_TABLE", "--plan"), ("SCENARIO", "--scenario"))
            if self.parameterAsFile(call.parameters, name, call.context)
        ]
        return self.outputs(self.solve("assign", call, options), call)
