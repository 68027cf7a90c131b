"""What riders pay today: the feed's fares, the user's overrides, and a fare for the gaps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...engine.network.tickets import PAY_EVERY_RIDE, Tickets
from ...gtfs_import.fares import TodayFares
from ...gtfs_import.fares.pricing import possible_rides
from ...gtfs_import.timetable import Pattern, Timetable
from ...schema.notices import Notice
from ..settings.notes import Notes
from ..settings.operator import RouteSettings
from ..settings.study import Study
from .scope import Scope


@dataclass(frozen=True, eq=False)
class Prices:
    """Attributes:

    tables: for each pattern, the fare from call i to call j; known for every possible ride.
    typical: the median price of a paid ride; above zero.
    tickets, legs: what later rides pay, and for each pattern which kind of ride each is.
    journey: where journeys are priced, their fares between rows of the timetable's stops.
    """

    tables: list[Floats]
    typical: float
    tickets: Tickets
    legs: Sequence[Ints | int]
    journey: Callable[[Ints, Ints], Floats] | None


def settle_prices(
    study: Study,
    timetables: Sequence[Timetable],
    fares: Sequence[TodayFares],
    settings: Sequence[RouteSettings],
    scope: Scope,
    notes: Notes,
) -> list[Prices]:
    """For each period. `settings` has an entry for each row of the timetables' routes."""
    patterns = [pattern for timetable in timetables for pattern in timetable.patterns]
    own = [settings[timetables[0].directions[pattern.direction].route] for pattern in patterns]
    tables = [
        table if route.fare is None else np.where(possible_rides(pattern), route.fare, np.nan)
        for pattern, route, table in zip(
            patterns, own, (t for f in fares for t in f.rides), strict=True
        )
    ]
    typical, count = _typical_fare(patterns, tables), len(timetables[0].patterns)
    currency = study.currency or fares[0].currency
    tables, filler = _fill_gaps(study, patterns, tables, typical, currency, count, notes)
    if not typical and not filler:
        notes.assume("typical_fare", "Every ride is free, so money defaults take a fare to be 1.")

    by_journey = _prices_journeys(study, fares, settings, scope, notes)
    return [
        Prices(
            tables[number * count : (number + 1) * count],
            typical or filler or 1.0,
            *_tickets(study, today, own[:count], by_journey, notes),
            today.journey if by_journey else None,
        )
        for number, today in enumerate(fares)
    ]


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
    study: Study,
    patterns: Sequence[Pattern],
    tables: list[Floats],
    typical: float | None,
    currency: str | None,
    per_period: int,
    notes: Notes,
) -> tuple[list[Floats], float | None]:
    """The tables with `today_fare` for unpriced rides, and that fare if any ride needed it."""
    possible = [possible_rides(pattern) for pattern in patterns]
    gaps = [rides & np.isnan(table) for rides, table in zip(possible, tables, strict=True)]
    if not any(gap.any() for gap in gaps):
        return tables, None
    unknown, total = (
        sum(int(one.sum()) for one in masks[:per_period]) for masks in (gaps, possible)
    )
    which = f"{unknown:,} of {total:,} stop-to-stop rides with no known fare"
    if typical:
        usual, basis = typical, "the typical fare"
    elif study.annual_revenue and study.annual_boardings:
        usual, basis = (
            float(f"{study.annual_revenue / study.annual_boardings:.2g}"),
            "revenue per boarding",
        )
    else:
        usual = 1.0
        basis = "a placeholder" if currency else "one fare unit, in which all money is then counted"
    fare = notes.setting("today_fare", usual, f"{basis}, for {which}")
    return [np.where(gap, fare, table) for gap, table in zip(gaps, tables, strict=True)], fare


def _prices_journeys(
    study: Study,
    fares: Sequence[TodayFares],
    settings: Sequence[RouteSettings],
    scope: Scope,
    notes: Notes,
) -> bool:
    feed_does = all(today.journey for today in fares)
    if study.journey_fares is False:
        if feed_does:
            said = "The feed prices whole journeys, but journey_fares = false prices each ride."
            notes.warn(Notice(said, "journey_fares"))
        return False
    if not feed_does:
        if study.journey_fares:
            raise InputError(
                "journey_fares is true, but the feed does not price journeys by their first and "
                "last stop. For one fare per trip, set transfer_discount = 1.",
                "journey_fares",
                "transfer_discount",
            )
        return notes.resolve("journey_fares", False)
    has_groups = Notice("some routes have a ticket_group", "ticket_group")
    has_discount = Notice("transfer_discount is below 1", "transfer_discount")
    changes_prices: dict[str, bool] = {
        "some routes have a fare of their own": any(one.fare is not None for one in settings),
        has_groups: any(one.ticket_group for one in settings),
        has_discount: study.transfer_discount not in (None, 1),
    }
    splits_plans = {
        "some routes are not the operator's to change": not scope.optimised.all(),
        "only some routes' fares are locked": len({bool(one.lock_fare) for one in settings}) > 1,
    }
    obstacles = [words for words, present in (changes_prices | splits_plans).items() if present]
    is_exact = fares[0].exact_tickets and study.transfer_discount is None
    if obstacles and (any(changes_prices.values()) or not is_exact):
        said = (
            f"The feed prices whole journeys, but {obstacles[0]}, so each ride is priced by "
            "itself. Trips with a transfer may then pay another fare than they really do."
        )
        notes.warn(Notice(said, *Notice(obstacles[0]).settings, "journey_fares"))
    return notes.resolve("journey_fares", True) and not obstacles


def _tickets(
    study: Study,
    fares: TodayFares,
    by_pattern: Sequence[RouteSettings],
    by_journey: bool,
    notes: Notes,
) -> tuple[Tickets, Sequence[Ints | int]]:
    """The feed's rules hold for the routes that the study puts in no ticket group."""
    discount, everywhere = study.transfer_discount, [0] * len(by_pattern)
    if groups := sorted({route.ticket_group for route in by_pattern if route.ticket_group}):
        within = Tickets.with_discount(1.0 if discount is None else discount)
        rest = fares.tickets or PAY_EVERY_RIDE
        column = {group: rest.paid.shape[1] + number for number, group in enumerate(groups)}
        legs = [
            column.get(one.ticket_group or "", leg)
            for one, leg in zip(by_pattern, fares.legs, strict=True)
        ]
        return Tickets.side_by_side([rest, *[within] * len(groups)]), legs
    if by_journey or (fares.journey and study.journey_fares is False and discount is None):
        return Tickets.with_discount(notes.resolve("transfer_discount", 1.0)), everywhere
    if discount is not None or fares.tickets is None:
        return Tickets.with_discount(notes.setting("transfer_discount")), everywhere
    if fares.tickets.discount is None:
        return fares.tickets, fares.legs
    return Tickets.with_discount(
        notes.resolve("transfer_discount", fares.tickets.discount)
    ), everywhere
