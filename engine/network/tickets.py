"""What a later ride of a trip costs, given the ticket that the rider already holds."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints

NO_TICKET = 0


@dataclass(frozen=True, eq=False)
class Tickets:
    """Transfer rules, as tables by the ticket held (rows) and the kind of ride, or **leg**.

    A "ticket" is all that the rules remember of a trip so far, such as "zones 1 and 2, one
    transfer made". Every trip begins with `NO_TICKET`.

    Attributes:
        paid: the share of the ride's own fare that is paid.
        after: the ticket held once the ride is over.
    """

    paid: Floats
    after: Ints

    def __len__(self) -> int:
        return len(self.paid)

    @staticmethod
    def with_discount(discount: float) -> "Tickets":
        """Rules with one leg, under which this share comes off every ride after a trip's first."""
        return Tickets(np.array([[1.0], [1.0 - discount]]), np.ones((2, 1), int)).simplified()

    @staticmethod
    def side_by_side(parts: "list[Tickets]") -> "Tickets":
        """Join systems that honour none of each other's tickets. Legs are numbered in turn."""
        rows = 1 + sum(len(part) - 1 for part in parts)
        paid, after, first = [], [], 0
        for part in parts:
            held = np.zeros(rows, int)
            held[first + 1 : first + len(part)] = np.arange(1, len(part))
            paid.append(part.paid[held])
            after.append(np.where(part.after == NO_TICKET, NO_TICKET, first + part.after)[held])
            first += len(part) - 1
        return Tickets(np.hstack(paid), np.hstack(after))

    def simplified(self) -> "Tickets":
        """Merge tickets that no later ride can tell apart, since each one multiplies the links."""
        kind = _numbered(self.paid.round(12))
        while (finer := _numbered(np.column_stack([kind, kind[self.after]]))).max() > kind.max():
            kind = finer
        sample = np.unique(kind, return_index=True)[1]
        return Tickets(self.paid[sample], kind[self.after[sample]])

    @property
    def discount(self) -> float | None:
        """The share taken off every later ride; None if the rules are not that simple."""
        if len(self) == 1:
            return 0.0
        is_uniform = len(self) == 2 and self.after.all() and not np.ptp(self.paid[1])
        return 1 - float(self.paid[1, 0]) if is_uniform else None


def _numbered(rows: np.ndarray) -> Ints:
    """Equal rows get one number, in order of first appearance."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows])


PAY_EVERY_RIDE = Tickets.with_discount(0.0)
