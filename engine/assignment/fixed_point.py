"""Solves x = F(x) by Anderson acceleration or by self-regulated averaging (c-SRAM)."""

from collections.abc import Callable
from typing import Generic, Literal, NamedTuple, TypeVar

import numpy as np

from ...common.arrays import Floats
from ..threads import one_blas_thread

Method = Literal["anderson", "sram"]
State = TypeVar("State")

# The past steps from which Anderson's method extrapolates.
MEMORY = 12
# c-SRAM steps by residual / β. This is what β gains when the residual rises, and when it falls.
RISE, FALL = 1.8, 0.02
# An accelerated step may raise the residual to this many times the best so far.
OVERSHOOT = 2.0
# Steps without a new best residual before the history is given up.
PATIENCE = 2 * MEMORY


class Step(Generic[State]):
    """One evaluation of F: the residual F(x) − x, its relative size, and F's other results."""

    def __init__(self, residual: Floats, error: float, state: State) -> None:
        self.residual, self.error, self.state = residual, error, state
        self.norm = float(np.sqrt(residual @ residual))


class Outcome(NamedTuple):
    converged: bool
    iterations: int
    error: float


def solve(
    step_at: Callable[[Floats], Step[State]],
    start: Floats,
    tolerance: float,
    max_iterations: int,
    method: Method = "anderson",
    floor: float = -np.inf,
) -> tuple[Floats, Step[State], Outcome]:
    """Iterate until the error is within `tolerance`, keeping x above `floor`."""
    with one_blas_thread():
        x, step = start, step_at(start)
        history = _History(len(x)) if method == "anderson" else None
        best_x, best, since_best = x, step, 0
        beta, iterations = 1.0, 1
        # An error that is not a number ends the loop too, and counts as not converged.
        while step.error > tolerance and iterations < max_iterations:
            averaged = x + step.residual / beta
            accelerated = history is not None and history.size > 0
            next_x = averaged - history.correction(step.residual, beta) if history else averaged
            next_x = np.maximum(next_x, floor)
            next_step = step_at(next_x)
            iterations += 1
            if history:
                history.add(next_x - x, next_step.residual - step.residual)
            beta += FALL if next_step.norm < step.norm else RISE
            x, step = next_x, next_step
            since_best += 1
            if step.norm < best.norm:
                best_x, best, since_best = x, step, 0
            on_course = step.norm < OVERSHOOT * best.norm and since_best <= PATIENCE
            if history and accelerated and since_best and not on_course:
                # The safeguard: go back, and take a plain c-SRAM step with the larger β.
                x, step, since_best = best_x, best, 0
                history.clear()
    return x, step, Outcome(bool(step.error <= tolerance), iterations, step.error)


class _History:
    """The latest moves of x and of the residual, from which Anderson's method extrapolates."""

    def __init__(self, length: int) -> None:
        self._moves = np.empty((MEMORY, length))
        self._changes = np.empty((MEMORY, length))
        self._gram = np.empty((MEMORY, MEMORY))
        self._added = 0

    @property
    def size(self) -> int:
        return min(self._added, MEMORY)

    def clear(self) -> None:
        self._added = 0

    def add(self, move: Floats, change: Floats) -> None:
        length = np.sqrt(change @ change)
        if not 0 < length < np.inf:
            return
        row = self._added % MEMORY
        np.divide(move, length, out=self._moves[row])
        np.divide(change, length, out=self._changes[row])
        self._added += 1
        products = self._changes[: self.size] @ self._changes[row]
        products[row] += 1e-12  # Keeps nearly parallel changes solvable.
        self._gram[row, : self.size] = self._gram[: self.size, row] = products

    def correction(self, residual: Floats, beta: float) -> Floats | float:
        """What to take off the averaged step, so that it starts from the least residual."""
        size = self.size
        if not size:
            return 0.0
        mix = np.linalg.solve(self._gram[:size, :size], self._changes[:size] @ residual)
        return np.asarray(mix @ self._moves[:size] + (mix / beta) @ self._changes[:size])
