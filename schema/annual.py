"""From the figures of an hour, which results hold, to those of a year."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar, cast

from .summary import HourFigures, PlanFigures, Summary

Figures = TypeVar("Figures", bound=Mapping[str, Any])

# The figures that add up over the hours, in a summary or in a table. Means and peaks do not.
# A plan's `year` holds the first seven.
TOTALS = (
    *("trips", "boardings", "revenue", "operating_cost", "profit", "vehicle_hours", "vehicle_km"),
    *("alightings", "surplus_change", "trips_without_path"),
)


def period_hours(summary: Summary) -> dict[str, float]:
    """The hours a year of each period, by name. It is empty unless the study is of a year."""
    if "year" not in summary["plans"]["today"]:
        return {}
    return {one["name"]: one["days_per_year"] * _hours(one["window"]) for one in summary["periods"]}


def annual_summary(summary: Summary) -> Summary:
    """The summary with each plan's totals for a year, if the study is of one."""
    hours = sum(period_hours(summary).values()) or 1.0
    plans = {name: annual_plan(plan, hours) for name, plan in summary["plans"].items()}
    return {**summary, "plans": plans}


def annual_totals(hour: HourFigures, hours: float) -> dict[str, float]:
    """What a plan holds under `year`, given its mean hour and the hours of a year."""
    return {key: hours * cast(Any, hour)[key] for key in TOTALS[:7]}


def annual_plan(plan: PlanFigures, hours: float) -> PlanFigures:
    """A plan's figures over so many hours. Those under `periods` are still for one hour."""

    def scaled(figures: Figures, keys: Collection[str] = TOTALS) -> Figures:
        return cast(Figures, {k: hours * v if k in keys else v for k, v in figures.items()})

    annual = scaled(plan)
    if "classes" in plan:
        annual["classes"] = {name: scaled(own) for name, own in plan["classes"].items()}
    if "gain" in plan:
        annual["gain"] = scaled(plan["gain"], plan["gain"])
        annual["range"] = {k: scaled(end, (*TOTALS, "gain")) for k, end in plan["range"].items()}
    if "change_range" in plan:
        ranges = plan["change_range"].items()
        annual["change_range"] = {key: [hours * end for end in ends] for key, ends in ranges}
    if "rounding" in plan:
        annual["rounding"] = scaled(plan["rounding"], ("continuous_gain", "cost"))
    return annual


def _hours(window: str) -> float:
    """The length of a window such as `23:00-01:30`."""
    start, end = (
        sum(int(part) * 60 ** (2 - place) for place, part in enumerate(clock.split(":")))
        for clock in window.split("-")
    )
    return float((end - start) / 3600 % 24 or 24)
