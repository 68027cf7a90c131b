"""The round-number plans near a given one."""

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Floats, Ints, max_by
from ....common.round_numbers import step_down, step_up
from ...assignment.equilibrium import Assignment
from ...conflicts import RouteInfeasibleError
from ...fares.ladder import fit_sections, pool_violators
from ...network.lines import Network
from ...plan import Plan, PlanVector
from ..decisions import Decisions
from ..goal import Goal, LoadLimit
from .headways import Headways, frequency_options
from .moves import RATE_FACTORS, Move, neighbouring_ladders, units


@dataclass(frozen=True)
class RoundNumbers:
    """Which numbers must be round. False if none."""

    max_sections: int | None = None
    fare_step: float = 0.0
    headways: Headways | None = None

    def __bool__(self) -> bool:
        return bool(self.max_sections or self.fare_step or self.headways)


class Headway:
    """Moves each route between its round headways."""

    def __init__(self, decisions: Decisions, direction: Ints, headways: Headways) -> None:
        span, today = decisions.factors.span, decisions.today.frequency
        self._routes = []
        for route, lines, _ in units(decisions.factors):
            least, most = np.exp([span.low[route.start], span.high[route.start]])
            options = frequency_options(today[lines], direction[lines], least, most, headways)
            self._routes.append((lines, options))

    def nearest(self, at: Assignment) -> list[Move]:
        return [
            Move("frequency", lines, options[_nearest_row(options, at.plan.frequency[lines])])
            for lines, options in self._routes
        ]

    def moves(self, at: Assignment, goal: Goal) -> list[Move]:
        """Up to two headways either way, but none that today's riders would overload."""
        network, frequency = at.network, at.plan.frequency
        max_load = min((x.bound for x in goal.limits if isinstance(x, LoadLimit)), default=np.inf)
        peak = max_by(network.calls.line, at.call_load_factor, len(frequency))
        # Fewer vehicles draw fewer riders, so a cut is ruled out only if it clearly overloads.
        least = frequency * np.minimum(peak / max_load, 1.0) ** 2
        moves = []
        for lines, options in self._routes:
            here = _nearest_row(options, frequency[lines])
            for row in range(max(here - 2, 0), min(here + 3, len(options))):
                if row > here or (row < here and (options[row] >= least[lines]).all()):
                    moves.append(Move("frequency", lines, options[row]))
        return moves


class Fare:
    """Moves each ladder between round fares, and each distance fare a little."""

    def __init__(self, decisions: Decisions, network: Network, round_numbers: RoundNumbers) -> None:
        self._decisions, self._step = decisions, round_numbers.fare_step
        self._most = round_numbers.max_sections or len(decisions.fares)
        self._ladders, self._rates = units(decisions.fares), units(decisions.rates)
        span = decisions.fares.span
        self._low, self._high = step_up(span.low, self._step), step_down(span.high, self._step)
        if (self._low > self._high).any():
            worst = int(np.argmax(self._low - self._high))
            call = decisions.fares.entries[decisions.fares.variable == worst][0]
            raise RouteInfeasibleError(
                f"no multiple of fare_step = {self._step:g} lies within its fare bounds, "
                f"{span.low[worst]:g} to {span.high[worst]:g}.",
                int(network.direction[network.calls.line[call]]),
            )

    def nearest(self, plan: Plan, slope: PlanVector, curvature: PlanVector) -> list[Move]:
        """The round ladders that do best if the score is a parabola in each fare."""
        fares = self._decisions.fares
        weight = fares.total(curvature.boarding_fare)
        peak = fares.read(plan.boarding_fare) + fares.total(slope.boarding_fare) / weight
        unbounded = np.full(len(peak), np.inf)
        value, start = pool_violators(peak, weight, -unbounded, unbounded, fares.first)
        target = np.repeat(value, np.diff(np.append(start, len(peak))))
        moves = []
        for own, calls, rung in self._ladders:
            low, high = self._low[own], self._high[own]
            ladder = fit_sections(target[own], weight[own], low, high, self._most, self._step)
            moves.append(Move("boarding_fare", calls, np.round(ladder, 10)[rung]))
        return moves

    def moves(self, plan: Plan, slope: PlanVector, curvature: PlanVector) -> list[Move]:
        moves = [m for m in self.nearest(plan, slope, curvature) if m.change(plan).any()]
        fares = self._decisions.fares.read(plan.boarding_fare)
        for own, calls, rung in self._ladders:
            low, high = self._low[own], self._high[own]
            ladders = neighbouring_ladders(fares[own], low, high, self._step, self._most)
            moves += [Move("boarding_fare", calls, ladder[rung]) for ladder in ladders]
        span = self._decisions.rates.span
        for own, lines, _ in self._rates if self._step else []:
            rate = plan.fare_per_km[lines[0]]
            rates = np.unique(np.clip(rate * np.array(RATE_FACTORS), span.low[own], span.high[own]))
            moves += [
                Move("fare_per_km", lines, np.full(len(lines), r)) for r in rates if r != rate
            ]
        return moves


def _nearest_row(options: Floats, frequency: Floats) -> int:
    return int(np.abs(np.log(options.sum(axis=1) / frequency.sum())).argmin())
