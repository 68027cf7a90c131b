"""How full riders find their vehicles: the third term of eq. 3.

Crowding is felt at **places**. Under `planning` a place is a call, and its load is the riders on
board on leaving it. In the paper it is a link, and its load is that of the competing links. Either
way loads are linear in the flows of rides, and all classes of rider add to the same places.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from ...common.arrays import Bools, Floats, Ints, group_starts, sum_by
from ...common.size import check_size
from ..conflicts import TooManyCompetingLinksError
from ..network.lines import Network
from ..network.rides import Rides
from ..threads import kernel
from .links import Links

MAX_COMPETING_PAIRS = 100_000_000


class Crowding(Protocol):
    """A rule for the load and capacity at each place where crowding is felt."""

    @property
    def place(self) -> Ints:
        """Where each ride feels crowding."""

    def load(self, ride_flow: Floats) -> Floats:
        """The riders an hour that crowd each place."""

    def load_transposed(self, per_place: Floats) -> Floats:
        """Turn a gradient by `load` into one by the flow of each ride."""

    def capacity(self, frequency: Floats) -> Floats:
        """The riders an hour that each place can carry, given each line's frequency."""

    def capacity_transposed(self, per_place: Floats) -> Floats:
        """Turn a gradient by `capacity` into one by the frequency of each line."""


@dataclass(frozen=True, eq=False)
class OnBoard:
    """Riders on a vehicle as it leaves the stop where the ride begins."""

    network: Network
    rides: Rides

    @property
    def place(self) -> Ints:
        return self.rides.board

    def load(self, ride_flow: Floats) -> Floats:
        network, rides = self.network, self.rides
        ends = rides.board, rides.alight, rides.runs_on
        return _running_load(network.first_call, network.calls.line, *ends, ride_flow)

    def load_transposed(self, per_place: Floats) -> Floats:
        network, rides = self.network, self.rides
        ends = rides.board, rides.alight, rides.runs_on
        return _along_rides(network.first_call, network.calls.line, *ends, per_place)

    def capacity(self, frequency: Floats) -> Floats:
        return (frequency * self.network.capacity)[self.network.calls.line]

    def capacity_transposed(self, per_place: Floats) -> Floats:
        network = self.network
        return network.capacity * sum_by(network.calls.line, per_place, len(network.lines))


class CompetingLinks:
    """A link's own flow and that of its competing links: v + v̄ of eq. 3."""

    def __init__(self, network: Network, links: Links) -> None:
        self._network, self._links, self.place = network, links, links.ride_link
        self._competes = _competition(network, links)
        self._competed = self._competes.T

    def load(self, ride_flow: Floats) -> Floats:
        return np.asarray(self._competes @ self._links.total(ride_flow))

    def load_transposed(self, per_place: Floats) -> Floats:
        return np.asarray(self._competed @ per_place)[self.place]

    def capacity(self, frequency: Floats) -> Floats:
        return self._links.total((frequency * self._network.capacity)[self._links.rides.line])

    def capacity_transposed(self, per_place: Floats) -> Floats:
        room = self._network.capacity
        return room * sum_by(self._links.rides.line, per_place[self.place], len(room))


@kernel
def _running_load(
    first_call: Ints, call_line: Ints, board: Ints, alight: Ints, runs_on: Bools, flow: Floats
) -> Floats:
    load = np.zeros(first_call[-1])
    for ride in range(len(board)):
        load[board[ride]] += flow[ride]
        load[alight[ride]] -= flow[ride]
        if runs_on[ride]:
            load[first_call[call_line[alight[ride]]]] += flow[ride]
    for line in range(len(first_call) - 1):
        last = first_call[line + 1] - 1
        for call in range(first_call[line] + 1, last):
            load[call] += load[call - 1]
        load[last] = 0.0
    return load


@kernel
def _along_rides(
    first_call: Ints, call_line: Ints, board: Ints, alight: Ints, runs_on: Bools, per_call: Floats
) -> Floats:
    """Add up over the calls that each ride leaves."""
    before = np.zeros(len(per_call))
    for line in range(len(first_call) - 1):
        for call in range(first_call[line] + 1, first_call[line + 1]):
            before[call] = before[call - 1] + per_call[call - 1]
    total = np.empty(len(board))
    for ride in range(len(board)):
        total[ride] = before[alight[ride]] - before[board[ride]]
        if runs_on[ride]:
            total[ride] += before[first_call[call_line[board[ride]] + 1] - 1]
    return total


def _competition(network: Network, links: Links) -> sparse.csr_array:
    """A one for each link (row) and each link that crowds it, itself included."""
    rides, line_count = links.rides, len(network.lines)
    rides_per_line = np.bincount(rides.line, minlength=line_count).astype(float)
    check_size(
        float(rides_per_line @ rides_per_line) / 6,
        MAX_COMPETING_PAIRS,
        "pairs of competing links",
        "The paper's crowding rule suits small networks.",
        TooManyCompetingLinksError,
    )
    by_line = np.argsort(rides.line, kind="stable")
    crowded, crowding = [], []
    for own in np.split(by_line, group_starts(rides.line, line_count)[1:-1]):
        board, alight, link = rides.board[own], rides.alight[own], links.ride_link[own]
        rides_through = (board <= board[:, None]) & (alight > alight[:, None])
        same_ride = (board == board[:, None]) & (alight == alight[:, None])
        row, column = np.nonzero(rides_through | same_ride)
        crowded.append(link[row].astype(np.int32))
        crowding.append(link[column].astype(np.int32))
    rows, columns = np.concatenate(crowded), np.concatenate(crowding)
    shape = (links.ride_link_count,) * 2
    # Booleans add up to True, so a link that competes on several lines counts once.
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape).astype(float)
