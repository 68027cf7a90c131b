"""A study that is read and calibrated once, and then answers any number of what-ifs."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, Literal, cast

from ..common.deferred import Deferred, Later
from ..common.errors import InfeasibleError, InputError
from ..common.files import sha256
from ..common.progress import Listener, Progress
from ..engine.assignment.year import YearAssignment
from ..engine.optimise.goal import OBJECTIVES
from ..engine.plan import Plan
from ..engine.threads import one_blas_thread
from ..schema.notices import records_of
from ..schema.summary import OptionalPlanFigures, PlanFigures, Summary
from .publish import check_outputs, publish
from .results import PlanTables, Results
from .results.summary import results_of, summarise
from .results.tables import Tabulator
from .runs.advice import advising, cautions
from .runs.case import Case
from .runs.connections import list_connections
from .runs.figures import Comparison, totals
from .runs.plan_table import given_plans, read_plan
from .runs.prepare import prepare
from .runs.run import Run, run_case
from .settings.file import with_settings
from .settings.notes import Notes
from .settings.planning import GoalSettings, RoundingSettings, WhatIfSettings
from .settings.running import OutputSettings
from .settings.study import Study

# Today's model rests on none of these, so each call may give its own.
_PER_CALL = {
    *(key for part in (GoalSettings, RoundingSettings) for key in part.model_fields),
    *(key for part in (WhatIfSettings, OutputSettings) for key in part.model_fields),
    *("effort", "optimizer", "off_peak_factor", "max_class_fare_rise"),
}
# Enough for an edit, its undoing and the plan that it began from. Each holds its choice sets.
_RECENT_PLANS = 3


class LoadedStudy:
    """A study that has been read and calibrated, as `fareline.load` returns it.

    It keeps the inputs as they were when it read them. Each call may give its own goal, limits,
    round numbers, what-if and exports. A setting that changes the model of today is refused.
    """

    def __init__(self, study: Study, progress: Progress) -> None:
        self.study, self._notes = study, Notes(study)
        with one_blas_thread(), advising():
            self.case = case = prepare(study, self._notes, progress)
            self._summary = summarise(Run(study, case, self._notes, {"today": case.today}))
        self.tabulator = Tabulator(case)
        self._recent: deque[YearAssignment] = deque(maxlen=_RECENT_PLANS)
        self._tables_read: dict[str, Plan] = {}

    def assign(self, output: str | PathLike[str] | None = None, **settings: Any) -> Results:
        """Evaluate today and the plans that `settings` give, as `fareline.assign` does.

        The tables, a gain's parts and its range are worked out only when they are read.

        Example:
            >>> town = fareline.load("feed.zip")
            >>> results = town.assign(what_if={"7": {"headway": 10}})
            >>> results.summary["plans"]["what_if"]["trips"]  # in an hour
        """
        run = self.evaluate(settings)
        if output is not None:
            check_outputs(run.study, Path(output))
        warnings = [*run.notes.warnings, *cautions(run.case, run.plans, {}, {})]
        summary: Summary = {
            **self._summary,
            "objective": run.study.objective,
            "assumed": run.notes.assumed,
            "warnings": warnings,
            "notices": records_of([*run.notes.assumed, *warnings]),
            "connections": list_connections(self.case, run.plans),
            "inputs": [
                {"path": str(path), "sha256": run.notes.checksum(path)} for path in run.study.files
            ],
            "plans": {name: self._figures(run, name, warnings) for name in run.plans},
        }
        tables = {name: Later(partial(self._tables, at.plan)) for name, at in run.plans.items()}
        return _published(Results(summary, run.notes.resolved_study(), Deferred(tables)), output)

    def optimize(
        self,
        output: str | PathLike[str] | None = None,
        *,
        progress: Listener | None = None,
        **settings: Any,
    ) -> Results:
        """Find the best plans, as `fareline.optimize` does.

        Example:
            >>> town = fareline.load("feed.zip")
            >>> town.optimize(objective="ridership", max_subsidy="today").summary["recommended"]
        """
        study = self._study_with(settings)
        if output is not None:
            check_outputs(study, Path(output))
        run = run_case(study, self.case, self._notes.continued(study), True, Progress(progress))
        if not run.optima:
            raise InfeasibleError(list(run.infeasible.values())[-1])
        return _published(results_of(run), output)

    def evaluate(self, settings: Mapping[str, Any]) -> Run:
        """The equilibria of today and of the plans that the settings give, with no tables."""
        study = self._study_with(settings)
        plans = given_plans(study, self.case, set(), self._read_plan)
        solved = {"today": self.case.today} | {name: self._solve(plans[name]) for name in plans}
        return Run(study, self.case, self._notes.continued(study), solved)

    def _study_with(self, settings: Mapping[str, Any]) -> Study:
        """The study with these settings in place of its own. A `what_if` replaces it whole."""
        study = with_settings(self.study.model_dump(exclude_unset=True) | dict(settings), {})
        for key in settings.keys() - _PER_CALL:
            if getattr(study, key) != getattr(self.study, key):
                raise InputError(
                    f"{key} changes the model of today, so give it to fareline.load.", key
                )
        return study

    def _read_plan(self, case: Case, path: Path) -> Plan:
        content = sha256(path)
        if content not in self._tables_read:
            self._tables_read[content] = read_plan(case, path)
        return self._tables_read[content]

    def _solve(self, plan: Plan) -> YearAssignment:
        """A plan's equilibrium. A period that a recent plan shares is not solved again."""
        model, known = self.case.model, [*self._recent, self.case.today]
        nearest = []
        for number, one in enumerate(model.periods):
            own = plan.in_period(number, model.off_peak[number])
            same = (year for year in known if year.answers(number, one, own, None, None))
            nearest.append(next(same, known[0]).periods[number])
        near = replace(known[0], periods=tuple(nearest), on_own_sets=True)
        with one_blas_thread(), advising():
            found = model.assign(plan, near=near)
        if found.periods != near.periods:
            self._recent.appendleft(found)
        return found

    def _figures(self, run: Run, name: str, warnings: list[str]) -> PlanFigures:
        figures, found = totals(run, name), run.plans[name]
        if found is self.case.today:
            return figures
        # The deferred figures refer only to the plan, so old results hold on to no choice sets.
        sides = cache(partial(self._side_figures, run.study, found.plan, warnings))
        objective = OBJECTIVES[run.study.objective]

        def part(key: Literal["from_fares", "from_frequencies"]) -> Callable[[], float]:
            return lambda: sides()["gain"][key]

        gain = Deferred(total=objective.of(found) - objective.of(self.case.today))
        gain |= {key: Later(part(key)) for key in ("from_fares", "from_frequencies")}
        later = Deferred(figures, objective=run.study.objective, gain=gain)
        later["range"] = Later(lambda: sides()["range"])
        later["change_range"] = Later(lambda: sides()["change_range"])
        return cast(PlanFigures, later)

    def _side_figures(self, study: Study, plan: Plan, warnings: list[str]) -> OptionalPlanFigures:
        comparison = Comparison(self.case, study.elasticity_range)
        with one_blas_thread():
            figures = comparison.figures(self._solve(plan), OBJECTIVES[study.objective])
        if not comparison.converged:
            warnings.append(comparison.WARNING)
        return figures

    def _tables(self, plan: Plan) -> PlanTables:
        today = self.case.today
        with one_blas_thread():
            return self.tabulator.tables(today if plan is today.plan else self._solve(plan), None)


def _published(results: Results, output: str | PathLike[str] | None) -> Results:
    if output is not None:
        # Working these out may add a warning, which the files must hold.
        for figures in results.summary["plans"].values():
            figures.get("range")
        publish(results, Path(output))
    return results
