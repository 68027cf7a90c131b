"""How demand is taken to vary over the week, where the study's own data does not say."""

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats
from ...gtfs_import.window import HOUR, Period
from ..supply.service import Service

# Riders for each vehicle-hour, against a weekday's midday, from each hour of the day on. Service
# follows demand only part of the way, so the peaks are fuller and the nights emptier.
_WEEKDAY = {0: 0.4, 5: 0.7, 6: 1.0, 7: 1.3, 9: 1.0, 15: 1.3, 18: 0.9, 19: 0.7, 22: 0.5}
_WEEKEND = {0: 0.4, 6: 0.6, 9: 0.9, 19: 0.6, 22: 0.5}
# The share of trips that run homewards, from each hour on. Over a day it comes to about half.
_HOMEBOUND = {0: 0.9, 4: 0.1, 9: 0.4, 12: 0.5, 15: 0.75, 19: 0.8}

PROFILE = (
    f"in proportion to each period's vehicle-hours, with {max(_WEEKDAY.values()) - 1:.0%} more "
    "riders for each in the peaks than at midday, and fewer at night and weekends"
)


def relative_demand(services: Sequence[Service]) -> Floats:
    """Each period's trips an hour, in no particular unit."""
    return np.array([one.bus_hours * _busyness(one.timetable.period) for one in services])


def homebound_share(period: Period) -> float:
    return _mean(_HOMEBOUND, period)


def _busyness(period: Period) -> float:
    return _mean(_WEEKDAY if period.day_type == "weekday" else _WEEKEND, period)


def _mean(steps: dict[int, float], period: Period) -> float:
    hours = np.arange(period.window.start, period.window.end, 60) / HOUR % 24
    step = np.searchsorted(list(steps), hours, "right") - 1
    return float(np.take(list(steps.values()), step).mean())
