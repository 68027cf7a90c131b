"""fareline:optimize"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputHtml

from ..study.catalogue import PLAN_GROUPS, TODAY_GROUPS
from ..text import tr
from .base import Call, Values
from .plans import PlansAlgorithm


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
