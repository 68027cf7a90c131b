"""Which vehicle a rider boards, of those that serve a link, and what the link then costs.

In the paper riders take the first to come (assumption A10). Under `planning` they let one pass if
its ride and fare, c, give or take a logistic spread s, cost more than a threshold T. With f for a
line's frequency and W for the cost of waiting:

    F(T) = Σ f × σ((T − c) / s)                the frequency that they accept
    M(T) = Σ f × s × softplus((T − c) / s)
    cost = min over T of W(F) + T − M / F      at a minimum, M = −F² W′(F)

As s → 0 this is Chriqui and Robillard's attractive set, with fares. T depends on neither
destination nor flow, so it is solved once for each plan.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ..threads import in_parallel, kernel
from .behaviour import TAPER_MINUTES, Behaviour
from .links import Links

# The spread s, in minutes of riding.
# Of two lines every 5 minutes, one that is 4 or 8 minutes dearer then carries 35% or 4%.
SPREAD_MINUTES = 1.0
# The frequency at which the tapered wait turns from logarithmic to half the headway.
_KNEE = 30 / TAPER_MINUTES


class _Slopes(NamedTuple):
    """For each ride: derivatives by its own cost c and frequency f, and by its link's T."""

    cost_by_f: Floats
    threshold_by_c: Floats
    threshold_by_f: Floats
    accepted_by_threshold: Floats


@dataclass(frozen=True, eq=False)
class Boarding:
    """How the riders of each link divide among its lines, and what the link costs them.

    Attributes:
        ride_cost, ride_frequency: c and f of each ride.
        acceptance, margin: σ and s × softplus of each ride. Without a threshold, 1 and None.
        frequency, cost: F and the cost of each ride link.
        share: each ride's share of its link, which is also the derivative of the link's cost by c.
    """

    links: Links
    behaviour: Behaviour
    ride_cost: Floats
    ride_frequency: Floats
    acceptance: Floats | float
    margin: Floats | None
    frequency: Floats
    cost: Floats
    share: Floats

    @staticmethod
    def of(
        links: Links,
        behaviour: Behaviour,
        cost: Floats,
        frequency: Floats,
        near: "Boarding | None",
        threads: int,
    ) -> "Boarding":
        """Solve every link. `near`, of the same links and riders, supplies the unchanged ones."""
        given = links, behaviour, cost, frequency
        if not behaviour.rules.weighs_vehicles:
            combined = links.total(frequency)
            share = frequency / combined[links.ride_link]
            wait = behaviour.value_of_wait * behaviour.wait_minutes(combined)
            return Boarding(*given, 1.0, None, combined, links.total(share * cost) + wait, share)
        count = links.ride_link_count
        if near:
            moved = links.total((cost != near.ride_cost) | (frequency != near.ride_frequency)) > 0
            known = near.acceptance, near.margin, near.frequency, near.cost
            acceptance, margin, combined, link_cost = (np.array(one, float) for one in known)
        else:
            moved = np.ones(count, bool)
            acceptance, margin, combined, link_cost = map(np.empty, [len(cost)] * 2 + [count] * 2)
        rides = np.append(links.first_ride, len(cost)), links.rides.line, cost, frequency
        found = acceptance, margin, combined, link_cost
        parts = np.array_split(np.flatnonzero(moved), threads)
        wait_value, spread = _wait_and_spread(behaviour)
        in_parallel(lambda part: _solve_links(part, rides, wait_value, spread, found), parts)
        share = frequency * acceptance / combined[links.ride_link]
        return Boarding(*given, acceptance, margin, combined, link_cost, share)

    def change(self, d_cost: Floats, d_frequency: Floats) -> tuple[Floats, Floats]:
        """How links' costs and rides' shares move when rides' costs and frequencies do."""
        links, link, slopes = self.links, self.links.ride_link, self._slopes()
        per_ride = slopes.threshold_by_c * d_cost + slopes.threshold_by_f * d_frequency
        d_threshold = links.total(per_ride)
        d_accepted = self.acceptance * d_frequency
        d_accepted += slopes.accepted_by_threshold * (d_threshold[link] - d_cost)
        d_share = (d_accepted - self.share * links.total(d_accepted)[link]) / self.frequency[link]
        return links.total(self.share * d_cost + slopes.cost_by_f * d_frequency), d_share

    def gradient(self, grad_link_cost: Floats, grad_share: Floats) -> tuple[Floats, Floats]:
        """The transpose of `change`: gradients by each ride's cost, and by its frequency."""
        links, link, slopes = self.links, self.links.ride_link, self._slopes()
        mean = links.total(self.share * grad_share)
        grad_accepted = (grad_share - mean[link]) / self.frequency[link]
        through_acceptance = grad_accepted * slopes.accepted_by_threshold
        grad_threshold, grad_cost = links.total(through_acceptance)[link], grad_link_cost[link]
        return (
            grad_cost * self.share + grad_threshold * slopes.threshold_by_c - through_acceptance,
            grad_cost * slopes.cost_by_f
            + grad_threshold * slopes.threshold_by_f
            + grad_accepted * self.acceptance,
        )

    def _slopes(self) -> _Slopes:
        links, link, combined = self.links, self.links.ride_link, self.frequency
        if self.margin is None:
            wait_slope = self.behaviour.value_of_wait * self.behaviour.wait_slope(combined)
            above_mean = self.ride_cost - links.total(self.share * self.ride_cost)[link]
            none = np.zeros(len(link))
            return _Slopes(wait_slope[link] + above_mean / combined[link], none, none, none)
        # T is a root of G = M − h(F), where h = −F² W′, so dT = −dG / (∂G / ∂T).
        wait_value, spread = _wait_and_spread(self.behaviour)
        accepted = self.ride_frequency * self.acceptance
        accepted_slope = accepted * (1 - self.acceptance) / spread
        squared = combined**2 + _KNEE**2
        h_slope = wait_value * 30 * _KNEE**2 / (squared * np.sqrt(squared))
        g_slope = combined - h_slope * links.total(accepted_slope)
        g_slope = np.maximum(g_slope, 1e-9 * combined)[link]
        return _Slopes(
            cost_by_f=-self.margin / combined[link],
            threshold_by_c=(accepted - h_slope[link] * accepted_slope) / g_slope,
            threshold_by_f=(h_slope[link] * self.acceptance - self.margin) / g_slope,
            accepted_by_threshold=accepted_slope,
        )


