"""Small changes that lead from one round-number plan to another."""

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Floats, Ints, max_by, sum_by
from ...assignment.year import YearAssignment, YearModel
from ...conflicts import Obstacle, RouteInfeasibleError
from ...fares.rounding import Rounding
from ...plan import Part, Plan, PlanVector
from ..decisions import Decisions
from ..goal import Goal, LoadLimit
from ..headways import Headways, allowed_frequencies, way_frequencies


@dataclass(frozen=True, eq=False)
class Move:
    """New values for the entries of one unit: a route's frequencies, or a ladder's fares."""

    part: Part
    entries: Ints
    values: Floats

    @property
    def unit(self) -> tuple[Part, int]:
        return self.part, int(self.entries[0])

    @property
    def key(self) -> tuple[tuple[Part, int], bytes]:
        return self.unit, self.values.tobytes()

    def change(self, plan: Plan) -> Floats:
        return np.asarray(self.values - self.select(plan))

    def select(self, arrays: Plan | PlanVector) -> Floats:
        return np.asarray(arrays.part(self.part)[self.entries])


def apply(plan: Plan, moves: list[Move]) -> Plan:
    arrays = {str(move.part): plan.part(move.part).copy() for move in moves}
    for move in moves:
        arrays[move.part][move.entries] = move.values
    return plan.changed(**arrays)


@dataclass(frozen=True)
class RoundNumbers:
    """Which of a plan's numbers must be round. It is false if none must."""

    max_sections: int | None = None
    fare_step: float = 0.0
    headways: Headways | None = None

    def __bool__(self) -> bool:
        return bool(self.max_sections or self.fare_step or self.headways)


class HeadwayMoves:
    """Moves each route between its round headways."""

    def __init__(self, model: YearModel, decisions: Decisions, headways: Headways) -> None:
        span, today = decisions.factors.span, decisions.today.part("frequency")
        way, direction = decisions.allowed.way, decisions.bounds.network.direction
        running, self._routes = model.trunk_frequency(decisions.today).ravel(), []
        for route, entries, _ in decisions.factors.ladders():
            least, most = np.exp([span.low[route.start], span.high[route.start]])
            lines = entries % len(way)
            factors = _frequency_factors(
                running[entries], way[lines], direction[lines], least, most, headways
            )
            self._routes.append((entries, today[entries] * factors))

    def nearest(self, at: YearAssignment) -> list[Move]:
        frequency = at.plan.part("frequency")
        return [
            Move("frequency", lines, options[_nearest_row(options, frequency[lines])])
            for lines, options in self._routes
        ]

    def moves(self, at: YearAssignment, goal: Goal) -> list[Move]:
        """Moves of up to two headways up or down, but no cut that clearly overloads the route."""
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


def _frequency_factors(
    today: Floats, way: Ints, direction: Ints, least: float, most: float, headways: Headways
) -> Floats:
    """The factors that give one route's lines (columns) each round headway (rows), rising.

    `today` is each line's part in its way's headway. The factors lie between `least` and `most`.
    """
    _, sample, way = np.unique(way, return_index=True, return_inverse=True)
    now, every, allowed = sum_by(way, today, len(sample)), allowed_frequencies(headways), []
    for number, total in zip(direction[sample], now, strict=True):
        factor = every / total
        allowed.append(every[(factor > least * (1 - 1e-9)) & (factor < most * (1 + 1e-9))])
        if not len(allowed[-1]):
            shortest, longest = 60 / total / most, 60 / total / least
            raise RouteInfeasibleError(Obstacle.NO_ROUND_HEADWAY, int(number), shortest, longest)
    new = way_frequencies(now, allowed[int(now.argmax())], allowed)
    return np.asarray((new / now)[:, way])
