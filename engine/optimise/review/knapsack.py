"""Picks one option for each lever, for the most gain within linear limits.

It is a multiple-choice knapsack. The linear relaxation prices the limits and settles nearly every
lever; only the options that it leaves in doubt go to the integer solver. SciPy's copy of HiGHS
will not do, since it prints to the output that other programs read.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import highspy
import numpy as np
from scipy import sparse

from ....common.arrays import Bools, Floats, Ints
from ....common.errors import FarelineError

_Status: TypeAlias = highspy.HighsModelStatus
# The solver's tolerances are absolute, and gains are small shares of today's totals.
_SCALE = 1e3
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_max_nodes": 2000,
    "mip_rel_gap": 2e-3,
    "mip_abs_gap": 1e-6 * _SCALE,
    # Nodes are so cheap that strong branching, cuts and restarts cost more than they save.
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
    """The integer program of one step.

    Attributes:
        gain, lever: of each option. The first options are each lever's setting today.
        distance, proximal_weight: their product is taken from each option's gain.
        touches: a one for each option (rows) and each route that it changes.
        route_cost: what changing each route at all takes from the gain.
        vehicle_cost: what each vehicle of the peak fleet takes from the gain.
        limits: soft constraints, of one row each. They are broken only if no choice keeps them.
        rules: hard constraints. Today's plan keeps them.
        breach_cost: what a unit of excess over a limit takes from the gain.
        core_size: how many options the integer solver gets, besides those that the relaxation took.
    """

    gain: Floats
    lever: Ints
    distance: Floats
    proximal_weight: float
    touches: sparse.csr_array
    route_cost: Floats
    vehicle_cost: float
    limits: Sequence[Rows]
    rules: Sequence[Rows]
    max_routes: int | None
    breach_cost: float = 100.0
    core_size: int = 150

    @property
    def prices(self) -> Floats:
        """The shadow price of a unit of room, in each limit and then in each rule."""
        return np.abs(self._relaxation.row_dual)

    @property
    def relaxed(self) -> Floats:
        """The best choice, if options may be mixed."""
        return np.array(self._relaxation.col_value[: len(self.gain)])

    def most_promising(self, among: Bools, count: int) -> Ints:
        """So many of these options, with the least reduced costs in the relaxation."""
        options, routes = self.touches.shape
        reduced_cost = np.maximum(self._relaxation.col_dual, 0.0)
        reduced_cost = reduced_cost[:options] + self.touches @ reduced_cost[options:][:routes]
        order = np.argsort(reduced_cost, kind="stable")
        return order[among[order]][:count]

    def best(self, start: Bools, unlike: Sequence[Bools] = ()) -> Bools:
        """The best choice that differs from each of `unlike`, or `start` if there is none."""
        options, routes = self.touches.shape
        kept = start | (self.relaxed > 1e-9)
        kept[self.most_promising(~kept, self.core_size)] = True

        solver, whole = self._solver(), np.arange(options + routes)
        solver.changeColsBounds(
            options, whole[:options], np.zeros(options), kept.astype(np.float64)
        )
        solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        for other in unlike:
            taken = np.flatnonzero(other)
            solver.addRow(-np.inf, len(taken) - 1, len(taken), taken, np.ones(len(taken)))
        solver.setSolution(options, whole[:options], start.astype(np.float64))
        may_find_none = _Status.kSolutionLimit, _Status.kInfeasible
        found = _solution(solver, also=may_find_none if unlike else may_find_none[:1])
        return np.greater(found.col_value[:options], 0.5) if found.value_valid else start

    @cached_property
    def _relaxation(self) -> highspy.HighsSolution:
        return _solution(self._solver())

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
        # However great the proximal weight, staying over a limit must cost more than moving back.
        breach = np.full(len(self.limits), self.breach_cost * (1 + self.proximal_weight))
        costs = (
            self.proximal_weight * self.distance - self.gain,
            self.route_cost,
            [self.vehicle_cost],
            breach,
        )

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


def _solution(solver: highspy.Highs, also: Sequence[_Status] = ()) -> highspy.HighsSolution:
    """Solve, and raise an error unless the status is optimal or one of `also`.

    HiGHS refuses to run on a thread that has already solved with another number of threads, as a
    notebook's may have. It therefore gets a new thread.
    """
    with ThreadPoolExecutor(1) as thread:
        thread.submit(solver.run).result()
    if (status := solver.getModelStatus()) not in (_Status.kOptimal, *also):
        said = solver.modelStatusToString(status)
        raise FarelineError(f"The review's integer solver, HiGHS, failed with the status “{said}”.")
    return solver.getSolution()


def _ones(column: Ints, width: int) -> sparse.csr_array:
    """A row for each of these columns, with a one in it."""
    rows = np.arange(len(column))
    return sparse.csr_array((np.ones(len(column)), (rows, column)), shape=(len(column), width))
