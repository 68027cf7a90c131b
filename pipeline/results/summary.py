"""From a run to its results: `summary.json`, and each plan's tables."""

from dataclasses import asdict
from typing import Any

from ... import __version__
from ...engine.assignment.calibration import elasticities
from ...engine.optimise.goal import OBJECTIVES, Objective
from ...engine.threads import one_blas_thread
from ...gtfs_import.timetable import busiest
from ...gtfs_import.timetable.overview import describe_period
from ...schema.labels import SCENARIO
from ...schema.notices import records_of
from ...schema.summary import FORMAT
from ..runs.advice import bounds_decide, cautions
from ..runs.case import Case
from ..runs.figures import Comparison, search_figures, totals
from ..runs.review import Review
from ..runs.run import Run
from . import Results
from .review import changes_of, review_figures
from .tables import Tabulator
from .tables.scenario import ScenarioTabulator


def summarise(run: Run) -> dict[str, Any]:
    """The content of `summary.json`."""
    study, case = run.study, run.case
    comparison = Comparison(case, study.elasticity_range)
    plans = {}
    for name, plan in run.plans.items():
        aim = _objective_of(run, name)
        plans[name] = totals(run, name)
        if plan is not case.today:
            plans[name] |= {"objective": aim} | comparison.figures(plan, OBJECTIVES[aim])
        if name in run.optima:
            plans[name] |= search_figures(run.optima[name], case, OBJECTIVES[aim])
        if isinstance(run, Review) and name in run.findings:
            plans[name]["changes"] = changes_of(run, name)
    if run.scenario:
        plans[SCENARIO]["dates"] = {
            one.period.name: one.date.isoformat() for one in run.scenario.timetables
        }
    if not comparison.converged:
        run.notes.warn("An equilibrium behind a plan's `gain` or `range` did not converge.")
    is_review = isinstance(run, Review)
    timetable = busiest(case.timetables) if case.timetables else None
    decided = list(bounds_decide(run.optima, plans))
    warnings = [*run.notes.warnings, *cautions(run.plans, run.optima, run.infeasible)]
    return {
        "format": FORMAT,
        "version": __version__,
        "command": "review" if is_review else "optimize" if run.optima else "assign",
        "currency": case.currency,
        "date": timetable and timetable.date.isoformat(),
        "window": timetable and str(timetable.window),
        "periods": [describe_period(one.period) for one in case.timetables],
        "agencies": _own_agencies(case),
        "objective": study.objective,
        "recommended": None if is_review else _recommended(run, plans),
        "bounds_decide": decided,
        "assumed": run.notes.assumed,
        "warnings": warnings,
        "infeasible": run.infeasible,
        "notices": records_of([*decided, *run.notes.assumed, *warnings, *run.infeasible.values()]),
        "elasticities": asdict(elasticities(case.today)),
        "demand": case.demand_report,
        "inputs": [{"path": str(path), "sha256": run.notes.checksum(path)} for path in study.files],
        "plans": plans,
    } | ({"review": review_figures(run)} if isinstance(run, Review) else {})


def results_of(run: Run) -> Results:
    with one_blas_thread():
        summary, tabulator = summarise(run), Tabulator(run.case)
        apart = {}
        if run.scenario and run.study.scenario:
            apart[SCENARIO] = ScenarioTabulator(run.case, run.scenario, run.study.scenario)
        tables = {
            name: apart.get(name, tabulator).tables(plan, run.optima.get(name))
            for name, plan in run.plans.items()
        }
    return Results(summary, run.notes.resolved_study(), tables)


def _objective_of(run: Run, name: str) -> Objective:
    if isinstance(run, Review) and name in run.findings:
        return "ridership" if name == "more_riders" else "profit"
    return run.study.objective


def _own_agencies(case: Case) -> list[str]:
    if not case.timetable:
        return []
    owned = case.directions["route_id"].iloc[case.model.network.direction[case.model.network.owned]]
    routes = case.timetable.routes
    return list(filter(None, routes.loc[routes["route_id"].isin(owned), "agency_name"].unique()))


def _recommended(run: Run, plans: dict[str, dict[str, Any]]) -> str | None:
    """The best plan, or a simpler one that gains 99.9% as much."""
    gains = {name: plans[name]["gain"]["total"] for name in run.optima}
    best = max(gains.values(), default=0.0)
    return next((name for name, gain in gains.items() if gain >= best - 1e-3 * abs(best)), None)
