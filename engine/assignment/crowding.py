"""The riders with whom a link's riders compete for room. Linear in the flows of rides."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from ...common.arrays import Floats, Ints, group_starts, sum_by
from ...common.size import check_size
from ..conflicts import TooManyCompetingLinksError
from ..network.lines import Network
from ..network.rides import Rides
from ..threads import kernel
from .links import Links

MAX_COMPETING_PAIRS = 100_000_000


class Crowding(Protocol):
    def load(self, ride_flow: Floats) -> Floats:
        """The riders an hour that crowd each ride link."""

    def transposed(self, per_link: Floats) -> Floats:
        """Turn a gradient by `load` into one by the flow of each ride."""


@dataclass(frozen=True, eq=False)
class OnBoard:
    """Riders on a link's lines as they leave its first stop."""

    network: Network
    links: Links

    def load(self, ride_flow: Floats) -> Floats:
        rides = self.links.rides
        return self.links.total(on_board(self.network, rides, ride_flow)[rides.board])

    def transposed(self, per_link: Floats) -> Floats:
        rides, calls = self.links.rides, len(self.network.calls.line)
        return along_rides(rides, sum_by(rides.board, per_link[self.links.ride_link], calls))


class CompetingLinks:
    """A link's own flow and that of its competing links: v + v̄ of eq. 3."""

    def __init__(self, network: Network, links: Links) -> None:
        self._links = links
        self._competes = _competition(network, links)
        self._competed = self._competes.T

    def load(self, ride_flow: Floats) -> Floats:
        return np.asarray(self._competes @ self._links.total(ride_flow))

    def transposed(self, per_link: Floats) -> Floats:
        return np.asarray(self._competed @ per_link)[self._links.ride_link]


def on_board(network: Network, rides: Rides, ride_flow: Floats) -> Floats:
    """Riders an hour on board on leaving each call."""
    return _running_load(network.first_call, rides.board, rides.alight, ride_flow)


def along_rides(rides: Rides, per_call: Floats) -> Floats:
    """Add up over the calls that each ride leaves: the transpose of `on_board`."""
    before = np.cumsum(per_call) - per_call
    return before[rides.alight] - before[rides.board]


@kernel
def _running_load(first_call: Ints, board: Ints, alight: Ints, ride_flow: Floats) -> Floats:
    load = np.zeros(first_call[-1])
    for ride in range(len(board)):
        load[board[ride]] += ride_flow[ride]
        load[alight[ride]] -= ride_flow[ride]
    for line in range(len(first_call) - 1):
        last = first_call[line + 1] - 1
        for call in range(first_call[line] + 1, last):
            load[call] += load[call - 1]
        load[last] = 0.0
    return load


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
