"""`fareline serve`: keeps a study loaded, and answers a what-if on each line of stdin."""

import json
import sys
from argparse import Namespace
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...common.errors import FarelineError, InputError
from ...common.files import feed_files
from ...common.progress import Progress
from ...engine.assignment.year import YearAssignment
from ...engine.plan import Plan
from ...engine.threads import one_blas_thread
from ...schema.notices import records_of
from ...schema.summary import PlanFigures
from ..loaded import LoadedStudy
from ..results.folder import replacing
from ..results.folder.write import plain_json
from ..results.live_map import LiveMap
from ..runs.advice import cautions
from ..runs.figures import totals
from ..runs.flags import Flags
from ..runs.review.flags import ReviewFlags
from ..settings.base import Settings
from ..settings.file import load_study
from ..settings.planning import RouteChange
from ..settings.review import ReviewPlan
from ..settings.validation import validated
from .arguments import settings_of
from .display import JsonLines, failure_fields

MAP_FILE = "what_if.gpkg"


class Request(Settings):
    id: Any = None
    what_if: dict[str, RouteChange] = {}  # noqa: RUF012  Pydantic copies it.
    what_if_base: Path | None = None
    review: ReviewPlan | Literal["today"] | None = None
    map: Path | None = None


def answer_requests(options: Namespace) -> None:
    """Answer each line of stdin, until it ends or an input file changes."""
    source, display = options.sources[0], JsonLines()
    # Each request says all of its own plan.
    study = load_study(source, settings_of(options)).model_copy(
        update={"plan": (), "what_if": {}, "what_if_base": None}
    )
    inputs = [source, *study.files]
    as_loaded = _stamps(inputs)
    with suppress(BrokenPipeError), one_blas_thread():
        server = Server(LoadedStudy(study, Progress(display.update)))
        display.send("ready")
        for line in filter(bytes.strip, sys.stdin.buffer):
            if _stamps(inputs) != as_loaded:
                display.send("stale")
                return
            display.send(**server.answer(line))


class Start(NamedTuple):
    """The plan that edits are made to. `stamp` shows whether its plan table has changed."""

    stamp: list[object]
    plan: Plan
    figures: PlanFigures


class Server:
    def __init__(self, loaded: LoadedStudy) -> None:
        self._loaded, self._flags = loaded, cache(self._flags_for)
        self._today = loaded.assign()
        self._map: LiveMap | None = None
        self._start: Start | None = None

    def answer(self, line: bytes) -> dict[str, Any]:
        """The `plan` or `refused` event for a request. A refused request changes nothing."""
        asked: dict[str, Any] = {}
        try:
            asked = _object_in(line)
            return {"event": "plan", "id": asked.get("id"), **self._plan(validated(Request, asked))}
        except FarelineError as error:
            return {"event": "refused", "id": asked.get("id"), **failure_fields(error.notice)}

    def _plan(self, request: Request) -> dict[str, Any]:
        base = {"what_if_base": request.what_if_base, "off_peak_factor": None}
        stamp = _stamps([request.what_if_base] if request.what_if_base else [])
        if self._start is None or self._start.stamp != stamp:
            run = self._loaded.evaluate(base)
            *_, name = run.plans
            self._start = Start(stamp, run.plans[name].plan, totals(run, name))
        run = self._loaded.evaluate(base | {"what_if": request.what_if})
        *_, (name, edited) = run.plans.items()
        flags = self._flags(request.review).of(edited, self._start.plan)
        warnings = list(cautions(run.case, {"today": run.case.today, "this plan": edited}, {}, {}))
        figures = {
            "today": self._today.summary["plans"]["today"],
            "start": self._start.figures,
            "plan": totals(run, name),
            "warnings": warnings,
            "notices": records_of(warnings),
            "flags": [flag._asdict() for flag in flags],
        }
        if request.map:
            self._draw(edited, request.map)
        return {**plain_json(figures), "changes": self._map.move_to(edited) if self._map else {}}

    def _flags_for(self, review: str | None) -> Flags:
        study, case = self._loaded.study, self._loaded.case
        return ReviewFlags(study, case, review) if review else Flags(study, case)

    def _draw(self, plan: YearAssignment, folder: Path) -> None:
        loaded = self._loaded
        if loaded.study.is_network_file:
            raise InputError("A network file has no map.")
        drawn = LiveMap(loaded.case, loaded.tabulator, plan)
        with replacing(folder) as staging:
            drawn.write(self._today, staging / MAP_FILE)
        self._map = drawn


def _object_in(line: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(content := json.loads(line), dict):
            return content
    raise InputError("A request is one JSON object on one line.")


def _stamps(paths: list[Path]) -> list[object]:
    """The times and sizes of these files, and of the files in any feed's folder among them."""
    stamps: list[object] = []
    for path in paths:
        for file in feed_files(path) if path.is_dir() else [path]:
            with suppress(OSError):
                stamps.append((file, file.stat().st_mtime_ns, file.stat().st_size))
    return stamps
