"""Fares known on boarding: flat (eq. 4) and sectional (eqs. 6-9). The level is the fare."""

import numpy as np

from ...common.arrays import Floats, Ints, min_by, sum_by
from ...common.round_numbers import step_down
from ..network.lines import Network
from ..network.rides import Rides
from ..variables import Span, Variables
from .bounds import FareBounds
from .distance import DISTANCE
from .rounding import LadderRounding, Rounding
from .structure import Amounts, Cells, Exposure, FareStructure, Terms


class Flat(FareStructure):
    """One fare for each direction, or for each group of directions that share one."""

    name = "flat"

    def price(
        self, terms: Terms, km: Floats, today: Floats, paid: Amounts
    ) -> tuple[Floats, Amounts]:
        fare, uncapped = terms.posted(np.broadcast_to(terms.level, km.shape))
        return paid * fare, paid * uncapped

    def variables(self, bounds: FareBounds) -> Variables:
        direction = bounds.network.position_direction
        return Variables.of(bounds.rules.group[direction], _flat_span(bounds).at(direction))

    def fixed_terms(self, bounds: FareBounds) -> Terms:
        """A fare step only if there is an off-peak factor: the levels themselves are round."""
        return Terms(0.0, step=bounds.step if bounds.rules.off_peak else 0.0)

    def exposure(self, network: Network, rides: Rides, flow: Floats) -> Exposure:
        return Exposure(network.calls.position, sum_by(rides.board, flow, len(network.calls.line)))

    def rounding(self, variables: Variables, bounds: FareBounds, max_sections: int) -> Rounding:
        return LadderRounding(variables, bounds, max_sections)

    def level_step(self, fare_step: float) -> float:
        return fare_step

    def cells(self, terms: Terms) -> Cells:
        return {"fare": float(terms.posted(terms.level)[0].flat[0]), **terms.step_cell}

    def terms_in(self, cells: Cells) -> Terms | None:
        return _terms_in(cells) if len(np.unique(cells.get("fare", []))) == 1 else None


FLAT = Flat()


class Sectional(Flat):
    """A fare for each stop, never above the one before. Directions that share a fare stay flat."""

    name = "sectional"
    contains = (FLAT,)
    resembles = (DISTANCE,)

    def variables(self, bounds: FareBounds) -> Variables:
        network, group = bounds.network, bounds.rules.group
        direction, boardable = network.position_direction, network.position_boardable
        stays_flat = bounds.rules.stays_flat[direction]

        # Each stop that picks up is a rung. Any other stop is on the rung before it, or on the
        # first, and does not affect that rung's bounds.
        so_far: Ints = np.cumsum(boardable)
        before_direction: Ints = (so_far - boardable)[network.first_position[direction]]
        rung = np.maximum(so_far - before_direction, 1)
        is_unbounded = ~boardable & ~stays_flat & np.isin(direction, direction[boardable])

        flat = _flat_span(bounds).at(direction)
        low, high, usual = np.where(stays_flat, flat, _stop_span(bounds, flat))
        span = Span(np.where(is_unbounded, 0.0, low), np.where(is_unbounded, np.inf, high), usual)
        return Variables.of(group[direction], span, np.where(stays_flat, 0, rung))

    def cells(self, terms: Terms) -> Cells:
        return {"fare": terms.posted(terms.level)[0], **terms.step_cell}

    def terms_in(self, cells: Cells) -> Terms | None:
        return _terms_in(cells) if "fare" in cells else None

    def posted_as(self, depends_on_ride: bool, sections: int) -> str:
        return self.name if sections > 1 else FLAT.name


SECTIONAL = Sectional()


def _terms_in(cells: Cells) -> Terms:
    return Terms(cells["fare"], step=cells.get("fare_step", 0.0))


def _flat_span(bounds: FareBounds) -> Span:
    """Each direction's bounds, from the mean fare that its group's riders pay today."""
    rules, usual = bounds.rules, bounds.mean_fare
    near_low, near_high = bounds.near(usual)
    ceiling = bounds.least_by_direction(bounds.ride_ceiling)
    low, high = bounds.reconciled((near_low, near_high), (rules.least, rules.most), ceiling)
    # Where a limit pushes the fare down, the usual lower bound makes way for a round fare.
    gives_way = np.isinf(rules.least) & (high < near_high)
    low = np.where(gives_way, np.minimum(low, step_down(high, bounds.step)), low)
    return Span(low, high, usual)


def _stop_span(bounds: FareBounds, flat: Span) -> Span:
    """Each position's bounds, from today's fare there, widened to hold every flat plan."""
    rules, direction = bounds.rules, bounds.network.position_direction
    usual = bounds.mean_fare_at_stop(otherwise=flat.usual)
    low, high = bounds.near(usual) if rules.multiples else flat[:2]
    low = np.maximum(np.minimum(low, flat.low), rules.least[direction])
    high = np.minimum(np.maximum(high, flat.high), rules.most[direction])
    ceiling = min_by(bounds.rides.position, bounds.ride_ceiling, len(direction))
    return Span(low, np.minimum(high, ceiling), usual)
