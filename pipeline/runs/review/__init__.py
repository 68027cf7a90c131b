"""Runs a review: three plans beside today, each with its changes ranked."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ....common.progress import Progress
from ....engine.conflicts import LimitsInfeasibleError
from ....engine.optimise.goal import Goal
from ....engine.optimise.review.explain import Totals
from ....engine.optimise.search import Optimum
from ....engine.threads import one_blas_thread
from ....schema.labels import plan_title
from ....schema.notices import Notice
from ...settings.file import with_settings
from ...settings.notes import Notes
from ...settings.study import Study
from ..advice import advising, explain_limits
from ..case import Case
from ..cluster import solve_on_cluster
from ..connections import broken_connections, list_connections
from ..plan_table import given_plans
from ..prepare import prepare
from ..run import SEARCH_BEGINS, SEARCH_ENDS, Run
from ..saved import SavedAnswers
from .findings import Answer, Findings, PlanFinder
from .standards import goal_for, with_standards

_NOT_PART_OF_A_SEARCH = {"dask", "export", "export_crs", "plan", "what_if", "what_if_base"}
# Two plans whose scores differ by less are equally good.
_TIE = 1e-7


@dataclass
class Review(Run):
    """The run of a review. Its `study` has every standard's value, and `findings` are by plan."""

    findings: dict[str, Findings] = field(default_factory=dict)


def as_reviewed(study: Study) -> Study:
    """The study with a review's own defaults for a feed.

    It covers the week, or else every such day of the study's one window, and has whole vehicles.
    """
    if study.is_network_file:
        return study
    settings: dict[str, Any] = {}
    if study.whole_vehicles is None and study.model != "paper":
        settings["whole_vehicles"] = True
    if not study.periods:
        periods = {"window": {"window": study.window}} if study.window else "week"
        settings |= {"periods": periods, "window": None}
    return with_settings(study.given(), settings)


def run_review(study: Study, folder: Path | None, progress: Progress) -> Review:
    """Run a review. Each plan is saved in `folder` once found, so that a rerun can go on."""
    notes = Notes(study)
    with one_blas_thread(), advising():
        case = prepare(study, notes, progress)
        if study.fares == "distance":
            notes.warn("A review proposes no distance fares; `optimize` does.")
        review = Review(with_standards(study, case, notes), case, notes, {"today": case.today})
        given = given_plans(study, case, set(study.review_plans))
        finder, answers = PlanFinder(review.study, case, notes, progress), {}
        for name, answer in _answers(finder, study, folder, progress):
            answers[name] = answer
            _announce(name, answer, case, progress)
        goals = {name: goal_for(name, review.study, case) for name in answers}
        for name, rival in _beaten(answers, goals):
            if isinstance(answer := finder.find(name, SEARCH_ENDS, SEARCH_ENDS, rival), Findings):
                answers[name] = answer
                _announce(name, answer, case, progress)
        for name in study.review_plans:
            if isinstance(answer := answers[name], Findings):
                review.findings[name] = answer
            else:
                conflict = LimitsInfeasibleError(answer)
                review.infeasible[name] = explain_limits(conflict, review.study, case)
        notes.warn(*_estimates(review.findings))
        # Equilibria are large, so they are solved only once every plan has been found.
        review.optima = {name: _optimum(one, case) for name, one in review.findings.items()}
        review.plans |= {name: optimum.year for name, optimum in review.optima.items()}
        notes.warn(*broken_connections(list_connections(case, review.plans)))
        review.plans |= {n: case.model.assign(plan, near=case.today) for n, plan in given.items()}
    return review


def find_alone(study: Study) -> Answer:
    """Find a study's one plan, as a cluster's worker does."""
    notes = Notes(study)
    with one_blas_thread(), advising():
        case = prepare(study, notes, Progress())
        finder = PlanFinder(with_standards(study, case, notes), case, notes, Progress())
        return finder.find(study.review_plans[0], 0.0, 1.0)


def _answers(
    finder: PlanFinder, study: Study, folder: Path | None, progress: Progress
) -> Iterator[tuple[str, Answer]]:
    """The answer for each plan as soon as it is known, beginning with those already saved."""
    apart = _NOT_PART_OF_A_SEARCH - ({"what_if", "what_if_base"} if study.optimize_rest else set())
    shared = study.model_dump(exclude_unset=True, exclude=apart, warnings=False)
    saved, pending = folder and SavedAnswers[Answer](folder, Answer), []
    for name in dict.fromkeys(study.review_plans):
        alone = with_settings(shared, {"review_plans": [name]})
        if saved and (answer := saved.load(alone)):
            yield name, answer
        else:
            pending.append(alone)
    if not pending:
        return

    progress.start_clock()
    edges = np.linspace(SEARCH_BEGINS, SEARCH_ENDS, len(pending) + 1).tolist()
    if study.dask:
        progress.begin("Looking for plans on the cluster", SEARCH_ENDS)
        found = solve_on_cluster(find_alone, pending, study.dask)
    else:
        spans = zip(pending, edges, edges[1:], strict=False)
        found = ((one, finder.find(one.review_plans[0], *span)) for one, *span in spans)
    for alone, answer in found:
        if saved:
            saved.store(alone, answer)
        yield alone.review_plans[0], answer


def _beaten(answers: dict[str, Answer], goals: dict[str, Goal]) -> Iterator[tuple[str, str]]:
    """A plan, and another that keeps its limits and does better by its goal, until none is left.

    The caller may replace an answer after each pair.
    """

    def is_beaten(name: str, rival: Totals) -> bool:
        goal, own = goals[name], answers[name]
        best = own.totals.value(goal.objective) if isinstance(own, Findings) else -np.inf
        return rival.keeps(goal) and rival.value(goal.objective) > best + _TIE * goal.scale

    seen = set[tuple[str, Totals]]()
    while pairs := [
        (name, rival, one.totals)
        for name, (rival, one) in product(goals, answers.items())
        if isinstance(one, Findings) and (name, one.totals) not in seen
        if is_beaten(name, one.totals)
    ]:
        seen.add(pairs[0][::2])
        yield pairs[0][:2]


def _estimates(findings: dict[str, Findings]) -> Iterator[str]:
    """A warning for each plan that has changes whose own effects are estimated."""
    for name, own in findings.items():
        if (exact := sum(change.is_exact for change in own.changes)) < len(own.changes):
            yield Notice(
                f"In “{plan_title(name)}”, the own effects of the changes after the first {exact} "
                "are estimates, and may be a third off. For exact ones, evaluate the change as a "
                "what-if, or raise effort.",
                "effort",
                plans=[name],
            )


def _announce(name: str, answer: Answer, case: Case, progress: Progress) -> None:
    if not isinstance(answer, Findings):
        return
    totals = answer.totals
    more = {"trips": totals.trips - case.today.trips, "net_cost": case.today.profit - totals.profit}
    per = "year" if case.has_year else "hour"
    progress.found(name, {key: case.hours * value for key, value in more.items()}, per)


def _optimum(findings: Findings, case: Case) -> Optimum:
    return Optimum(
        year=case.model.assign(findings.plan.plan(case), near=case.today),
        evaluations=findings.evaluations,
        converged=findings.converged,
        limits=findings.limits,
        rise=None,
        directions_at_bounds={key: np.array(rows) for key, rows in findings.at_bounds.items()},
    )
