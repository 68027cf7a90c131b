"""The model's tickets in the terms that GTFS has: what one kind of ride pays after another."""

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Floats, Ints
from ....engine.network.tickets import NO_TICKET, Tickets

UNLIMITED = -1


@dataclass(frozen=True, eq=False)
class Transfers:
    """The model's transfer rules, reduced to what one kind of ride pays after another.

    Attributes:
        kind_of_leg: equal for the columns of `Tickets` that are alike.
        paid: the share of its fare that a kind of ride (column) pays after another (row).
        most: for each kind, how many transfers in a row within it are reduced, or `UNLIMITED`.
        exact: whether this also gives the fare of every trip of three or more rides.
    """

    kind_of_leg: Ints
    paid: Floats
    most: Ints
    exact: bool

    @staticmethod
    def of(tickets: Tickets) -> "Transfers":
        columns = np.vstack([tickets.paid, tickets.after])
        _, sample, kind = np.unique(columns, axis=1, return_index=True, return_inverse=True)
        kinds = Tickets(tickets.paid[:, sample], tickets.after[:, sample])
        paid = kinds.paid[kinds.after[NO_TICKET]]
        most = np.array([_most_transfers(kinds, own) for own in range(len(sample))])
        return Transfers(kind.ravel(), paid, most, _is_exact(kinds, paid, most))


def _most_transfers(tickets: Tickets, kind: int) -> int:
    held = tickets.after[NO_TICKET, kind]
    for made in range(len(tickets)):
        if tickets.paid[held, kind] >= 1:
            return made
        held = tickets.after[held, kind]
    return UNLIMITED


def _is_exact(tickets: Tickets, paid: Floats, most: Ints) -> bool:
    """Whether `paid` and `most` give every sequence of rides the same fares as the tickets do.

    A state of the search is the ticket held, the last kind of ride, and the transfers within it.
    """
    reached = [(int(held), kind, 0) for kind, held in enumerate(tickets.after[NO_TICKET])]
    seen = set(reached)
    for held, last, made in reached:
        shares, is_spent = paid[last].copy(), made == most[last]
        shares[last] = 1.0 if is_spent else shares[last]
        if not np.allclose(shares, tickets.paid[held]):
            return False
        counts_on = not is_spent and most[last] != UNLIMITED
        states = {
            (after, kind, made + 1 if kind == last and counts_on else 0)
            for kind, after in enumerate(tickets.after[held].tolist())
        }
        reached += states - seen
        seen |= states
    return True
