"""Runs a study: today, the plans that it gives, and the best plans."""

from dataclasses import dataclass, field

from ...common.errors import InputError
from ...common.progress import Progress
from ...engine.assignment.year import YearAssignment
from ...engine.conflicts import LimitsInfeasibleError, RouteInfeasibleError
from ...engine.fares import STRUCTURES, FareStructure
from ...engine.optimise.block_costs import BlockCostSearch
from ...engine.optimise.search import Optimum, Search, SearchOptions
from ...engine.threads import one_blas_thread
from ...schema.labels import SCENARIO
from ...schema.notices import Notice
from ...schema.summary import BackTest
from ..settings.notes import Notes
from ..settings.planning import PAPERS_STRUCTURES
from ..settings.study import Study
from .advice import advising, explain_limits, explain_route, fare_remarks, lone_trips
from .case import Case
from .connections import broken_connections, list_connections
from .flags import Flags
from .plan_table import given_plans
from .prepare import prepare
from .problem import bounds_of, goal_of, round_numbers_of

# The fractions of a run's progress between which it searches.
SEARCH_BEGINS, SEARCH_ENDS = 0.1, 0.85


@dataclass
class Run:
    """A study's plans at equilibrium, by name. The plan `scenario` has a case of its own."""

    study: Study
    case: Case
    notes: Notes
    plans: dict[str, YearAssignment]
    optima: dict[str, Optimum] = field(default_factory=dict)
    infeasible: dict[str, str] = field(default_factory=dict)
    scenario: Case | None = None
    back_test: BackTest | None = None

    def __post_init__(self) -> None:
        if self.study.observed and not self.study.scenario:
            cause = "observed needs a scenario: the feed of the change that it was counted after."
            raise InputError(cause, "observed", "scenario")
        self.notes.warn(*lone_trips(self.study, self.case))
        if self.study.scenario and not self.scenario:
            left_out = f"The scenario, {self.study.scenario.name}, is left out"
            why = "only the command assign evaluates another network."
            self.notes.warn(Notice(f"{left_out}: {why}", "scenario"))

    def case_of(self, name: str) -> Case:
        return self.scenario if self.scenario and name == SCENARIO else self.case

    def converged(self, name: str) -> bool:
        """Whether a plan's equilibrium converged, and any search for it too."""
        searched = self.optima[name].converged if name in self.optima else True
        return searched and self.plans[name].converged


def run_study(study: Study, optimising: bool, progress: Progress) -> Run:
    notes = Notes(study)
    with one_blas_thread(), advising():
        case = prepare(study, notes, progress)
    return run_case(study, case, notes, optimising, progress)


def run_case(study: Study, case: Case, notes: Notes, optimising: bool, progress: Progress) -> Run:
    with one_blas_thread(), advising():
        scenario = None if optimising else _scenario(study, case, notes, progress)
        run = Run(study, case, notes, {"today": case.today}, scenario=scenario)
        structures = _structures(study) if optimising else {}
        given = given_plans(study, case, set(structures))
        if optimising:
            _optimise(run, structures, progress)
        if given:
            progress.begin("Evaluating plans", SEARCH_ENDS)
        run.plans |= {
            name: case.model.assign(plan, near=case.today) for name, plan in given.items()
        }
        if scenario:
            run.plans[SCENARIO] = scenario.today
        if scenario and study.observed:
            from .scenario import compare_with_observed

            run.back_test = compare_with_observed(study.observed, case, scenario, notes)
    return run


def _scenario(study: Study, case: Case, notes: Notes, progress: Progress) -> Case | None:
    if not study.scenario:
        return None
    if not case.basis:
        raise InputError(
            f"{study.source.name} is a network file, whose zones have no place on the map; "
            "a scenario needs a GTFS feed as the source.",
            "scenario",
        )
    # As in `prepare`, a network file is spared the GIS libraries.
    from .scenario import build_scenario

    progress.begin("Evaluating the scenario", 0.5)
    return build_scenario(study.scenario, case, case.basis, notes)


def _structures(study: Study) -> dict[str, FareStructure | None]:
    if study.vary == "frequencies":
        return {"frequencies": None}
    names = PAPERS_STRUCTURES if study.fares == "all" else [study.fares]
    return {name: STRUCTURES[name] for name in names}


def _optimise(run: Run, structures: dict[str, FareStructure | None], progress: Progress) -> None:
    study, case = run.study, run.case
    goal = goal_of(study, case)
    today = goal.objective.of(case.today)

    def report(tried: YearAssignment) -> None:
        progress.evaluated(name, goal.objective.of(tried) - today)

    round_numbers = round_numbers_of(study, case, run.notes)
    options = SearchOptions(study.optimizer, study.effort, round_numbers, report)
    bounds = bounds_of(study, case, run.notes)
    if study.optimize_rest and bounds.kept:
        flags = Flags(study, case).of_routes(bounds.kept, case.model.today)
        run.notes.warn(*(f"Kept as edited: {flag.text}" for flag in flags))
    search = (BlockCostSearch if case.model.operator else Search)(
        case.model, case.today, goal, bounds, options
    )
    for done, (name, structure) in enumerate(structures.items(), 1):
        until = SEARCH_BEGINS + (SEARCH_ENDS - SEARCH_BEGINS) * done / len(structures)
        progress.begin(f"Optimising {name}{' fares' if structure else ''}", until)
        try:
            run.optima[name] = search.best(structure)
            run.plans[name] = run.optima[name].year
            run.notes.warn(*fare_remarks(name, run.plans[name].plan, case, structure))
        except RouteInfeasibleError as conflict:
            route_id = case.directions["route_id"].iloc[conflict.direction]
            run.infeasible[name] = explain_route(conflict, route_id, round_numbers.fare_step)
        except LimitsInfeasibleError as conflict:
            run.infeasible[name] = explain_limits(conflict, study, case)
    if lost := list(broken_connections(list_connections(case, run.plans))):
        said = (
            "The search takes timed connections to stay as good as today, which a review ensures."
        )
        run.notes.assume("timed connections", " ".join([said, *lost]))
