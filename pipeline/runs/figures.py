"""A plan's totals for `summary.json`, and how it compares with today."""

from dataclasses import replace
from functools import cache
from itertools import product
from typing import cast

import numpy as np

from ...common.arrays import Floats
from ...engine.assignment.calibration import scale_elasticities
from ...engine.assignment.demand import Demand
from ...engine.assignment.equilibrium import Assignment, Flows
from ...engine.assignment.gradient import Criterion
from ...engine.assignment.model import Model
from ...engine.assignment.year import YearAssignment, YearModel
from ...engine.optimise.goal import OBJECTIVES, mean_fares
from ...engine.optimise.limit_report import LimitReport
from ...engine.optimise.search import Optimum
from ...schema.annual import annual_totals
from ...schema.summary import (
    ClassFigures,
    Gain,
    HourFigures,
    LimitRecord,
    OptionalPlanFigures,
    PlanFigures,
    RangeEnd,
)
from .case import Case
from .problem import hours_in
from .run import Run

# A gain's parts and range are shown to four or five digits, so their equilibria can be loose.
SIDE_TOLERANCE = 1e-6
_WITH_A_RANGE = "trips", "revenue", "profit"


def totals(run: Run, name: str) -> PlanFigures:
    """A plan's figures for the mean hour. The fleet and the fullest hop are those of the peak."""
    case, plan = run.case, run.plans[name]
    hours = [_hourly(plan, number, today) for number, today in enumerate(case.today.periods)]
    mean = {key: float(plan.model.weights @ [one[key] for one in hours]) for key in hours[0]}
    mean |= {key: max(one[key] for one in hours) for key in ("fleet", "max_load_factor")}
    mean["operating_cost"] = plan.operating_cost
    worst = max((period.outcome for period in plan.periods), key=lambda outcome: outcome.error)
    hour = _with_ratios(mean)
    more: OptionalPlanFigures = {"year": annual_totals(hour, case.hours)} if case.has_year else {}
    if block_costs := run.case_of(name).block_costs:
        more["vehicles"] = int(block_costs.vehicles(plan.plan).max())
    return {
        **hour,
        **more,
        "converged": run.converged(name),
        "equilibrium": {"iterations": worst.iterations, "error": worst.error},
        "share_at_bound": _share_at_bound(run, name),
        "periods": dict(zip(case.period_names, map(_with_ratios, hours), strict=True)),
        "classes": _by_class(case, plan),
    }


def _hourly(year: YearAssignment, period: int, today: Assignment) -> dict[str, float]:
    """One period's figures, before any ratio is taken. Its vehicle-hours leave out layovers."""
    plan, operations = year.periods[period], year.operations
    network = plan.network
    departures = operations.departures[period] * network.owned
    return {
        "revenue": plan.revenue,
        "operating_cost": float(operations.cost[period] @ network.owned),
        "trips": plan.trips,
        "boardings": plan.boardings,
        "fleet": float(operations.vehicles[period]),
        "vehicle_km": float(departures @ network.km),
        "vehicle_hours": float(departures @ network.minutes) / 60,
        "paid": sum(flows.paid for flows in plan.classes),
        "waiting": sum(flows.waiting_minutes for flows in plan.classes),
        "max_load_factor": float((plan.call_load_factor * network.owned[network.calls.line]).max()),
        "surplus_change": plan.surplus - today.surplus,
        "trips_without_path": float(today.pair_trips[~plan.connected].sum()),
    }


def _with_ratios(sums: dict[str, float]) -> HourFigures:
    revenue, cost, trips = sums["revenue"], sums["operating_cost"], sums["trips"] or float("inf")
    return {
        "profit": revenue - cost,
        "revenue": revenue,
        "operating_cost": cost,
        "cost_recovery": revenue / cost if cost else None,
        "trips": sums["trips"],
        "boardings": sums["boardings"],
        "fleet": sums["fleet"],
        "vehicle_km": sums["vehicle_km"],
        "vehicle_hours": sums["vehicle_hours"],
        "average_fare": sums["paid"] / trips,
        "average_wait_minutes": sums["waiting"] / trips,
        "max_load_factor": sums["max_load_factor"],
        "surplus_change": sums["surplus_change"],
        "trips_without_path": sums["trips_without_path"],
    }


