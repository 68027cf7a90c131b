"""How time and memory grow with the city and with its zones."""

import tracemalloc
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from fareline.common.arrays import Ints
from fareline.engine.assignment.behaviour import PLANNING, Behaviour
from fareline.engine.assignment.demand import Demand
from fareline.engine.assignment.model import Model, RiderClass, Solver
from fareline.engine.fares import Fares
from fareline.engine.network.lines import Line, Network, Walks
from fareline.engine.plan import PeriodPlan

from .bench import Bench, Row, seconds

STOPS_PER_LINE = 30


def growth(bench: Bench) -> Iterator[Row]:
    for sizes in ((3_000, 300), (30_000, 300)), ((10_000, 200), (10_000, 2_000)):
        small, large = (_measure(grid_city(*size, bench.threads)) for size in sizes)
        (stops, zones), (more_stops, more_zones) = sizes
        label = f"{stops:,} to {more_stops:,} stops, {zones} zones"
        if stops == more_stops:
            label = f"{zones} to {more_zones:,} zones, {stops:,} stops"
        for what, unit, before, after in zip(
            ("loading", "memory"), ("s", "GB"), small, large, strict=True
        ):
            yield (
                f"{label}: {what}",
                f"{before:.2g} to {after:.2g} {unit}",
                f"{after / before:.1f}×",
            )


def grid_city(stops: int, zones: int, threads: int) -> Model:
    """A square grid of stops with two-way lines along every street, and trips between all zones."""
    rng, side = np.random.default_rng(0), round(stops**0.5)
    grid = np.arange(side * side).reshape(side, side)
    lines: list[Line] = []
    for street in (*grid, *grid.T):
        stagger = rng.integers(2, STOPS_PER_LINE)
        for start in range(stagger - STOPS_PER_LINE, side - 1, STOPS_PER_LINE):
            calls = street[max(start, 0) : start + STOPS_PER_LINE + 1]
            for direction in calls, calls[::-1]:
                lines.append(_line(direction, len(lines), rng))

    # As in a feed's own zones, every stop belongs to the nearest centre.
    places = np.column_stack(np.divmod(grid.ravel(), side))
    blocks, zone = KDTree(rng.choice(places, zones, replace=False)).query(places)
    connectors = Walks(zone, grid.ravel(), 5 + 5 * blocks / blocks.max())
    network = Network(tuple(lines), grid.size, zones, connectors)
    destination, origin = np.nonzero(~np.eye(zones, dtype=bool))
    demand = Demand(
        origin, destination, np.full(len(origin), stops / len(origin)), np.zeros(len(origin))
    )
    behaviour = Behaviour(PLANNING, 1.8, 1 / 12, 1 / 6, 1 / 6, transfer_penalty=10 / 12)
    today = PeriodPlan(Fares.from_tables(network.first_position), rng.uniform(3, 15, len(lines)))
    return Model(network, [RiderClass(behaviour, demand)], today, Solver(threads=threads))


def _line(stops: Ints, number: int, rng: np.random.Generator) -> Line:
    minutes, everywhere = rng.uniform(1, 2, len(stops) - 1), np.ones(len(stops), bool)
    return Line(
        stops=stops,
        minutes=minutes,
        km=minutes / 3,
        capacity=80,
        cost_per_departure=minutes.sum(),
        hours_per_departure=minutes.sum() / 60,
        route=number,
        direction=number,
        positions=np.arange(len(stops)),
        can_board=everywhere,
        can_alight=everywhere,
    )


def _measure(model: Model) -> tuple[float, float]:
    """Seconds per loading, and the peak gigabytes to build choice sets and find an equilibrium."""
    tracemalloc.start()
    today = model.assign(model.today, tolerance=1e-6).riders
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds(lambda: today.choices.loader.load(today.link_cost, model.demand)), peak / 2**30
