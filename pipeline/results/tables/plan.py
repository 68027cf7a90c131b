"""A plan as the table that `--plan` reads back."""

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats
from ....engine.plan import Plan
from ...runs.case import Case
from ...runs.plan_table import KEYS


def to_table(case: Case, plan: Plan) -> pd.DataFrame:
    """A row for each stop but the last. Figures of a whole direction stand in its first row."""
    network = case.model.network
    direction, first = network.position_direction, network.first_position
    line = np.unique(network.direction, return_index=True)[1][direction]
    fare = np.zeros(len(direction))
    fare[network.calls.position] = plan.boarding_fare
    by_table, by_km = plan.table_factor[line] > 0, plan.fare_per_km[line] > 0
    sequence = np.arange(len(direction)) - first[direction] + 1

    def in_first_row(values: Floats, where: Bools | bool = True) -> Floats:
        return np.where((sequence == 1) & where, values, np.nan)

    table = case.directions[KEYS].iloc[direction].reset_index(drop=True)
    table = table.assign(
        sequence=sequence,
        stop_id=case.stops["stop_id"].to_numpy()[case.position_stop],
        frequency=in_first_row(network.by_direction(plan.frequency)[direction]),
        fare=np.where(by_table | by_km, np.nan, np.minimum(fare, plan.fare_cap[line])),
        fare_factor=in_first_row(plan.table_factor[line], by_table),
        fare_per_km=in_first_row(plan.fare_per_km[line], by_km),
        boarding_charge=in_first_row(fare, by_km),
        fare_cap=in_first_row(plan.fare_cap[line], by_km & np.isfinite(plan.fare_cap[line])),
        fare_step=in_first_row(plan.fare_step[line], by_km & (plan.fare_step[line] > 0)),
    )
    return table.drop(index=first[1:] - 1).reset_index(drop=True)
