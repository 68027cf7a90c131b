"""Today's fares, as the feeds state them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError, concerning
from ...common.wording import counted
from ...engine.network.tickets import PAY_EVERY_RIDE, Tickets
from ..feed import Feed
from ..timetable import Timetable
from ..timetable.joining import from_feed
from .pricing import FeedFares, possible_rides, price_feed
from .transfers import FeedTickets
from .v2 import rider_categories

# The ISO code for no currency.
NO_CURRENCY = "XXX"


@dataclass(frozen=True, eq=False)
class TodayFares:
    """What an ordinary rider pays. NaN means that the feed does not say; it never means free.

    Attributes:
        rides: a square matrix per pattern; [i, j] is the fare for boarding at call i and
            alighting at call j > i, and NaN where j <= i.
        tickets: what a later ride of a trip pays. None if no feed says.
        legs: for each pattern, the column of `tickets` for each ride, or for all.
        exact_tickets: False where a journey's zones had to be left out of them.
        categories: what each of the feeds' rider categories pays, as a share of these fares.
        journey: where the whole network prices a journey by its first and last stop, a function
            from those rows of `Timetable.stops` to fares.
        warnings: what was left out or is unknown, each as a sentence.
    """

    currency: str | None
    rides: tuple[Floats, ...]
    tickets: Tickets | None
    legs: tuple[Ints | int, ...]
    exact_tickets: bool
    categories: dict[str, float]
    journey: Callable[[Ints, Ints], Floats] | None
    warnings: tuple[str, ...]

    @property
    def has_any(self) -> bool:
        return any(np.isfinite(table).any() for table in self.rides)


def read_fares(
    feeds: Sequence[Feed], timetable: Timetable, with_transfers: bool = True
) -> TodayFares:
    """Price every ride of the timetable from Fares v2 or v1."""
    warnings: list[str] = []
    priced = _price_feeds(feeds, timetable, warnings, with_transfers)
    known = {number: ride for fares in priced for number, ride in fares.rides.items()}
    rides = tuple(
        known[number] if number in known else np.full((len(pattern.stops),) * 2, np.nan)
        for number, pattern in enumerate(timetable.patterns)
    )
    if not priced:
        warnings.append("No fare is given for any ride.")
        return TodayFares(None, rides, None, (0,) * len(rides), True, {}, None, tuple(warnings))
    warnings += _unpriced(timetable, rides)
    currency = next((fares.currency for fares in priced if fares.currency), None)
    by_feed = [fares.tickets for fares in priced if fares.tickets]
    tickets, legs = _joined_tickets(by_feed, len(rides))
    exact = all(own.exact for own in by_feed)
    journey = priced[0].journey if len(feeds) == 1 else None
    categories = {name: share for feed in feeds for name, share in rider_categories(feed).items()}
    return TodayFares(currency, rides, tickets, legs, exact, categories, journey, tuple(warnings))


def _joined_tickets(
    by_feed: list[FeedTickets], patterns: int
) -> tuple[Tickets | None, tuple[Ints | int, ...]]:
    """All the feeds' tickets in one table, and each pattern's legs. None is valid across feeds."""
    with_discounts = [own for own in by_feed if len(own.tickets) > 1]
    if not with_discounts:
        return PAY_EVERY_RIDE if by_feed else None, (0,) * patterns
    parts, legs, first = [own.tickets for own in with_discounts], dict[int, Ints](), 0
    for own in with_discounts:
        legs |= {pattern: first + matrix for pattern, matrix in own.legs.items()}
        first += own.tickets.paid.shape[1]
    if len(legs) < patterns:
        parts.append(PAY_EVERY_RIDE)
    return Tickets.side_by_side(parts), tuple(legs.get(number, first) for number in range(patterns))


def _price_feeds(
    feeds: Sequence[Feed], timetable: Timetable, warnings: list[str], with_transfers: bool
) -> list[FeedFares]:
    priced, currencies = [], {}
    for number, feed in enumerate(feeds):
        own: list[str] = []
        with concerning(prefix=f"{feed.path.name}: "):
            fares = price_feed(feed, number, timetable, own, with_transfers)
        warnings += from_feed(feeds, number, own)
        if fares:
            priced.append(fares)
            currencies[fares.currency] = feed.path.name
    currencies.pop("", None)
    if len(currencies) > 1:
        which = ", ".join(f"{name} in {currency}" for currency, name in currencies.items())
        raise InputError(
            f"The feeds' fares are in different currencies ({which}); convert one feed's prices, "
            "or study the feeds apart."
        )
    return priced


def _unpriced(timetable: Timetable, rides: Sequence[Floats]) -> list[str]:
    routes, unknown, total = [], 0, 0
    for pattern, fares in zip(timetable.patterns, rides, strict=True):
        missing = np.isnan(fares[possible_rides(pattern)])
        unknown, total = unknown + int(missing.sum()), total + len(missing)
        if missing.any():
            routes.append(timetable.directions[pattern.direction].route)
    sentence = f"No fare is given for {unknown:,} of {total:,} stop-to-stop rides, on {{}}"
    return counted(sentence, "route", timetable.routes["route_id"].iloc[routes])
