"""A plan as the table that `--plan` reads back."""

import numpy as np
import pandas as pd

from ....engine.plan import Plan
from ...runs.case import Case
from ...runs.plan_table import DIRECTION_COLUMNS
from ...settings.labels import DIRECTION_KEY


def to_table(case: Case, plan: Plan) -> pd.DataFrame:
    """A row for each stop but the last. Figures of a whole direction stand in its first row."""
    network = case.model.network
    direction, first = network.position_direction, network.first_position
    frequency, *fare_terms = DIRECTION_COLUMNS
    columns = {name: np.full(len(direction), np.nan) for name in (frequency, "fare", *fare_terms)}
    columns[frequency][first[:-1]] = network.by_direction(plan.frequency)
    for number in range(network.direction_count):
        for name, cell in plan.fares.cells(number).items():
            end = first[number] + 1 if name in fare_terms else first[number + 1]
            columns[name][first[number] : end] = cell

    table = case.directions[DIRECTION_KEY].iloc[direction].reset_index(drop=True)
    table = table.assign(
        sequence=np.arange(len(direction)) - first[direction] + 1,
        stop_id=case.stops["stop_id"].to_numpy()[case.position_stop],
        **columns,
    )
    return table.drop(index=first[1:] - 1).reset_index(drop=True)
