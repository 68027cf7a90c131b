"""Small step charts along a route, as SVG paths.

A city needs thousands, and a plotting library would take a tenth of a second over each.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

# The plot's size in the units of the `steps` macro. Whole units are exact enough on paper.
WIDTH, HEIGHT = 500, 80

_ROUND_TOPS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)


class StepChart(NamedTuple):
    """The axes run from zero to `top` and to `km`. `paths` are by series."""

    top: str
    km: str
    paths: dict[str, str]


def step_chart(
    edges: Sequence[float], series: Mapping[str, Sequence[float]], greatest: float
) -> StepChart:
    """Each value holds from its edge, in km, to the next. What is above `greatest` may be cut."""
    top, length = _round_up(greatest), edges[-1]
    along = edges if length > 0 else range(len(edges))
    across = [round(WIDTH * edge / along[-1]) for edge in along]
    paths = {name: _path(across, values, top) for name, values in series.items()}
    return StepChart(f"{top:,.10g}", f"{length:.1f}", {k: v for k, v in paths.items() if v})


def _round_up(value: float) -> float:
    if not value > 0.01:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next((step * power for step in _ROUND_TOPS if step * power >= value * 0.999), 10 * power)


def _path(across: Sequence[int], values: Sequence[float], top: float) -> str:
    """The line lifts wherever a value is missing or off the chart."""
    commands, last = [], None
    for x, value in zip(across, values, strict=False):
        y = round(HEIGHT * (1 - value / top)) if value <= 1.002 * top else None
        if y != last:
            commands.append(f"M{x} {y}" if last is None else f"H{x}" if y is None else f"H{x}V{y}")
            last = y
    return "".join(commands) + ("" if last is None else f"H{WIDTH}")
