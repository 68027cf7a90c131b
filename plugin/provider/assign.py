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
        "is evaluated beside today, and so is a plan table, such as an edited sectional.plan.csv.\n"
        "A parameter left empty takes the study file's value, or else a default. The log lists "
        "every input that was assumed."
    )

    def initAlgorithm(self, config: Values | None = None) -> None:
        self.add_study(TODAY_GROUPS)
        table = QgsProcessingParameterFile(
            "PLAN_TABLE", tr("Plan table"), extension="csv", optional=True
        )
        self.addParameter(table)
        self.add_results()

    def work(self, call: Call) -> Values:
        table = self.parameterAsFile(call.parameters, "PLAN_TABLE", call.context)
        options = [f"--plan={self.path(call, 'PLAN_TABLE')}"] if table else []
        return self.outputs(self.solve("assign", call, options), call)
