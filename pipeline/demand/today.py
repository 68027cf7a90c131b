"""Today's riders: trips from whatever the study gives, made elastic around today's plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np

from ...common.arrays import sum_by
from ...common.errors import InputError
from ...common.wording import counted
from ...engine.assignment.model import Model
from ...engine.assignment.year import YearAssignment, YearModel
from ...schema.notices import Notice
from ..supply.service import operator_of
from .annual import note_scaling, scale_to_annual, yield_factor
from .by_period import usual_period
from .classes import RiderGroup, split_curves, split_trips
from .context import Context, Trips
from .estimation.fitted_periods import CountedPeriods
from .estimation.placeholder import estimate_trips
from .files import read_files
from .observed import place_trips
from .response import Response
from .zones import Zones

# Riders on board ÷ capacity, beyond which a unit or a capacity is probably wrong.
_IMPLAUSIBLE_LOAD = 2.0
# Counts are fitted at most so many times, and not again if under this share of boardings has moved.
_MOST_FITS, _FEW_MOVED = 2, 0.01


@dataclass(frozen=True, eq=False)
class Riders:
    """Today's equilibrium, whose model is elastic, and `Case.demand_report`."""

    today: YearAssignment
    zones: Zones
    report: dict[str, Any]


def model_riders(contexts: Sequence[Context], classes: Sequence[RiderGroup]) -> Riders:
    contexts, tables = read_files(contexts)
    context, notes = contexts[0], contexts[0].notes
    counts = CountedPeriods.of(contexts, tables["counts"]) if "counts" in tables else None
    if "demand" in tables:
        trips = place_trips(contexts, tables["demand"])
    else:
        trips = estimate_trips(contexts, counts.stop_riders if counts else None)
    if trips.source == "curves":
        today = _given_curves(contexts, trips, classes)
    else:
        today = _calibrated(contexts, trips, classes, counts)

    report, usual = _report(trips, today), usual_period(contexts)
    report["kept"] = {
        key: own.get(usual, next(iter(own.values()))).kept for key, own in tables.items()
    }
    if counts:
        report |= counts.report(today)
        report["description"] += f", fitted to {counts.file}"
        report["left_out"] = trips.left_out + counts.left_out()
    notes.warn(*_unused_settings(context, trips), *_load_warnings(context, today))
    return Riders(today, trips.zones, report)


def _year_of(contexts: Sequence[Context], models: Sequence[Model]) -> YearAssignment:
    periods = [context.period for context in contexts]
    hours = np.array([period.hours_per_year for period in periods])
    per_vehicle = contexts[0].study.cost_per_vehicle_year / hours.sum()
    off_peak = tuple(period.off_peak for period in periods)
    operator = operator_of([context.service for context in contexts], contexts[0].study)
    model = YearModel(tuple(models), hours / hours.sum(), off_peak, per_vehicle, operator)
    return model.assign(model.today)


def _given_curves(
    contexts: Sequence[Context], trips: Trips, classes: Sequence[RiderGroup]
) -> YearAssignment:
    """The paper's form of demand is already elastic, and is taken as it is."""
    study = contexts[0].study
    totals = "counts", "annual_boardings", "annual_revenue"
    fitted = [key for key in totals if getattr(study, key)]
    if fitted or study.demand_curve == "exponential":
        raise InputError(
            "The demand table gives a base and a slope for each pair, which fixes linear curves; "
            "leave out counts, annual figures and demand_curve, or give today's trips instead.",
            *fitted,
            "demand_curve",
            "demand",
        )
    if trips.class_shares:
        cause = "With a base and a slope for each pair, give each class a share."
        raise InputError(cause, "classes")
    models = [split_curves(one, classes) if study.classes else one for one in trips.models]
    today = _year_of(contexts, models)
    if not today.trips:
        cause = "At today's costs the demand table's bases and slopes give no trips."
        raise InputError(cause, "demand")
    return today


