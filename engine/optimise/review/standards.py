"""The rules that a review's plans keep. The search and the check of an edited plan both use these.

Limits on the fleet, loads and money are in the `Goal`, and bounds are in `DecisionBounds`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from ....common.arrays import Bools, Floats, Ints, ratio, sum_by
from ...assignment.year import YearModel
from ...plan import Plan
from ..headways import Headways, allowed_frequencies, way_totals

# A peak that has one trip fewer than its headway would give still counts as having that headway.
_PEAK_LEEWAY = 0.2


@dataclass(frozen=True, eq=False)
class Standards:
    """Each attribute has the name of its study key.

    Attributes:
        headways: those that a changed way may have, in minutes.
        max_headway: no headway grows beyond this many minutes.
        fare_step: new fares are multiples of this.
        max_sections: the most fares that a direction with new fares may have.
        min_worth: a route is left alone unless changing it gains this share of its part in
            today's totals. So is each of its levers, and each further fare section.
        peak_first: no route comes to run more often off-peak than in its peaks.
        route_fares: routes that share a fare today may come to have different ones.
        max_changes: the most routes that a plan may change.
    """

    headways: Headways
    max_headway: float
    fare_step: float
    max_sections: int
    min_worth: float
    peak_first: bool
    route_fares: bool
    max_changes: int | None = None

    def least_frequency(self, today: Floats) -> Floats:
        """The lowest frequency allowed on ways that have these frequencies today."""
        return np.minimum(60 / self.max_headway, today)

    def allows_sections(self, fares: Floats) -> bool:
        """Whether one direction may have these fares at its stops."""
        return len(np.unique(fares)) <= self.max_sections

    def peak_rules(self, model: YearModel, today: Plan) -> Iterator[tuple[Floats, Floats]]:
        """`peak_first` as linear rules, one for each pair of an off-peak period and a peak.

        A rule has a weight for each period (rows) and route, and a bound for each route. The
        weighted sum of a route's changes in frequency may not exceed its bound. So off-peak
        service gains no lead over the peak that it does not have today.
        """
        runs, off_peak = _by_route(model, today.running_frequency), np.array(model.off_peak)
        pairs = product(np.flatnonzero(off_peak), np.flatnonzero(~off_peak))
        for quiet, peak in pairs if self.peak_first else ():
            weights = np.zeros(runs.shape)
            weights[quiet] = ratio(1.0 * (runs[quiet] > 0), runs[peak])
            weights[peak] = -weights[quiet]
            yield weights, np.maximum(1 - ratio(runs[quiet], runs[peak]), 0.0) + _PEAK_LEEWAY

    def breaches(self, model: YearModel, way: Ints, plan: Plan) -> dict[str, Bools]:
        """For each standard, the lines on which `plan` breaks it. `closed` is a standard too."""
        network, rides, today = model.network, model.rides, model.today
        now, new = (
            np.array([way_totals(way, row) for row in model.trunk_frequency(p)])
            for p in (today, plan)
        )
        changed, runs = ~np.isclose(new, now), new > 0
        is_round = np.isclose(new[..., None], allowed_frequencies(self.headways)).any(axis=-1)
        fare_now, fare = (one.fares.price(rides).fare for one in (today, plan))
        repriced, steps = ~np.isclose(fare, fare_now), fare / (self.fare_step or 1.0)
        levels = np.split(plan.fare_level, network.first_position[1:-1])
        few_sections = np.array([self.allows_sections(own) for own in levels])
        more = _by_route(model, plan.running_frequency - today.running_frequency)
        leads = np.zeros(network.route_count, bool)
        for weights, most in self.peak_rules(model, today):
            leads |= (weights * more).sum(axis=0) > most + 1e-6

        def of_rides(chosen: Bools) -> Bools:
            return np.isin(np.arange(len(way)), rides.line[chosen])

        is_changed = changed.any(axis=0) | of_rides(repriced)
        is_changed |= (plan.off_peak != today.off_peak)[network.direction]
        most_routes = network.route_count if self.max_changes is None else self.max_changes
        return {
            "closed": (changed & ~runs).any(axis=0),
            "headways": (changed & runs & ~is_round).any(axis=0),
            "max_headway": (runs & (new < self.least_frequency(now) - 1e-8)).any(axis=0),
            "fare_step": of_rides(repriced & ~np.isclose(steps, steps.round())),
            "max_sections": of_rides(repriced) & ~few_sections[network.direction],
            "peak_first": leads[network.route],
            "max_changes": is_changed & (len(np.unique(network.route[is_changed])) > most_routes),
        }


def _by_route(model: YearModel, frequency: Floats) -> Floats:
    """From the frequency of each line to that of each route, in each period."""
    network = model.network
    return np.array([sum_by(network.route, row, network.route_count) for row in frequency])
