"""A plan as the table that `--plan` reads back."""

import numpy as np
import pandas as pd

from ....common.arrays import Floats, ratio
from ....common.tables import column_name
from ....engine.plan import Plan
from ....schema.labels import DIRECTION_KEY
from ...runs.case import Case
from ...runs.plan_table import FARE_TERMS, HEADWAY_FACTOR, OFF_PEAK, PASS_PRICE


def to_table(case: Case, plan: Plan) -> pd.DataFrame:
    """The plan table, which has a row for each stop of a direction but the last.

    Figures of a whole direction stand in its first row. With several periods, each direction's
    frequencies have rows of their own.
    """
    network = case.model.network
    direction, first = network.position_direction, network.first_position
    service = _service(case, plan)
    columns = {name: np.full(len(direction), np.nan) for name in (*service, "fare", *FARE_TERMS)}
    for name, rows in service.items() if len(plan.frequency) == 1 else ():
        columns[name][first[:-1]] = rows[0]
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
    if len(plan.frequency) > 1:
        periods = []
        for number, name in enumerate(case.period_names):
            rows = keys.assign(period=name, **{key: own[number] for key, own in service.items()})
            periods.append(rows[network.by_direction(case.model.today.frequency[number]) > 0])
        table.insert(len(DIRECTION_KEY), "period", "")
        table = pd.concat([*periods, table])[table.columns].sort_index(kind="stable")
        table["stop_id"] = table["stop_id"].fillna("")
    return table.reset_index(drop=True)


def _service(case: Case, plan: Plan) -> dict[str, Floats]:
    """The columns of service, for each period (rows) and direction.

    Only the routes that are changed by whole trips have a headway factor.
    """
    network, timetabler = case.model.network, case.timetabler
    frequency = np.array(list(map(network.by_direction, plan.frequency)))
    if not timetabler:
        return {"frequency": frequency}
    today, running = case.model.today.running_frequency, plan.running_frequency
    changed = ~np.isclose(running, today, 1e-7, 0)
    is_whole = changed.any(axis=0) & timetabler.has_whole_trips(plan)[timetabler.route]
    # A lone trip stays as it is, so only a direction's other lines show the headway asked for.
    new, old, whole = (
        np.array(list(map(network.by_direction, one)))
        for one in (running * changed, today * changed, today)
    )
    factor = ratio(frequency, ratio(new, old, 1.0) * whole, np.nan)
    factor[:, network.by_direction(1.0 * is_whole) == 0] = np.nan
    return {"frequency": frequency, HEADWAY_FACTOR: factor}
