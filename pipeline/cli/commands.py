"""What each command does. Each returns its exit status."""

import json
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from .. import api
from ..settings.file import read_study
from .arguments import settings_of
from .closing import feed_overview, file_preview, notes, plan_comparison, sweep_table
from .display import Display

DONE, NOT_CONVERGED = 0, 3


def run(options: Namespace, display: Display) -> int:
    keywords: dict[str, Any] = {"progress": display.update, **settings_of(options)}
    if options.command == "demo":
        results = api.demo(options.output, **keywords)
    else:
        call = getattr(api, options.command)
        results = call(options.sources[0], options.output, **keywords)
    summary = results.summary
    status = DONE if results.ok else NOT_CONVERGED
    return display.finish(options.output, status, [*plan_comparison(summary), *notes(summary)])


def inspect(options: Namespace, display: Display) -> int:
    overview = api.inspect(options.sources[0], options.output, **settings_of(options))
    if options.json:
        print(json.dumps(overview))
        return DONE
    files = [overview[table] for table in ("demand", "counts") if table in overview]
    closing = [feed_overview(overview), *notes(overview)]
    closing += [part for file in files for part in file_preview(file)]
    display.finish(options.output, DONE, closing)
    if problems := [file["problem"]["message"] for file in files if file["problem"]]:
        raise InputError(" ".join(problems))
    return DONE


def sweep(options: Namespace, display: Display) -> int:
    table = api.sweep(
        options.sources[0], options.output, progress=display.update, **settings_of(options)
    )
    status = DONE if table["converged"].all() else NOT_CONVERGED
    return display.finish(options.output, status, [*sweep_table(table), *notes(table.attrs)])


def export(options: Namespace, display: Display) -> int:
    folder = _only_source(options)
    warnings = api.export(folder, options.output, **settings_of(options))
    return display.finish(options.output or folder, DONE, notes({"warnings": warnings}), warnings)


def study(options: Namespace, display: Display) -> int:
    given = read_study(_only_source(options))
    print(json.dumps(given.model_dump(mode="json", exclude_unset=True, warnings=False)))
    return DONE


def serve(options: Namespace, display: Display) -> int:
    from .serve import answer_requests

    answer_requests(options)
    return DONE


def _only_source(options: Namespace) -> Path:
    if len(options.sources) > 1:
        raise InputError(f"{options.command} takes one path, not {len(options.sources)}.")
    return Path(options.sources[0])


COMMANDS: dict[str, Callable[[Namespace, Display], int]] = {
    **dict.fromkeys(("demo", "review", "assign", "optimize"), run),
    **{command.__name__: command for command in (inspect, sweep, export, study, serve)},
}
