"""How long an edit takes on a study that is already loaded."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import fareline
from fareline.pipeline.cli.serve import Server

from .bench import Bench, Row, seconds

ROOT = Path(__file__).resolve().parents[1]


def edits(bench: Bench) -> Iterator[Row]:
    """Time an edit of one route's headway. Each headway is new, so that nothing is cached."""
    yield from _edits(bench, "tampa-hart", "")
    yield from _in_the_dock(bench)
    yield from _edits(bench, "tampa-hart", ", one period of its week", periods="week")
    yield from _edits(bench, "mexico-city", "", zones=500)


def _edits(bench: Bench, feed: str, how: str, **settings: object) -> Iterator[Row]:
    model = fareline.load(bench.feed(feed), progress=None, threads=bench.threads, **settings)
    case, minutes = model.case, count(7)
    route = case.directions["route_id"].iloc[0]
    period = case.period_names[int(case.today.fleets.argmax())]

    def edit() -> dict[str, object]:
        return {route: {"headways": {period: next(minutes)}}}

    in_python = seconds(lambda: model.assign(what_if=edit()).summary["plans"]["what_if"]["trips"])
    yield bench.row(f"a headway on {feed}{how}, in Python", in_python)

    server = Server(model)
    server.answer(json.dumps({"map": str(bench.scratch / "map")}).encode())
    served = seconds(lambda: json.dumps(server.answer(json.dumps({"what_if": edit()}).encode())))
    yield bench.row("the same with the map's changes, from `serve`", served)


def _in_the_dock(bench: Bench) -> Iterator[Row]:
    """Time the edit in a real QGIS window, if `make qgis` has set one up."""
    python, folder = ROOT / ".venv-qgis" / "bin" / "python", bench.scratch / "out"
    if python.exists():
        bench.command("assign", bench.feed("tampa-hart"))
        variables = {"FARELINE_PYTHON": sys.executable, "FARELINE_TIMED": str(folder)}
        command = [str(python), str(ROOT / "tests" / "plugin" / "run.py"), "time_an_edit.py"]
        subprocess.run(command, env=os.environ | variables, capture_output=True, check=True)
        elapsed = float((folder / "seconds").read_text())
        yield bench.row("the same in the dock, from Enter to the redrawn map", elapsed)
