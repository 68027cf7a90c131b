"""The capacity, layover and costs of each route's vehicles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints, ratio, sum_by
from ...common.wording import count, examples
from ...gtfs_import.timetable import Timetable
from ...schema.notices import Notice
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import about_key

# Riders per vehicle or train, seated and standing.
CAPACITY = {
    "bus": 80.0,
    "coach": 50.0,
    "trolleybus": 80.0,
    "tram": 200.0,
    "metro": 1000.0,
    "rail": 800.0,
    "monorail": 400.0,
    "ferry": 300.0,
    "cable": 60.0,
    "funicular": 80.0,
    "other": 80.0,
}
# Placeholder costs and riders, as multiples of a bus's. By the US National Transit Database
# for 2018, an hour of a BART or Caltrain train cost about 500 of its own typical fares.
SIZE = dict.fromkeys(CAPACITY, 1.0) | {
    "tram": 2.5,
    "monorail": 5.0,
    "ferry": 6.0,
    "metro": 12.0,
    "rail": 12.0,
}


@dataclass(frozen=True)
class Vehicle:
    """A route's capacity and costs. If `layover_minutes` is None, the timetable's applies."""

    capacity: float
    layover_minutes: float | None
    cost_per_km: float
    cost_per_hour: float


def choose_vehicles(
    routes: pd.DataFrame,
    settings: dict[str, RouteSettings],
    owned: Bools,
    typical_fare: float,
    notes: Notes,
) -> list[Vehicle]:
    """A vehicle for each row of `routes`. Assumed costs are noted for `owned` routes only."""
    given = [settings[route] for route in routes["route_id"]]
    fares = about_key("cost_per_hour").assumed
    placeholder = fares * typical_fare
    uncosted = [one.cost_per_km is None and one.cost_per_hour is None for one in given]
    if (owned & uncosted).any():
        modes = sorted(set(routes["mode"][owned & uncosted]))
        dearer = [f", {SIZE[mode]:g} times that for {mode}" for mode in modes if SIZE[mode] != 1]
        which = _which(routes, owned & uncosted, owned)
        basis = f"a placeholder cost of {fares:g} typical fares{''.join(dearer)}{which}"
        placeholder = notes.setting("cost_per_hour", placeholder, basis)
    _note_missing_rates(routes, given, owned & np.logical_not(uncosted), notes)
    if modes := sorted(set(routes["mode"][[one.capacity is None for one in given]])):
        by_mode = ", ".join(f"{mode} {CAPACITY[mode]:g}" for mode in modes)
        notes.assume("capacity", f"capacity = {by_mode} (usual riders per vehicle)")
    return [
        Vehicle(
            capacity=one.capacity or CAPACITY[mode],
            layover_minutes=one.layover_minutes,
            cost_per_km=one.cost_per_km or 0.0,
            cost_per_hour=SIZE[mode] * placeholder if no_cost else one.cost_per_hour or 0.0,
        )
        for one, mode, no_cost in zip(given, routes["mode"], uncosted, strict=True)
    ]


def layovers(
    timetables: Sequence[Timetable], vehicles: Sequence[Vehicle], owned: Bools, notes: Notes
) -> Floats:
    """Minutes after a run of each pattern (columns) in each period.

    The study's figure comes first, then the pattern's in the feed's blocks, then its route's.
    """
    routes, route = timetables[0].routes, _route_of_patterns(timetables[0])
    rows = [
        [(one.minutes.sum(), one.layover_minutes, one.departures) for one in timetable.patterns]
        for timetable in timetables
    ]
    running, blocked, departures = np.moveaxis(np.array(rows), 2, 0)
    seen = departures * np.isfinite(blocked)
    stood = sum_by(route, np.nansum(seen * blocked, axis=0), len(routes))
    ran = sum_by(route, np.sum(seen * running, axis=0), len(routes))
    unset = np.array([vehicle.layover_minutes is None for vehicle in vehicles])
    share = about_key("layover_share").assumed
    if (unknown := owned & unset & (ran == 0)).any():
        basis = f"of running time, where the feed has no blocks{_which(routes, unknown, owned)}"
        share = notes.setting("layover_share", basis=basis)
    if (from_blocks := owned & unset & (ran > 0)).any():
        mean = stood[from_blocks].sum() / ran[from_blocks].sum()
        sentence = f"Layover is as in the feed's blocks, {mean:.0%} of running time on average"
        notes.assume("layover_minutes", f"{sentence}{_which(routes, from_blocks, owned)}.")
    usual = np.where(np.isfinite(blocked), blocked, running * ratio(stood, ran, share)[route])
    return _unless_given(usual, vehicles, route)


def layovers_as_today(
    timetables: Sequence[Timetable],
    vehicles: Sequence[Vehicle],
    today: Sequence[tuple[Timetable, Floats]],
    match: Ints,
) -> Floats:
    """As `layovers`, for a scenario, whose own blocks would make its costs unlike today's.

    Each direction stands for the same share of its running time as it does today in that period.
    A new one takes the mean share. `today` has each period's layovers, and `match` the scenario's
    number for each of today's directions, or -1.
    """
    count, first = len(timetables[0].directions), timetables[0]
    stood, ran = np.zeros((2, len(timetables), count + 1))
    for period, (timetable, minutes) in enumerate(today):
        own = match[[pattern.direction for pattern in timetable.patterns]] % (count + 1)
        stood[period] = sum_by(own, timetable.frequency * minutes, count + 1)
        ran[period] = sum_by(own, timetable.frequency * _running(timetable), count + 1)
    usual = ratio(stood.sum(axis=0), ran.sum(axis=0), stood.sum() / ran.sum())
    share = np.where(ran > 0, ratio(stood, ran), usual)[
        :, [one.direction for one in first.patterns]
    ]
    minutes = share * [_running(timetable) for timetable in timetables]
    return _unless_given(minutes, vehicles, _route_of_patterns(first))


def _running(timetable: Timetable) -> Floats:
    return np.array([pattern.minutes.sum() for pattern in timetable.patterns])


def _route_of_patterns(timetable: Timetable) -> Ints:
    return np.array([timetable.directions[one.direction].route for one in timetable.patterns])


def _unless_given(minutes: Floats, vehicles: Sequence[Vehicle], route: Ints) -> Floats:
    given = np.array([vehicle.layover_minutes for vehicle in vehicles], float)[route]
    return np.asarray(np.where(np.isnan(given), minutes, given))


def _note_missing_rates(
    routes: pd.DataFrame, given: list[RouteSettings], costed: Bools, notes: Notes
) -> None:
    """Note a cost rate that some routes have and others lack, as it may be a gap in the table."""
    for rate in ("cost_per_km", "cost_per_hour"):
        lacking = costed & [getattr(one, rate) is None for one in given]
        if lacking.any() and (costed & ~lacking).any():
            which = _which(routes, lacking, costed)
            said = Notice(f"{rate} = 0 (only the other rate is given{which})", rate)
            notes.assume(f"no_{rate}", said)


def _which(routes: pd.DataFrame, lacking: Bools, owned: Bools) -> str:
    if (lacking == owned).all():
        return ""
    ids = list(routes["route_id"][lacking])
    return f", on {count(len(ids), 'route')}: {examples(ids)}"