def _by_class(case: Case, plan: YearAssignment) -> dict[str, ClassFigures]:
    trips = plan.by_class(lambda flows: flows.trips)
    boardings = plan.by_class(lambda flows: flows.boardings)
    revenue, fares = plan.by_class(lambda flows: flows.revenue), mean_fares(plan)
    surplus, before = (of.by_class(lambda flows: flows.surplus) for of in (plan, case.today))
    return {
        group.name: {
            "trips": float(trips[number]),
            "boardings": float(boardings[number]),
            "revenue": float(revenue[number]),
            "average_fare": float(fares[number]),
            "surplus_change": float(surplus[number] - before[number]),
            "pass_price": float(plan.plan.pass_price[number]) if group.holds_pass else None,
        }
        for number, group in enumerate(case.classes)
    }


def _share_at_bound(run: Run, name: str) -> float:
    """The share of the directions that may change which sit on a bound, over all periods."""
    if name not in run.optima:
        return 0.0
    network, held = run.case.model.network, run.optima[name].directions_at_bounds
    running = np.array([network.by_direction(row) > 0 for row in run.case.model.today.frequency])
    free = running & run.case.directions["optimised"].to_numpy(bool)
    return float(np.any(list(held.values()), axis=0)[free].mean()) if free.any() else 0.0


def search_figures(optimum: Optimum, case: Case, objective: Criterion) -> OptionalPlanFigures:
    today = case.today
    rise = [replace(optimum.rise, name="max_fare_rise")] if optimum.rise else []
    figures: OptionalPlanFigures = {
        "search": {"evaluations": optimum.evaluations, "converged": optimum.converged},
        "limits": [_limit(report, case) for report in optimum.limits + rise],
    }
    if optimum.continuous is not None:
        # The search on round numbers may pass the continuous one, which stopped within tolerance.
        rounded = objective.of(optimum.year)
        best = max(objective.of(optimum.continuous), rounded)
        possible, cost = best - objective.of(today), best - rounded
        share_kept = 1 - cost / possible if possible > 0 else None
        figures["rounding"] = {"continuous_gain": possible, "cost": cost, "share_kept": share_kept}
    return figures


def _limit(report: LimitReport, case: Case) -> LimitRecord:
    """A limit in the study's units. With periods, totals and prices are for a year."""
    hours = hours_in(report.name, case)
    figures: LimitRecord = {
        "name": report.name,
        "limit": hours * report.limit,
        "value": hours * report.value,
        "today": hours * report.today,
        "binding": report.binding,
        "shadow_price": report.shadow_price * case.hours / hours,
        "per": "year" if case.has_year else "hour",
    }
    if report.riders is not None:
        figures["class"] = case.classes[report.riders].name
    return figures


def _fares(flows: Flows) -> Floats:
    """Two rows: what a trip of each pair pays, and how much of that the operator receives."""
    if flows.journey_fare is not None:
        return np.array([flows.journey_fare] * 2)
    owned = flows.network.owned[flows.rides.line]
    return np.array([flows.pair_fare, flows.over_rides(flows.costs.fares.fare * owned)])


