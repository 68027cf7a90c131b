"""What every source of demand works with, and what each gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...common.arrays import Floats
from ...engine.assignment.model import Model, Solver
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
    """

    models: list[Model]
    zones: Zones
    source: str
    description: str
    left_out: list[dict[str, Any]] = field(default_factory=list)


def with_trips(model: Model, trips: Floats) -> Model:
    """The same pairs, and so the same choice sets, with these fixed trips."""
    return model.with_demand(replace(model.demand, base=trips))
