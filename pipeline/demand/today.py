"""Today's riders: trips from whatever the study gives, made elastic around today's plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.arrays import sum_by
from ...common.errors import InputError
from ...common.wording import counted
from ...engine.assignment.calibration import pivot
from ...engine.assignment.model import Model
from ...engine.assignment.year import Year, YearModel
from .annual import scale_to_annual
from .classes import RiderGroup, split_curves, split_trips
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
    """Today's equilibrium, whose model is elastic, and `Case.demand_report`."""

    today: Year
    zones: Zones
    report: dict[str, Any]


def model_riders(contexts: Sequence[Context], classes: Sequence[RiderGroup]) -> Riders:
    context = contexts[0]
    study, notes = context.study, context.notes
    counts = _counts(context)
    if study.demand:
        trips = place_trips(context, study.demand)
    else:
        trips = estimate_trips(contexts, bool(counts and (counts.table["by"] == "stop").any()))
    models = [fit_to_counts(model, counts)[0] for model in trips.models] if counts else trips.models
    today = (_given_curves if trips.source == "curves" else _pivoted)(contexts, models, classes)

    report = _report(trips, today)
    if counts and study.counts:
        comparison = compare(counts, today.periods[0])
        notes.warn(*fit_warnings(comparison))
        report["description"] += f", fitted to {study.counts.name}"
        report |= {"fit": fit_report(comparison), "left_out": trips.left_out + counts.left_out}
    notes.warn(*_unused_settings(context, trips), *_odd_loads(context, today))
    return Riders(today, trips.zones, report)


def _counts(context: Context) -> Counts | None:
    study = context.study
    if study.counts is None:
        return None
    table = read_counts(study.counts, study, context.service.timetable, context.notes)
    return place_counts(context, table)


def _year_of(contexts: Sequence[Context], models: Sequence[Model]) -> Year:
    periods = [context.service.timetable.period for context in contexts]
    hours = np.array([period.hours_per_year for period in periods])
    per_vehicle = contexts[0].study.cost_per_vehicle_year / hours.sum()
    off_peak = tuple(period.off_peak for period in periods)
    model = YearModel(tuple(models), hours / hours.sum(), off_peak, per_vehicle)
    return model.assign(model.today)


def _given_curves(
    contexts: Sequence[Context], models: Sequence[Model], classes: Sequence[RiderGroup]
) -> Year:
    """The paper's form of demand is already elastic, and is taken as it is."""
    study = contexts[0].study
    if (
        study.counts
        or study.demand_curve != "linear"
        or study.annual_boardings
        or study.annual_revenue
    ):
        raise InputError(
            "The demand table gives a base and a slope for each pair, which fixes linear curves; "
            "leave out counts, annual figures and demand_curve, or give today's trips instead."
        )
    today = _year_of(
        contexts, [split_curves(one, classes) if study.classes else one for one in models]
    )
    if not today.trips:
        raise InputError("At today's costs the demand table's bases and slopes give no trips.")
    return today


def _pivoted(
    contexts: Sequence[Context], models: Sequence[Model], classes: Sequence[RiderGroup]
) -> Year:
    study, notes = contexts[0].study, contexts[0].notes
    fixed = _year_of(contexts, [split_trips(model, classes) for model in models])
    if study.annual_boardings or study.annual_revenue:
        hours = sum(context.service.timetable.period.hours_per_year for context in contexts)
        fixed = scale_to_annual(study, fixed, hours, notes)

    def elasticity(group: RiderGroup, off_peak: bool) -> float:
        for given in (
            group.settings.fare_elasticity,
            study.off_peak_elasticity if off_peak else None,
        ):
            if given is not None:
                return given
        return float(notes.setting("fare_elasticity"))

    elastic = [
        model.with_demand(
            *(
                pivot(flows, elasticity(group, off_peak), study.demand_curve == "exponential")
                for group, flows in zip(classes, at.classes, strict=True)
            )
        )
        for model, at, off_peak in zip(
            fixed.model.periods, fixed.periods, fixed.model.off_peak, strict=True
        )
    ]
    year = fixed.model.with_periods(elastic)
    return year.assign(year.today, near=fixed)


def _report(trips: Trips, today: Year) -> dict[str, Any]:
    return {
        "source": trips.source,
        "description": trips.description,
        "placeholder": trips.source in ("service", "zones"),
        "zones": len(trips.zones),
        "pairs": int(today.stacked(lambda period: period.pair_trips).any(axis=0).sum()),
        "trips": today.trips,
        "left_out": trips.left_out,
        "fit": [],
    }


def _unused_settings(context: Context, trips: Trips) -> list[str]:
    study = context.study
    overridden = {
        "ridership": study.demand or study.counts or study.annual_boardings,
        "boardings_per_vehicle_hour": study.demand
        or study.counts
        or study.ridership
        or study.annual_boardings,
        "fare_elasticity": trips.source == "curves",
    }
    return [
        f"{key} is not used, because the study's other inputs settle it."
        for key, settled in overridden.items()
        if settled and getattr(study, key) is not None
    ]


def _odd_loads(context: Context, today: Year) -> list[str]:
    timetable = context.service.timetable
    ids = timetable.routes["route_id"].to_numpy()
    route = np.array([timetable.directions[one.direction].route for one in timetable.patterns])
    fullest = today.stacked(lambda period: period.call_load_factor).max(axis=0)
    crushed = route[today.network.calls.line[fullest > _IMPLAUSIBLE_LOAD]]
    boardings = today.stacked(lambda period: period.line_boardings).sum(axis=0)
    empty = sum_by(route, boardings, len(ids)) < 1e-9 * today.boardings
    empty &= np.isin(ids, context.service.directions.query("optimised")["route_id"])
    overloaded = "Loads on {} are over twice capacity; check capacity, and that demand is per hour"
    return [
        *counted(overloaded, "route", ids[crushed]),
        *counted("The demand puts no riders on {}, which plans will cut back", "route", ids[empty]),
    ]
