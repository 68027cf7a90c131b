"""The Python API.

Money is in the feed's currency, headways are in minutes, and frequencies are in departures an hour.
Totals are for one hour, and a study with `periods` also has them for a year. Every function raises
`InputError` if a file or a setting cannot be used.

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
from .results.folder import check_writable, replacing, write_sample_town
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
    """Predict riders, revenue and cost for today's network, and for any plans that are given.

    Args:
        source: a GTFS feed (a zip or a folder), a study file (`.toml`) or a network file (`.json`).
        output: the folder for the results. With none, no file is written.
        progress: called with an `Update` as the run goes on.
        **settings: any setting of docs/settings.md. It overrides the study file's.
            Plans come from `what_if`, `plan` and `scenario`.

    Returns:
        The results, with the plan `today` and one more for each that was given.

    Example:
        >>> results = fareline.assign("feed.zip", what_if={"7": {"headway": 10, "fare": 2.5}})
        >>> results.summary["plans"]["what_if"]["trips"]  # in an hour
    """
    return _run(source, output, False, Progress(progress), settings)


def optimize(
    source: Location,
    output: Location | None = None,
    *,
    progress: Listener | None = None,
    **settings: Any,
) -> Results:
    """Find the frequencies and fares that best meet the `objective`, for each fare structure.

    Args:
        source: a GTFS feed (a zip or a folder), a study file (`.toml`) or a network file (`.json`).
        output: the folder for the results. With none, no file is written.
        progress: called with an `Update` as the run goes on.
        **settings: any setting of docs/settings.md. It overrides the study file's.

    Returns:
        The results, with `today` and a plan for each structure, such as `flat` and `sectional`.

    Raises:
        InfeasibleError: no plan keeps the limits.

    Example:
        >>> results = fareline.optimize("feed.zip", objective="ridership", max_subsidy="today")
        >>> results.plans["sectional"].routes[["route_id", "headway_today", "headway"]]
    """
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

    Args:
        source: a GTFS feed (a zip or a folder), a study file (`.toml`) or a network file (`.json`).
        output: the folder for the results. With none, no file is written.
        progress: called with an `Update` as the run goes on.
        **settings: any setting of docs/settings.md. It overrides the study file's.

    Returns:
        The results, with `today`, `more_riders`, `less_subsidy` and `most_profit`. For a feed, the
        trips and net cost in their `changes` are for a year.

    Raises:
        InfeasibleError: no plan keeps the limits.

    Example:
        >>> results = fareline.review("feed.zip", "out", max_changes=5)
        >>> results.changes.query("plan == 'more_riders'")[["change", "trips", "net_cost"]]
    """
    from .runs.review import as_reviewed, run_review

    study, reporting = as_reviewed(load_study(Path(source), settings)), Progress(progress)
    steps = None if output is None else Path(output) / "review_steps"
    results = _results(study, output, reporting, lambda: run_review(study, steps, reporting))
    if steps:
        shutil.rmtree(steps, ignore_errors=True)
    return results


def load(source: Location, *, progress: Listener | None = None, **settings: Any) -> "LoadedStudy":
    """Read and calibrate a study once, so that many plans can be tried on it quickly.

    Args:
        source: a GTFS feed (a zip or a folder), a study file (`.toml`) or a network file (`.json`).
        progress: called with an `Update` as the run goes on.
        **settings: any setting of docs/settings.md. It overrides the study file's.

    Returns:
        The loaded study, whose `assign` and `optimize` skip the reading and the calibration.

    Example:
        >>> town = fareline.load("feed.zip", counts="boardings.csv")
        >>> tries = [town.assign(what_if={"7": {"headway": gap}}) for gap in (10, 15, 20)]
    """
    from .loaded import LoadedStudy

    return LoadedStudy(load_study(Path(source), settings), Progress(progress))


