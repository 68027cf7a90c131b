"""What a review needs to know of the timetable. The engine itself knows only frequencies."""

from typing import NamedTuple

from ....common.arrays import Floats, Ints
from ...assignment.year import YearAssignment
from ...plan import Plan


class Use(NamedTuple):
    """What whole trips and vehicles add to a change, beyond what is in proportion to it.

    Attributes:
        cost: for an hour of the period.
        vehicles: in each period. New trips may still be out when the next period has begun.
        wait_factor: as in `Plan`, for the route as a whole.
    """

    cost: float = 0.0
    vehicles: Floats | float = 0.0
    wait_factor: float = 1.0


class Timetabling:
    """The answers where there is no timetable, and any frequency can be run as it is.

    `lines` are those of one route, and `frequency` has a new figure for each of them.
    """

    def with_headway(self, period: int, lines: Ints) -> Ints:
        """Those of the lines that have a headway to change."""
        return lines

    def extra_use(self, period: int, lines: Ints, frequency: Floats) -> Use | None:
        """What a change uses beyond what is in proportion to it, or None if it cannot be run."""
        return Use()

    def as_run(self, plan: Plan) -> Plan:
        """The plan with the departures and timed waits of its trips."""
        return plan

    def fleets(self, year: YearAssignment) -> Floats:
        """For each period, the vehicles that the plan would need if that were its peak."""
        return year.fleets

    def clashes(self, plan: Plan) -> list[set[tuple[int, int]]]:
        """Sets of periods and routes whose changes, each possible alone, break a connection."""
        return []
