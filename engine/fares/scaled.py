"""Today's fares times a factor, which is the level. With a factor of 1 they are today's."""

import numpy as np

from ...common.arrays import Floats, ratio
from ..network.lines import Network
from ..network.rides import Rides
from ..variables import Span, Variables
from .boarding import SECTIONAL
from .bounds import FareBounds
from .rounding import RateRounding, Rounding
from .structure import Amounts, Cells, Exposure, FareStructure, Terms, exposure_of_rate


class Scaled(FareStructure):
    """One factor for each route or fare group, or for the whole network under journey fares."""

    name = "scaled"
    follows_today = True

    def price(
        self, terms: Terms, km: Floats, today: Floats, paid: Amounts
    ) -> tuple[Floats, Amounts]:
        fare = terms.level * today
        if np.any(terms.step):
            # A fare that does not change is not rounded.
            fare = np.where(terms.level == 1, today, terms.posted(fare)[0])
        return paid * fare, paid * today

    def variables(self, bounds: FareBounds) -> Variables:
        bounds = bounds.for_whole_routes()
        direction = bounds.network.position_direction
        return Variables.of(bounds.rules.group[direction], _factor_span(bounds).at(direction))

    def fixed_terms(self, bounds: FareBounds) -> Terms:
        return Terms(0.0, step=bounds.step)

    def exposure(self, network: Network, rides: Rides, flow: Floats) -> Exposure:
        return exposure_of_rate(network, rides, flow * rides.table_fare**2)

    def rounding(self, variables: Variables, bounds: FareBounds, max_sections: int) -> Rounding:
        return RateRounding(variables, bounds, also=1.0)

    def cells(self, terms: Terms) -> Cells:
        return {"fare_factor": float(np.max(terms.level)), **terms.step_cell}

    def terms_in(self, cells: Cells) -> Terms | None:
        if "fare_factor" not in cells:
            return None
        return Terms(cells["fare_factor"], step=cells.get("fare_step", 0.0))

    def posted_as(self, depends_on_ride: bool, sections: int) -> str:
        """The form of today's table, which may be any."""
        return "table" if depends_on_ride else SECTIONAL.posted_as(False, sections)


SCALED = Scaled()


def _factor_span(bounds: FareBounds) -> Span:
    """Each direction's bounds. Those in money apply to its cheapest paid and dearest rides."""
    rules, today = bounds.rules, bounds.today_fare
    one = np.ones(len(rules.group))
    cheapest = bounds.least_by_direction(np.where(today > 0, today, np.inf))
    dearest = np.maximum(bounds.most_by_direction(today), bounds.dearest_journey)
    # No factor moves a free ride, so a free route keeps a factor of 1.
    charges = dearest > 0
    least = np.where(np.isfinite(rules.least), ratio(rules.least.clip(0), cheapest), -np.inf)
    most = np.where(charges, ratio(rules.most, dearest), np.inf)
    ceiling = bounds.least_by_direction(ratio(bounds.unrounded_ceiling, today, np.inf))
    low, high = bounds.reconciled(bounds.near(one), (least, most), np.maximum(ceiling, 1.0))
    free_group = bounds.least_in_group(np.where(charges, 0.0, 1.0)) > 0
    return Span(np.where(free_group, 1.0, low), np.where(free_group, 1.0, high), one)
