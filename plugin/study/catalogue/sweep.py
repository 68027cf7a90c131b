"""Optimising again for each value of one setting."""

from ...text import tr
from ..kinds import Choice, Group, Numbers, Text
from .index import BY_KEY

_SWEEPABLE = (
    "cost_per_hour",
    "cost_per_km",
    "fare_elasticity",
    "theta",
    "value_of_time",
    "max_fare",
    "distance_cap",
    "max_subsidy",
    "max_fleet",
    "min_trips",
    "capacity",
    "demand_scale",
    "ridership",
    "max_sections",
)
_LABELS = {key: BY_KEY[key].label for key in _SWEEPABLE} | {
    "max_fare_rise": tr("Largest fare rise (0.1 is 10%)"),
}

OVER = Choice(
    "over",
    tr("Setting"),
    tr("Fareline optimises again for each value of this setting."),
    {None: tr("choose one"), **_LABELS},
)
VALUES = Numbers(
    "values",
    tr("Values"),
    tr("The values to try, in the setting's own unit, with semicolons between them."),
    tr("its unit"),
    tr("such as 30; 40; 50"),
)
DASK = Text(
    "dask",
    tr("Dask scheduler"),
    tr("The address of a cluster to send the study to. The engine needs its dask extra."),
    tr("this computer"),
)
SWEEP = Group(tr("Sweep"), (OVER, VALUES, DASK))
