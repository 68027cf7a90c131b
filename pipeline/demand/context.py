"""What every source of demand works with, and what each gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...common.arrays import Floats
from ...engine.assignment.model import Model, Solver
from ...gtfs_import.window import Period
from ..settings.notes import Notes
from ..settings.study import Study
from ..supply.service import Service
from .zones import Zones
from .zones.stop_groups import StopGroups, describe_groups


@dataclass(frozen=True, eq=False)
class Context:
    """One period's. `groups` are of the whole study, so that its periods have the same zones."""

    study: Study
    service: Service
    groups: StopGroups
    solver: Solver
    notes: Notes

    @property
    def period(self) -> Period:
        return self.service.timetable.period

    def silenced(self) -> "Context":
        """With notes that go nowhere."""
        return replace(self, notes=Notes(self.study))

    @property
    def zones_file(self) -> Path | None:
        return self.study.zones if isinstance(self.study.zones, Path) else None


def contexts_of(
    study: Study, services: Sequence[Service], solver: Solver, notes: Notes
) -> list[Context]:
    groups = describe_groups(services)
    return [Context(study, service, groups, solver, notes) for service in services]


@dataclass(frozen=True, eq=False)
class Trips:
    """Today's trips between zones.

    Attributes:
        models: one for each period. Their demand is fixed, unless the source is `curves`.
        source: `table`, `curves`, `zones` or `service`, as docs/demand.md describes.
        left_out: entries of `LeftOut`.
        class_shares: for classes that the table tells apart, their share by period and pair.
    """

    models: list[Model]
    zones: Zones
    source: str
    description: str
    left_out: list[dict[str, Any]] = field(default_factory=list)
    class_shares: dict[str, Floats] = field(default_factory=dict)


def with_trips(model: Model, trips: Floats) -> Model:
    """The same pairs, and so the same choice sets, with these fixed trips."""
    return model.with_demand(replace(model.demand, base=trips))


def hour_weights(contexts: Sequence[Context], periods: Sequence[int]) -> Floats:
    """Each of these periods' share of their hours a year."""
    hours = np.array([contexts[number].period.hours_per_year for number in periods])
    return np.asarray(hours / hours.sum())
