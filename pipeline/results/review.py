"""What a review adds to `summary.json`. Its figures are for a year, if the study is of one."""

from typing import cast

from ...engine.optimise.review.explain import Totals
from ...schema.summary import (
    Assumption,
    ChangeRecord,
    ChangeWords,
    OutcomeAtFactor,
    OutcomeRecord,
    ReviewFigures,
    StandardRecord,
)
from ..runs.review import Review
from ..settings.review import STANDARDS


def changes_of(review: Review, name: str) -> list[ChangeRecord]:
    """A plan's changes, for `summary.json` and `changes.csv`."""
    today, hours = review.case.today, review.case.hours
    return [
        {
            "rank": rank,
            **cast(ChangeWords, change.words),
            "own_trips": hours * change.own.trips,
            "own_net_cost": -hours * change.own.profit,
            "own_vehicles": change.vehicles,
            "trips": hours * (change.so_far.trips - today.trips),
            "net_cost": hours * (today.profit - change.so_far.profit),
            "robust": change.robust,
            "what_if": change.what_if,
        }
        for rank, change in enumerate(review.findings[name].changes, 1)
    ]


def review_figures(review: Review) -> ReviewFigures:
    assumptions = _assumptions(review)
    doubtful = [one for one in assumptions if one["assumed"]]
    return {
        "standards": _standards(review),
        "frontier": _frontier(review),
        "assumptions": assumptions,
        "measure_next": max(doubtful, key=lambda one: one["swing"])["name"] if doubtful else None,
    }


def _standards(review: Review) -> list[StandardRecord]:
    """The standards that apply, and what each plan's objective would gain without each."""
    values = {key: getattr(review.study, key) for key in (*STANDARDS, "peak_first", "min_worth")}
    if review.study.max_changes is not None:
        values["max_changes"] = review.study.max_changes
    timetabler = review.case.timetabler
    if review.study.keep_connections and timetabler and any(timetabler.connections):
        values["keep_connections"] = True
    if any("route_fares" in one.standard_costs for one in review.findings.values()):
        values["route_fares"] = False
    if values["max_fleet"] == "today":
        values["max_fleet"] = review.case.today.fleet
    if not (values["peak_first"] and any(review.case.model.off_peak)):
        del values["peak_first"]
    return [
        {
            "name": key,
            "value": list(value) if isinstance(value, tuple) else value,
            "costs": {
                name: review.case.hours * findings.standard_costs.get(key, 0.0)
                for name, findings in review.findings.items()
            },
        }
        for key, value in values.items()
    ]


def _frontier(review: Review) -> list[OutcomeRecord]:
    """The plans tried that keep the standards, and that no other beats on both trips and cost."""
    points = [point for one in review.findings.values() for point in (one.totals, *one.frontier)]
    best: list[Totals] = []
    for point in sorted(points, key=lambda point: (-point.profit, -point.trips)):
        if not best or point.trips > (1 + 1e-6) * best[-1].trips:
            best.append(point)
    return [_outcome(point, review.case.hours) for point in best]


def _assumptions(review: Review) -> list[Assumption]:
    """How the plans fare if each assumption is lower or higher."""
    today, hours, found = review.case.today, review.case.hours, list[Assumption]()
    money = max(today.revenue, today.operating_cost) or 1.0
    assumed = review.notes.resolved_study().assumed

    def swing(low: Totals, high: Totals) -> float:
        """How far apart two outcomes are, in shares of today's totals."""
        trips, profit = abs(high.trips - low.trips), abs(high.profit - low.profit)
        return trips / (today.trips or 1.0) + profit / money

    for key in next(iter(review.findings.values())).outcomes:
        outcomes = {name: findings.outcomes[key] for name, findings in review.findings.items()}
        swings = [swing(own[min(own)], own[max(own)]) for own in outcomes.values()]
        plans: dict[str, list[OutcomeAtFactor]] = {
            name: [{"factor": factor, **_outcome(gain, hours)} for factor, gain in own.items()]
            for name, own in outcomes.items()
        }
        mean = sum(swings) / len(swings)
        found.append({"name": key, "assumed": key in assumed, "swing": mean, "plans": plans})
    # At one fare elasticity, scaling the service elasticity is scaling the value of time.
    service = next(one for one in found if one["name"] == "service_elasticity")
    return [*found, {**service, "name": "value_of_time", "assumed": "value_of_time" in assumed}]


def _outcome(totals: Totals, hours: float) -> OutcomeRecord:
    return {"trips": hours * totals.trips, "net_cost": -hours * totals.profit}
