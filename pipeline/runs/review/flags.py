"""The standards and limits that a plan edited from one of a review's does not keep."""

from dataclasses import replace

import numpy as np

from ....common.wording import counted
from ....engine.assignment.year import YearAssignment
from ....engine.optimise.goal import LoadLimit
from ....engine.plan import Plan
from ...settings.notes import Notes
from ...settings.study import Study
from ..case import Case
from ..flags import Flag, Flags
from ..problem import goal_of
from .standards import bounds_for, goal_for, standards_of, with_standards


class ReviewFlags(Flags):
    """Checks edits to `today` or to a review's `plan`, whose budget or floor on trips holds."""

    def __init__(self, study: Study, case: Case, plan: str) -> None:
        study = with_standards(study, case, Notes(study))
        self._standards = standards_of(study)
        goal = goal_of(study, case) if plan == "today" else goal_for(plan, study, case)
        # A hop may stay as full as today, so loads are flagged route by route.
        limits = tuple(limit for limit in goal.limits if not isinstance(limit, LoadLimit))
        super().__init__(study, case, replace(goal, limits=limits), bounds_for)

    def of(self, edited: YearAssignment, start: Plan) -> list[Flag]:
        standards, network = self._standards, self._network
        sentences = {
            "closed": "Service stops on {}",
            "headways": "Headways are not round on {}",
            "max_headway": f"Headways grow beyond {standards.max_headway:g} minutes on {{}}",
            "fare_step": f"Fares are not multiples of {standards.fare_step:g} on {{}}",
            "max_sections": f"There are more than {standards.max_sections} fare sections on {{}}",
            "peak_first": "Off-peak service is more frequent than at the peak on {}",
            "max_changes": f"The plan changes {{}}, and the study allows {standards.max_changes}",
        }
        names, flags = self._case.directions["route_name"], list[Flag]()
        for key, lines in standards.breaches(
            self._case.model, self._bounds.way, edited.plan
        ).items():
            flags += map(
                Flag,
                counted(sentences[key], "route", names.iloc[np.unique(network.direction[lines])]),
            )
        return [*flags, *super().of(edited, start)]
