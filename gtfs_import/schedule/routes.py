"""A feed's routes, with their agencies and modes."""

import re

import numpy as np
import pandas as pd

from ..feed import Feed
from ..feed.agencies import AGENCY_COLUMNS, route_agencies

# GTFS's own route types, then the extended ones that differ from their hundred.
_MODE_OF_TYPE = {
    0: "tram",
    1: "metro",
    2: "rail",
    3: "bus",
    4: "ferry",
    5: "tram",
    6: "cable",
    7: "funicular",
    11: "trolleybus",
    12: "monorail",
    405: "monorail",
}
_MODE_OF_HUNDRED = {
    1: "rail",
    2: "coach",
    3: "rail",
    4: "metro",
    5: "metro",
    6: "metro",
    7: "bus",
    8: "trolleybus",
    9: "tram",
    10: "ferry",
    12: "ferry",
    13: "cable",
    14: "funicular",
}
_ON_DEMAND = (715, *range(1500, 1508))
_SCHOOL = (712,)
# Not every route that passes a school, or runs along School Road, is a school bus.
_SCHOOL_NAME = re.compile(r"^school$|school ?(bus|special|service|tripper|route)|schulbus", re.I)


def read_routes(feed: Feed) -> pd.DataFrame:
    """A table of the feed's routes.

    Columns `route_id`, `agency_id`, `agency_name`, `short_name`, `long_name`, `mode`, `colour`, and
    whether the route is `on_demand` or for `school` children.
    """
    table = feed.table(
        "routes",
        *("route_id", "agency_id", "route_short_name", "route_long_name"),
        *("route_type", "route_color"),
    )
    types = [_type_number(route_type) for route_type in table["route_type"]]
    titles = table[["route_short_name", "route_long_name"]]
    named_for_school = titles.map(lambda name: bool(_SCHOOL_NAME.search(name))).any(axis="columns")
    return pd.DataFrame(
        {
            "route_id": table["route_id"].to_numpy(),
            **route_agencies(table, feed.table("agency", *AGENCY_COLUMNS)),
            "short_name": table["route_short_name"].to_numpy(),
            "long_name": table["route_long_name"].to_numpy(),
            "mode": [_mode(number) for number in types],
            "on_demand": np.isin(types, _ON_DEMAND),
            "school": np.isin(types, _SCHOOL) | named_for_school.to_numpy(bool),
            "colour": [_colour(colour) for colour in table["route_color"]],
        }
    )


def _type_number(route_type: str) -> int:
    match = re.fullmatch(r"([0-9]{1,4})(?:[.,]0*)?", route_type)
    return int(match[1]) if match else -1


def route_names(routes: pd.DataFrame) -> pd.Series:
    """What riders call each route: its short name, or else its long name, or else its id."""
    names = routes["short_name"].where(routes["short_name"] != "", routes["long_name"])
    return names.where(names != "", routes["route_id"])


def _mode(number: int) -> str:
    return _MODE_OF_TYPE.get(number) or _MODE_OF_HUNDRED.get(number // 100, "other")


def _colour(text: str) -> str:
    match = re.fullmatch(r"#?([0-9a-f]{6})", text.lower())
    return f"#{match[1]}" if match else ""
