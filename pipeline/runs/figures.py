"""A plan's totals for `summary.json`, and how it compares with today."""

from dataclasses import asdict, replace
from typing import Any

from ...engine.assignment.calibration import scale_elasticity
from ...engine.assignment.equilibrium import Assignment
from ...engine.assignment.gradient import Criterion
from ...engine.optimise.search import Optimum
from .case import Case
from .run import Run

# Side figures are shown to four or five digits, so their equilibria need not be as tight.
SIDE_TOLERANCE = 1e-6


def totals(run: Run, name: str) -> dict[str, Any]:
    plan, today = run.plans[name], run.case.today
    network, costs = plan.network, plan.costs
    riders = plan.link_flow[: len(costs.frequency)]
    waiting = float(riders @ plan.behaviour.wait_minutes(costs.frequency))
    trips = plan.trips or float("inf")
    return {
        "profit": plan.profit,
        "revenue": plan.revenue,
        "operating_cost": plan.operating_cost,
        "cost_recovery": plan.revenue / plan.operating_cost if plan.operating_cost else None,
        "trips": plan.trips,
        "boardings": plan.boardings,
        "fleet": plan.fleet,
        "vehicle_km": plan.vehicle_km,
        "average_fare": float(plan.line_revenue.sum()) / trips,
        "average_wait_minutes": waiting / trips,
        "max_load_factor": float((plan.call_load_factor * network.owned[network.calls.line]).max()),
        "surplus_change": plan.surplus - today.surplus,
        "converged": run.converged(name),
        "equilibrium": {"iterations": plan.outcome.iterations, "error": plan.outcome.error},
    }


def search_figures(optimum: Optimum, today: Assignment, objective: Criterion) -> dict[str, Any]:
    rise = [replace(optimum.rise, name="max_fare_rise")] if optimum.rise else []
    figures: dict[str, Any] = {
        "search": {"evaluations": optimum.evaluations, "converged": optimum.converged},
        "limits": [asdict(limit) for limit in optimum.limits + rise],
    }
    if optimum.continuous is not None:
        # The search on round numbers may pass the continuous one, which stopped within tolerance.
        rounded = objective.of(optimum.assignment)
        best = max(objective.of(optimum.continuous), rounded)
        possible, cost = best - objective.of(today), best - rounded
        share_kept = 1 - cost / possible if possible > 0 else None
        figures["rounding"] = {"continuous_gain": possible, "cost": cost, "share_kept": share_kept}
    return figures


class Comparison:
    """Sets plans beside today, at the study's elasticity and at lower and higher ones."""

    def __init__(self, case: Case, objective: Criterion, factors: tuple[float, float]) -> None:
        self._case, self._objective = case, objective
        self._factors = dict(zip(("low", "high"), factors, strict=True))
        self.converged = True

    def figures(self, plan: Assignment) -> dict[str, Any]:
        ranges = {name: self._at_elasticity(plan, f) for name, f in self._factors.items()}
        return {"gain": self._gain(plan), "range": ranges}

    def _gain(self, plan: Assignment) -> dict[str, float]:
        """Each part is the mean of making that change first and last (its Shapley value)."""
        model, today, value = self._case.model, self._case.today, self._objective.of
        new_fares = replace(plan.plan, frequency=today.plan.frequency)
        new_service = replace(today.plan, frequency=plan.plan.frequency)
        fares_first = self._checked(model.assign(new_fares, today.choices, today, SIDE_TOLERANCE))
        fares_last = self._checked(model.assign(new_service, plan.choices, plan, SIDE_TOLERANCE))
        total = value(plan) - value(today)
        from_fares = (value(fares_first) - value(today) + value(plan) - value(fares_last)) / 2
        return {"total": total, "from_fares": from_fares, "from_frequencies": total - from_fares}

    def _at_elasticity(self, plan: Assignment, factor: float) -> dict[str, float]:
        model = scale_elasticity(self._case.model, self._case.today, factor)
        today = replace(self._case.today, demand=model.demand)
        found = self._checked(model.assign(plan.plan, plan.choices, plan, SIDE_TOLERANCE))
        return {
            "factor": factor,
            "profit": found.profit,
            "revenue": found.revenue,
            "trips": found.trips,
            "gain": self._objective.of(found) - self._objective.of(today),
        }

    def _checked(self, assignment: Assignment) -> Assignment:
        self.converged &= assignment.outcome.converged
        return assignment
