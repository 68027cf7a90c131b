"""A feed's routes, with their agencies and modes."""

import re

import pandas as pd

from ..feed import Feed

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


def read_routes(feed: Feed) -> pd.DataFrame:
    """Columns `route_id`, `agency_id`, `agency_name`, `short_name`, `long_name`, `mode`, `colour`.

    An agency with no id goes by its name.
    """
    table = feed.table(
        "routes",
        *("route_id", "agency_id", "route_short_name", "route_long_name"),
        *("route_type", "route_color"),
    )
    agencies = feed.table("agency", "agency_id", "agency_name").to_numpy()
    names = {agency_id or name: name for agency_id, name in agencies}
    only_agency = next(iter(names)) if len(names) == 1 else ""
    agency_ids = [agency_id or only_agency for agency_id in table["agency_id"]]
    return pd.DataFrame(
        {
            "route_id": table["route_id"].to_numpy(),
            "agency_id": agency_ids,
            "agency_name": [names.get(agency_id, agency_id) for agency_id in agency_ids],
            "short_name": table["route_short_name"].to_numpy(),
            "long_name": table["route_long_name"].to_numpy(),
            "mode": [_mode(route_type) for route_type in table["route_type"]],
            "colour": [_colour(colour) for colour in table["route_color"]],
        }
    )


def _mode(route_type: str) -> str:
    if not (match := re.fullmatch(r"([0-9]{1,4})(?:[.,]0*)?", route_type)):
        return "other"
    number = int(match[1])
    return _MODE_OF_TYPE.get(number) or _MODE_OF_HUNDRED.get(number // 100, "other")


def _colour(text: str) -> str:
    match = re.fullmatch(r"#?([0-9a-f]{6})", text.lower())
    return f"#{match[1]}" if match else ""
