"""AequilibraE's optimal-strategies assignment on the same lines, zones and trips."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from aequilibrae.paths import HyperpathGenerating

from fareline.engine.assignment.equilibrium import Assignment


def optimal_strategies(today: Assignment, threads: int) -> Callable[[], None]:
    """One uncongested pass, ready to time. Building its graph is not counted.

    The graph is the leanest that the model allows: a node for each stop group, each call and
    each end of a zone, with boarding, riding, alighting, walking and connector edges.
    """
    network, demand, calls = today.network, today.riders.demand, today.network.calls
    call = network.stop_count + np.arange(len(calls.line))
    origin = call[-1] + 1 + np.arange(network.zone_count)
    destination = origin + network.zone_count
    hop = np.flatnonzero(np.diff(calls.line) == 0)
    board = np.concatenate([line.can_board for line in network.lines])
    alight = np.concatenate([line.can_alight for line in network.lines])
    walks, connectors = network.transfers, network.connectors
    per_minute = today.plan.frequency[calls.line] / 60
    kinds = [
        (calls.stop[board], call[board], 0.0, per_minute[board]),
        (call[hop], call[hop + 1], np.diff(calls.minutes)[hop], np.inf),
        (call[alight], calls.stop[alight], 0.0, np.inf),
        (walks.start, walks.stop, walks.minutes, np.inf),
        (origin[connectors.start], connectors.stop, connectors.minutes, np.inf),
        (connectors.stop, destination[connectors.start], connectors.minutes, np.inf),
    ]
    columns = ["tail", "head", "trav_time", "freq"]
    edges = pd.concat(pd.DataFrame(dict(zip(columns, kind, strict=True))) for kind in kinds)
    nodes = np.arange(destination[-1] + 1)
    peer = HyperpathGenerating(
        edges.reset_index(drop=True),
        o_vert_ids=origin,
        d_vert_ids=destination,
        nodes_to_indices=nodes,
    )

    def assign() -> None:
        ends = origin[demand.origin], destination[demand.destination]
        peer.assign(*ends, today.pair_trips, threads=threads)

    return assign
