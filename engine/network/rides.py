"""Every way to board a line at one stop and leave it at a later one."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.size import check_size
from .lines import Network, Onward

MAX_RIDES = 20_000_000
UNTIMED = -1


@dataclass(frozen=True, eq=False)
class Rides:
    """Rides, sorted by the pair of stops that they join and then fastest first.

    Attributes:
        board, alight: the calls at either end.
        position: of the boarding call, among the positions that fares are keyed by.
        stop_pair: equal for rides that join the same two stops.
        table_fare: the fare in the line's `fare_table`, or 0 without one.
        leg: its column of the network's `Tickets`.
        runs_on: the rider stays aboard past the end of `line`, and `alight` is on the next.
        portion: the share of the line's frequency that riders count on for the ride.
        timed: the number of the timed change by which riders board it, or `UNTIMED`.
    """

    line: Ints
    board: Ints
    alight: Ints
    position: Ints
    stop_pair: Ints
    minutes: Floats
    km: Floats
    table_fare: Floats
    leg: Ints
    runs_on: Bools
    portion: Floats
    timed: Ints

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, which: Ints | Bools) -> "Rides":
        return Rides(*(getattr(self, column.name)[which] for column in fields(self)))

    @staticmethod
    def joined(parts: "list[Rides]") -> "Rides":
        if len(parts) == 1:
            return parts[0]
        names = (column.name for column in fields(Rides))
        return Rides(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def check_ride_count(calls_per_line: Ints) -> None:
    check_size(
        float(calls_per_line @ (calls_per_line - 1)) / 2,
        MAX_RIDES,
        "stop-to-stop rides",
        "Choose a shorter window, which has fewer stopping patterns, or a smaller area.",
    )


def list_rides(network: Network) -> Rides:
    """All rides. A line that joins two stops in several ways gives only its fastest."""
    running = [number for number, line in enumerate(network.lines) if line.runs]
    if not running:
        return _rides_of(network, 0)[np.empty(0, np.intp)]
    check_ride_count(np.diff(network.first_call)[running])
    rides = Rides.joined([_rides_of(network, number) for number in running])
    return rides[np.lexsort((rides.minutes, rides.stop_pair))]


def _rides_of(network: Network, number: int) -> Rides:
    line = network.lines[number]
    board, alight = np.nonzero(np.triu(np.outer(line.can_board, line.can_alight), 1))
    parts = [_within_line(network, number, board, alight)]
    parts += [_running_on(network, number, onward) for onward in line.continues_as]
    rides = Rides.joined(parts)
    if len(parts) == 1 and len(np.unique(line.stops)) == len(line.stops):
        return rides
    rides = rides[network.calls.stop[rides.board] != network.calls.stop[rides.alight]]
    preferred_first = np.lexsort((rides.minutes, rides.runs_on))
    return rides[preferred_first[np.unique(rides.stop_pair[preferred_first], return_index=True)[1]]]


def _within_line(network: Network, number: int, board: Ints, alight: Ints) -> Rides:
    """`board` and `alight` count from the line's first call."""
    line, calls, count = network.lines[number], network.calls, len(board)
    fare = np.zeros(count) if line.fare_table is None else line.fare_table[board, alight]
    leg = np.full(count, line.legs) if isinstance(line.legs, int) else line.legs[board, alight]
    board, alight = network.first_call[number] + board, network.first_call[number] + alight
    return Rides(
        line=np.full(count, number),
        board=board,
        alight=alight,
        position=calls.position[board],
        stop_pair=calls.stop[board] * network.stop_count + calls.stop[alight],
        minutes=calls.minutes[alight] - calls.minutes[board],
        km=calls.km[alight] - calls.km[board],
        table_fare=fare,
        leg=leg.astype(np.int32),
        runs_on=np.zeros(count, bool),
        portion=np.ones(count),
        timed=np.full(count, UNTIMED, np.int32),
    )


def _running_on(network: Network, number: int, onward: Onward) -> Rides:
    """Rides to the end of one line and on along the next, at the dearer part's fare."""
    first, second = network.lines[number], network.lines[onward.line]
    boards = np.flatnonzero(first.can_board[:-1])
    alights = np.flatnonzero(second.can_alight[1:]) + 1
    board, alight = np.repeat(boards, len(alights)), np.tile(alights, len(boards))
    before = _within_line(network, number, board, np.full(len(board), len(first.stops) - 1))
    after = _within_line(network, onward.line, np.zeros(len(board), int), alight)
    # A feed need not price a ride to a terminus where nobody may get off.
    fare = np.nan_to_num(np.fmax(before.table_fare, after.table_fare))
    return replace(
        before,
        alight=after.alight,
        stop_pair=first.stops[board].astype(np.intp) * network.stop_count + second.stops[alight],
        minutes=before.minutes + onward.minutes + after.minutes,
        km=before.km + after.km,
        table_fare=fare,
        leg=np.where(after.table_fare > before.table_fare, after.leg, before.leg),
        runs_on=np.ones(len(board), bool),
        portion=np.full(len(board), onward.share),
    )
