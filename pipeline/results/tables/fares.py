"""A plan's fares as an operator would post them, by direction and by stop."""

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats, max_by, min_by
from ....engine.assignment.model import Model
from ....engine.fares.pricing import price_rides
from ....engine.plan import Plan


class PostedFares:
    """Fares as a rider would read them, before any discount.

    Attributes:
        at_stop, section: by position.
        lowest, highest, structure, sections, line: by direction; `line` is any one of its lines.
    """

    def __init__(self, model: Model, plan: Plan) -> None:
        network, rides = model.network, model.choices.rides
        direction, position = network.position_direction, network.calls.position
        fare = price_rides(plan, rides).fare
        dearest = max_by(position[rides.board], fare, len(direction))
        cheapest = min_by(position[rides.board], fare, len(direction))

        def by_direction(flags: Bools) -> Bools:
            return np.bincount(direction, flags, network.direction_count) > 0

        self.line = np.unique(network.direction, return_index=True)[1]
        self.lowest = _finite(min_by(direction, cheapest, network.direction_count))
        self.highest = _finite(max_by(direction, dearest, network.direction_count))
        by_km = plan.fare_per_km[self.line] > 0
        by_both_stops = by_direction(dearest > cheapest)

        # A stop where nobody may board shows the fare of the stop before.
        filled = pd.Series(_finite(dearest)).groupby(direction).ffill().groupby(direction).bfill()
        self.at_stop = np.round(filled.to_numpy(), 10)
        changes = np.abs(np.diff(self.at_stop, prepend=np.nan)) > 0
        changes &= ~(by_km | by_both_stops)[direction]
        changes[network.first_position[:-1]] = True
        self.section_start = changes
        self.section = pd.Series(changes).groupby(direction).cumsum().to_numpy()
        self.sections = self.section[network.first_position[1:] - 1]
        self.structure = np.select(
            [by_km, by_both_stops, self.sections > 1], ["distance", "table", "sectional"], "flat"
        )


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
