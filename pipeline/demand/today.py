"""Today's riders: trips from whatever the study gives, made elastic around today's plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.arrays import sum_by
from ...common.errors import InputError
from ...common.wording import counted
from ...engine.assignment.calibration import pivot
from ...engine.assignment.equilibrium import Assignment
from ...engine.assignment.model import Model
from .context import Context, Trips
from .estimation.counts import Counts, place_counts
from .estimation.fit_report import compare, fit_report, fit_warnings
from .estimation.fitting import fit_to_counts
from .estimation.placeholder import estimate_trips
from .observed import place_trips
from .readers.count_file import read_counts
from .zones import Zones

# Riders on board ÷ capacity, beyond which a unit or a capacity is probably wrong.
_IMPLAUSIBLE_LOAD = 2.0


@dataclass(frozen=True, eq=False)
class Riders:
    """The elastic model, its equilibrium under today's plan, and `Case.demand_report`."""

    model: Model
    today: Assignment
    zones: Zones
    report: dict[str, Any]


def model_riders(context: Context) -> Riders:
    study, notes = context.study, context.notes
    counts = _counts(context)
    if study.demand:
        trips = place_trips(context, study.demand)
    else:
        trips = estimate_trips(context, bool(counts and (counts.table["by"] == "stop").any()))
    model, today = _given_curves(context, trips) or _pivoted(context, trips.model, counts)

    report = _report(trips, today)
    if counts and study.counts:
        comparison = compare(counts, today)
        notes.warn(*fit_warnings(comparison))
        report["description"] += f", fitted to {study.counts.name}"
        report |= {"fit": fit_report(comparison), "left_out": trips.left_out + counts.left_out}
    notes.warn(*_unused_settings(context, trips), *_odd_loads(context, today))
    return Riders(model, today, trips.zones, report)


def _counts(context: Context) -> Counts | None:
    study = context.study
    if study.counts is None:
        return None
    table = read_counts(study.counts, study, context.service.timetable, context.notes)
    return place_counts(context, table)


def _given_curves(context: Context, trips: Trips) -> tuple[Model, Assignment] | None:
    """The paper's form of demand is already elastic, and is taken as it is."""
    if trips.source != "curves":
        return None
    if context.study.counts or context.study.demand_curve != "linear":
        raise InputError(
            "The demand table gives a base and a slope for each pair, which fixes linear curves; "
            "leave out counts and demand_curve, or give today's trips instead."
        )
    today = trips.model.assign(trips.model.today)
    if not today.trips:
        raise InputError("At today's costs the demand table's bases and slopes give no trips.")
    return trips.model, today


def _pivoted(context: Context, model: Model, counts: Counts | None) -> tuple[Model, Assignment]:
    model, fixed = fit_to_counts(model, counts) if counts else (model, model.assign(model.today))
    elasticity = context.notes.setting("fare_elasticity")
    model = pivot(model, fixed, elasticity, context.study.demand_curve == "exponential")
    return model, model.assign(model.today, near=fixed)


def _report(trips: Trips, today: Assignment) -> dict[str, Any]:
    return {
        "source": trips.source,
        "description": trips.description,
        "placeholder": trips.source in ("service", "zones"),
        "zones": len(trips.zones),
        "pairs": int(np.count_nonzero(today.pair_trips)),
        "trips": today.trips,
        "left_out": trips.left_out,
        "fit": [],
    }


def _unused_settings(context: Context, trips: Trips) -> list[str]:
    study = context.study
    overridden = {
        "ridership": study.demand or study.counts,
        "boardings_per_vehicle_hour": study.demand or study.counts or study.ridership,
        "fare_elasticity": trips.source == "curves",
    }
    return [
        f"{key} is not used, because the study's other inputs settle it."
        for key, settled in overridden.items()
        if settled and getattr(study, key) is not None
    ]


def _odd_loads(context: Context, today: Assignment) -> list[str]:
    timetable = context.service.timetable
    ids = timetable.routes["route_id"].to_numpy()
    route = np.array([timetable.directions[one.direction].route for one in timetable.patterns])
    crushed = route[today.network.calls.line[today.call_load_factor > _IMPLAUSIBLE_LOAD]]
    empty = sum_by(route, today.by_line(1.0), len(ids)) < 1e-9 * today.boardings
    empty &= np.isin(ids, context.service.directions.query("optimised")["route_id"])
    overloaded = "Loads on {} are over twice capacity; check capacity, and that demand is per hour"
    return [
        *counted(overloaded, "route", ids[crushed]),
        *counted("The demand puts no riders on {}, which plans will cut back", "route", ids[empty]),
    ]
