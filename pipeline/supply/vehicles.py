"""The capacity, layover and costs of each route's vehicles."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.arrays import Bools
from ...common.wording import count, examples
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


@dataclass(frozen=True)
class Vehicle:
    capacity: float
    layover_minutes: float
    cost_per_km: float
    cost_per_hour: float

    def hours(self, running_minutes: float) -> float:
        """How long one run keeps the vehicle busy."""
        return (running_minutes + self.layover_minutes) / 60

    def cost(self, running_minutes: float, km: float) -> float:
        """Of one run. The layover is paid for."""
        return self.cost_per_hour * self.hours(running_minutes) + self.cost_per_km * km


def choose_vehicles(
    routes: pd.DataFrame,
    settings: dict[str, RouteSettings],
    owned: Bools,
    typical_fare: float,
    notes: Notes,
) -> list[Vehicle]:
    """A vehicle for each row of `routes`. Other operators' costs count nowhere, so need no note."""
    given = [settings[route] for route in routes["route_id"]]
    fares = about_key("cost_per_hour").assumed
    placeholder = fares * typical_fare
    uncosted = [one.cost_per_km is None and one.cost_per_hour is None for one in given]
    if (owned & uncosted).any():
        which = _which(routes, owned & uncosted, owned)
        basis = f"a placeholder cost of {fares:g} typical fares{which}"
        placeholder = notes.setting("cost_per_hour", placeholder, basis)
    _note_missing_rates(routes, given, owned & np.logical_not(uncosted), notes)
    if (unrested := owned & [one.layover_minutes is None for one in given]).any():
        which = _which(routes, unrested, owned)
        notes.setting("layover_minutes", basis=f"vehicles turn straight round{which}")
    if modes := sorted(set(routes["mode"][[one.capacity is None for one in given]])):
        by_mode = ", ".join(f"{mode} {CAPACITY[mode]:g}" for mode in modes)
        notes.assume("capacity", f"capacity = {by_mode} (usual riders per vehicle)")
    return [
        Vehicle(
            capacity=one.capacity or CAPACITY[mode],
            layover_minutes=one.layover_minutes or 0.0,
            cost_per_km=one.cost_per_km or 0.0,
            cost_per_hour=placeholder if no_cost else one.cost_per_hour or 0.0,
        )
        for one, mode, no_cost in zip(given, routes["mode"], uncosted, strict=True)
    ]


def _note_missing_rates(
    routes: pd.DataFrame, given: list[RouteSettings], costed: Bools, notes: Notes
) -> None:
    """A rate that some routes have and others lack may be a gap in the table."""
    for rate in ("cost_per_km", "cost_per_hour"):
        lacking = costed & [getattr(one, rate) is None for one in given]
        if lacking.any() and (costed & ~lacking).any():
            which = _which(routes, lacking, costed)
            notes.assume(f"no_{rate}", f"{rate} = 0 (only the other rate is given{which})")


def _which(routes: pd.DataFrame, lacking: Bools, owned: Bools) -> str:
    if (lacking == owned).all():
        return ""
    ids = list(routes["route_id"][lacking])
    return f", on {count(len(ids), 'route')}: {examples(ids)}"
