"""The standards and limits that a plan edited from one of a review's does not keep."""

from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd

from ....common.arrays import Bools, ratio
from ....common.wording import counted
from ....engine.assignment.year import YearAssignment
from ....engine.optimise.goal import LoadLimit
from ....engine.plan import Plan
from ...settings.notes import Notes
from ...settings.study import Study
from ..case import Case
from ..flags import Flag, Flags
from ..problem import goal_of
from .standards import bounds_for, goal_for, with_standards


class ReviewFlags(Flags):
    """`plan` is the review's plan, whose budget or floor on trips still holds; or `today`."""

    def __init__(self, study: Study, case: Case, plan: str) -> None:
        study = with_standards(study, case, Notes(study))
        goal = goal_of(study, case) if plan == "today" else goal_for(plan, study, case)
        # A hop may stay as full as today, so loads are flagged route by route.
        limits = tuple(limit for limit in goal.limits if not isinstance(limit, LoadLimit))
        super().__init__(study, case, replace(goal, limits=limits), bounds_for)

    def of(self, edited: YearAssignment, start: Plan) -> list[Flag]:
        faults = self._service_faults(edited.plan) | self._fare_faults(edited.plan)
        names = self._case.directions["route_name"]
        broken = (text for one, on in faults.items() for text in counted(one, "route", names[on]))
        return [*map(Flag, broken), *super().of(edited, start)]

    def _service_faults(self, plan: Plan) -> dict[str, Bools]:
        study, case = self._study, self._case
        now, new = (
            np.array([case.way_frequency(period) for period in of.frequency])
            for of in (case.model.today, plan)
        )
        changed = ~np.isclose(new, now) & (new > 0)
        headway = ratio(np.full(new.shape, 60.0), new)
        allowed = [headway.round()] if study.headways == "whole" else study.headways or ()
        is_allowed = np.any([np.isclose(headway, one) for one in allowed], axis=0)
        longest = study.max_headway or inf
        too_long = changed & (new < now) & (headway > longest + 1e-6)
        return {
            "Service stops on {}": ((now > 0) & (new == 0)).any(axis=0),
            "Headways are not round on {}": (changed & ~is_allowed).any(axis=0),
            f"Headways grow beyond {longest:g} minutes on {{}}": too_long.any(axis=0),
        }

    def _fare_faults(self, plan: Plan) -> dict[str, Bools]:
        rides, network, most = self._case.model.rides, self._network, self._study.max_sections
        now, new = (of.fares.price(rides).fare for of in (self._case.model.today, plan))
        changed, coin = ~np.isclose(new, now), float(self._study.fare_step or 1.0)
        is_odd = changed & ~np.isclose(new / coin, np.round(new / coin))
        levels = pd.Series(plan.fare_level).groupby(network.position_direction).nunique().to_numpy()

        def on(taken: Bools) -> Bools:
            return np.isin(np.arange(len(levels)), network.direction[rides.line[taken]])

        return {
            f"Fares are not multiples of {coin:g} on {{}}": on(is_odd),
            f"There are more than {most} fare sections on {{}}": on(changed) & (levels > most),
        }
