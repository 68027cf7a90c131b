"""What a plan's blocks need and cost: whole vehicles, and their hours out of the depot."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...common.arrays import Bools, Floats, Ints, sum_by
from ...engine.assignment.year import Operations
from ...engine.plan import Plan
from . import Timetabler
from .blocks import Blocks
from .trips import UNKNOWN, within


class Rates(NamedTuple):
    """Each line's cost for an hour and for a km, and the km of one of its trips."""

    per_hour: Floats
    per_km: Floats
    km: Floats


@dataclass(frozen=True, eq=False)
class BlockCosts:
    """Costs plans from their blocks. Calling it gives a plan's `Operations`.

    Attributes:
        owned: for each line, whether its vehicles are the operator's.
    """

    timetabler: Timetabler
    rates: Rates
    owned: Bools
    _of_pools: WeakKeyDictionary[Blocks, tuple[Ints, Floats]] = field(
        default_factory=WeakKeyDictionary
    )

    def __call__(self, plan: Plan) -> Operations:
        timetabler = self.timetabler
        total = np.zeros((2, *timetabler.frequency.shape))
        for day, ways in enumerate(timetabler.trips(plan)):
            for pool, blocks in timetabler.scheduler.blocks(day, ways).items():
                if blocks not in self._of_pools:
                    self._of_pools[blocks] = self._of_pool(day, pool, blocks)
                lines, figures = self._of_pools[blocks]
                total[:, np.array(timetabler.periods_of(day))[:, None], lines] += figures
        return Operations(plan.frequency, total[0], total[1], 1.0 * self.vehicles(plan))

    def vehicles(self, plan: Plan) -> Ints:
        """The operator's vehicles in each period. A day's busiest has all that the day needs."""
        timetabler, found = self.timetabler, np.zeros(len(self.timetabler.windows), int)
        pools = set(timetabler.scheduler.pool[timetabler.route[self.owned]].tolist())
        for day, ways in enumerate(timetabler.trips(plan)):
            periods = timetabler.periods_of(day)
            own = [
                one for pool, one in timetabler.scheduler.blocks(day, ways).items() if pool in pools
            ]
            if own:
                fleets = np.array([[b.fleet(timetabler.windows[n]) for n in periods] for b in own])
                found[periods] = fleets.sum(axis=0)
                found[periods[int(found[periods].argmax())]] = fleets.max(axis=1).sum()
        return found

    def of_trips(self, blocks: Blocks) -> Floats:
        """Each trip's cost, with the stand and the empty running that follow it."""
        trips, (per_hour, per_km, km) = blocks.trips, self.rates
        # A trip outside every period has no line, and takes the rates of its route.
        line = np.where(trips.line == UNKNOWN, self.timetabler.first_line[trips.route], trips.line)
        return np.asarray(
            per_hour[line] * blocks.hours_out + per_km[line] * (km[line] + blocks.empty_km)
        )

    def times(self, factor: float) -> "BlockCosts":
        per_hour, per_km, km = self.rates
        return BlockCosts(
            self.timetabler, Rates(factor * per_hour, factor * per_km, km), self.owned
        )

    def _of_pool(self, day: int, pool: int, blocks: Blocks) -> tuple[Ints, Floats]:
        """A pool's lines, and their cost an hour and vehicles in each of the day's periods."""
        timetabler, periods = self.timetabler, self.timetabler.periods_of(day)
        costs, inside = self.of_trips(blocks), self._is_studied(blocks, periods)
        if costs[inside].any() and not inside.all():
            # A change in the hours studied may lengthen or shorten the stands next to them.
            today = timetabler.scheduler.todays_blocks[day][pool]
            outside_today = self.of_trips(today)[~self._is_studied(today, periods)].sum()
            costs *= max(costs.sum() - outside_today, 0.0) / costs[inside].sum()
        lines, hours_out = np.unique(blocks.trips.line[inside]), blocks.hours_out
        figures = np.zeros((2, len(periods), len(lines)))
        for row, period in enumerate(periods):
            window, own = timetabler.windows[period], self._is_studied(blocks, [period])
            line = lines.searchsorted(blocks.trips.line[own])
            cost, busy = (sum_by(line, one[own], len(lines)) for one in (costs, hours_out))
            figures[:, row] = cost / window.hours, blocks.fleet(window) * busy / (busy.sum() or 1.0)
        return lines, figures

    def _is_studied(self, blocks: Blocks, periods: Sequence[int]) -> Bools:
        inside = np.zeros(len(blocks.trips), bool)
        for period in periods:
            inside[within(blocks.trips.leaves, self.timetabler.windows[period])] = True
        return np.asarray(inside & (blocks.trips.line != UNKNOWN))
