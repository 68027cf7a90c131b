"""The lines, walks and zones that riders can use."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints, sum_by
from .tickets import PAY_EVERY_RIDE, Tickets

# A period is divided into this many equal slots, to say in which part of it a line runs.
SLOTS = 60
WHOLE_PERIOD = (1 << SLOTS) - 1


class Onward(NamedTuple):
    """A `share` of one line's vehicles stand for `minutes` at its end, and go on as `line`."""

    line: int
    share: float
    minutes: float


@dataclass(frozen=True, eq=False)
class Line:
    """Vehicles that call at the same stops in the same order.

    Attributes:
        stops: the stop at each call.
        minutes: ride time of each hop.
        km: length of each hop.
        capacity: riders per vehicle.
        cost_per_departure: operating cost of one run.
        hours_per_departure: vehicle-hours that one run takes, layover included.
        route: lines of one route change frequency by the same factor.
        direction: lines of one direction share their fares. Numbered across the network.
        positions: where each call is in the direction's list of fares.
        owned: whether its revenue, cost and fleet are the operator's.
        fare_table: today's fare from call i to call j, for plans that keep it.
        legs: the column of the network's `Tickets` for the ride from call i to call j, or for all.
        runs: False in a period in which the line does not exist.
        continues_as: the lines that its vehicles go on as, with riders aboard.
        slots: a bit for each slot of the period in which its direction of its route runs.
        riders_slots: the same for the slots in which its riders travel, which include those.
        on_trunk: whether it passes its way's busiest stop, where the route's headway is measured.
    """

    stops: Ints
    minutes: Floats
    km: Floats
    capacity: float
    cost_per_departure: float
    hours_per_departure: float
    route: int
    direction: int
    positions: Ints
    can_board: Bools
    can_alight: Bools
    owned: bool = True
    fare_table: Floats | None = None
    legs: Ints | int = 0
    runs: bool = True
    continues_as: tuple[Onward, ...] = ()
    slots: int = WHOLE_PERIOD
    riders_slots: int = WHOLE_PERIOD
    on_trunk: bool = True


class TimedChange(NamedTuple):
    """Riders who alight at some calls and board at others wait as the timetable says.

    Each call is a line, and a number along that line.
    """

    alight: tuple[tuple[int, int], ...]
    board: tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Walks:
    """Walks that end at a stop: from other stops, or from zones."""

    start: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    stop: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    minutes: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class Calls:
    """Every call of every line, line after line. Minutes and km count from the line's start."""

    line: Ints
    stop: Ints
    position: Ints
    minutes: Floats
    km: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """Lines between numbered stops, and numbered zones where trips begin and end.

    Attributes:
        connectors: walks from zone to stop, which riders use both ways.
        transfers: walks from stop to stop between two rides. One from a stop to itself is the
            time that a change takes there.
        barred_stops: where riders may not change from one vehicle to another.
    """

    lines: tuple[Line, ...]
    stop_count: int
    zone_count: int
    connectors: Walks
    transfers: Walks = field(default_factory=Walks)
    tickets: Tickets = PAY_EVERY_RIDE
    barred_stops: tuple[int, ...] = ()
    timed_changes: tuple[TimedChange, ...] = ()

    @cached_property
    def first_call(self) -> Ints:
        """Where each line's calls begin in `calls`, and where the last line's end."""
        return np.cumsum([0, *(len(line.stops) for line in self.lines)])

    @cached_property
    def first_position(self) -> Ints:
        """Where each direction's positions begin, and where the last direction's end."""
        lengths = np.zeros(self.direction.max() + 1, np.intp)
        np.maximum.at(lengths, self.direction, [line.positions[-1] + 1 for line in self.lines])
        return np.concatenate([[0], np.cumsum(lengths)])

    @cached_property
    def position_direction(self) -> Ints:
        return np.repeat(np.arange(self.direction_count), np.diff(self.first_position))

    @cached_property
    def position_boardable(self) -> Bools:
        """Where some line picks up."""
        can_board = np.concatenate([[*line.can_board[:-1], False] for line in self.lines])
        return np.isin(np.arange(self.first_position[-1]), self.calls.position[can_board])

    @cached_property
    def calls(self) -> Calls:
        lines = self.lines
        return Calls(
            line=np.repeat(np.arange(len(lines)), np.diff(self.first_call)),
            stop=np.concatenate([line.stops for line in lines]).astype(np.intp),
            position=np.concatenate(
                [self.first_position[line.direction] + line.positions for line in lines]
            ),
            minutes=np.concatenate([np.cumsum([0.0, *line.minutes]) for line in lines]),
            km=np.concatenate([np.cumsum([0.0, *line.km]) for line in lines]),
        )

    @cached_property
    def nearest_stop(self) -> Ints:
        """The stop at the end of each zone's shortest connector, or -1."""
        longest_first = np.argsort(self.connectors.minutes, kind="stable")[::-1]
        nearest = np.full(self.zone_count, -1)
        nearest[self.connectors.start[longest_first]] = self.connectors.stop[longest_first]
        return nearest

    def by_direction(self, per_line: Floats) -> Floats:
        """Add up over the lines of each direction."""
        return sum_by(self.direction, per_line, self.direction_count)

    @property
    def route_count(self) -> int:
        return int(self.route.max()) + 1

    @property
    def direction_count(self) -> int:
        return len(self.first_position) - 1

    @cached_property
    def route(self) -> Ints:
        return np.array([line.route for line in self.lines])

    @cached_property
    def direction(self) -> Ints:
        return np.array([line.direction for line in self.lines])

    @cached_property
    def capacity(self) -> Floats:
        return np.array([line.capacity for line in self.lines], float)

    @cached_property
    def km(self) -> Floats:
        return self.calls.km[self.first_call[1:] - 1]

    @cached_property
    def minutes(self) -> Floats:
        return self.calls.minutes[self.first_call[1:] - 1]

    @cached_property
    def cost_per_departure(self) -> Floats:
        return np.array([line.cost_per_departure for line in self.lines], float)

    @cached_property
    def hours_per_departure(self) -> Floats:
        return np.array([line.hours_per_departure for line in self.lines], float)

    @cached_property
    def owned(self) -> Bools:
        return np.array([line.owned for line in self.lines])
