"""A study: every setting, under one flat set of keys."""

from typing import Any

from .base import about
from .demand import DemandSettings
from .operator import OperatorSettings
from .planning import GoalSettings, RoundingSettings, WhatIfSettings
from .riders import RiderSettings
from .running import OutputSettings, SolverSettings
from .service import ServiceSettings

FORMAT = 1

# In the order of the docs, the help and a written study file.
SECTIONS = (
    ServiceSettings,
    DemandSettings,
    OperatorSettings,
    RiderSettings,
    GoalSettings,
    RoundingSettings,
    WhatIfSettings,
    SolverSettings,
    OutputSettings,
)


class Study(
    ServiceSettings,
    DemandSettings,
    OperatorSettings,
    RiderSettings,
    GoalSettings,
    RoundingSettings,
    WhatIfSettings,
    SolverSettings,
    OutputSettings,
):
    """What to study and how. docs/settings.md describes each key."""

    assumed: dict[str, Any] = about(
        "The values that an earlier run assumed. A setting that still has one is still assumed.", {}
    )

    @property
    def is_network_file(self) -> bool:
        return self.source.suffix.lower() == ".json"
