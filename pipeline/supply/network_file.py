"""The network file: a small network, its plan and its demand curves in one `.json`."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StringConstraints, model_validator

from ...common.errors import InputError
from ...common.tables.encoding import read_text
from ...engine.assignment.model import Model
from ...engine.plan import Plan
from ..settings.base import NonNegative, Positive, Range, Settings
from ..settings.validation import validated

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]

FARE_KEYS = {"fare", "fare_per_km", "stop_fares", "boarding_charge", "fare_cap", "fare_step"}


class Parameters(Settings):
    theta: Positive
    value_of_ride: Positive
    value_of_wait: NonNegative
    crowding_minutes: NonNegative
    crowding_power: Annotated[Positive, Field(le=10)]
    cost_per_km: NonNegative


class Bounds(Settings):
    fare: Range
    frequency: Range


class Route(Settings):
    id: Name
    stops: Annotated[list[Name], Field(min_length=2)]
    minutes: list[NonNegative]
    km: list[NonNegative]
    capacity: Positive
    frequency: NonNegative
    fare: NonNegative | None = None
    fare_per_km: NonNegative | None = None
    stop_fares: list[NonNegative] | None = None
    boarding_charge: NonNegative = 0.0
    fare_cap: NonNegative | None = None
    fare_step: NonNegative = 0.0

    @model_validator(mode="after")
    def _check(self) -> "Route":
        if [self.fare, self.fare_per_km, self.stop_fares].count(None) != 2:
            raise ValueError(f"({self.id}) needs exactly one of fare, fare_per_km and stop_fares")
        hops = len(self.stops) - 1
        for key in ("minutes", "km", "stop_fares"):
            if (values := getattr(self, key)) is not None and len(values) != hops:
                raise ValueError(f"({self.id}) needs {hops} {key}, one a hop, not {len(values)}")
        if len(set(self.stops)) < 2:
            raise ValueError(f"({self.id}) needs two different stops")
        return self

    @property
    def boarding_fares(self) -> list[float]:
        if self.stop_fares is not None:
            return [*self.stop_fares, self.stop_fares[-1]]
        return [self.boarding_charge if self.fare is None else self.fare] * len(self.stops)


class Pair(Settings):
    origin: Name
    destination: Name
    base: NonNegative
    slope: NonNegative


class NetworkFile(Settings):
    name: str | None = None
    description: str | None = None
    parameters: Parameters
    bounds: Bounds
    routes: Annotated[list[Route], Field(min_length=1)]
    demand: Annotated[list[Pair], Field(min_length=1)]

    @model_validator(mode="after")
    def _check(self) -> "NetworkFile":
        for route, times in Counter(route.id for route in self.routes).items():
            if times > 1:
                raise ValueError(f"has {times} routes with the id {route!r}")
        stops = set(self.stops)
        for pair in self.demand:
            for stop in {pair.origin, pair.destination} - stops:
                raise ValueError(f"has demand at {stop!r}, which is on no route")
        if not any(route.frequency for route in self.routes):
            raise ValueError("has no route with a frequency above 0")
        return self

    @property
    def stops(self) -> list[str]:
        return list(dict.fromkeys(stop for route in self.routes for stop in route.stops))

    @property
    def plan(self) -> Plan:
        routes = self.routes
        return Plan(
            frequency=np.array([route.frequency for route in routes]),
            boarding_fare=np.concatenate([route.boarding_fares for route in routes]),
            fare_per_km=np.array([route.fare_per_km or 0.0 for route in routes]),
            fare_cap=np.array([np.inf if r.fare_cap is None else r.fare_cap for r in routes]),
            fare_step=np.array([route.fare_step for route in routes]),
            table_factor=np.zeros(len(routes)),
        )

    def carrying(self, model: Model, plan: Plan, structure: str | None) -> dict[str, Any]:
        """This file's content with `plan` in place of its own."""
        content = self.model_dump(mode="json", exclude_none=True)
        fares = np.split(plan.boarding_fare, model.network.first_call[1:-1])
        for line, route in enumerate(content["routes"]):
            for key in FARE_KEYS:
                route.pop(key, None)
            route["frequency"] = float(plan.frequency[line])
            route |= _fare_keys(plan, line, fares[line][:-1].tolist(), structure)
        return content


def read_network_file(path: Path) -> NetworkFile:
    try:
        content = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid JSON: {error}.") from None
    return validated(NetworkFile, content, path.name)


def _fare_keys(plan: Plan, line: int, fares: list[float], structure: str | None) -> dict[str, Any]:
    is_flat = len(set(fares)) == 1
    if plan.fare_per_km[line] or (structure == "distance" and not any(fares)):
        extras = {
            "boarding_charge": fares[0],
            "fare_cap": float(plan.fare_cap[line]),
            "fare_step": float(plan.fare_step[line]),
        }
        in_use = {k: v for k, v in extras.items() if v != (np.inf if k == "fare_cap" else 0)}
        return {"fare_per_km": float(plan.fare_per_km[line]), **in_use}
    if is_flat and structure != "sectional":
        return {"fare": min(fares[0], float(plan.fare_cap[line]))}
    return {"stop_fares": fares}
