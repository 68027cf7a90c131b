"""Today's fares, as the feeds state them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.wording import counted
from ..feed import Feed
from ..timetable import Timetable
from ..timetable.joining import from_feed
from .pricing import FeedFares, possible_rides, price_feed


@dataclass(frozen=True, eq=False)
class TodayFares:
    """What an ordinary rider pays. NaN means that the feed does not say; it never means free.

    Attributes:
        rides: a square matrix per pattern; [i, j] is the fare for boarding at call i and
            alighting at call j > i, and NaN where j <= i.
        transfer_discount: the share taken off the fare of a later ride of a trip, from 0 (full
            fare) to 1 (free). None if the feed does not say, or there are several feeds.
        journey: where the whole network prices a journey by its first and last stop, a function
            from those rows of `Timetable.stops` to fares.
        warnings: what was left out or is unknown, each as a sentence.
    """

    currency: str | None
    rides: tuple[Floats, ...]
    transfer_discount: float | None
    journey: Callable[[Ints, Ints], Floats] | None
    warnings: tuple[str, ...]


def read_fares(feeds: Sequence[Feed], timetable: Timetable) -> TodayFares:
    """Price every ride of the timetable from Fares v2 or v1."""
    warnings: list[str] = []
    priced = _price_feeds(feeds, timetable, warnings)
    known = {number: ride for fares in priced for number, ride in fares.rides.items()}
    rides = tuple(
        known[number] if number in known else np.full((len(pattern.stops),) * 2, np.nan)
        for number, pattern in enumerate(timetable.patterns)
    )
    if not priced:
        warnings.append("No fare is given for any ride.")
        return TodayFares(None, rides, None, None, tuple(warnings))
    warnings += _unpriced(timetable, rides)
    currency = next((fares.currency for fares in priced if fares.currency), None)
    first = priced[0]
    return TodayFares(currency, rides, first.transfer_discount, first.journey, tuple(warnings))


def _price_feeds(
    feeds: Sequence[Feed], timetable: Timetable, warnings: list[str]
) -> list[FeedFares]:
    priced, currencies = [], {}
    for number, feed in enumerate(feeds):
        own: list[str] = []
        try:
            fares = price_feed(feed, number, timetable, len(feeds) == 1, own)
        except InputError as error:
            raise InputError(f"{feed.path.name}: {error}") from None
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