class Comparison:
    """Sets plans beside today, at the study's elasticities and at lower and higher ones."""

    WARNING = "An equilibrium behind a plan's `gain` or `range` did not converge."

    def __init__(self, case: Case, factors: tuple[float, float]) -> None:
        self._case = case
        self._factors = dict(zip(("low", "high"), factors, strict=True))
        self._today_at = cache(self._solve_today_at)
        self.converged = True

    def figures(self, plan: YearAssignment, objective: Criterion) -> OptionalPlanFigures:
        """`range` has both elasticities scaled alike, and `change_range` each by itself too."""
        ranges: dict[str, RangeEnd] = {}
        changes = [_figures(plan) - _figures(self._case.today)]
        for (side, fare), service in product(self._factors.items(), self._factors.values()):
            model, today, objectives = self._today_at(fare, service)
            found = self._checked(assign_with_riders_of(model, plan))
            changes.append(_figures(found) - today)
            if fare == service:
                gain = objective.of(found) - objectives[objective]
                totals = {"profit": found.profit, "revenue": found.revenue, "trips": found.trips}
                ranges[side] = cast(RangeEnd, {"factor": fare, **totals, "gain": gain})
        ends = np.transpose([np.min(changes, axis=0), np.max(changes, axis=0)]).tolist()
        spread = dict(zip(_WITH_A_RANGE, ends, strict=True))
        return {"gain": self._gain(plan, objective), "range": ranges, "change_range": spread}

    def _gain(self, plan: YearAssignment, objective: Criterion) -> Gain:
        """The gain and its parts. Each is the mean of making that change first and last."""
        model, today, value = self._case.model, self._case.today, objective.of
        if plan.model is not model:
            fares_only = self._at_fares_of(plan, today, objective)
            service_only = self._at_fares_of(today, plan, objective)
        elif plan.plan.has_service_of(today.plan):
            fares_only, service_only = value(plan), value(today)
        else:
            new_fares = today.plan.with_fares_of(plan.plan)
            new_service = plan.plan.with_fares_of(today.plan)
            fares_only, service_only = (
                value(self._checked(model.assign(one, None, near, SIDE_TOLERANCE)))
                for one, near in ((new_fares, today), (new_service, plan))
            )
        total = value(plan) - value(today)
        from_fares = (fares_only - value(today) + value(plan) - service_only) / 2
        return {"total": total, "from_fares": from_fares, "from_frequencies": total - from_fares}

    def _at_fares_of(
        self, other: YearAssignment, year: YearAssignment, objective: Criterion
    ) -> float:
        """The objective on `year`'s network, if each pair of zones paid what it does on another.

        Two networks share no fare table, so the difference in mean fare is added to each trip.
        """
        periods, more_received = [], []
        for model, here, there in zip(year.model.periods, year.periods, other.periods, strict=True):
            flows = zip(here.classes, there.classes, strict=True)
            both = here.connected & there.connected
            more = np.where(both, [_fares(theirs) - _fares(ours) for ours, theirs in flows], 0.0)
            curves = (one.demand for one in model.classes)
            periods.append(model.with_demand(*map(Demand.after_paying, curves, more[:, 0])))
            more_received.append(more[:, 1])
        shifted = year.model.with_periods(periods)
        found = self._checked(shifted.assign(year.plan, year.choices, year, SIDE_TOLERANCE))
        trips = found.stacked(lambda period: np.array([own.pair_trips for own in period.classes]))
        revenue = shifted.weights @ (trips * more_received).sum(axis=(1, 2))
        return objective.of(found) + objective.profit * float(revenue)

    def _solve_today_at(
        self, fare: float, service: float
    ) -> tuple[YearModel, Floats, dict[Criterion, float]]:
        """The model at other elasticities, and today's figures and objectives in it."""
        model = scale_elasticities(self._case.today, fare, service)
        found = assign_with_riders_of(model, self._case.today)
        return model, _figures(found), {one: one.of(found) for one in OBJECTIVES.values()}

    def _checked(self, assignment: YearAssignment) -> YearAssignment:
        self.converged &= assignment.converged
        return assignment


def assign_with_riders_of(model: YearModel, plan: YearAssignment) -> YearAssignment:
    """A plan or a scenario on its own choice sets, with the riders of another model of today."""
    if plan.network is not model.network:
        periods = map(Model.with_riders_of, plan.model.periods, model.periods)
        model = plan.model.with_periods(list(periods))
    return model.assign(plan.plan, plan.choices, plan, SIDE_TOLERANCE)


def _figures(year: YearAssignment) -> Floats:
    return np.array([getattr(year, key) for key in _WITH_A_RANGE])