def _wait_and_spread(behaviour: Behaviour) -> tuple[float, float]:
    """The value of waiting, and the spread s.

    s shrinks with the value of waiting, or riders who hardly mind it would wait for ever for a
    vehicle that happens to seem cheap.
    """
    wait_value = max(behaviour.value_of_wait, 1e-6 * behaviour.value_of_ride)
    return wait_value, SPREAD_MINUTES * min(behaviour.value_of_ride, wait_value)


@kernel
def _solve_links(
    links: Ints,
    rides: tuple[Ints, Ints, Floats, Floats],
    wait_value: float,
    spread: float,
    found: tuple[Floats, Floats, Floats, Floats],
) -> None:
    """For these links, fill in σ and s × softplus of each ride, and each link's F and cost."""
    (first, line, cost, frequency), (acceptance, margin, combined, link_cost) = rides, found
    # Most links have one line, and then all but c is the same wherever that line is alone.
    alone = np.zeros((line.max() + 1 if len(line) else 0, 4))
    order = np.empty(np.diff(first).max() if len(line) else 0, np.int64)
    for link in links:
        start, end = first[link], first[link + 1]
        known = alone[line[start]]
        if end - start == 1 and known[0] == frequency[start]:
            acceptance[start], margin[start] = known[1], known[2]
            combined[link], link_cost[link] = known[0] * known[1], cost[start] + known[3]
            continue
        c, f = cost[start:end], frequency[start:end]
        threshold, link_cost[link] = _best_threshold(c, f, order, wait_value, spread)
        combined[link] = 0.0
        for ride in range(start, end):
            acceptance[ride], margin[ride] = _accept((threshold - cost[ride]) / spread)
            margin[ride] *= spread
            combined[link] += frequency[ride] * acceptance[ride]
        if end - start == 1:
            known[0], known[1] = frequency[start], acceptance[start]
            known[2], known[3] = margin[start], link_cost[link] - cost[start]


