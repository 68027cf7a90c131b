"""Maximises a smooth function within a `FeasibleRegion`."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from ...common.arrays import Bools, Floats, Ints
from ..fares.ladder import pool_violators
from .params import AscentParams

Function = Callable[[Floats], tuple[float, Floats]]
# For each of the latest steps: how x moved, and how much the gradient fell.
_History = deque[tuple[Floats, Floats]]


class Face(NamedTuple):
    """A projected point, its pools of equal values, and the pools that no bound holds."""

    point: Floats
    pool_start: Ints
    pool_size: Ints
    free: Bools


@dataclass(frozen=True, eq=False)
class FeasibleRegion:
    """Bounded variables in ladders, within which no variable may exceed the one before.

    Attributes:
        first: where each ladder begins, and where the last ends.
        curvature: roughly the objective's second derivative by each variable.
    """

    low: Floats
    high: Floats
    first: Ints
    curvature: Floats

    @property
    def is_box(self) -> bool:
        return len(self.first) - 1 == len(self.low)

    def project(self, target: Floats) -> Floats:
        return self.face_nearest(target).point

    def face_nearest(self, target: Floats) -> Face:
        value, start = pool_violators(target, self.curvature, self.low, self.high, self.first)
        end = np.append(start[1:], len(target))[: len(start)]
        free = (value > self.low[start]) & (value < self.high[end - 1])
        return Face(np.repeat(value, end - start), start, end - start, free)


class AscentResult(NamedTuple):
    x: Floats
    converged: bool


class _Point(NamedTuple):
    x: Floats
    value: float
    gradient: Floats


def quasi_newton(
    function: Function, start: Floats, region: FeasibleRegion, params: AscentParams
) -> AscentResult:
    """L-BFGS-B if the region is a box, and projected L-BFGS if it has ladders of fares."""
    if region.is_box:
        return _l_bfgs_b(function, start, region, params)
    return projected_ascent(function, start, region, params, params.memory)


def projected_ascent(
    function: Function, start: Floats, region: FeasibleRegion, params: AscentParams, memory: int = 0
) -> AscentResult:
    """Projected gradient ascent with a line search: with no memory, the method of section 3.

    With memory, the gradient step only picks the face (which fares are pooled, and which bounds
    hold), and an L-BFGS step moves along that face.
    """
    point = _Point(start, *function(start))
    search = partial(_line_search, function, region, params.armijo)
    values, step_size = [point.value], 1.0
    history: _History = deque(maxlen=memory)
    for _ in range(params.max_iterations):
        face = region.face_nearest(point.x + step_size * point.gradient / region.curvature)
        if point.gradient @ (face.point - point.x) < 1e-3 * params.least_gain * min(step_size, 1.0):
            return AscentResult(point.x, True)
        better = None
        if history:
            better = search(point, _along_face(point, face, region, history, step_size), tries=3)
        better = better or search(point, face.point, tries=20)
        if better is None:
            is_stationary = predicted_gain(point.x, point.gradient, region) < params.stationary_gain
            return AscentResult(point.x, len(values) > 1 or is_stationary)

        move, bend = better.x - point.x, point.gradient - better.gradient
        if memory and move @ bend > 0:
            history.append((move, bend))
            step_size = float(move @ bend / (bend @ (bend / region.curvature)))
        else:
            step_size *= 2 * float(np.linalg.norm(move) / np.linalg.norm(face.point - point.x))
        point = better
        values.append(point.value)
        if params.has_stalled(values):
            return AscentResult(point.x, True)
    return AscentResult(point.x, False)


def predicted_gain(x: Floats, gradient: Floats, region: FeasibleRegion) -> float:
    """What a full step gains to first order. That is about twice what an ascent from `x` gains."""
    return float(gradient @ (region.project(x + gradient / region.curvature) - x))


def _along_face(
    point: _Point, face: Face, region: FeasibleRegion, history: _History, step_size: float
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
    step *= (pairs[-1][2] / (pairs[-1][1] ** 2 @ (1 / mass)) if pairs else step_size) / mass
    for move, bend, product in pairs:
        step += (shares.pop() - bend @ step / product) * move

    target = face.point[face.pool_start]
    target[face.free] = pooled(point.x * region.curvature) / mass + step
    return np.repeat(target, face.pool_size)


def _line_search(
    function: Function, region: FeasibleRegion, armijo: float, point: _Point, to: Floats, tries: int
) -> _Point | None:
    """Backtrack from `to` until a point gains enough. It is None if no try does."""
    length = 1.0
    for _ in range(tries):
        x = region.project(point.x + length * (to - point.x))
        predicted = float(point.gradient @ (x - point.x))
        shrink = 0.25
        if predicted > 0:
            trial = _Point(x, *function(x))
            gained = trial.value - point.value
            if gained >= armijo * predicted:
                return trial
            shrink = max(0.1, predicted / (predicted - gained) / 2)
        length *= shrink
    return None


def _l_bfgs_b(
    function: Function, start: Floats, region: FeasibleRegion, params: AscentParams
) -> AscentResult:
    scale = np.sqrt(region.curvature)
    values: list[float] = []

    def negated(scaled: Floats) -> tuple[float, Floats]:
        value, gradient = function(scaled / scale)
        return -value, -gradient / scale

    def stop_if_stalled(intermediate_result: scipy.optimize.OptimizeResult) -> None:
        values.append(-intermediate_result.fun)
        if params.has_stalled(values):
            raise StopIteration

    if (region.low == region.high).all():
        return AscentResult(start, True)
    bounds = scipy.optimize.Bounds(region.low * scale, region.high * scale)
    options = {
        "maxiter": params.max_iterations,
        "maxcor": params.memory,
        "maxls": 10,
        "ftol": 1e-3 * params.least_gain,
        "gtol": 0.0,
    }
    result = scipy.optimize.minimize(
        negated,
        start * scale,
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        callback=stop_if_stalled,
        options=options,
    )
    # Unscaling would leave a variable a rounding error away from the bound that holds it.
    on_bound = [result.x <= bounds.lb, result.x >= bounds.ub]
    x = np.select(on_bound, [region.low, region.high], result.x / scale)
    is_stationary = predicted_gain(x, -result.jac * scale, region) < params.stationary_gain
    has_ended = result.nit < params.max_iterations and np.isfinite(result.fun)
    return AscentResult(x, bool(has_ended and (result.nit > 0 or is_stationary)))
