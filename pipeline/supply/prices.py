"""What riders pay today: the feed's fares, the user's overrides, and a fare for the gaps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...gtfs_import.fares import TodayFares
from ...gtfs_import.fares.pricing import possible_rides
from ...gtfs_import.timetable import Pattern, Timetable
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import Study
from .scope import Scope


@dataclass(frozen=True, eq=False)
class Prices:
    """Attributes:

    tables: for each pattern, the fare from call i to call j; known for every possible ride.
    typical: the median price of a paid ride; above zero.
    journey: where journeys are priced, their fares between rows of the timetable's stops.
    """

    tables: list[Floats]
    typical: float
    transfer_discount: float
    journey: Callable[[Ints, Ints], Floats] | None


def settle_prices(
    study: Study,
    timetable: Timetable,
    fares: TodayFares,
    settings: Sequence[RouteSettings],
    scope: Scope,
    notes: Notes,
) -> Prices:
    """`settings` has an entry for each row of the timetable's routes."""
    tables = []
    for pattern, table in zip(timetable.patterns, fares.rides, strict=True):
        fare = settings[timetable.directions[pattern.direction].route].fare
        tables.append(table if fare is None else np.where(possible_rides(pattern), fare, np.nan))
    typical = _typical_fare(timetable.patterns, tables)
    tables, filler = _fill_gaps(timetable.patterns, tables, typical, fares.currency, notes)
    if not typical and not filler:
        notes.assume("typical_fare", "Every ride is free, so money defaults take a fare to be 1.")

    journey = fares.journey if _prices_journeys(study, fares, settings, scope, notes) else None
    discount = 1.0 if journey else _transfer_discount(fares, notes)
    return Prices(tables, typical or filler or 1.0, discount, journey)


def _typical_fare(patterns: Sequence[Pattern], tables: list[Floats]) -> float | None:
    """The median paid fare. Each departure counts once, shared among its possible rides."""
    prices, weights = [], []
    for pattern, table in zip(patterns, tables, strict=True):
        rides = table[possible_rides(pattern)]
        distinct, counts = np.unique(rides[rides > 0], return_counts=True)
        prices.append(distinct)
        weights.append(pattern.departures * counts / max(len(rides), 1))
    price, weight = np.concatenate(prices), np.concatenate(weights)
    if not len(price):
        return None
    return float(np.quantile(price, 0.5, weights=weight, method="inverted_cdf"))


def _fill_gaps(
    patterns: Sequence[Pattern],
    tables: list[Floats],
    typical: float | None,
    currency: str | None,
    notes: Notes,
) -> tuple[list[Floats], float | None]:
    """The tables with `today_fare` for unpriced rides, and that fare if any ride needed it."""
    possible = [possible_rides(pattern) for pattern in patterns]
    gaps = [rides & np.isnan(table) for rides, table in zip(possible, tables, strict=True)]
    unknown, total = (sum(int(one.sum()) for one in masks) for masks in (gaps, possible))
    if not unknown:
        return tables, None
    which = f"{unknown:,} of {total:,} stop-to-stop rides with no known fare"
    unit = "a placeholder" if currency else "one fare unit, in which all money is then counted"
    fare = notes.setting(
        "today_fare", typical or 1.0, f"{'the typical fare' if typical else unit}, for {which}"
    )
    return [np.where(gap, fare, table) for gap, table in zip(gaps, tables, strict=True)], fare


def _prices_journeys(
    study: Study, fares: TodayFares, settings: Sequence[RouteSettings], scope: Scope, notes: Notes
) -> bool:
    if not notes.resolve("journey_fares", fares.journey is not None):
        if study.journey_fares is False and fares.journey:
            notes.warn(
                "The feed prices whole journeys, but journey_fares = false prices each ride."
            )
        return False
    if fares.journey is None:
        raise InputError(
            "journey_fares is true, but the feed does not price journeys by their first and last "
            "stop. For one fare per trip, set transfer_discount = 1."
        )
    obstacles = {
        "some routes are not the operator's to change": not scope.optimised.all(),
        "some routes have a fare of their own": any(one.fare is not None for one in settings),
        "only some routes' fares are locked": len({bool(one.lock_fare) for one in settings}) > 1,
        "transfer_discount is below 1": study.transfer_discount not in (None, 1),
    }
    for obstacle, present in obstacles.items():
        if present:
            notes.warn(
                f"The feed prices whole journeys, but {obstacle}, so each ride is priced by "
                "itself. Trips with a transfer may then pay another fare than they really do."
            )
            return False
    return True


def _transfer_discount(fares: TodayFares, notes: Notes) -> float:
    if fares.transfer_discount is None:
        return float(notes.setting("transfer_discount"))
    return notes.resolve("transfer_discount", fares.transfer_discount)