@kernel
def _best_threshold(
    c: Floats, f: Floats, order: Ints, wait_value: float, spread: float
) -> tuple[float, float]:
    """The threshold T with the least cost, and that cost.

    With a tapered wait there may be several minima: one near each set that s = 0 would give.
    """
    for ride in range(len(c)):
        at = ride
        while at and c[order[at - 1]] > c[ride]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = ride
    best, least, found = 0.0, np.inf, -np.inf
    combined = weighted = 0.0
    for taken in range(len(c)):
        combined += f[order[taken]]
        weighted += f[order[taken]] * c[order[taken]]
        guess = weighted / combined + wait_value * 30 / math.sqrt(combined**2 + _KNEE**2)
        next_cost = c[order[taken + 1]] if taken + 1 < len(c) else np.inf
        fits = c[order[taken]] - 3 * spread <= guess <= next_cost + 3 * spread
        if fits and abs(guess - found) > spread / 2:
            found, accepted, cost = _nearest_minimum(c, f, guess, c[order[0]], wait_value, spread)
            if cost < least:
                best, least = found, cost
            if _is_only_minimum(found - c[order[0]], accepted, wait_value, spread):
                break
    return best, least


@kernel
def _is_only_minimum(lead: float, accepted: float, wait_value: float, spread: float) -> bool:
    """Whether a minimum is sure to be the only one. `lead` is its T less the cheapest c.

    G = M − h(F) rises wherever h′(F) < s, which is for F above some F₀. Below F₀ it has no root
    if h(F₀) / F₀ is over lead + 1.4 s, since h / F is then larger still and M / F is smaller.
    """
    reach: float = (30 * wait_value * _KNEE**2 / spread) ** (1 / 3)
    is_rising = accepted**2 + _KNEE**2 > reach**2
    return is_rising and max(lead, 0.0) + 1.4 * spread < 30 * wait_value / reach


@kernel
def _nearest_minimum(
    c: Floats, f: Floats, threshold: float, cheapest: float, wait_value: float, spread: float
) -> tuple[float, float, float]:
    """T, F and the cost, by Halley's method on M − h(F), kept between a change of its sign."""
    low, high, last_step = cheapest - 30 * spread, np.inf, 0.0
    for _ in range(100):
        combined = accepted_slope = surplus = 0.0
        for ride in range(len(c)):
            accepted, softplus = _accept((threshold - c[ride]) / spread)
            combined += f[ride] * accepted
            accepted_slope += f[ride] * accepted * (1 - accepted) / spread
            surplus += f[ride] * spread * softplus
        reach = math.sqrt(combined**2 + _KNEE**2)
        gap = surplus - wait_value * 30 * combined / reach
        slope = combined - wait_value * 30 * _KNEE**2 / reach**3 * accepted_slope
        if gap < 0:
            low = threshold
        else:
            high = threshold
        if slope > 0 and abs(gap) < 1e-7 * spread * slope:
            # The cost is flat at its minimum, and one more step squares the threshold's error.
            last_step = gap / slope
            break
        # M″ stands in for the whole second derivative, which is enough to save steps.
        bent = max(slope - gap * accepted_slope / slope / 2, slope / 2)
        step = threshold - gap / bent if slope > 0 else np.inf
        if low < step < min(high, threshold + 20 * wait_value):
            threshold = step
        else:
            threshold = (low + high) / 2 if high < np.inf else threshold + 2 * spread
    wait = wait_value * TAPER_MINUTES * math.asinh(_KNEE / combined)
    return threshold - last_step, combined, wait + threshold - surplus / combined


@kernel
def _accept(x: float) -> tuple[float, float]:
    """σ(x) and softplus(x)."""
    small = math.exp(-abs(x))
    # log1p is slower, and the series covers the values that need it.
    tail = small * (1 - small / 2) if small < 1e-5 else math.log(1 + small)
    return (1.0 if x > 0 else small) / (1 + small), max(x, 0.0) + tail
