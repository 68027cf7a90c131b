"""Reads the riders who were counted after a change, and finds the same places in the model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.tables.labels import is_total
from ...engine.assignment.year import YearAssignment
from ..settings.notes import Notes
from ..settings.study import Study
from .by_period import Tables
from .context import Context, hour_weights
from .estimation.fitted_periods import CountedPeriods
from .files import read_files
from .left_out import LeftOut
from .readers.places import UNKNOWN_STOP, find_stops, find_through, find_zones, read_lookup
from .zones import Zones

_CELL = ["by", "place", "to"]
# Gives the riders of each such cell in the mean hour, from an equilibrium of one network.
Modelled = Callable[[YearAssignment], pd.Series]


@dataclass(frozen=True)
class Afterwards:
    """What was counted, in the mean hour of the periods that the file covers.

    Attributes:
        what: `trips` or `boardings`.
        riders: indexed by `by` (stop, route or zone), `place`, and the place that they go `to`.
            Counts do not show that, and have their own place there.
    """

    what: str
    riders: pd.Series
    today: Modelled
    scenario: Modelled


def read_afterwards(
    path: Path, today: Sequence[Context], scenario: Sequence[Context], zones: Zones, notes: Notes
) -> Afterwards:
    """The file is tried as today's kind first, and then as the other.

    Today's timetable shares a day's riders among its hours if it can, so that the same riders on
    both days give the same figures.
    """
    study, errors = today[0].study, []
    kinds = ("demand", "counts") if study.demand else ("counts", "demand")
    for kind, timetables in product(kinds, (today, scenario)):
        own = Notes(_reading(study, kind, path))
        before, after, timed = (
            [replace(context, study=own.study, notes=own) for context in contexts]
            for contexts in (today, scenario, timetables)
        )
        try:
            tables = read_files(timed)[1][kind]
            if kind == "demand":
                found = _of_trips(tables, before, zones)
            else:
                found = _of_counts(tables, before, after)
        except InputError as error:
            errors.append(error)
            continue
        notes.add_those_of(own, "For the riders counted afterwards")
        return found
    raise errors[0]


def _reading(study: Study, kind: str, path: Path) -> Study:
    """The study that reads the file as one kind, with the settings that today's file has."""
    where = study.observed_where or getattr(study, f"{kind}_where")
    if path == getattr(study, kind) and not study.observed_where:
        cause = f"{path.name} is today's file too; choose its later rows with observed_where."
        raise InputError(cause, "observed_where")
    per = getattr(study, f"{kind}_per") or study.demand_per or study.counts_per
    own = {kind: path, f"{kind}_where": where, f"{kind}_per": per}
    return study.model_copy(update={"demand": None, "counts": None, "classes": {}, **own})


def _of_counts(tables: Tables, today: Sequence[Context], scenario: Sequence[Context]) -> Afterwards:
    before = CountedPeriods.of([context.silenced() for context in today], tables)
    after = CountedPeriods.of(scenario, tables)
    if len(after.counts) > 1:
        after.left_out()  # This warns of the later counts that no period holds.

    def boardings(periods: CountedPeriods, year: YearAssignment | None) -> pd.Series:
        rows = periods.beside(year).query("kind == 'boardings'").assign(to=lambda own: own["place"])
        return rows.groupby(_CELL, sort=False)["modelled" if year else "counted"].sum()

    modelled = partial(boardings, before), partial(boardings, after)
    return Afterwards("boardings", boardings(after, None), *modelled)


def _of_trips(tables: Tables, contexts: Sequence[Context], zones: Zones) -> Afterwards:
    """The trips between today's zones. An origin that the file lacks was not counted."""
    weights, first = hour_weights(contexts, list(tables)), next(iter(tables.values()))
    rows = (
        pd.concat(
            table.labels.assign(trips=weight * table.figures["trips"])
            for table, weight in zip(tables.values(), weights, strict=True)
        )
        .query("trips > 0")
        .reset_index(drop=True)
    )
    labels = {*rows["origin"], *rows["destination"]}
    zone_of = _zones_of(contexts[0], zones, labels, first.file)
    totals = [label for label in labels - zone_of.keys() if is_total(label) or label in first.sums]
    rows = rows[~rows["origin"].isin(totals) & ~rows["destination"].isin(totals)]
    start, end = rows["origin"].map(zone_of), rows["destination"].map(zone_of)
    left_out, lost = LeftOut(first.file, "trips", float(rows["trips"].sum())), (start + end).isna()
    unknown = rows["origin"].where(start.isna(), rows["destination"])
    left_out.add(UNKNOWN_STOP, rows["trips"][lost], unknown[lost])
    rows = rows.assign(start=start, end=end)[~lost & (start != end)]
    rows = rows.astype({"start": int, "end": int})
    if rows.empty:
        raise left_out.nothing_placed()
    contexts[0].notes.warn(*left_out.warnings)

    by, name = "stop" if zones.areas is None else "zone", _distinct_names(zones)

    def cells(start: np.ndarray, end: np.ndarray, trips: np.ndarray) -> pd.Series:
        own = pd.DataFrame({"by": by, "place": name[start], "to": name[end], "trips": trips})
        return own[np.isin(start, rows["start"])].groupby(_CELL)["trips"].sum()

    def modelled(year: YearAssignment) -> pd.Series:
        demand = year.model.periods[0].demand
        trips = weights @ [year.periods[number].pair_trips for number in tables]
        return cells(demand.origin, demand.destination, trips)

    return Afterwards(
        "trips",
        cells(*(rows[key].to_numpy() for key in ("start", "end", "trips"))),
        modelled,
        modelled,
    )


def _zones_of(context: Context, zones: Zones, labels: set[str], file: str) -> dict[str, int]:
    """Each label's zone: the one with that id, or else the nearest to that stop."""
    study, stops = context.study, context.service.timetable.stops
    meanings = read_lookup(study.demand_lookup, labels, context.notes)
    if zones.areas is not None:
        found = find_through(meanings, partial(find_zones, zones=zones.table, file=file))
        if found.rows:
            return {label: rows[0] for label, rows in found.rows.items()}
    walks = pd.DataFrame(vars(zones.connectors)).sort_values("metres", kind="stable")
    zone = stops["group"].map(walks.drop_duplicates("group").set_index("group")["zone"])
    found = find_through(
        meanings, partial(find_stops, stops=stops, key=study.stop_key, heading="", file=file)
    )
    return {label: zone.iloc[list(rows)].min() for label, rows in found.rows.items()}


def _distinct_names(zones: Zones) -> np.ndarray:
    ids = zones.table["zone_id"].astype(str)
    names = zones.table["zone_name"].where(zones.table["zone_name"] != "", ids)
    return np.asarray(names.mask(names.duplicated(keep=False), names + " (" + ids + ")"))
