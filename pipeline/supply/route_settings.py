"""Each route's settings: the study's, then its mode's, then its agency's, then its own."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from ...common.errors import InputError, concerning
from ...common.tables.labels import is_total, match_ids
from ...common.wording import counted, examples
from ...schema.notices import Notice
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import Study
from .route_table import Entry, read_route_table
from .scope import named_routes
from .vehicles import CAPACITY

STUDY_WIDE = ("cost_per_km", "cost_per_hour", "capacity", "layover_minutes")


def merge_route_settings(
    study: Study,
    routes: pd.DataFrame,
    notes: Notes | None = None,
    all_route_ids: Collection[str] = (),
) -> dict[str, RouteSettings]:
    """The settings of each route, by id. The study file wins over the route table.

    Args:
        routes: columns `route_id` and `mode`.
        all_route_ids: the source's routes, running or not. Settings of a route that does
            not run are passed over with a warning; those of an unknown one are an error.
    """
    warn = notes.warn if notes else lambda *_: None
    with concerning("route_table"):
        table = read_route_table(study.route_table, lambda said: warn(Notice(said, "route_table")))
    entries = [*table, *_inline(study)]
    ids, modes = list(routes["route_id"]), list(routes["mode"])
    merged = [{key: getattr(study, key) for key in STUDY_WIDE} for _ in ids]
    for entry in (entry for entry in entries if entry.by_mode):
        _check_mode(entry, modes)
        for values, mode in zip(merged, modes, strict=True):
            if str(mode).casefold() == entry.name.casefold():
                values.update(entry.values)

    for name, settings in study.agencies.items():
        for row in np.flatnonzero(named_routes(routes, "agency", [name], "agencies")):
            merged[row].update(settings.model_dump(exclude_none=True))

    by_route = [entry for entry in entries if not entry.by_mode]
    found = match_ids((entry.name for entry in by_route), ids)
    for entry in by_route:
        for route in found.get(entry.name, ()):
            merged[route].update(entry.values)
    if absent := [one for one in by_route if one.name not in found and not is_total(one.name)]:
        _check_idle(absent, ids, all_route_ids)
        sentence = "Passed over the settings of {} with no trips in the window"
        names, keys = [one.name for one in absent], [one.key for one in absent]
        warn(*counted(sentence, "route", names, *keys))
    return {route: RouteSettings(**values) for route, values in zip(ids, merged, strict=True)}


def _inline(study: Study) -> Iterator[Entry]:
    for key, tables in (("modes", study.modes), ("routes", study.routes)):
        for name, settings in tables.items():
            values = settings.model_dump(exclude_none=True)
            yield Entry(name, key == "modes", values, f"The setting {key}", key)


def _check_mode(entry: Entry, modes: list[str]) -> None:
    known = dict.fromkeys([*CAPACITY, *(str(mode).casefold() for mode in modes if mode)])
    if entry.name.casefold() not in known:
        raise InputError(
            f"{entry.where}: there is no mode {entry.name!r}; the modes are {', '.join(known)}.",
            entry.key,
        )


def _check_idle(absent: list[Entry], running: list[str], all_ids: Collection[str]) -> None:
    idle = match_ids((entry.name for entry in absent), list(all_ids))
    for entry in absent:
        if entry.name not in idle:
            raise InputError(
                f"{entry.where}: there is no route with the id {entry.name!r}; "
                f"the ids are {examples(running)}.",
                entry.key,
            )
