"""From a run to its results: `summary.json`, and each plan's tables."""

from dataclasses import asdict

from ... import __version__
from ...engine.assignment.calibration import elasticities
from ...engine.optimise.goal import OBJECTIVES
from ...engine.threads import one_blas_thread
from ...gtfs_import.timetable import busiest
from ...gtfs_import.timetable.overview import describe_day_types, describe_period
from ...schema.labels import SCENARIO
from ...schema.notices import records_of
from ...schema.summary import FORMAT, OptionalPlanFigures, PlanFigures, Summary
from ..runs.advice import bounds_decide, cautions
from ..runs.case import Case
from ..runs.connections import list_connections
from ..runs.figures import Comparison, search_figures, totals
from ..runs.review import Review
from ..runs.run import Run
from . import Results
from .review import changes_of, review_figures
from .tables import Tabulator
from .tables.scenario import ScenarioTabulator


def summarise(run: Run) -> Summary:
    """The content of `summary.json`."""
    study, case = run.study, run.case
    comparison = Comparison(case, study.elasticity_range)
    plans = {name: _plan_figures(run, name, comparison) for name in run.plans}
    if not comparison.converged:
        run.notes.warn(comparison.WARNING)
    is_review = isinstance(run, Review)
    timetable = busiest(case.timetables) if case.timetables else None
    decided = list(bounds_decide(run.optima, plans))
    warnings = [
        *run.notes.warnings,
        *cautions(case, run.plans, run.optima, run.infeasible, run.scenario),
    ]
    summary: Summary = {
        "format": FORMAT,
        "version": __version__,
        "command": "review" if is_review else "optimize" if run.optima else "assign",
        "currency": case.currency,
        "date": timetable.date.isoformat() if timetable else None,
        "window": str(timetable.window) if timetable else None,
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
        "connections": list_connections(case, run.plans, run.scenario),
        "plans": plans,
    }
    if case.has_year:
        summary["day_types"] = describe_day_types([one.period for one in case.timetables])
    if run.back_test:
        summary["observed"] = run.back_test
    if isinstance(run, Review):
        summary["review"] = review_figures(run)
    return summary


def _plan_figures(run: Run, name: str, comparison: Comparison) -> PlanFigures:
    plan, figures, objective = run.plans[name], totals(run, name), run.study.objective
    changes: OptionalPlanFigures = {}
    if isinstance(run, Review) and name in run.findings:
        objective = "ridership" if name == "more_riders" else "profit"
        changes["changes"] = changes_of(run, name)
    if plan is not run.case.today:
        figures["objective"] = objective
        figures = {**figures, **comparison.figures(plan, OBJECTIVES[objective])}
    if name in run.optima:
        figures = {**figures, **search_figures(run.optima[name], run.case, OBJECTIVES[objective])}
    if isinstance(run, Review) and name in run.findings and not changes["changes"]:
        figures["search"]["why_no_changes"] = run.findings[name].why_no_changes
    if run.scenario and name == SCENARIO:
        figures["dates"] = {one.period.name: str(one.date) for one in run.scenario.timetables}
    return {**figures, **changes}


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


def _own_agencies(case: Case) -> list[str]:
    if not case.timetable:
        return []
    owned = case.directions["route_id"].iloc[case.model.network.direction[case.model.network.owned]]
    routes = case.timetable.routes
    return list(filter(None, routes.loc[routes["route_id"].isin(owned), "agency_name"].unique()))


def _recommended(run: Run, plans: dict[str, PlanFigures]) -> str | None:
    """The best plan, or a simpler one that gains 99.9% as much."""
    gains = {name: plans[name]["gain"]["total"] for name in run.optima}
    best = max(gains.values(), default=0.0)
    return next((name for name, gain in gains.items() if gain >= best - 1e-3 * abs(best)), None)
