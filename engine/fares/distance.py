"""Distance fares (eq. 5): a boarding charge and a rate per km, the level, up to a cap."""

import numpy as np

from ...common.arrays import Floats, max_by, ratio
from ...common.round_numbers import step_down
from ..conflicts import Obstacle
from ..network.lines import Network
from ..network.rides import Rides
from ..variables import Span, Variables
from .bounds import FareBounds
from .rounding import RateRounding, Rounding
from .structure import Amounts, Cells, Exposure, FareStructure, Terms, exposure_of_rate


class Distance(FareStructure):
    name = "distance"

    def price(
        self, terms: Terms, km: Floats, today: Floats, paid: Amounts
    ) -> tuple[Floats, Amounts]:
        """The fares of rides. A transfer discount comes off the boarding charge alone."""
        fare, uncapped = terms.posted(paid * terms.boarding_charge + terms.level * km)
        return fare, uncapped * km

    def variables(self, bounds: FareBounds) -> Variables:
        direction = bounds.network.position_direction
        return Variables.of(bounds.rules.group[direction], _rate_span(bounds).at(direction))

    def fixed_terms(self, bounds: FareBounds) -> Terms:
        return Terms(0.0, bounds.rules.boarding_charge, _cap(bounds), bounds.step)

    def exposure(self, network: Network, rides: Rides, flow: Floats) -> Exposure:
        return exposure_of_rate(network, rides, flow * rides.km**2)

    def rounding(self, variables: Variables, bounds: FareBounds, max_sections: int) -> Rounding:
        return RateRounding(variables, bounds)

    def cells(self, terms: Terms) -> Cells:
        rate = float(np.max(terms.level))
        cells = {"fare_per_km": rate, "boarding_charge": terms.boarding_charge}
        if np.isfinite(terms.cap):
            cells["fare_cap"] = terms.cap
        return {**cells, **terms.step_cell}

    def terms_in(self, cells: Cells) -> Terms | None:
        if "fare_per_km" not in cells:
            return None
        charge, cap = cells.get("boarding_charge", 0.0), cells.get("fare_cap", np.inf)
        return Terms(cells["fare_per_km"], charge, cap, cells.get("fare_step", 0.0))


DISTANCE = Distance()


def _cap(bounds: FareBounds) -> Floats:
    """Each direction's highest fare. With bounds relative to today, it is the upper one."""
    rules = bounds.rules
    if rules.distance_cap:
        cap = np.minimum(rules.distance_cap, rules.most)
    elif rules.multiples:
        _, near_today = bounds.near(bounds.most_by_direction(bounds.today_fare))
        cap = np.where(np.isfinite(rules.most), rules.most, near_today)
    else:
        cap = np.full(len(rules.most), np.inf)
    if rules.max_rise is not None:
        cap = np.minimum(cap, bounds.most_by_direction(bounds.ride_ceiling))
    return step_down(np.maximum(bounds.least_in_group(cap), 0.0), bounds.step)


def _rate_span(bounds: FareBounds) -> Span:
    """Each direction's bounds on its rate per km.

    Bounds relative to today apply to the mean ride, and bounds in money to the whole route.
    """
    network, rules, cap = bounds.network, bounds.rules, _cap(bounds)
    route_km = max_by(network.direction, network.km, network.direction_count)
    ride_km = bounds.mean_km

    def rate_for(fare: Floats, km: Floats) -> Floats:
        rate = ratio(fare - rules.boarding_charge, km)
        return np.where(np.isfinite(fare), rate, fare)

    # A cap keeps long rides within the upper bound, so the rate need not.
    most = rate_for(rules.most, np.where(np.isfinite(cap), ride_km, route_km))
    bounds.refuse(most < 0, Obstacle.CHARGE_ABOVE_HIGHEST_FARE)
    least = np.where(np.isfinite(rules.least), rate_for(rules.least, route_km).clip(0), -np.inf)
    near_low, near_high = (rate_for(f, ride_km).clip(0) for f in bounds.near(bounds.mean_fare))

    # A ride that the cap keeps within its ceiling puts no limit on the rate.
    capped = step_down(bounds.ride_ceiling, bounds.step) >= cap[bounds.ride_direction]
    room = ratio(bounds.unrounded_ceiling - rules.boarding_charge, bounds.rides.km, np.inf)
    ceiling = bounds.least_by_direction(np.where(capped, np.inf, room))
    low, high = bounds.reconciled((near_low, near_high), (least, most), ceiling)
    return Span(low, high, rate_for(bounds.mean_fare, ride_km))
