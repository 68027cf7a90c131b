"""Climbs a smooth function within a `FeasibleRegion`."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from ...common.arrays import Floats
from .region import Face, FeasibleRegion

Function = Callable[[Floats], tuple[float, Floats]]

MEMORY = 12
# Progress is judged over this many iterations, since single steps vary widely.
WINDOW = 6
ARMIJO = 1e-4
# A start from which no step succeeds is a summit only if its gradient promised less than this.
BROKEN_PROMISE = 1e-3


@dataclass(frozen=True)
class StoppingRule:
    """Stop once `WINDOW` iterations gain less than `gain`, or else after `iterations`."""

    gain: float
    iterations: int

    def stalled(self, values: list[float]) -> bool:
        return len(values) > WINDOW and values[-1] - values[-1 - WINDOW] < self.gain


class AscentResult(NamedTuple):
    x: Floats
    converged: bool


class _Point(NamedTuple):
    x: Floats
    value: float
    gradient: Floats


def quasi_newton(
    function: Function, start: Floats, region: FeasibleRegion, stop: StoppingRule
) -> AscentResult:
    """L-BFGS-B in a box. Ladders are not boxes, so there L-BFGS is projected onto them."""
    if region.is_box:
        return _l_bfgs_b(function, start, region, stop)
    return projected_ascent(function, start, region, stop, MEMORY)


def projected_ascent(
    function: Function, start: Floats, region: FeasibleRegion, stop: StoppingRule, memory: int = 0
) -> AscentResult:
    """Projected gradient ascent with a line search: with no memory, the method of section 3.

    With memory, the gradient step only picks the face (which fares are pooled, and which bounds
    hold), and an L-BFGS step moves along that face.
    """
    point = _Point(start, *function(start))
    values, reach = [point.value], 1.0
    history: deque[tuple[Floats, Floats]] = deque(maxlen=memory)
    for _ in range(stop.iterations):
        face = region.face_nearest(point.x + reach * point.gradient / region.curvature)
        if point.gradient @ (face.point - point.x) < 1e-3 * stop.gain * min(reach, 1.0):
            return AscentResult(point.x, True)
        better = None
        if history:
            target = _along_face(point, face, region, history, reach)
            better = _line_search(function, point, target, region, tries=3)
        better = better or _line_search(function, point, face.point, region, tries=20)
        if better is None:
            is_level = promise(point.x, point.gradient, region) < BROKEN_PROMISE
            return AscentResult(point.x, len(values) > 1 or is_level)

        move, bend = better.x - point.x, point.gradient - better.gradient
        if memory and move @ bend > 0:
            history.append((move, bend))
            reach = float(move @ bend / (bend @ (bend / region.curvature)))
        else:
            reach *= 2 * float(np.linalg.norm(move) / np.linalg.norm(face.point - point.x))
        point = better
        values.append(point.value)
        if stop.stalled(values):
            return AscentResult(point.x, True)
    return AscentResult(point.x, False)


def promise(x: Floats, gradient: Floats, region: FeasibleRegion) -> float:
    """What a full step would gain if the slope held: about twice what a climb from `x` gains."""
    return float(gradient @ (region.project(x + gradient / region.curvature) - x))


def _along_face(
    point: _Point,
    face: Face,
    region: FeasibleRegion,
    history: deque[tuple[Floats, Floats]],
    reach: float,
) -> Floats:
    """The L-BFGS two-loop recursion, with each free pool as one variable."""

    def pooled(values: Floats) -> Floats:
        return np.add.reduceat(values, face.pool_start, axis=-1)[..., face.free]

    mass = pooled(region.curvature)
    moves = pooled(np.array([move for move, _ in history]) * region.curvature) / mass
    bends = pooled(np.array([bend for _, bend in history]))
    products = np.einsum("ij,ij->i", moves, bends)
    usable = products > 1e-8 * np.sqrt((moves**2 @ mass) * (bends**2 @ (1 / mass)))
    pairs = list(zip(moves[usable], bends[usable], products[usable], strict=True))

    step, shares = pooled(point.gradient), []
    for move, bend, product in reversed(pairs):
        shares.append(move @ step / product)
        step -= shares[-1] * bend
    step *= (pairs[-1][2] / (pairs[-1][1] ** 2 @ (1 / mass)) if pairs else reach) / mass
    for move, bend, product in pairs:
        step += (shares.pop() - bend @ step / product) * move

    target = face.point[face.pool_start]
    target[face.free] = pooled(point.x * region.curvature) / mass + step
    return np.repeat(target, face.pool_size)


def _line_search(
    function: Function, point: _Point, target: Floats, region: FeasibleRegion, tries: int
) -> _Point | None:
    length = 1.0
    for _ in range(tries):
        x = region.project(point.x + length * (target - point.x))
        promised = float(point.gradient @ (x - point.x))
        shrink = 0.25
        if promised > 0:
            trial = _Point(x, *function(x))
            gained = trial.value - point.value
            if gained >= ARMIJO * promised:
                return trial
            shrink = max(0.1, promised / (promised - gained) / 2)
        length *= shrink
    return None


def _l_bfgs_b(
    function: Function, start: Floats, region: FeasibleRegion, stop: StoppingRule
) -> AscentResult:
    scale = np.sqrt(region.curvature)
    values: list[float] = []

    def negated(scaled: Floats) -> tuple[float, Floats]:
        value, gradient = function(scaled / scale)
        return -value, -gradient / scale

    def watch(intermediate_result: scipy.optimize.OptimizeResult) -> None:
        values.append(-intermediate_result.fun)
        if stop.stalled(values):
            raise StopIteration

    if (region.low == region.high).all():
        return AscentResult(start, True)
    bounds = scipy.optimize.Bounds(region.low * scale, region.high * scale)
    options = {
        "maxiter": stop.iterations,
        "maxcor": MEMORY,
        "maxls": 10,
        "ftol": 1e-3 * stop.gain,
        "gtol": 0.0,
    }
    result = scipy.optimize.minimize(
        negated,
        start * scale,
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        callback=watch,
        options=options,
    )
    # Unscaling would leave a variable a rounding error away from the bound that holds it.
    on_bound = [result.x <= bounds.lb, result.x >= bounds.ub]
    x = np.select(on_bound, [region.low, region.high], result.x / scale)
    moved = result.nit > 0 or promise(x, -result.jac * scale, region) < BROKEN_PROMISE
    return AscentResult(x, bool(moved and result.nit < stop.iterations and np.isfinite(result.fun)))
