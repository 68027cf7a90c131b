"""Turns a feed's rules for transfers into the engine's tickets.

Each version of the fare files says what one more ride costs, given what the trip has been so far.
Following every ride from every ticket that can be reached gives the engine's two tables.
"""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...common.arrays import Floats, Ints
from ...engine.network.tickets import Tickets
from ..timetable import Pattern, Timetable
from .tariff import ANY_ZONE, Tariff

# Each ticket may mean another copy of every ride, so tickets leave out fare zones if keeping them
# would pass one of these limits.
# Tickets × legs. Without zones, 30 times as many are allowed.
_MOST_STEPS = 300_000
# Tickets, unless tickets × rides is under `_HARMLESS_RIDES`.
_MOST_COPIES, _HARMLESS_RIDES = 6, 2_000_000
# Zones that `Leg.passed` has bits for.
_MOST_ZONES_PASSED = 62


class Leg(NamedTuple):
    """What transfer rules can see of a ride.

    Attributes:
        scope: equal for routes to which the same rules apply.
        origin, destination: its zones, or `ANY_ZONE` where no rule asks.
        passed: a bit for each zone that it passes through, where a rule asks.
        outlasts: the ticket runs out before the ride does.
    """

    fare: int
    scope: Hashable
    origin: int
    destination: int
    passed: int
    outlasts: bool


class TransferRules(Protocol):
    """The transfer rules of one version of the fare files.

    Attributes:
        reads_ends, reads_zones_passed: whether a journey's price depends on those zones.
        minutes: how long each fare's ticket lasts.
    """

    reads_ends: bool
    reads_zones_passed: bool
    minutes: Floats

    def scope(self, route: int) -> Hashable: ...

    def step(self, held: Any, leg: Leg, by_zone: bool) -> tuple[float | None, Hashable]:
        """What the ride adds, or None if it needs a ticket of its own; and what is then held.

        Nothing held is None. Unless `by_zone`, a ticket covers a ride whatever its zones.
        """


@dataclass(frozen=True, eq=False)
class FeedTickets:
    """One feed's tickets. `legs` has each pattern's matrix of legs, by the pattern's number.

    They are not `exact` if fare zones or kinds of ticket had to be left out.
    """

    tickets: Tickets
    legs: dict[int, Ints]
    exact: bool = True


def build_tickets(
    rules: TransferRules,
    tariff: Tariff,
    timetable: Timetable,
    fares: Mapping[int, Ints],
    warnings: list[str],
) -> FeedTickets:
    """A feed's tickets. `fares` has the fare number of each ride of each pattern."""
    by_zone = rules.reads_ends or rules.reads_zones_passed
    rides = sum(matrix.size for matrix in fares.values()) / 2
    if by_zone and not (rules.reads_zones_passed and tariff.zones.max() > _MOST_ZONES_PASSED):
        legs, matrices = _legs(rules, tariff, timetable, fares, by_zone=True)
        tickets = _all_tickets(rules, legs, tariff, by_zone=True)
        if tickets and (len(tickets) <= _MOST_COPIES or len(tickets) * rides < _HARMLESS_RIDES):
            return FeedTickets(tickets, matrices)
    if by_zone:
        warnings.append(
            "The feed has too many fare zones to price every journey with a transfer exactly, so "
            "a ticket is taken to cover the next ride whatever its zones."
        )
    legs, matrices = _legs(rules, tariff, timetable, fares, by_zone=False)
    tickets = _all_tickets(rules, legs, tariff, by_zone=False)
    if tickets is None:
        warnings.append("The feed has too many kinds of ticket, so every ride pays in full.")
        return FeedTickets(Tickets.with_discount(0.0), {}, exact=False)
    return FeedTickets(tickets, matrices, exact=not by_zone)


def _legs(
    rules: TransferRules,
    tariff: Tariff,
    timetable: Timetable,
    fares: Mapping[int, Ints],
    by_zone: bool,
) -> tuple[list[Leg], dict[int, Ints]]:
    numbers: dict[Leg, int] = {}
    matrices: dict[int, Ints] = {}
    for number, fare in fares.items():
        pattern = timetable.patterns[number]
        scope = rules.scope(timetable.directions[pattern.direction].route)
        board, alight = np.triu_indices(len(fare), 1)
        fields = _leg_fields(rules, tariff.zones[pattern.stops], pattern, fare, by_zone)
        distinct, which = np.unique(fields[:, board, alight], axis=1, return_inverse=True)
        own = (Leg(f, scope, o, d, bits, bool(late)) for f, o, d, bits, late in distinct.T.tolist())
        known = np.array([numbers.setdefault(leg, len(numbers)) for leg in own])
        matrices[number] = np.zeros(fare.shape, np.int32)
        matrices[number][board, alight] = known[which]
    return list(numbers), matrices


def _leg_fields(
    rules: TransferRules, zones: Ints, pattern: Pattern, fare: Ints, by_zone: bool
) -> Ints:
    """The numeric fields of `Leg`, for each boarding call (rows) and alighting call."""
    ends = zones if by_zone and rules.reads_ends else np.full(len(zones), ANY_ZONE)
    bits = 1 << zones if by_zone and rules.reads_zones_passed else np.zeros(len(zones), int)
    passed = np.bitwise_or.accumulate(np.triu(np.tile(bits, (len(zones), 1))), axis=1)
    clock = np.append(0, np.cumsum(pattern.minutes))
    outlasts = clock - clock[:, None] >= np.append(rules.minutes, np.inf)[fare] - 1e-6
    return np.array(np.broadcast_arrays(fare, ends[:, None], ends, passed, outlasts), np.int64)


def _all_tickets(
    rules: TransferRules, legs: list[Leg], tariff: Tariff, by_zone: bool
) -> Tickets | None:
    """Tabulate every ticket that some sequence of legs leads to. None if there are too many."""
    most_steps = _MOST_STEPS if by_zone else 30 * _MOST_STEPS
    reached: list[Hashable] = [None]
    numbers = {reached[0]: 0}
    prices = tariff.prices[[leg.fare for leg in legs]].tolist()
    paid, after = [], []
    for held in reached:
        if len(reached) * len(legs) > most_steps:
            return None
        for leg, price in zip(legs, prices, strict=True):
            added, then = (None, None) if math.isnan(price) else rules.step(held, leg, by_zone)
            then = None if leg.outlasts else then
            if numbers.setdefault(then, len(reached)) == len(reached):
                reached.append(then)
            paid.append(1.0 if added is None else max(added, 0.0) / price if price else 0.0)
            after.append(numbers[then])
    shape = len(reached), len(legs)
    return Tickets(np.reshape(paid, shape), np.reshape(after, shape)).simplified()


def time_limit_warning(minutes: Floats, timetable: Timetable) -> list[str]:
    """Warn if tickets that last these `minutes` could run out during a trip.

    A trip is taken to last no longer than two runs of the longest pattern.
    """
    longest = 2 * max(pattern.minutes.sum() for pattern in timetable.patterns)
    if not (minutes < longest).any():
        return []
    return [
        f"Tickets run out after {minutes.min():g} minutes (transfer_duration or duration_limit). "
        "That is applied to a single ride that lasts so long, but not to waits or several rides."
    ]
