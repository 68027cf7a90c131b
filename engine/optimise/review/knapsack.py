"""Picks one option for each lever, for the most gain within linear limits.

It is a multiple-choice knapsack. The linear relaxation prices the limits and settles nearly every
lever; only the options that it leaves in doubt go to the integer solver. SciPy's copy of HiGHS
will not do, since it prints to the output that other programs read.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ....common.arrays import Bools, Floats, Ints

# What a unit of excess over a limit costs, where no choice keeps them all.
BREACH = 100.0
# How many options in doubt the integer solver may choose among.
CORE = 150
# The solver's tolerances are absolute, and gains are small shares of today's totals.
_SCALE = 1e3
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_max_nodes": 2000,
    "mip_rel_gap": 2e-3,
    "mip_abs_gap": 1e-6 * _SCALE,
    # Nodes are so cheap that cleverness at each costs more than it saves.
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
}


class Rows(NamedTuple):
    """`use` by the chosen options, plus `per_vehicle` of the peak's fleet, must fit in `room`."""

    use: Floats | sparse.csr_array
    room: Floats | float
    per_vehicle: float = 0.0


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Attributes:

    gain, lever: of each option. The first options are each lever's setting today.
    size, caution: the move to each option takes their product from its gain.
    touches: a one for each option (rows) and each route that it changes.
    route_cost: what changing each route at all takes from the gain.
    vehicle_cost: likewise for each vehicle of the peak.
    limits: a row each. They may be broken, at a price, if nothing keeps them.
    rules: these may not, and today keeps them.
    """

    gain: Floats
    lever: Ints
    size: Floats
    caution: float
    touches: sparse.csr_array
    route_cost: Floats
    vehicle_cost: float
    limits: Sequence[Rows]
    rules: Sequence[Rows]
    max_routes: int | None

    @property
    def prices(self) -> Floats:
        """What a unit of room is worth, in each limit and then in each rule."""
        return np.abs(self._relaxation.row_dual)

    @property
    def relaxed(self) -> Floats:
        """The best choice, if options may be mixed."""
        return np.array(self._relaxation.col_value[: len(self.gain)])

    def best(self, start: Bools, unlike: Sequence[Bools] = ()) -> Bools:
        """It is `start` if the solver finds nothing."""
        options, routes = self.touches.shape
        regret = np.maximum(self._relaxation.col_dual, 0.0)
        regret = regret[:options] + self.touches @ regret[options:][:routes]
        kept = start | (self.relaxed > 1e-9)
        kept[np.argsort(np.where(kept, np.inf, regret), kind="stable")[:CORE]] = True

        solver, whole = self._solver(), np.arange(options + routes)
        solver.changeColsBounds(
            options, whole[:options], np.zeros(options), kept.astype(np.float64)
        )
        solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        for other in unlike:
            taken = np.flatnonzero(other)
            solver.addRow(-np.inf, len(taken) - 1, len(taken), taken, np.ones(len(taken)))
        solver.setSolution(options, whole[:options], start.astype(np.float64))
        solver.run()
        found = solver.getSolution()
        return np.greater(found.col_value[:options], 0.5) if found.value_valid else start

    @cached_property
    def _relaxation(self) -> highspy.HighsSolution:
        solver = self._solver()
        solver.run()
        return solver.getSolution()

    def _solver(self) -> highspy.Highs:
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            solver.setOptionValue(name, value)
        solver.passModel(self._program)
        return solver

    @cached_property
    def _program(self) -> highspy.HighsLp:
        """The columns: options, routes changed, the peak's fleet, and each limit's excess."""
        (options, routes), levers = self.touches.shape, int(self.lever.max()) + 1
        rows = [*self.limits, *self.rules]
        uses = sparse.vstack([sparse.csr_array(one.use.reshape(-1, options)) for one in rows])
        room = np.hstack([one.room for one in rows])
        vehicles = np.hstack([np.full(np.size(one.room), one.per_vehicle) for one in rows])[:, None]
        excess = -sparse.eye_array(len(room), len(self.limits))
        uses.eliminate_zeros()
        # A lever stays as it is today unless each of its routes counts as changed.
        moved, route = (_ones(self.lever, levers).T @ self.touches).nonzero()
        matrix = sparse.block_array(
            [
                [_SCALE * uses, None, _SCALE * vehicles, _SCALE * excess],
                [None, np.ones((1, routes)), None, None],
                [-_ones(moved, options), -_ones(route, routes), None, None],
                [_ones(self.lever, levers).T, None, None, None],
            ],
            format="csc",
        )
        most_routes = routes if self.max_routes is None else self.max_routes
        most = [*_SCALE * room, most_routes, *[-1] * len(moved)]
        # No caution may be so great that staying over a limit costs less than moving back.
        breach = np.full(len(self.limits), BREACH * (1 + self.caution))
        costs = self.caution * self.size - self.gain, self.route_cost, [self.vehicle_cost], breach

        program = highspy.HighsLp()
        program.num_row_, program.num_col_ = matrix.shape
        program.col_cost_ = _SCALE * np.concatenate(costs)
        # The solver's gap is a share of its objective, which should be the gain over today.
        program.offset_ = _SCALE * float(self.gain[:levers].sum())
        program.col_lower_ = np.zeros(matrix.shape[1])
        program.col_upper_ = np.where(np.arange(matrix.shape[1]) < options + routes, 1.0, np.inf)
        program.row_lower_ = np.append(np.full(len(most), -np.inf), np.ones(levers))
        program.row_upper_ = np.append(most, np.ones(levers))
        columns = program.a_matrix_
        columns.start_, columns.index_, columns.value_ = matrix.indptr, matrix.indices, matrix.data
        return program


def _ones(column: Ints, width: int) -> sparse.csr_array:
    """A row for each of these columns, with a one in it."""
    rows = np.arange(len(column))
    return sparse.csr_array((np.ones(len(column)), (rows, column)), shape=(len(column), width))