def demo(output: Location, *, progress: Listener | None = None, **settings: Any) -> Results:
    """Optimise the sample town, an invented network that comes with Fareline.

    Args:
        output: the folder for the results. The town's own files are put in `inputs` inside it.
        progress: called with an `Update` as the run goes on.
        **settings: any setting of docs/settings.md. It overrides the study file's.

    Returns:
        The results, as `optimize` gives them.

    Example:
        >>> fareline.demo("out").summary["recommended"]
    """
    check_writable(Path(output))
    study = write_sample_town(Path(output))
    return optimize(study, output, progress=progress, **settings)


def inspect(source: Location, output: Location | None = None, **settings: Any) -> dict[str, Any]:
    """Describe a feed, and how its study's trip table and counts are read. No riders are modelled.

    Args:
        source: a GTFS feed (a zip or a folder) or a study file (`.toml`).
        output: a folder in which to write today's network, as `network.gpkg`.
        **settings: any setting of docs/settings.md. It overrides the study file's.

    Returns:
        What `fareline inspect --json` prints.

    Example:
        >>> fareline.inspect("feed.zip", counts="boardings.csv")["warnings"]
    """
    from .demand.readers.gtfs_ride import rider_paths
    from .supply.feed_cache import import_feeds

    study = load_study(Path(source), settings)
    if study.is_network_file:
        raise InputError(
            f"inspect reads GTFS feeds, and {study.source.name} is a network file.", "source"
        )
    imported = import_feeds(study)
    if output is not None:
        from ..gtfs_import.timetable import busiest
        from .results.maps.network import write_network

        with replacing(Path(output)) as staging:
            write_network(busiest(imported.timetables), staging / "network.gpkg")
    previews = {}
    if rider_paths(study):
        from .demand.files import preview_files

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
    """Optimise again for each value of one setting.

    Args:
        source: a GTFS feed (a zip or a folder), a study file (`.toml`) or a network file (`.json`).
        output: the folder for the results. An interrupted sweep goes on from what is saved there.
        progress: called with an `Update` as the run goes on.
        **settings: any setting of docs/settings.md. It overrides the study file's.
            `over` names the setting to vary, and `values` lists its values.

    Returns:
        The rows of `sweep.csv`: one for each value and plan, with totals for an hour. The table's
        `attrs` hold `assumed` and `warnings`.

    Example:
        >>> table = fareline.sweep("feed.zip", "out", over="max_fleet", values=[40, 45, 50])
        >>> table.pivot(index="value", columns="plan", values="profit")
    """
    from .results.sweep import write_sweep
    from .runs.sweep import solve_sweep

    study, folder = load_study(Path(source), settings), Path(output)
    check_writable(folder)
    points = solve_sweep(study, folder / "sweep_points", Progress(progress))
    return write_sweep(study, points, folder)


def export(results: Location, output: Location | None = None, **settings: Any) -> list[str]:
    """Write saved results in other formats.

    Args:
        results: the folder of an earlier run.
        output: the folder to write in. By default it is `results`.
        **settings: `export` lists the formats, and `export_crs` is the CRS of the maps.

    Returns:
        The warnings, such as what a format could not hold.

    Example:
        >>> fareline.export("out", export=["shp", "gtfs"], export_crs="EPSG:28355")
    """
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
    """Find how each link's flow responds to one decision of a route (the paper's eqs. 24-25).

    The plan is today's, or the study's `what_if` or last `plan`. The study must have one window
    and one class of riders.

    Args:
        source: a GTFS feed (a zip or a folder), a study file (`.toml`) or a network file (`.json`).
        route_id: the route whose decision changes.
        to: the decision. Its unit is a departure an hour, a unit of money, or money for each km.
        direction: change only this direction of the route.
        stop_id: change only the fare from this stop.
        **settings: any setting of docs/settings.md. It overrides the study file's.

    Returns:
        A row for each link, with `from_stop`, `to_stop`, `flow` (riders an hour), `cost` (in money)
        and `sensitivity` (riders an hour for each unit of the decision).

    Example:
        >>> fareline.sensitivity("feed.zip", "7", "fare").nsmallest(5, "sensitivity")
    """
    from .runs.run import run_study
    from .runs.sensitivity import flow_sensitivities

    run = run_study(
        load_study(Path(source), settings | {"scenario": None, "observed": None}), False, Progress()
    )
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
