"""Which routes plans may change, and which count in the operator's profit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.arrays import Bools
from ...common.errors import InputError
from ...common.tables.labels import match_ids
from ...common.wording import examples
from ..settings.notes import Notes
from ..settings.study import Study

_COLUMNS = {"route": ("route_id", "short_name"), "agency": ("agency_id", "agency_name")}


@dataclass(frozen=True, eq=False)
class Scope:
    """By row of the timetable's routes. A route that is optimised is also owned."""

    optimised: Bools
    owned: Bools


def choose_scope(study: Study, routes: pd.DataFrame, notes: Notes) -> Scope:
    optimised = named_routes(routes, "route", study.optimize_routes, "optimize_routes")
    optimised = np.isin(routes["route_group"], routes["route_group"][optimised])
    may_change = optimised | ~routes["school"].to_numpy(bool)
    if not study.optimize_crossing:
        may_change &= optimised | ~routes["crosses_edge"].to_numpy(bool)
    optimised |= named_routes(routes, "agency", study.optimize_agencies, "optimize_agencies")
    if study.own_agencies:
        owned = named_routes(routes, "agency", study.own_agencies, "own_agencies")
        if (optimised & ~owned).any():
            strangers = examples(list(routes["route_id"][optimised & ~owned]))
            raise InputError(
                f"Routes to optimise ({strangers}) belong to an agency that is not in "
                "own_agencies.",
                "own_agencies",
            )
        return Scope((optimised if optimised.any() else owned) & may_change, owned)

    if not optimised.any():
        optimised[:] = True
    agency = routes.groupby(["feed", "agency_id"]).ngroup().to_numpy()
    owned = np.isin(agency, agency[optimised])
    if len(set(agency[owned])) > 1 and not study.optimize_agencies:
        names = routes["agency_name"].where(routes["agency_name"] != "", routes["agency_id"])
        notes.assume(
            "own_agencies",
            f"Several agencies count as one operator ({examples(list(names[owned].unique()))}); "
            "own_agencies narrows that.",
        )
    return Scope(optimised & may_change, owned)


def scope_as_today(routes: pd.DataFrame, today: pd.DataFrame, scope: Scope) -> Scope:
    """For another network. An agency that today's lacks counts as the operator."""
    rivals = today[~scope.owned]
    named = routes["agency_name"].isin(today["agency_name"]) & (routes["agency_name"] != "")
    is_rival = np.zeros(len(routes), bool)
    for column, applies in (("agency_name", named), ("agency_id", ~named)):
        keys = (pd.MultiIndex.from_frame(one[["feed", column]]) for one in (routes, rivals))
        is_rival |= pd.MultiIndex.isin(*keys) & applies.to_numpy()
    # No plan changes a scenario, but whether all routes may change decides how trips are priced.
    return Scope(np.full(len(routes), scope.optimised.all()), ~is_rival)


def is_named(routes: pd.DataFrame, noun: str, name: str) -> bool:
    return any(match_ids([name], list(routes[column])) for column in _COLUMNS[noun])


def named_routes(routes: pd.DataFrame, noun: str, names: Sequence[str], setting: str) -> Bools:
    """The routes that `names` pick out, by id or else by name."""
    by_id, by_name = (match_ids(names, list(routes[column])) for column in _COLUMNS[noun])
    chosen = np.zeros(len(routes), bool)
    for name in names:
        if name not in by_id and name not in by_name:
            ids, titles = (routes[column] for column in _COLUMNS[noun])
            known = examples(list(ids.where(ids != "", titles).unique()))
            raise InputError(
                f"{setting}: no {noun} {name!r} runs in the window; those that do are {known}.",
                setting,
            )
        chosen[list(by_id.get(name) or by_name[name])] = True
    return chosen
