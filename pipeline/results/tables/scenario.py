"""The tables of another network, with today's figures beside the routes and stops that it keeps."""

from pathlib import Path

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Ints, ratio
from ....engine.assignment.year import YearAssignment
from ....gtfs_import.geometry.stop_groups import same_stops
from ....schema.labels import DIRECTION_KEY
from ...runs.case import Case
from ...runs.plan_table import SCENARIO_FEED
from ...supply.lines import match_directions
from . import Tabulator
from .plan import to_table

_TODAY = "_today"
# Added to an id of today's if the scenario uses that id for something else.
_REUSED = " (today)"
# The columns that name a row within its direction, or among all stops.
_STOP_COLUMNS = {
    "routes": [],
    "fare_stops": ["stop_id"],
    "segments": ["from_stop_id", "to_stop_id"],
    "stops": ["stop_id"],
}


class ScenarioTabulator(Tabulator):
    """Makes a scenario's tables. Rows for the directions and stops that it removes come last."""

    def __init__(self, today: Case, scenario: Case, feed: Path) -> None:
        super().__init__(today)
        self._scenario, self._own, self._feed = scenario, Tabulator(scenario), feed
        self._stop_ids = _stop_ids(today.timetables[0].stops, scenario.timetables[0].stops)
        match = match_directions(today.directions, scenario.directions)
        self._names = _names(today.directions, scenario.directions, match)
        self._statuses = self._statuses_of(match)

    def _plan_table(self, plan: YearAssignment) -> pd.DataFrame:
        return to_table(self._scenario, plan.plan).assign(**{SCENARIO_FEED: self._feed.name})

    def period_tables(
        self, period: int, year: YearAssignment, held: dict[str, Bools]
    ) -> dict[str, pd.DataFrame]:
        today = super().period_tables(period, self._case.today, {})
        tables = {
            name: _beside(own, self._renamed(today[name], _STOP_COLUMNS[name]), _STOP_COLUMNS[name])
            for name, own in self._own.period_tables(period, year, {}).items()
        }
        routes = tables["routes"]
        factor = ratio(routes["frequency"].to_numpy(), routes["frequency_today"].to_numpy(), np.nan)
        tables["routes"] = routes.assign(frequency_change=100 * (factor - 1), **self._statuses)
        return tables

    def _renamed(self, today: pd.DataFrame, stop_columns: list[str]) -> pd.DataFrame:
        """One of today's tables, under the scenario's ids."""
        names = {column: today[column].map(self._stop_ids) for column in stop_columns}
        if "route_id" in today:
            own = self._names.loc[pd.MultiIndex.from_frame(today[DIRECTION_KEY])]
            names |= {key: own[key].to_numpy() for key in own.columns.intersection(today.columns)}
        return today.assign(**names)

    def _statuses_of(self, match: Ints) -> dict[str, list[str]]:
        """`status` and `former_id`, for each row of `routes`."""
        today, scenario = self._case.timetables[0], self._scenario.timetables[0]
        old_stops = today.stops["stop_id"].map(self._stop_ids).to_numpy()
        new_stops, count = scenario.stops["stop_id"].to_numpy(), len(scenario.directions)
        status, former = ["new"] * count, [""] * count
        for old, new, route_id in zip(
            today.directions, match, self._case.directions["route_id"], strict=True
        ):
            if new < 0:
                status.append("removed")
                former.append(route_id)
            else:
                is_same = set(old_stops[old.stops]) == set(
                    new_stops[scenario.directions[new].stops]
                )
                status[new], former[new] = "kept" if is_same else "rerouted", route_id
        return {"status": status, "former_id": former}


def _stop_ids(today: pd.DataFrame, scenario: pd.DataFrame) -> dict[str, str]:
    """For each of today's stops, its id in the scenario, or else one that the scenario lacks."""
    there, back = same_stops(today, scenario), same_stops(scenario, today)
    stays = (there >= 0) & (back[there] == np.arange(len(today)))
    old, new = today["stop_id"], scenario["stop_id"]
    ids = np.where(stays, new.to_numpy()[there], old.mask(old.isin(new), old + _REUSED))
    return dict(zip(old, ids, strict=True))


def _names(today: pd.DataFrame, scenario: pd.DataFrame, match: Ints) -> pd.DataFrame:
    """By the key of each of today's directions, its key and group in the scenario's tables."""
    columns, stays = [*DIRECTION_KEY, "route_group"], match >= 0
    kept = scenario[columns].iloc[match[stays]].set_axis(today.index[stays])
    gone = today.loc[~stays, columns]
    ids, groups = gone["route_id"], gone["route_group"]
    # One direction of a route may go while the other stays.
    goes_on = ids.isin(kept["route_id"][kept["route_id"] == today["route_id"][stays]])
    is_taken = pd.MultiIndex.from_frame(gone[DIRECTION_KEY]).isin(
        pd.MultiIndex.from_frame(scenario[DIRECTION_KEY])
    )
    new_group = dict(zip(today["route_group"][stays], kept["route_group"], strict=True))
    apart = groups.mask(groups.isin(scenario["route_group"]), groups + _REUSED)
    gone = gone.assign(
        route_id=ids.mask(is_taken | (ids.isin(scenario["route_id"]) & ~goes_on), ids + _REUSED),
        route_group=[new_group.get(*pair) for pair in zip(groups, apart, strict=True)],
    )
    names = pd.concat([kept, gone]).sort_index()
    return names.set_axis(pd.MultiIndex.from_frame(today[DIRECTION_KEY]))


def _beside(own: pd.DataFrame, today: pd.DataFrame, stop_columns: list[str]) -> pd.DataFrame:
    """`own` with today's figures, and then the directions or stops that only today has."""
    whole = DIRECTION_KEY if "route_id" in own else stop_columns
    key = list(dict.fromkeys([*whole, *stop_columns]))

    def visits(table: pd.DataFrame) -> pd.MultiIndex:
        """A key for each row. It counts repeats, since a loop passes some stops twice."""
        return pd.MultiIndex.from_frame(table[key].assign(nth=table.groupby(key).cumcount()))

    figures = [column.removesuffix(_TODAY) for column in own if column.endswith(_TODAY)]
    # With no service there are no riders and no cost, and no such thing as a headway or a fare.
    none: dict[str, float | str] = {
        name: np.nan if "headway" in name or "fare" in name else 0 for name in figures
    }
    none |= {name: "" for name in figures if name.endswith("departure")}
    rows = visits(today).get_indexer(visits(own))
    before = {
        name + _TODAY: np.where(rows >= 0, today[name].to_numpy()[rows], none[name])
        for name in figures
    }
    stays = pd.MultiIndex.from_frame(today[whole]).isin(pd.MultiIndex.from_frame(own[whole]))
    # As a closed route does, a removed one keeps its posted fares.
    gone = today[~stays].assign(**{k: v for k, v in none.items() if not k.startswith("fare")})
    return pd.concat([own.assign(**before), *[gone] * (not stays.all())], ignore_index=True)
