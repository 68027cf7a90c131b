"""Runs a study: today, the plans that it gives, and the best plans."""

from dataclasses import asdict, dataclass, field
from typing import Any

from .. import __version__
from ..engine.assignment import Assignment
from ..engine.calibration import elasticities
from ..engine.errors import InfeasibleError, RouteInfeasibleError
from ..engine.optimise.goal import OBJECTIVES
from ..engine.optimise.search import Optimum, Options, Search
from ..engine.optimise.structures import STRUCTURES, Structure
from ..engine.threads import one_blas_thread
from .brief import freedom_of, goal_of, grid_of
from .case import Case
from .cautions import cautions
from .checksum import sha256
from .figures import Comparison, search_figures, totals
from .notes import Notes
from .prepare import prepare
from .progress import Progress
from .results import FORMAT, Results
from .settings.study import Study
from .tabulate import Tabulator
from .what_if import given_plans

SEARCH_BEGINS, SEARCH_ENDS = 0.1, 0.85


@dataclass
class Run:
    """A study's plans at equilibrium, by name."""

    study: Study
    case: Case
    notes: Notes
    plans: dict[str, Assignment]
    optima: dict[str, Optimum] = field(default_factory=dict)
    infeasible: dict[str, str] = field(default_factory=dict)


def run_study(study: Study, optimising: bool, progress: Progress) -> Run:
    notes = Notes(study)
    with one_blas_thread():
        case = prepare(study, notes, progress)
        run = Run(study, case, notes, {"today": case.today})
        structures = _structures(study) if optimising else {}
        given = given_plans(study, case, set(structures))
        if optimising:
            _optimise(run, structures, progress)
        if given:
            progress.begin("Evaluating plans", SEARCH_ENDS)
        run.plans |= {name: case.model.assign(plan) for name, plan in given.items()}
    return run


def summarise(run: Run) -> dict[str, Any]:
    """The content of `summary.json`."""
    study, case = run.study, run.case
    objective = OBJECTIVES[study.objective]
    comparison = Comparison(case, objective, study.elasticity_range)
    plans = {}
    for name, plan in run.plans.items():
        plans[name] = totals(plan, case.today)
        if plan is not case.today:
            plans[name] |= comparison.figures(plan)
        if name in run.optima:
            plans[name] |= search_figures(run.optima[name], case.today, objective)
    if not comparison.converged:
        run.notes.warn("An equilibrium behind a plan's `gain` or `range` did not converge.")
    timetable = case.timetable
    return {
        "format": FORMAT,
        "version": __version__,
        "command": "optimize" if run.optima else "assign",
        "currency": case.currency,
        "date": timetable and timetable.date.isoformat(),
        "window": timetable and str(timetable.window),
        "agencies": _own_agencies(case),
        "objective": study.objective,
        "recommended": _recommended(run, plans),
        "assumed": run.notes.assumed,
        "warnings": [*run.notes.warnings, *cautions(run.plans, run.optima, run.infeasible)],
        "infeasible": run.infeasible,
        "elasticities": asdict(elasticities(case.today)),
        "demand": case.demand_report,
        "inputs": [{"path": str(path), "sha256": sha256(path)} for path in study.files],
        "plans": plans,
    }


def results_of(run: Run) -> Results:
    with one_blas_thread():
        summary, tabulator = summarise(run), Tabulator(run.case)
        tables = {
            name: tabulator.tables(name, plan, run.optima.get(name))
            for name, plan in run.plans.items()
        }
    return Results(summary, run.notes.resolved_study(), tables)


def _structures(study: Study) -> dict[str, Structure | None]:
    if study.vary == "frequencies":
        return {"frequencies": None}
    return {name: name for name in STRUCTURES if study.fares in (name, "all")}


def _optimise(run: Run, structures: dict[str, Structure | None], progress: Progress) -> None:
    study, case = run.study, run.case
    goal = goal_of(study, case)
    today = goal.objective.of(case.today)

    def watch(tried: Assignment) -> None:
        progress.evaluated(name, goal.objective.of(tried) - today)

    options = Options(study.optimizer, study.effort, grid_of(study, case, run.notes), watch)
    search = Search(case.model, case.today, goal, freedom_of(study, case, run.notes), options)
    for done, (name, structure) in enumerate(structures.items(), 1):
        until = SEARCH_BEGINS + (SEARCH_ENDS - SEARCH_BEGINS) * done / len(structures)
        progress.begin(f"Optimising {name}{' fares' if structure else ''}", until)
        try:
            run.optima[name] = search.best(structure)
            run.plans[name] = run.optima[name].assignment
        except RouteInfeasibleError as conflict:
            route_id = case.directions["route_id"].iloc[conflict.direction]
            run.infeasible[name] = f"Route {route_id} has no plan: {conflict}"
        except InfeasibleError as conflict:
            run.infeasible[name] = str(conflict)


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
