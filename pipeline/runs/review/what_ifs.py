"""A review's change as a `what_if`, which gives that change's figures when it is evaluated."""

from collections import defaultdict
from typing import Any

import numpy as np

from ....common.arrays import Floats, ratio, sum_by
from ....engine.optimise.review.levers import Option, Selection
from ..case import Case
from ..plan_editor import PlanEditor
from ..what_if import ways_of

WhatIf = dict[str, dict[str, Any]]


def what_if_of(change: Selection, case: Case, fare_step: float) -> WhatIf:
    found: WhatIf = defaultdict(dict)
    ids, network = case.directions["route_id"].to_numpy(), case.model.network
    if service := [option for option in change if option.lever.part == "frequency"]:
        route_id = ids[network.direction[network.route == service[0].lever.routes[0]].min()]
        found[route_id]["headways"] = _headways(service, case, route_id)
    for option in change:
        lever, value = option.lever, float(option.values[0])
        if lever.part == "pass_price":
            found[case.classes[lever.entries[0]].name]["pass_price"] = value
        elif lever.part == "off_peak":
            for route_id in ids[lever.entries]:
                found[route_id] |= {"off_peak_factor": value, "fare_step": fare_step}
        elif lever.part == "fare_level":
            for route_id, fares in _fares(option, case, fare_step).items():
                found[route_id] |= fares
    return dict(found)


def _headways(options: list[Option], case: Case, route_id: str) -> dict[str, Any]:
    """Each period's headway for each way. A period's other timetables are always named too."""
    network, today, names = case.model.network, case.model.today, case.period_names
    directions, way = ways_of(case, route_id)
    periods, on_trunk = (
        [option.lever.period for option in options],
        case.model.trunk_frequency(today),
    )
    variants = map(PlanEditor(case, today).variants, (names[period] for period in periods))
    found: dict[int, Any] = {number: "today" for own in variants for number in own}
    for period, option in zip(periods, options, strict=True):
        factor = np.ones(len(network.lines))
        lines = option.lever.entries % len(factor)
        factor[lines] = ratio(option.values, today.frequency[period, lines])
        now, new = (
            sum_by(way, network.by_direction(one)[directions], way.max() + 1)
            for one in (on_trunk[period], factor * on_trunk[period])
        )
        found[period] = [
            "today" if np.isclose(before, after) else _plain(60 / after)
            for before, after in zip(now, new, strict=True)
        ]
    return {names[period]: found[period] for period in sorted(found)}


def _fares(option: Option, case: Case, fare_step: float) -> WhatIf:
    ladders: dict[str, dict[int, Floats]] = defaultdict(dict)
    for direction, _, terms in option.fares:
        ladders[case.directions["route_id"].iat[direction]][direction] = np.asarray(terms.level)
    found: WhatIf = {}
    for route_id, own in ladders.items():
        if option.is_table:
            found[route_id] = {"fare_factor": option.factor, "fare_step": fare_step}
        elif len(fares := np.unique(np.concatenate(list(own.values())))) == 1:
            found[route_id] = {"fare": _plain(fares[0])}
        else:
            found[route_id] = {"fares": dict(_breaks(case, *ladder) for ladder in own.items())}
    return found


def _breaks(case: Case, direction: int, fares: Floats) -> tuple[str, dict[str, float]]:
    """The direction's name, and the fare from each stop where one begins."""
    row, first = case.directions.iloc[direction], case.model.network.first_position[direction]
    stops = case.stops["stop_id"].iloc[case.position_stop[first : first + len(fares) - 1]].tolist()
    name = f"{row['direction']}/{row['variant']}" if row["variant"] else str(row["direction"])
    return name, {
        stop if stops.index(stop) == at else f"#{at + 1}": _plain(fares[at])
        for at, stop in enumerate(stops)
        if fares[at] != (fares[at - 1] if at else np.inf)
    }


def _plain(number: float) -> float:
    """Without the rounding errors of the arithmetic, and as a whole number if it is one."""
    rounded = round(float(number), 9)
    return int(rounded) if rounded.is_integer() else rounded
