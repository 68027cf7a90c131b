"""The Python API. Each call takes any setting of docs/settings.md as a keyword.

The engine and the GIS libraries are slow to load, so each call imports only what it needs.
"""

import shutil
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from ..common.errors import FarelineError, InfeasibleError, InputError
from ..common.progress import Listener, Progress
from ..schema.notices import records_of
from .publish import check_outputs, export_saved, publish
from .results import Results
from .results.folder import check_writable, replacing
from .results.folder.sample_town import write_sample_town
from .settings.file import load_study
from .settings.study import Study

if TYPE_CHECKING:
    from .loaded import LoadedStudy
    from .runs.run import Run

__all__ = ["FarelineError", "InfeasibleError", "InputError", "Results"]

Location = str | PathLike[str]


def assign(
    source: Location,
    output: Location | None = None,
    *,
    progress: Listener | None = None,
    **settings: Any,
) -> Results:
    """Evaluate today, and any what-if or scenario. Files are written only to an `output`."""
    return _run(source, output, False, Progress(progress), settings)


def optimize(
    source: Location,
    output: Location | None = None,
    *,
    progress: Listener | None = None,
    **settings: Any,
) -> Results:
    """Find the best plans. Raises InfeasibleError if none keeps the limits."""
    return _run(source, output, True, Progress(progress), settings)


def review(
    source: Location,
    output: Location | None = None,
    *,
    progress: Listener | None = None,
    **settings: Any,
) -> Results:
    """Review a network: three plans that keep the standards, each with its changes ranked.

    If it is interrupted, the same call goes on from the plans that it had saved in `output`.
    """
    from .runs.review import covering_a_year, run_review

    study, reporting = covering_a_year(load_study(Path(source), settings)), Progress(progress)
    steps = None if output is None else Path(output) / "review_steps"
    results = _results(study, output, reporting, lambda: run_review(study, steps, reporting))
    if steps:
        shutil.rmtree(steps, ignore_errors=True)
    return results


def load(source: Location, *, progress: Listener | None = None, **settings: Any) -> "LoadedStudy":
    """Read and calibrate once. The result's `assign` and `optimize` then skip that work."""
    from .loaded import LoadedStudy

    return LoadedStudy(load_study(Path(source), settings), Progress(progress))


def demo(output: Location, *, progress: Listener | None = None, **settings: Any) -> Results:
    """Optimise the sample town, leaving its inputs in `output`/inputs."""
    check_writable(Path(output))
    study = write_sample_town(Path(output))
    return optimize(study, output, progress=progress, **settings)


def inspect(source: Location, output: Location | None = None, **settings: Any) -> dict[str, Any]:
    """What a feed holds, and how its study's trip table and counts are read.

    With `output`, also write today's network there as `network.gpkg`.
    """
    from .demand.readers.gtfs_ride import rider_paths
    from .supply.feed_cache import import_feeds

    study = load_study(Path(source), settings)
    if study.is_network_file:
        raise InputError(f"inspect reads GTFS feeds, and {study.source.name} is a network file.")
    imported = import_feeds(study)
    if output is not None:
        from ..gtfs_import.timetable import busiest
        from .results.maps.network import write_network

        with replacing(Path(output)) as staging:
            write_network(busiest(imported.timetables), staging / "network.gpkg")
    previews = {}
    if rider_paths(study):
        from .demand.preview import preview_files

        previews = preview_files(study, imported.timetables, imported.fares)
    return imported.overview | {
        "currency": imported.fares[0].currency,
        "rider_categories": imported.fares[0].categories,
        "assumed": list(imported.timetables[0].assumed.values()),
        "warnings": imported.warnings,
        "notices": records_of([*imported.timetables[0].assumed.values(), *imported.warnings]),
        **previews,
    }


def sweep(
    source: Location, output: Location, *, progress: Listener | None = None, **settings: Any
) -> pd.DataFrame:
    """Optimise for each of `values` of the setting `over`. Returns the rows of `sweep.csv`.

    The table's `attrs` hold `assumed` and `warnings`.
    """
    from .results.sweep import write_sweep
    from .runs.sweep import solve_sweep

    study, folder = load_study(Path(source), settings), Path(output)
    check_writable(folder)
    points = solve_sweep(study, folder / "sweep_points", Progress(progress))
    return write_sweep(study, points, folder)


def export(results: Location, output: Location | None = None, **settings: Any) -> list[str]:
    """Write saved results in the formats `export`, in `export_crs`. Returns any warnings."""
    return export_saved(Path(results), Path(results if output is None else output), settings)


def sensitivity(
    source: Location,
    route_id: str,
    to: Literal["frequency", "fare", "fare_per_km"],
    *,
    direction: int | None = None,
    stop_id: str | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """How each link's flow responds to one decision of a route (eqs. 24-25).

    The plan is today's, or the study's `what_if` or last `plan`. `direction` and, for a fare,
    `stop_id` narrow the decision. Columns: `from_stop`, `to_stop`, `flow`, `cost`, `sensitivity`.
    """
    from .runs.run import run_study
    from .runs.sensitivity import flow_sensitivities

    run = run_study(load_study(Path(source), settings | {"scenario": None}), False, Progress())
    *_, plan = run.plans.values()
    return flow_sensitivities(run.case, plan, route_id, to, direction, stop_id)


def _run(
    source: Location,
    output: Location | None,
    optimising: bool,
    progress: Progress,
    settings: Mapping[str, Any],
) -> Results:
    from .runs.run import run_study

    study = load_study(Path(source), settings)
    return _results(study, output, progress, lambda: run_study(study, optimising, progress))


def _results(
    study: Study, output: Location | None, progress: Progress, work: Callable[[], "Run"]
) -> Results:
    from .results.summary import results_of

    if output is not None:
        check_outputs(study, Path(output))
    run = work()
    if run.infeasible and not run.optima:
        raise InfeasibleError(list(run.infeasible.values())[-1])
    progress.begin("Comparing with today", 0.92)
    results = results_of(run)
    del run  # Choice sets are most of the memory in use, and writing needs none of them.
    if output is not None:
        progress.begin("Writing results", 1.0)
        publish(results, Path(output))
    return results
