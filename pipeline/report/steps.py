"""Small step charts along a route, as SVG paths.

A city needs thousands, and a plotting library would take a tenth of a second over each.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...common.round_numbers import AXIS_TOPS, round_above

# The plot's size in the units of the `steps` macro. Whole units are exact enough on paper.
WIDTH, HEIGHT = 500, 80


class StepChart(NamedTuple):
    """An SVG path for each series, on axes that run from zero to `top` and to `km`."""

    top: str
    km: str
    paths: dict[str, str]


def step_chart(
    edges: Sequence[float], series: Mapping[str, Sequence[float]], greatest: float
) -> StepChart:
    """Chart values that each hold from their edge, in km, to the next, up to about `greatest`."""
    top = round_above(0.999 * greatest, AXIS_TOPS) if greatest > 0.01 else 1.0
    length = edges[-1]
    along = edges if length > 0 else range(len(edges))
    across = [round(WIDTH * edge / along[-1]) for edge in along]
    paths = {name: _path(across, values, top) for name, values in series.items()}
    return StepChart(f"{top:,.10g}", f"{length:.1f}", {k: v for k, v in paths.items() if v})


def _path(across: Sequence[int], values: Sequence[float], top: float) -> str:
    """One series as an SVG path, with a gap wherever a value is missing or off the chart."""
    commands, last = [], None
    for x, value in zip(across, values, strict=False):
        y = round(HEIGHT * (1 - value / top)) if value <= 1.002 * top else None
        if y != last:
            commands.append(f"M{x} {y}" if last is None else f"H{x}" if y is None else f"H{x}V{y}")
            last = y
    return "".join(commands) + ("" if last is None else f"H{WIDTH}")
