"""A study: every setting, under one flat set of keys."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from .base import About, Settings, about, about_of
from .behaviour import RiderSettings
from .demand import DemandSettings
from .operator import OperatorSettings
from .planning import GoalSettings, RoundingSettings, WhatIfSettings
from .review import ReviewSettings
from .running import OutputSettings, SolverSettings, SweepSettings
from .service import ServiceSettings
from .year import YearSettings

FORMAT = 1
ANNUAL_FIGURES = ("annual_boardings", "annual_revenue", "annual_cost", "cost_per_vehicle_year")


class Study(
    ServiceSettings,
    DemandSettings,
    OperatorSettings,
    YearSettings,
    RiderSettings,
    GoalSettings,
    RoundingSettings,
    ReviewSettings,
    WhatIfSettings,
    SweepSettings,
    SolverSettings,
    OutputSettings,
):
    """What to study and how. docs/settings.md describes each key."""

    assumed: dict[str, Any] = about(
        "Assumed",
        "The values that an earlier run assumed. A setting that still has one is still assumed.",
        {},
    )

    from_source: dict[str, Any] = about(
        "Read from the source",
        "The values that an earlier run read from the feed or network file.",
        {},
    )

    @property
    def has_year(self) -> bool:
        """Whether it covers a year of periods, and not one window."""
        return bool(self.periods or self.annual_figures)

    @property
    def annual_figures(self) -> list[str]:
        return [key for key in ANNUAL_FIGURES if getattr(self, key)]

    @property
    def is_network_file(self) -> bool:
        return self.source.suffix.lower() == ".json"

    def given(self) -> dict[str, Any]:
        """What the user set.

        A value that an earlier run assumed, or read from the source, is left out to be worked out
        again: the source may have changed since, or a setting that the value rests on.
        """
        settings = self.model_dump(exclude_unset=True, exclude={"assumed", "from_source"})
        as_saved, worked_out = to_jsonable_python, self.from_source | self.assumed
        return {
            key: value
            for key, value in settings.items()
            if key not in worked_out or as_saved(value) != as_saved(worked_out[key])
        }

    @property
    def files(self) -> list[Path]:
        """Every file or folder that the study reads."""
        values = (value if isinstance(value, tuple) else (value,) for _, value in self)
        return [item for value in values for item in value if isinstance(item, Path)]

    def with_paths(self, change: Callable[[Path], Path]) -> "Study":
        """The study with `change` applied to each of its files."""

        def changed(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(changed, value))
            return change(value) if isinstance(value, Path) else value

        given = {key: changed(getattr(self, key)) for key in self.model_fields_set}
        return self.model_copy(update=given)


# In the order of the docs, the help and a written study file.
SECTIONS: tuple[type[Settings], ...] = Study.__bases__


def about_key(key: str) -> About:
    return about_of(Study.model_fields[key])


def setting_title(key: str) -> str:
    """A setting's label, with its unit if that is minutes."""
    if key not in Study.model_fields:
        return key.replace("_", " ").capitalize()
    said = about_key(key)
    return f"{said.label}, in minutes" if said.unit == "min" else said.label
