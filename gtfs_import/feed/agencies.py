"""Which agency runs each route, and which routes a choice of agencies means."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...common.arrays import Bools
from ...common.errors import InputError
from ...common.tables.labels import match_ids
from ...common.wording import examples

AGENCY_COLUMNS = ("agency_id", "agency_name")


def route_agencies(routes: pd.DataFrame, agencies: pd.DataFrame) -> dict[str, list[str]]:
    """The `agency_id` and `agency_name` of each route. An agency with no id goes by its name."""
    names = {agency_id or name: name for agency_id, name in agencies.to_numpy()}
    only_agency = next(iter(names)) if len(names) == 1 else ""
    ids = [agency_id or only_agency for agency_id in routes["agency_id"]]
    return {"agency_id": ids, "agency_name": [names.get(one, one) for one in ids]}


def agency_titles(routes: pd.DataFrame) -> list[str]:
    """What to call the agencies of these routes, in a form that `run_by` knows."""
    titles = routes["agency_name"].where(routes["agency_name"] != "", routes["agency_id"])
    return sorted(set(titles) - {""}, key=str.casefold)


def run_by(routes: pd.DataFrame, names: Sequence[str]) -> Bools:
    """The routes of the agencies named by id, by `<feed name>:<id>`, or else by name."""
    forms = (
        routes["agency_id"],
        routes["feed"] + ":" + routes["agency_id"],
        routes["agency_name"],
    )
    matches = [match_ids(names, form.tolist()) for form in forms]
    chosen = np.zeros(len(routes), bool)
    for name in names:
        rows = next((found[name] for found in matches if name in found), None)
        if rows is None:
            titles = agency_titles(routes)
            alike = [title for title in titles if name.casefold() in title.casefold()]
            known = (
                f"similar names are {examples(alike)}" if alike else f"there are {examples(titles)}"
            )
            raise InputError(
                f"only_agencies: no agency has the id or name {name!r}; {known}.", "only_agencies"
            )
        chosen[list(rows)] = True
    return chosen
