"""How long an edit takes on a study that is already loaded."""

import json
from collections.abc import Iterator
from itertools import count

import fareline
from fareline.pipeline.cli.serve import Server

from .bench import Bench, Row, seconds


def edits(bench: Bench) -> Iterator[Row]:
    """One route's headway. Each timing is of a headway not tried before, so nothing is cached."""
    yield from _edits(bench, "tampa-hart", "")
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
    yield bench.in_a(f"a headway on {feed}{how}, in Python", in_python)

    server = Server(model)
    server.answer(json.dumps({"map": str(bench.scratch / "map")}).encode())
    served = seconds(lambda: json.dumps(server.answer(json.dumps({"what_if": edit()}).encode())))
    yield bench.in_a("the same with the map's changes, from `serve`", served)
