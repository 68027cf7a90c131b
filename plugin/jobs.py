"""What the dock asks of the engine. Each of these runs in the background."""

import hashlib
import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from .results.folders import new_folder, source_name
from .results.plans import EditedPlan
from .results.reading import ResultsFolder, Row, SweepFolder
from .runtime.engine import CommandOutcome, Engine
from .runtime.progress import Watcher
from .study.draft import REQUEST, Draft
from .study.rewording import naming_fields

REVIEW_STEPS = "review_steps"


def read_study(file: Path, engine: Engine, watcher: Watcher) -> dict[str, Any]:
    return engine.ask(["study", file], watcher)


def inspect(draft: Draft, folder: Path, engine: Engine, watcher: Watcher) -> dict[str, Any]:
    """Read the feed's facts, and write `network.gpkg` in `folder`."""
    request = draft.write(folder / REQUEST, watcher)
    with naming_fields():
        return engine.ask(["inspect", request, "--json", "-o", folder], watcher)


def preview(draft: Draft, folder: Path, engine: Engine, watcher: Watcher) -> dict[str, Any]:
    """How the engine reads the draft's trip table and counts."""
    return engine.ask(["inspect", draft.write(folder / REQUEST, watcher), "--json"], watcher)


def solve(
    command: str, draft: Draft, root: Path, engine: Engine, watcher: Watcher
) -> ResultsFolder:
    """Run `assign`, `optimize` or `review` in a new folder under `root`."""
    with new_folder(root, source_name(draft.settings["source"])) as folder:
        return _solved(command, draft, folder, engine, watcher)


def solve_edited(
    command: str, plan: EditedPlan, changes: Row, root: Path, engine: Engine, watcher: Watcher
) -> ResultsFolder:
    """Run an edited plan's study again with `changes`, from the plan that its edits began at."""
    results = plan.run.results
    settings = {**read_study(results.study, engine, watcher), **changes}
    with new_folder(root, source_name(settings["source"])) as folder:
        # With a copy of its own, the new run does not need the earlier one's folder.
        base = folder / "start.plan.csv"
        shutil.copyfile(results.plan_table(plan.key), base)
        left_out = dict.fromkeys(("plan", "scenario", "observed", "export"))
        draft = Draft({**settings, **left_out, "what_if_base": str(base)})
        return _solved(command, draft, folder, engine, watcher)


def _solved(
    command: str, draft: Draft, folder: Path, engine: Engine, watcher: Watcher
) -> ResultsFolder:
    with naming_fields(), _resuming_review(command, folder):
        engine.run([command, draft.write(folder / REQUEST, watcher)], folder, watcher)
    return ResultsFolder.open(folder)


@contextmanager
def _resuming_review(command: str, folder: Path) -> Iterator[None]:
    """Let a review resume from the plans that an interrupted one had found.

    The engine files them under their settings and inputs, and removes them once it has finished.
    """
    waiting, in_use = folder.with_name(f".{REVIEW_STEPS}"), folder / REVIEW_STEPS
    if command == "review" and not waiting.is_symlink():
        with suppress(OSError):
            waiting.rename(in_use)
    try:
        yield
    finally:
        with suppress(OSError):
            in_use.rename(waiting)


def sweep(draft: Draft, root: Path, engine: Engine, watcher: Watcher) -> SweepFolder:
    """Run a sweep. The same settings always get the same folder, so a stopped sweep resumes."""
    request = json.dumps([draft.settings, sorted(draft.layers)], sort_keys=True)
    digest = hashlib.sha256(request.encode()).hexdigest()[:8]
    folder = root / f"{source_name(draft.settings['source'])}-sweep-{digest}"
    with naming_fields():
        engine.run(["sweep", draft.write(folder / REQUEST, watcher)], folder, watcher)
    return SweepFolder.open(folder)


def export(
    results: ResultsFolder, kind: str, crs: str, engine: Engine, watcher: Watcher
) -> CommandOutcome:
    with new_folder(results.folder, f"export-{kind}") as folder:
        return engine.run(["export", results.folder, *export_options([kind], crs)], folder, watcher)


def export_options(formats: Sequence[str], crs: str) -> list[str]:
    return ["--export=" + ",".join(formats), *([f"--export-crs={crs}"] if crs else [])]
