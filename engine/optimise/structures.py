"""The decisions of each fare structure (section 2.5)."""

from dataclasses import replace
from typing import Literal

import numpy as np

from ..network import Network
from ..plan import Plan
from .decisions import Decisions
from .freedom import FareBounds, Freedom
from .variables import Span, Variables

Structure = Literal["flat", "distance", "sectional"]
STRUCTURES: tuple[Structure, ...] = ("flat", "distance", "sectional")


def decide(
    network: Network, today: Plan, bounds: FareBounds, structure: Structure | None
) -> Decisions:
    """The decisions of a fare structure; with None, of frequencies alone."""
    freedom = bounds.freedom
    factors = _factors(network, freedom)
    if structure is None:
        return Decisions(today, today, factors)

    line, direction = network.calls.line, network.direction
    group = freedom.fare_group[direction]
    keeps = group < 0
    by_distance = structure == "distance"
    base = replace(
        today,
        boarding_fare=np.where(
            keeps[line], today.boarding_fare, freedom.boarding_charge * by_distance
        ),
        fare_per_km=today.fare_per_km * keeps,
        fare_cap=np.where(
            keeps, today.fare_cap, bounds.distance_cap[direction] if by_distance else np.inf
        ),
        fare_step=np.where(keeps, today.fare_step, bounds.step * by_distance),
        table_factor=today.table_factor * keeps,
    )
    if by_distance:
        rates = Variables.of(group, bounds.distance.at(direction))
        return Decisions(today, base, factors, rates=rates)
    if structure == "flat":
        fares = Variables.of(group[line], bounds.flat.at(direction[line]))
        return Decisions(today, base, factors, fares)
    return Decisions(today, base, factors, _sectional_fares(network, bounds))


def _factors(network: Network, freedom: Freedom) -> Variables:
    least, most = np.log(freedom.least_factor), np.log(freedom.most_factor)
    locked = (least == 0) & (most == 0)
    span = Span(least, most, np.zeros(len(least))).at(network.route)
    return Variables.of(np.where(locked[network.route], -1, network.route), span)


def _sectional_fares(network: Network, bounds: FareBounds) -> Variables:
    """A ladder for each direction, except that directions which share a fare keep it flat."""
    position, direction = network.calls.position, network.position_direction
    can_board = np.concatenate([[*line.can_board[:-1], False] for line in network.lines])
    boarded = np.zeros(len(direction), bool)
    boarded[position[can_board]] = True
    # A stop where nobody may board has no fare of its own, and takes its neighbour's.
    rung = np.cumsum(boarded)
    rung = np.maximum(rung - (rung - boarded)[network.first_position[direction]], 1)

    group = bounds.freedom.fare_group[direction]
    groups, members = np.unique(bounds.freedom.fare_group, return_counts=True)
    shared = np.isin(group, groups[members > 1])
    label = np.where(group < 0, -1, group * (rung.max() + 1) + rung * ~shared)
    span = Span(*np.where(shared, bounds.flat.at(direction), bounds.sectional))
    idle = ~boarded & ~shared & np.isin(direction, direction[boarded])
    span = Span(np.where(idle, 0.0, span.low), np.where(idle, np.inf, span.high), span.usual)
    return Variables.of(label[position], span.at(position), group[position])
