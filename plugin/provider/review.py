"""fareline:review"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputFile, QgsProcessingOutputHtml, QgsProcessingParameterEnum

from ...schema.labels import REVIEW_PLANS
from ..results import wording
from ..study.catalogue import REVIEW_GROUPS, TODAY_GROUPS
from ..text import tr
from .base import Call, Values
from .plans import PlansAlgorithm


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
        names = [wording.plan_name(plan) for plan in REVIEW_PLANS]
        self.addParameter(
            QgsProcessingParameterEnum("SHOW", tr("Plan to return"), names, optional=True)
        )
        self.add_results()
        self.addOutput(QgsProcessingOutputFile("CHANGES", tr("The changes, ranked")))
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report")))

    def work(self, call: Call) -> Values:
        results = self.solve("review", call)
        plan = list(REVIEW_PLANS)[self.parameterAsEnum(call.parameters, "SHOW", call.context)]
        files = {"REPORT": str(results.report), "CHANGES": str(results.folder / "changes.csv")}
        return {**self.outputs(results, call, plan if plan in results.plans else None), **files}
