"""Reads and rewrites the study's `what_if`, as docs/planning.md describes it.

Each change returns a new table, so that earlier ones can be kept for Undo.
"""

from __future__ import annotations

from typing import Any, Union

from ..results.plans import WhatIf
from ..results.reading import Row
from ..results.routes import RouteGroup

CLOSED = "closed"
# Minutes or a word, or a list of them with one for each direction. None takes an edit back.
Headway = Union[float, str, list[Any], None]
# A direction's fare from each stop at which one begins, by the stop's `sequence`.
Breaks = dict[int, float]


def setting(what_if: WhatIf, route: RouteGroup, key: str) -> Any:
    return what_if.get(route.ids[0], {}).get(key)


def with_setting(what_if: WhatIf, route: RouteGroup, key: str, value: Any) -> WhatIf:
    """Set a route's key. `fare_factor` goes to each `route_id`; the rest cover the group."""
    for route_id in route.ids if key == "fare_factor" else route.ids[:1]:
        what_if = _with(what_if, route_id, key, value)
    return what_if


def without_route(what_if: WhatIf, route: RouteGroup) -> WhatIf:
    return {route_id: change for route_id, change in what_if.items() if route_id not in route.ids}


def headway(what_if: WhatIf, route: RouteGroup, period: str | None) -> Headway:
    """The edited headway in minutes, or CLOSED, or None if it has not been changed."""
    change = what_if.get(route.ids[0], {})
    given: Headway = change.get("headways", {}).get(period, change.get("headway"))
    return given


def with_headway(
    what_if: WhatIf, route: RouteGroup, period: str | None, minutes: Headway
) -> WhatIf:
    if period is None:
        key, value = (CLOSED, True) if minutes == CLOSED else ("headway", minutes)
        return with_setting(what_if, route, key, value)
    headways = {**(setting(what_if, route, "headways") or {}), period: minutes}
    given = {name: value for name, value in headways.items() if value is not None}
    return with_setting(what_if, route, "headways", given or None)


def breaks(what_if: WhatIf, stops: list[Row]) -> Breaks:
    """A direction's fare breaks: the edited ones, or else those in its rows of `fare_stops`."""
    given = what_if.get(stops[0]["route_id"], {}).get("fares", {}).get(_direction(stops[0]), {})
    edited = {number: given[name] for number, name in _names(stops).items() if name in given}
    posted = {stop["sequence"]: stop["fare"] or 0 for stop in stops if stop["section_start"]}
    return edited or posted


def has_breaks(what_if: WhatIf, stop: Row) -> bool:
    return _direction(stop) in what_if.get(stop["route_id"], {}).get("fares", {})


def with_breaks(what_if: WhatIf, stops: list[Row], fares: Breaks) -> WhatIf:
    route_id, names = stops[0]["route_id"], _names(stops)
    by_stop = {names[sequence]: fares[sequence] for sequence in sorted(fares)}
    by_direction = {**what_if.get(route_id, {}).get("fares", {}), _direction(stops[0]): by_stop}
    return _with(what_if, route_id, "fares", by_direction)


def with_new_break(fares: Breaks, sequence: int) -> Breaks:
    """Add a break, with a round fare between its neighbours' for the user to type over."""
    before = fares[max(start for start in fares if start < sequence)]
    after = next((fares[start] for start in sorted(fares) if start > sequence), 0.5 * before)
    middle = (before + after) / 2
    rounded = (round(float(f"{middle:.{digits}g}"), 2) for digits in (1, 2, 3))
    low, high = sorted((before, after))
    return {**fares, sequence: next((one for one in rounded if low < one < high), round(middle, 2))}


def as_applied(what_if: WhatIf) -> WhatIf:
    """The edits for a plan that already has them, so that no fare factor applies twice."""
    return {
        route_id: {**change, "fare_factor": 1} if "fare_factor" in change else change
        for route_id, change in what_if.items()
    }


def _with(what_if: WhatIf, route_id: str, key: str, value: Any) -> WhatIf:
    change = {**what_if.get(route_id, {}), key: value}
    change = {key: value for key, value in change.items() if value is not None}
    return {name: one for name, one in {**what_if, route_id: change}.items() if one}


def _direction(row: Row) -> str:
    return f"{row['direction']}/{row['variant']}" if row["variant"] else str(row["direction"])


def _names(stops: list[Row]) -> dict[int, str]:
    """Each stop's name in a what-if: its id, or its position if a loop has called there before."""
    first = {stop["stop_id"]: stop["sequence"] for stop in reversed(stops)}
    names = {sequence: stop_id for stop_id, sequence in first.items()}
    return {one["sequence"]: names.get(one["sequence"], f"#{one['sequence']}") for one in stops}
