"""How demand is taken to vary over the week, where the study's own data does not say."""

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Bools, Floats, Ints, ratio
from ...gtfs_import.window import HOUR, Period
from ..supply.service import Service

# Riders for each vehicle-hour, against a weekday's midday, from each hour of the day on. Service
# follows demand only part of the way, so the peaks are fuller and the nights emptier.
_WEEKDAY = {0: 0.4, 5: 0.7, 6: 1.0, 7: 1.3, 9: 1.0, 15: 1.3, 18: 0.9, 19: 0.7, 22: 0.5}
_WEEKEND = {0: 0.4, 6: 0.6, 9: 0.9, 19: 0.6, 22: 0.5}
# The share of trips that run homewards, from each hour on. Over a day it comes to about half.
_HOMEBOUND = {0: 0.9, 4: 0.1, 9: 0.4, 12: 0.5, 15: 0.75, 19: 0.8}

# Trains run all day at much the same frequency, so their riders vary more: as this power of it.
_ON_TRAINS = 2.5
# A table with more than this share of its trips unmatched by any going back is of outbound trips.
_ONE_WAY = 0.5

PROFILE = (
    "Demand is spread over the week in proportion to each period's service, with "
    f"{max(_WEEKDAY.values()) - 1:.0%} more riders on each bus in the peaks than at midday (on "
    "trains, twice as many), and fewer at night and weekends."
)


def relative_demand(services: Sequence[Service]) -> Floats:
    """Each period's trips an hour, in no particular unit."""
    return np.array([service.bus_hours * productivity(service) for service in services])


def productivity(service: Service) -> float:
    """Riders for each vehicle-hour, against a weekday's midday."""
    period, by_train = service.timetable.period, 1 - service.vehicle_hours / service.bus_hours
    steps = _WEEKDAY if period.day_type == "weekday" else _WEEKEND
    return float(_mean(steps, period) ** (1 + by_train * (_ON_TRAINS - 1)))


def spread_over_day(
    trips: Floats, back: Ints, services: Sequence[Service], connected: Bools, day: list[int]
) -> None:
    """Reshape in place a day's trips, which are shared among its periods as departures are.

    They lean towards the busy periods, and keep to those in which they have a path. Trips that
    are all outbound come back later. `trips` is by kind, period and pair; `back` is each pair's
    reverse.
    """
    hours = np.array([services[number].timetable.window.hours for number in day])
    total = hours @ trips[:, day]
    is_outbound = np.abs(total[0] - total[0, back]).sum() / 2 > _ONE_WAY * total[0].sum()
    homebound = [homebound_share(services[number].timetable.period) * is_outbound for number in day]
    weight = trips[0, day].sum(axis=1) * [productivity(services[number]) for number in day]
    home = weight * homebound
    returning = float(hours @ home / (hours @ weight))
    outbound = _shares(weight - home, connected[day], hours) * (1 - returning) * total[:, None]
    inbound = _shares(home, connected[day], hours) * returning * total[:, None, back]
    trips[:, day] = outbound + inbound


def fill_uncovered(
    trips: Floats, back: Ints, services: Sequence[Service], known: list[int]
) -> None:
    """Fill in place the periods that are not `known`. Trips that went out early come back later."""
    level = relative_demand(services)
    hours = np.array([service.timetable.period.hours_per_year for service in services])[known]
    homebound = np.array([homebound_share(service.timetable.period) for service in services])
    pattern = hours @ trips[:, known] / (hours @ level[known])
    seen = float(np.average(homebound[known], weights=hours * level[known]))
    bias = 1 - 2 * seen
    for number in set(range(len(services))) - set(known):
        # Where the known trips go both ways alike, none need turning round.
        turned = np.clip((homebound[number] - seen) / bias, 0, 1) if abs(bias) > 0.3 else 0
        trips[:, number] = level[number] * ((1 - turned) * pattern + turned * pattern[:, back])


def _shares(weight: Floats, connected: Bools, hours: Floats) -> Floats:
    """Of each pair's day (columns), in an hour of each period."""
    own = weight[:, None] * connected
    return ratio(own, np.broadcast_to(hours @ own, own.shape))


def homebound_share(period: Period) -> float:
    return _mean(_HOMEBOUND, period)


def _mean(steps: dict[int, float], period: Period) -> float:
    hours = np.arange(period.window.start, period.window.end, 60) / HOUR % 24
    step = np.searchsorted(list(steps), hours, "right") - 1
    return float(np.take(list(steps.values()), step).mean())
