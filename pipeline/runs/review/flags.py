"""The standards and limits that a plan edited from one of a review's does not keep."""

from ....engine.assignment.year import Year
from ....engine.plan import Plan
from ...settings.notes import Notes
from ...settings.study import Study
from ..case import Case
from ..flags import Flag, Flags
from .standards import broken_standards, goal_for, with_standards

# `broken_standards` has its own sentences for these.
_AMONG_THE_STANDARDS = dict.fromkeys(("max_fleet", "max_load", "max_fare_rise", "max_headway"))


class ReviewFlags(Flags):
    """`plan` is the review's plan, whose budget or floor on trips still holds; or `today`."""

    def __init__(self, study: Study, case: Case, plan: str) -> None:
        self._standards = with_standards(study, case, Notes(study))
        rest = self._standards.model_copy(update=_AMONG_THE_STANDARDS)
        super().__init__(rest, case, None if plan == "today" else goal_for(plan, rest, case))

    def of(self, edited: Year, start: Plan) -> list[Flag]:
        broken = broken_standards(self._standards, self._case, edited)
        return [*self._totals(edited), *map(Flag, broken), *self.of_routes(edited.plan, start)]
