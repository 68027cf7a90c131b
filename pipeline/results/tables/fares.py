"""A plan's fares as an operator would post them, by direction and by stop."""

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats, max_by, min_by
from ....engine.assignment.equilibrium import Assignment
from ....engine.assignment.year import YearModel
from ...runs.plan_table import FARE_TERMS


class PricedPeriod:
    """One period's equilibrium, with its fares as they would be posted, before any discount.

    Attributes:
        at_stop, section: by position, the dearest fare from there and the number of its section.
        lowest, highest: by direction, the fares of its cheapest and dearest ride.
        structure, sections: by direction, the name of its fare structure and how many sections.
        terms: by direction, the columns of a plan table that are not by stop.
    """

    def __init__(self, model: YearModel, period: int, assignment: Assignment) -> None:
        self.assignment, plan = assignment, assignment.plan
        network, rides = model.network, model.periods[period].rides
        direction, position = network.position_direction, network.calls.position
        fare = plan.fares.price(rides).fare
        dearest = max_by(position[rides.board], fare, len(direction))
        cheapest = min_by(position[rides.board], fare, len(direction))

        def by_direction(flags: Bools) -> Bools:
            return np.bincount(direction, flags, network.direction_count) > 0

        self.lowest = _finite(min_by(direction, cheapest, network.direction_count))
        self.highest = _finite(max_by(direction, dearest, network.direction_count))
        cells = (plan.fares.cells(number) for number in range(network.direction_count))
        self.terms = pd.DataFrame(cells, columns=FARE_TERMS, dtype=float)
        depends_on_ride = (
            by_direction(dearest > cheapest) | self.terms["fare_per_km"].gt(0).to_numpy()
        )

        # A stop where nobody may board shows the fare of the stop before.
        filled = pd.Series(_finite(dearest)).groupby(direction).ffill().groupby(direction).bfill()
        self.at_stop = np.round(filled.to_numpy(), 10)
        changes = np.abs(np.diff(self.at_stop, prepend=np.nan)) > 0
        changes &= ~depends_on_ride[direction]
        changes[network.first_position[:-1]] = True
        self.section_start = changes
        self.section = pd.Series(changes).groupby(direction).cumsum().to_numpy()
        self.sections = self.section[network.first_position[1:] - 1]
        forms = zip(plan.fares.structure, depends_on_ride, self.sections, strict=True)
        self.structure = np.array([structure.posted_as(*form) for structure, *form in forms])


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
