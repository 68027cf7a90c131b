"""Optimises again for each value of one setting, and picks up where an earlier sweep stopped."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from ... import __version__
from ...common.checksum import sha256
from ...common.errors import InputError
from ...common.files import path_inside, write_whole
from ...common.progress import Progress
from ...schema.notices import records_of
from ..settings.file import with_settings
from ..settings.running import OutputSettings, SweepSettings
from ..settings.study import Study
from .advice import cautions
from .cluster import solve_on_cluster
from .figures import totals
from .run import run_study

Point = dict[str, Any]


def solve_sweep(study: Study, folder: Path, progress: Progress) -> dict[Any, Point]:
    """A point for each value. Each is saved in `folder` as it finishes."""
    studies, saved = _studies(study), SavedPoints(folder)
    pending = [point for point in studies.values() if saved.load(point) is None]
    if study.dask and pending:
        solved = solve_on_cluster(solve_point, pending, study.dask)
    else:
        solved = ((point, solve_point(point)) for point in pending)
    for done in range(len(studies) - len(pending), len(studies)):
        progress.begin(f"Optimising point {done + 1} of {len(studies)}", (done + 1) / len(studies))
        saved.store(*next(solved))
    solved.close()
    return {value: saved.require(point) for value, point in studies.items()}


def solve_point(study: Study) -> Point:
    """Limits that cannot be kept at one value are a finding of the sweep, not an error."""
    run = run_study(study, True, Progress())
    warnings = [*run.notes.warnings, *cautions(run.plans, run.optima, {})]
    return {
        "plans": {name: totals(run, name) for name in run.plans},
        "infeasible": run.infeasible,
        "currency": run.case.currency,
        "assumed": run.notes.assumed,
        "warnings": warnings,
        "notices": records_of([*run.notes.assumed, *warnings, *run.infeasible.values()]),
    }


class SavedPoints:
    """Points filed under their settings, their inputs' content and Fareline's version."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._checksum = cache(sha256)

    def load(self, study: Study) -> Point | None:
        try:
            point: Point = json.loads(self._path(study).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None
        return point

    def require(self, study: Study) -> Point:
        if (point := self.load(study)) is None:
            raise InputError(f"{self._path(study)} went missing during the sweep; run it again.")
        return point

    def store(self, study: Study, point: Point) -> None:
        path = self._path(study)
        try:
            path_inside(self._folder.parent, path.relative_to(self._folder.parent))
            write_whole(path, json.dumps(point, indent=1).encode())
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None

    def _path(self, study: Study) -> Path:
        by_content = study.with_paths(lambda path: Path(self._checksum(path)))
        identity = __version__ + by_content.model_dump_json(exclude={"threads"})
        return self._folder / f"{hashlib.sha256(identity.encode()).hexdigest()[:16]}.json"


def _studies(study: Study) -> dict[Any, Study]:
    """One study for each value, all checked before any is run."""
    if not study.over or not study.values:
        raise InputError("A sweep needs a setting and its values: --over theta --values 0.1,0.2.")
    key = study.over.replace("-", "_")
    beside_the_point = {*SweepSettings.model_fields, *OutputSettings.model_fields}
    if key in beside_the_point:
        raise InputError(f"{key} does not change the plans, so there is nothing to sweep.")
    given = study.model_dump(exclude_unset=True, exclude=beside_the_point)
    studies = (with_settings(given, {key: value}) for value in study.values)
    return {getattr(point, key): point for point in studies}
