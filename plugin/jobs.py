"""What the dock asks of the engine. Each of these runs in the background."""

from __future__ import annotations

import hashlib
import json
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .results.folders import new_folder, source_name
from .results.run import INHERITED_REPORT, Results
from .results.sweep import Sweep
from .runtime.engine import Engine, Outcome
from .runtime.progress import Watcher
from .study.draft import Draft
from .study.feed import Findings

# What the dock sent. The engine writes `study.toml` beside it, with every setting resolved.
REQUEST = "request.toml"


def read_study(file: Path, engine: Engine, watcher: Watcher) -> dict[str, Any]:
    return engine.ask(["study", file], watcher)


def inspect(draft: Draft, folder: Path, engine: Engine, watcher: Watcher) -> Findings:
    """Also writes `network.gpkg` in the folder."""
    request = draft.write(folder / REQUEST, watcher)
    return Findings(engine.ask(["inspect", request, "--json", "-o", folder], watcher))


def preview(draft: Draft, folder: Path, engine: Engine, watcher: Watcher) -> dict[str, Any]:
    """How the engine reads the draft's trip table and counts."""
    return engine.ask(["inspect", draft.write(folder / REQUEST, watcher), "--json"], watcher)


def solve(command: str, draft: Draft, root: Path, engine: Engine, watcher: Watcher) -> Results:
    """Run `assign` or `optimize` in a new folder under `root`."""
    with new_folder(root, source_name(draft.settings["source"])) as folder:
        engine.run([command, draft.write(folder / REQUEST, watcher)], folder, watcher)
        return Results.open(folder)


def what_if(
    results: Results, changes: Mapping[str, Any], root: Path, engine: Engine, watcher: Watcher
) -> Results:
    """Evaluate the changes beside a run's plans, under the very settings of that run."""
    others = [plan for plan in results.plans if plan not in ("today", "what_if")]
    settings = {
        **read_study(results.study, engine, watcher),
        **changes,
        "plan": [str(results.plan_table(plan)) for plan in others],
        "export": None,
    }
    evaluated = solve("assign", Draft(settings), root, engine, watcher)
    if results.report.is_file():
        shutil.copyfile(results.report, evaluated.folder / INHERITED_REPORT)
    return evaluated


def sweep(draft: Draft, root: Path, engine: Engine, watcher: Watcher) -> Sweep:
    """The same sweep always has the same folder, where the engine resumes it if it was stopped."""
    request = json.dumps([draft.settings, sorted(draft.layers)], sort_keys=True)
    digest = hashlib.sha256(request.encode()).hexdigest()[:8]
    folder = root / f"{source_name(draft.settings['source'])}-sweep-{digest}"
    engine.run(["sweep", draft.write(folder / REQUEST, watcher)], folder, watcher)
    return Sweep.open(folder)


def export(results: Results, kind: str, crs: str, engine: Engine, watcher: Watcher) -> Outcome:
    with new_folder(results.folder, f"export-{kind}") as folder:
        return engine.run(["export", results.folder, *export_options([kind], crs)], folder, watcher)


def export_options(formats: Sequence[str], crs: str) -> list[str]:
    return ["--export=" + ",".join(formats), *([f"--export-crs={crs}"] if crs else [])]