def _calibrated(
    contexts: Sequence[Context],
    trips: Trips,
    classes: Sequence[RiderGroup],
    counts: CountedPeriods | None,
) -> YearAssignment:
    """Fit the trips to any counts and annual figures, and make them elastic.

    The elasticities may set another value of time. If that moves riders, counts are fitted again.
    """
    study, notes, response = contexts[0].study, contexts[0].notes, Response(contexts[0], classes)
    hours, models = sum(context.period.hours_per_year for context in contexts), trips.models
    for _ in range(_MOST_FITS):
        models = counts.fit(models) if counts else models
        shares = ({k: own[n] for k, own in trips.class_shares.items()} for n in range(len(models)))
        given = _year_of(contexts, list(map(split_trips, models, repeat(classes), shares)))
        fixed = scale_to_annual(study, given, hours, notes)
        if (factor := response.time_factor(fixed)) == 1:
            break
        valued = fixed.model.with_periods(
            [response.with_time(m, factor) for m in fixed.model.periods]
        )
        fixed = scale_to_annual(study, valued.assign(valued.today, near=fixed), hours, notes)
        if not counts or _share_moved(given, fixed) < _FEW_MOVED:
            break
        # Riders choose by the ratio of their value of time to the fare that they pay.
        factor /= yield_factor(given, fixed)
        models = [_with_time(model, factor) for model in models]
    note_scaling(study, given, fixed, notes)
    return response.elastic(fixed)


def _with_time(model: Model, factor: float) -> Model:
    (riders,) = model.classes
    return model.with_classes(
        [replace(riders, behaviour=riders.behaviour.with_value_of_time(factor))]
    )


def _share_moved(before: YearAssignment, after: YearAssignment) -> float:
    """The share of boardings that are at other stops or on other lines."""
    old, new = (
        year.model.weights @ year.stacked(lambda at: at.call_boardings) / year.boardings
        for year in (before, after)
    )
    return float(np.abs(new - old).sum())


def _report(trips: Trips, today: YearAssignment) -> dict[str, Any]:
    return {
        "source": trips.source,
        "description": trips.description,
        "placeholder": trips.source in ("service", "zones"),
        "zones": len(trips.zones),
        "pairs": int(today.stacked(lambda period: period.pair_trips).any(axis=0).sum()),
        "trips": today.trips,
        "left_out": trips.left_out,
        "fit": [],
        "counted_share": None,
        "routes": [],
    }


def _unused_settings(context: Context, trips: Trips) -> list[str]:
    study = context.study
    has_riders = study.demand or study.counts or study.annual_boardings
    overridden = {
        "ridership": has_riders,
        "boardings_per_vehicle_hour": has_riders or study.ridership,
        "fare_elasticity": trips.source == "curves",
        "service_elasticity": trips.source == "curves",
    }
    return [
        Notice(f"{key} is not used, because the study's other inputs settle it.", key)
        for key, settled in overridden.items()
        if settled and getattr(study, key) is not None
    ]


def _load_warnings(context: Context, today: YearAssignment) -> list[str]:
    timetable = context.service.timetable
    ids = timetable.routes["route_id"].to_numpy()
    route = np.array([timetable.directions[one.direction].route for one in timetable.patterns])
    fullest = today.stacked(lambda period: period.call_load_factor).max(axis=0)
    over_capacity = route[today.network.calls.line[fullest > _IMPLAUSIBLE_LOAD]]
    boardings = today.stacked(lambda period: period.line_boardings).sum(axis=0)
    empty = sum_by(route, boardings, len(ids)) < 1e-9 * today.boardings
    empty &= np.isin(ids, context.service.directions.query("optimised")["route_id"])
    overloaded = "Loads on {} are over twice capacity; check capacity, and that demand is per hour"
    return [
        *counted(overloaded, "route", ids[over_capacity], "capacity"),
        *counted("The demand puts no riders on {}, which plans will cut back", "route", ids[empty]),
    ]
