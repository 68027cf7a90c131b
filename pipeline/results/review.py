"""What a review adds to `summary.json`. Its figures are for a year, if the study is of one."""

from typing import Any

from ..runs.review import Review
from ..settings.review import STANDARDS

Figures = dict[str, Any]


def changes_of(review: Review, name: str) -> list[Figures]:
    """The rows of `changes.csv`."""
    today, plan, hours = review.case.today, review.plans[name], review.case.hours
    rows = [list(row) for row in review.findings[name]["changes"]]
    for last in rows[-1:]:
        last[2:4] = plan.trips, plan.profit
    return [
        {
            "rank": rank,
            "route_id": route_id,
            "change": words,
            "trips": hours * (trips - today.trips),
            "net_cost": hours * (today.profit - profit),
            "robust": robust,
        }
        for rank, (route_id, words, trips, profit, robust) in enumerate(rows, 1)
    ]


def review_figures(review: Review) -> Figures:
    assumptions = _assumptions(review)
    doubtful = [one for one in assumptions if one["assumed"]]
    return {
        "standards": _standards(review),
        "frontier": _frontier(review),
        "assumptions": assumptions,
        "measure_next": max(doubtful, key=lambda one: one["swing"])["name"] if doubtful else None,
    }


def _standards(review: Review) -> list[Figures]:
    """Each with what every plan's objective would gain without it."""
    values = {key: getattr(review.study, key) for key in (*STANDARDS, "peak_first", "min_worth")}
    if review.study.max_changes is not None:
        values["max_changes"] = review.study.max_changes
    if values["max_fleet"] == "today":
        values["max_fleet"] = review.case.today.fleet
    if not (values["peak_first"] and any(review.case.model.off_peak)):
        del values["peak_first"]
    return [
        {
            "name": key,
            "value": list(value) if isinstance(value, tuple) else value,
            "costs": {
                name: review.case.hours * findings["standards"].get(key, 0.0)
                for name, findings in review.findings.items()
            },
        }
        for key, value in values.items()
    ]


def _frontier(review: Review) -> list[Figures]:
    """Of all the plans tried that keep the standards, those that no other beats on both counts."""
    points = [(review.plans[name].trips, review.plans[name].profit) for name in review.findings]
    points += [tuple(point) for one in review.findings.values() for point in one["frontier"]]
    best: list[tuple[float, float]] = []
    for trips, profit in sorted(points, key=lambda point: (-point[1], -point[0])):
        if not best or trips > (1 + 1e-6) * best[-1][0]:
            best.append((trips, profit))
    hours = review.case.hours
    return [{"trips": hours * trips, "net_cost": -hours * profit} for trips, profit in best]


def _assumptions(review: Review) -> list[Figures]:
    """How the plans fare if each is lower or higher. `swing` is in shares of today's totals."""
    today, hours, found = review.case.today, review.case.hours, []
    money = max(today.revenue, today.operating_cost) or 1.0
    resolved = review.notes.resolved_study()
    for key in next(iter(review.findings.values()))["outcomes"]:
        outcomes = {name: findings["outcomes"][key] for name, findings in review.findings.items()}
        swings = [
            abs(high[1] - low[1]) / (today.trips or 1.0) + abs(high[2] - low[2]) / money
            for low, *_, high in (own * 2 if len(own) == 1 else own for own in outcomes.values())
        ]
        plans = {
            name: [
                {"factor": factor, "trips": hours * trips, "net_cost": -hours * profit}
                for factor, trips, profit in own
            ]
            for name, own in outcomes.items()
        }
        swing = sum(swings) / len(swings)
        found.append(
            {"name": key, "assumed": key in resolved.assumed, "swing": swing, "plans": plans}
        )
    return found
