"""Optimises again for each value of one setting, and picks up where an earlier sweep stopped."""

from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.progress import Progress
from ...schema.notices import records_of
from ..settings.file import with_settings
from ..settings.running import OutputSettings, SweepSettings
from ..settings.study import Study
from .advice import cautions
from .cluster import solve_on_cluster
from .figures import totals
from .run import run_study
from .saved import SavedAnswers

Point = dict[str, Any]


def solve_sweep(study: Study, folder: Path, progress: Progress) -> dict[Any, Point]:
    """A point for each value. Each is saved in `folder` as it finishes."""
    studies, saved = _studies(study), SavedAnswers[Point](folder, Point)
    points = {value: point for value, one in studies.items() if (point := saved.load(one))}
    pending = [one for value, one in studies.items() if value not in points]
    if study.dask and pending:
        solved = solve_on_cluster(solve_point, pending, study.dask)
    else:
        solved = ((one, solve_point(one)) for one in pending)
    for done in range(len(points), len(studies)):
        progress.begin(f"Optimising point {done + 1} of {len(studies)}", (done + 1) / len(studies))
        one, point = next(solved)
        saved.store(one, point)
        points |= {value: point for value in studies if studies[value] is one}
    solved.close()
    return {value: points[value] for value in studies}


def solve_point(study: Study) -> Point:
    """Optimise at one value. Limits that cannot be kept there are a finding, and no error."""
    run = run_study(study, True, Progress())
    warnings = [*run.notes.warnings, *cautions(run.case, run.plans, run.optima, {})]
    return {
        "plans": {name: totals(run, name) for name in run.plans},
        "infeasible": run.infeasible,
        "currency": run.case.currency,
        "assumed": run.notes.assumed,
        "warnings": warnings,
        "notices": records_of([*run.notes.assumed, *warnings, *run.infeasible.values()]),
    }


def _studies(study: Study) -> dict[Any, Study]:
    """One study for each value, all checked before any is run."""
    if not study.over or not study.values:
        raise InputError(
            "A sweep needs a setting and its values: --over theta --values 0.1,0.2.",
            "over",
            "values",
        )
    key = study.over.replace("-", "_")
    beside_the_point = {*SweepSettings.model_fields, *OutputSettings.model_fields}
    if key in beside_the_point:
        raise InputError(
            f"{key} does not change the plans, so there is nothing to sweep.", "over", key
        )
    given = study.model_dump(exclude_unset=True, exclude=beside_the_point)
    studies = (with_settings(given, {key: value}) for value in study.values)
    return {getattr(point, key): point for point in studies}
