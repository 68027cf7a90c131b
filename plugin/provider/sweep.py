"""fareline:sweep"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputFile

from ..errors import Problem
from ..results import sweep
from ..study.catalogue import GROUPS, PLAN_GROUPS, TODAY_GROUPS
from ..text import tr
from .base import Call, Values
from .study_algorithm import StudyAlgorithm


class SweepAlgorithm(StudyAlgorithm):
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
        written = sweep.SweepFolder.open(folder)
        for note in written.notes:
            call.feedback.pushWarning(note)
        if not settled:
            message = tr("Some points did not converge or have no plan. {} says which.")
            raise Problem(message.format(written.table))
        return {"OUTPUT": str(folder), "TABLE": str(written.table), "CHART": str(written.chart)}
