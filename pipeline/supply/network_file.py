"""The network file: a small network, its plan and its demand curves in one `.json`."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, StringConstraints, model_validator

from ...common.errors import InputError, concerning
from ...common.tables.encoding import read_text
from ...engine.fares import DISTANCE, FLAT, SECTIONAL, Fares, FareStructure, Terms
from ...engine.plan import PeriodPlan
from ..settings.base import NonNegative, Positive, Range, Settings, Share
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
    model: Literal["paper", "planning"] | None = None
    transfer_penalty_minutes: NonNegative | None = None
    transfer_discount: Share | None = None
    fare_yield: Annotated[Positive, Field(le=1)] | None = None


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
    cost_per_km: NonNegative | None = None
    cost_per_hour: NonNegative | None = None
    layover_minutes: NonNegative | None = None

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
    def fares(self) -> tuple[FareStructure, Terms]:
        limits = (np.inf if self.fare_cap is None else self.fare_cap), self.fare_step
        if self.stop_fares is not None:
            return SECTIONAL, Terms(np.append(self.stop_fares, self.stop_fares[-1]), 0.0, *limits)
        if self.fare is not None:
            return FLAT, Terms(self.fare, 0.0, *limits)
        return DISTANCE, Terms(self.fare_per_km or 0.0, self.boarding_charge, *limits)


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
    def plan(self) -> PeriodPlan:
        first_position = np.cumsum([0, *(len(route.stops) for route in self.routes)])
        fares = Fares.of(first_position, [route.fares for route in self.routes])
        return PeriodPlan(fares, np.array([route.frequency for route in self.routes]))

    def carrying(self, plan: PeriodPlan) -> dict[str, Any]:
        """This file's content with `plan` in place of its own."""
        content = self.model_dump(mode="json", exclude_none=True)
        for line, (route, written) in enumerate(zip(self.routes, content["routes"], strict=True)):
            for key in FARE_KEYS:
                written.pop(key, None)
            written["frequency"] = float(plan.frequency[line])
            written |= _fare_keys(route, *plan.fares[line])
        return content


def read_network_file(path: Path) -> NetworkFile:
    try:
        with concerning("source"):
            content = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid JSON: {error}.", "source") from None
    return validated(NetworkFile, content, path.name, "source")


def _fare_keys(route: Route, structure: FareStructure, terms: Terms) -> dict[str, Any]:
    """The keys are a plan table's columns, but the file has no fares of today to multiply."""
    if structure.follows_today:
        factor, step = float(np.max(terms.level)), terms.step
        structure, terms = route.fares
        terms = terms.times(factor)._replace(step=step) if factor != 1 else terms
    keys: dict[str, Any] = {k: np.asarray(v).tolist() for k, v in structure.cells(terms).items()}
    if isinstance(keys.get("fare"), list):
        keys["stop_fares"] = keys.pop("fare")[:-1]
    return {key: value for key, value in keys.items() if value or key != "boarding_charge"}
