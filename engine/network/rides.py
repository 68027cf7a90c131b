"""Every way to board a line at one stop and leave it at a later one."""

from dataclasses import dataclass, fields

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.size import check_size
from .lines import Line, Network

MAX_RIDES = 20_000_000


@dataclass(frozen=True, eq=False)
class Rides:
    """Rides, sorted by the pair of stops that they join and then fastest first.

    Attributes:
        board, alight: the calls at either end.
        position: of the boarding call, among the positions that fares are keyed by.
        stop_pair: equal for rides that join the same two stops.
        table_fare: the fare in the line's `fare_table`, or 0 without one.
    """

    line: Ints
    board: Ints
    alight: Ints
    position: Ints
    stop_pair: Ints
    minutes: Floats
    km: Floats
    table_fare: Floats

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, which: Ints | Bools) -> "Rides":
        return Rides(*(getattr(self, column.name)[which] for column in fields(self)))


def check_ride_count(calls_per_line: Ints) -> None:
    check_size(
        float(calls_per_line @ (calls_per_line - 1)) / 2,
        MAX_RIDES,
        "stop-to-stop rides",
        "Choose a shorter window, which has fewer stopping patterns, or cut the feed down.",
    )


def list_rides(network: Network) -> Rides:
    """All rides. A line that joins two stops in several ways gives only its fastest."""
    check_ride_count(np.diff(network.first_call))
    board, alight, table_fare = map(
        np.concatenate,
        zip(*map(_rides_of, network.lines, network.first_call[:-1]), strict=True),
    )
    calls = network.calls
    rides = Rides(
        line=calls.line[board],
        board=board,
        alight=alight,
        position=calls.position[board],
        stop_pair=calls.stop[board] * network.stop_count + calls.stop[alight],
        minutes=calls.minutes[alight] - calls.minutes[board],
        km=calls.km[alight] - calls.km[board],
        table_fare=table_fare,
    )
    return rides[np.lexsort((rides.minutes, rides.stop_pair))]


def _rides_of(line: Line, first_call: int) -> tuple[Ints, Ints, Floats]:
    allowed = np.outer(line.can_board, line.can_alight) & (line.stops[:, None] != line.stops)
    board, alight = np.nonzero(np.triu(allowed, 1))
    if len(np.unique(line.stops)) < len(line.stops):
        clock = np.cumsum([0.0, *line.minutes])
        fastest_first = np.argsort(clock[alight] - clock[board], kind="stable")
        stop_pair = line.stops[board].astype(np.int64) << 32 | line.stops[alight]
        kept = fastest_first[np.unique(stop_pair[fastest_first], return_index=True)[1]]
        board, alight = board[kept], alight[kept]
    fares = np.zeros(len(board)) if line.fare_table is None else line.fare_table[board, alight]
    return first_call + board, first_call + alight, fares
