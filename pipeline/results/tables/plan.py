"""A plan as the table that `--plan` reads back."""

import numpy as np
import pandas as pd

from ....common.tables import column_name
from ....engine.plan import Plan
from ....schema.labels import DIRECTION_KEY
from ...runs.case import Case
from ...runs.plan_table import FARE_TERMS, OFF_PEAK, PASS_PRICE


def to_table(case: Case, plan: Plan) -> pd.DataFrame:
    """The plan table, which has a row for each stop of a direction but the last.

    Figures of a whole direction stand in its first row. With several periods, each direction's
    frequencies have rows of their own.
    """
    network = case.model.network
    direction, first = network.position_direction, network.first_position
    columns = {name: np.full(len(direction), np.nan) for name in ("frequency", "fare", *FARE_TERMS)}
    frequency = np.array([network.by_direction(period) for period in plan.frequency])
    if len(frequency) == 1:
        columns["frequency"][first[:-1]] = frequency[0]
    for number in range(network.direction_count):
        for name, cell in plan.fares.cells(number).items():
            end = first[number] + 1 if name in FARE_TERMS else first[number + 1]
            columns[name][first[number] : end] = cell
    if any(case.model.off_peak):
        columns[OFF_PEAK] = np.full(len(direction), np.nan)
        columns[OFF_PEAK][first[:-1]] = plan.off_peak
    for group, price in zip(case.classes, plan.pass_price, strict=True):
        if group.holds_pass:
            columns[column_name(PASS_PRICE + group.name)] = np.where(
                np.arange(len(direction)), np.nan, price
            )

    keys = case.directions[DIRECTION_KEY].reset_index(drop=True)
    table = keys.iloc[direction].assign(
        sequence=np.arange(len(direction)) - first[direction] + 1,
        stop_id=case.stops["stop_id"].to_numpy()[case.position_stop],
        **columns,
    )
    table = table[~np.isin(np.arange(len(table)), first[1:] - 1)]
    if len(frequency) > 1:
        today = case.model.today.frequency
        periods = [
            keys.assign(period=name, frequency=planned)[network.by_direction(now) > 0]
            for name, planned, now in zip(case.period_names, frequency, today, strict=True)
        ]
        table.insert(len(DIRECTION_KEY), "period", "")
        table = pd.concat([*periods, table])[table.columns].sort_index(kind="stable")
        table["stop_id"] = table["stop_id"].fillna("")
    return table.reset_index(drop=True)
