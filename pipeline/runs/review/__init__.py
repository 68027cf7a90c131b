"""Runs a review: three plans beside today, each with its changes ranked."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ....common.progress import Progress
from ....engine.optimise.limit_report import LimitReport
from ....engine.optimise.search import Optimum
from ....engine.threads import one_blas_thread
from ...settings.file import with_settings
from ...settings.notes import Notes
from ...settings.study import Study
from ..advice import advising
from ..case import Case
from ..cluster import solve_on_cluster
from ..plan_table import given_plans
from ..prepare import prepare
from ..run import Run
from ..sweep import SavedPoints
from .findings import Finder, Findings, plan_in
from .standards import with_standards

SEARCH_BEGINS, SEARCH_ENDS = 0.1, 0.85
_NOT_PART_OF_A_SEARCH = {"dask", "export", "export_crs", "plan", "what_if", "what_if_base"}


@dataclass
class Review(Run):
    """`study` has every standard's value, and `findings` are by plan."""

    findings: dict[str, Findings] = field(default_factory=dict)


def covering_a_year(study: Study) -> Study:
    """A review of a feed covers the week, or else every such day of the study's one window."""
    if study.is_network_file or study.periods:
        return study
    periods = {"window": {"window": study.window}} if study.window else "week"
    return with_settings(study.given(), {"periods": periods, "window": None})


def run_review(study: Study, folder: Path | None, progress: Progress) -> Review:
    """Each plan is saved in `folder` once found, and is not looked for again while it is there."""
    notes = Notes(study)
    with one_blas_thread(), advising():
        case = prepare(study, notes, progress)
        if study.fares == "distance":
            notes.warn("A review proposes no distance fares; `optimize` does.")
        review = Review(with_standards(study, case, notes), case, notes, {"today": case.today})
        given = given_plans(study, case, set(study.review_plans))
        found = {}
        for name, findings in _all_findings(review, study, folder, progress):
            found[name] = findings
            _announce(name, findings, case, progress)
        # Equilibria are large, so none is held while other plans are looked for.
        for name, findings in found.items():
            _add(review, name, findings)
        _keep_in_order(review)
        review.plans |= {n: case.model.assign(plan, near=case.today) for n, plan in given.items()}
    return review


def find_alone(study: Study) -> Findings:
    """On a cluster's worker, for a study of one plan."""
    notes = Notes(study)
    with one_blas_thread(), advising():
        case = prepare(study, notes, Progress())
        finder = Finder(with_standards(study, case, notes), case, notes, Progress())
        return finder.findings(study.review_plans[0], 0.0, 1.0)


def _all_findings(
    review: Review, study: Study, folder: Path | None, progress: Progress
) -> Iterator[tuple[str, Findings]]:
    finder = Finder(review.study, review.case, review.notes, progress)
    apart = _NOT_PART_OF_A_SEARCH - ({"what_if", "what_if_base"} if study.optimize_rest else set())
    shared = study.model_dump(exclude_unset=True, exclude=apart, warnings=False)
    saved, pending = folder and SavedPoints(folder), []
    for name in dict.fromkeys(study.review_plans):
        alone = with_settings(shared, {"review_plans": [name]})
        if saved and (findings := saved.load(alone)):
            yield name, findings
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
        found = ((one, finder.findings(one.review_plans[0], *span)) for one, *span in spans)
    for alone, findings in found:
        if saved:
            saved.store(alone, findings)
        yield alone.review_plans[0], findings


def _announce(name: str, findings: Findings, case: Case, progress: Progress) -> None:
    if totals := findings.get("totals"):
        more = {"trips": totals[0] - case.today.trips, "net_cost": case.today.profit - totals[1]}
        per = "year" if case.has_year else "hour"
        progress.found(name, {key: case.hours * value for key, value in more.items()}, per)


def _add(review: Review, name: str, findings: Findings) -> None:
    case, today = review.case, review.case.today
    if conflict := findings.get("infeasible"):
        review.infeasible[name] = conflict
        return
    plan = case.model.assign(plan_in(findings, case), near=today)
    review.plans[name], review.findings[name] = plan, findings
    review.optima[name] = Optimum(
        year=plan,
        evaluations=findings["evaluations"],
        converged=findings["converged"],
        limits=[LimitReport(**report) for report in findings["limits"]],
        rise=None,
        directions_at_bounds={k: np.array(v) for k, v in findings["at_bounds"].items()},
    )


def _keep_in_order(review: Review) -> None:
    """Whichever finished first. And no plan makes more profit than `most_profit`."""
    plans, names = review.plans, [n for n in review.study.review_plans if n in review.optima]
    source = {name: name for name in names}
    if {"less_subsidy", "most_profit"} <= set(names):
        source["most_profit"] = max("most_profit", "less_subsidy", key=lambda n: plans[n].profit)
    review.plans = {"today": plans["today"]} | {n: plans[source[n]] for n in names}
    review.optima = {name: review.optima[source[name]] for name in names}
    review.findings = {name: review.findings[source[name]] for name in names}
