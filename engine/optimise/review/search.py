"""Steps from today to the best plan. Only a plan that has been evaluated is ever returned.

At each plan a knapsack picks the best set of changes by their estimates, and that set is evaluated
on its own choice sets. Where the estimates misled, the next step is more cautious.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import log10

import numpy as np

from ....common.arrays import Floats, Ints
from ...assignment.year import YearAssignment
from ..goal import FleetLimit, Goal, Limit
from ..optimiser import SMALL_NETWORK_CHOICES
from .estimates import Position
from .levers import Selection, plan_of
from .menu import Menu
from .outlook import Outlook, Watched

MOST_STEPS = 40
# Caution grows faster after a step that gave under half of what it promised.
FIRST_CAUTION, AFTER_FAILURE, AFTER_SUCCESS = 0.02, 2.5, 1.3
# It then grows at least to this share of the caution that would have foreseen the shortfall.
HINDSIGHT = 0.7
# A step is not worth taking for less than this share of what has been gained so far.
LEAST_STEP = 0.005
TOLERANCE = 1e-8
# At each step, this many of the values that are over their limits get a slope of their own.
MOST_WATCHED = 60
# On a small network, this many runners-up are tried at each of these margins.
RUNNERS_UP, MARGINS = 4, (0.0, -0.1, 0.1)
# That is done where one round of it takes no more than this many equilibria.
MOST_MEASURED = 300


@dataclass(frozen=True, eq=False)
class Found:
    """`outlook` is from the best plan, which breaks a limit only if every plan tried does."""

    outlook: Outlook
    converged: bool


class Reviewer:
    """Attributes:

    frontier: the trips and profit of each plan tried that keeps all but the limits on those two.
    """

    def __init__(self, menu: Menu, effort: float, watch: Callable[[YearAssignment], None]) -> None:
        self.menu, self._effort, self._watch = menu, effort, watch
        self.today = Position(menu, (), menu.today)
        self.frontier: list[tuple[float, float]] = []
        self.evaluations = 0

    def best(self, goal: Goal) -> Found:
        outlook = Outlook(self.today, self.menu, goal)
        if not self.menu.options:
            return Found(outlook, converged=True)
        found = self.climb(outlook, round(MOST_STEPS * (1 + max(log10(self._effort), 0))))
        year = self.today.year
        moves = len(self.menu.options) * len(year.periods)
        if year.choice_count < SMALL_NETWORK_CHOICES and moves < MOST_MEASURED * self._effort:
            while (better := self._by_measurement(found.outlook)) is not found.outlook.at:
                found = replace(found, outlook=replace(found.outlook, at=better))
        return found

    def climb(self, start: Outlook, steps: int) -> Found:
        goal, watched, caution = start.goal, dict(start.watched), FIRST_CAUTION
        at = best = start.at
        seen = {_keys(at.selection)}
        for step in range(steps):
            _watch_limits(goal, at, watched)
            outlook = Outlook(at, self.menu, goal, watched, caution, min(caution / 2, 0.25))
            outlook = outlook.with_sections()
            chosen = outlook.knapsack.best(outlook.chosen(at.selection))
            selection = outlook.selection(chosen)
            more_fuss = self._fuss(selection) - self._fuss(at.selection)
            promised = self._merit(goal, at) + float(outlook.gains @ chosen) - more_fuss
            # Estimates can be too gloomy, so they alone never settle that today is best.
            is_news = bool(selection) and _keys(selection) not in seen
            if self._is_enough(goal, best, promised) and (best.selection or not is_news):
                return Found(Outlook(best, self.menu, goal, watched), converged=True)
            if _keys(selection) in seen:
                caution *= AFTER_FAILURE
                # Where no move mends a broken limit, go back to the plan that keeps it.
                at = best if _keys(selection) == _keys(at.selection) else at
                continue
            seen.add(_keys(selection))

            trial, priced = self._tried(goal, selection, at), outlook.priced
            best = max(best, trial, key=lambda one: self._rank(goal, one))
            expected = float(outlook.effects.of(priced) @ chosen) - more_fuss
            got = priced.of(trial.year) - priced.of(at.year) - more_fuss
            if got < expected / 2:
                foreseeing = (expected - got) / (float(outlook.effects.size @ chosen) or np.inf)
                caution = max(AFTER_FAILURE * caution, HINDSIGHT * foreseeing)
            elif step > 2:
                caution *= AFTER_SUCCESS
            if got > 0 or goal.violation(trial.year) < goal.violation(at.year):
                at = trial
            else:
                _watch_limits(goal, trial, watched)
        return Found(Outlook(best, self.menu, goal, watched), converged=False)

    def evaluate(self, selection: Selection, near: YearAssignment) -> YearAssignment:
        plan = plan_of(self.today.year.plan, selection, self.menu.standards.coin)
        year = near.model.assign(plan, near=near, tolerance=TOLERANCE)
        self.evaluations += 1
        self._watch(year)
        return year

    def _by_measurement(self, outlook: Outlook) -> Position:
        """Where equilibria are cheap: evaluate every single move, and then the best sets."""
        goal, at, outlook = outlook.goal, outlook.at, outlook.with_sections()
        here = outlook.chosen(at.selection)
        moves = [self.evaluate(outlook.moving(option), at.year) for option in outlook.options]
        trips, revenue = np.transpose([(year.trips, year.revenue) for year in moves])
        measured = replace(outlook, measured=(trips - at.year.trips, revenue - at.year.revenue))
        tried, best = [here], at
        for margin in MARGINS:
            knapsack = replace(measured, margin=margin).knapsack
            for _ in range(RUNNERS_UP):
                tried.append(knapsack.best(here, unlike=tried))
                trial = self._tried(goal, outlook.selection(tried[-1]), at)
                if self._rank(goal, trial, handicap=1e-7) > self._rank(goal, best):
                    best = trial
        return best

    def _tried(self, goal: Goal, selection: Selection, near: Position) -> Position:
        trial = Position(self.menu, selection, self.evaluate(selection, near.year), near.estimates)
        standards = tuple(limit for limit in goal.limits if not limit.is_total)
        if not replace(goal, limits=standards).violation(trial.year):
            self.frontier.append((trial.year.trips, trial.year.profit))
        return trial

    def _is_enough(self, goal: Goal, best: Position, promised: float) -> bool:
        gained = abs(self._merit(goal, best) - self._merit(goal, self.today))
        more = promised - self._merit(goal, best)
        return not goal.violation(best.year) and more <= LEAST_STEP / self._effort * gained + 1e-9

    def _rank(self, goal: Goal, at: Position, handicap: float = 0.0) -> tuple[float, float]:
        return -goal.violation(at.year), self._merit(goal, at) - handicap

    def _merit(self, goal: Goal, at: Position) -> float:
        return goal.score(at.year) - self._fuss(at.selection)

    def _fuss(self, selection: Selection) -> float:
        routes = list({route for option in selection for route in option.lever.routes})
        levers = sum(option.fuss * option.lever.share for option in selection)
        return self.menu.standards.least_worth * float(levers + self.menu.route_share[routes].sum())


def _watch_limits(goal: Goal, at: Position, watched: Watched) -> None:
    """Of a limit on every hop, only the few that have passed it are worth a gradient."""
    for limit in goal.limits:
        if limit.is_total or isinstance(limit, FleetLimit):
            continue
        fresh = [value for value in limit.telling(at.year) if (limit, value) not in watched]
        fresh, values = fresh[:MOST_WATCHED], np.arange(len(limit.values(at.year)))
        slopes = at.year.model.in_parallel(partial(_slope_of, at, limit, values), fresh)
        watched |= {(limit, value): slope for value, slope in zip(fresh, slopes, strict=True)}


def _slope_of(at: Position, limit: Limit, values: Ints, value: int) -> Floats:
    return at.slope(at.gradient(limit.weighted(1.0 * (values == value), at.year)))


def _keys(selection: Selection) -> frozenset[object]:
    return frozenset(option.key for option in selection)
