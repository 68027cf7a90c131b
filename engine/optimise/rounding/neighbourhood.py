"""The round-number plans near a given one."""

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Floats, max_by
from ...assignment.year import YearAssignment
from ...fares.rounding import Rounding
from ...plan import Plan, PlanVector
from ..decisions import Decisions
from ..goal import Goal, LoadLimit
from .headways import Headways, frequency_options
from .moves import Move


@dataclass(frozen=True)
class RoundNumbers:
    """Which numbers must be round. False if none."""

    max_sections: int | None = None
    fare_step: float = 0.0
    headways: Headways | None = None

    def __bool__(self) -> bool:
        return bool(self.max_sections or self.fare_step or self.headways)


class HeadwayMoves:
    """Moves each route between its round headways."""

    def __init__(self, decisions: Decisions, headways: Headways) -> None:
        span, today = decisions.factors.span, decisions.today.part("frequency")
        way, direction = decisions.allowed.way, decisions.bounds.network.direction
        self._routes = []
        for route, entries, _ in decisions.factors.ladders():
            least, most = np.exp([span.low[route.start], span.high[route.start]])
            lines = entries % len(way)
            options = frequency_options(
                today[entries], way[lines], direction[lines], least, most, headways
            )
            self._routes.append((entries, options))

    def nearest(self, at: YearAssignment) -> list[Move]:
        return [
            Move(
                "frequency", lines, options[_nearest_row(options, at.plan.part("frequency")[lines])]
            )
            for lines, options in self._routes
        ]

    def moves(self, at: YearAssignment, goal: Goal) -> list[Move]:
        """Up to two headways either way, but none that today's riders would overload."""
        network, frequency = at.network, at.plan.part("frequency")
        max_load = min((x.bound for x in goal.limits if isinstance(x, LoadLimit)), default=np.inf)
        line, count = network.calls.line, len(network.lines)
        peak = np.ravel(at.stacked(lambda period: max_by(line, period.call_load_factor, count)))
        # Fewer vehicles draw fewer riders, so a cut is ruled out only if it clearly overloads.
        least = frequency * np.minimum(peak / max_load, 1.0) ** 2
        moves = []
        for lines, options in self._routes:
            here = _nearest_row(options, frequency[lines])
            for row in range(max(here - 2, 0), min(here + 3, len(options))):
                if row > here or (row < here and (options[row] >= least[lines]).all()):
                    moves.append(Move("frequency", lines, options[row]))
        return moves


class FareMoves:
    """Moves fares between those that their structure can post."""

    def __init__(self, rounding: Rounding) -> None:
        self._rounding = rounding

    def nearest(self, plan: Plan, slope: PlanVector, curvature: PlanVector) -> list[Move]:
        found = self._rounding.nearest(plan.fare_level, slope.fare_level, curvature.fare_level)
        return [Move("fare_level", *levels) for levels in found]

    def moves(self, plan: Plan, slope: PlanVector, curvature: PlanVector) -> list[Move]:
        moves = [m for m in self.nearest(plan, slope, curvature) if m.change(plan).any()]
        neighbours = self._rounding.neighbours(plan.fare_level)
        return moves + [Move("fare_level", *levels) for levels in neighbours]


def _nearest_row(options: Floats, frequency: Floats) -> int:
    return int(np.abs(np.log(options.sum(axis=1) / frequency.sum())).argmin())
