"""How today's routes perform, in the measures that agencies keep."""

from collections.abc import Collection

import pandas as pd

from ...schema.annual import period_hours
from . import Results

_TOTALS = ["boardings", "vehicle_hours", "operating_cost", "revenue"]


def scorecard(results: Results) -> pd.DataFrame:
    """A row for each of the operator's routes, with the most boardings a vehicle-hour first.

    A route's span is that of the day on which it has most riders an hour.
    """
    rows = _todays_rows(results)
    by_route = rows.groupby("route_group", sort=False)
    card = _ratios(by_route.agg(dict.fromkeys(_TOTALS, "sum") | {"load_factor": "max"}))
    card.insert(0, "route_name", by_route["route_name"].first())
    if "first_departure" in rows:
        day = rows["period"].map({one["name"]: one["date"] for one in results.summary["periods"]})
        busiest = day[by_route["riders_an_hour"].transform("idxmax")].to_numpy()
        that_day = rows[(day == busiest) & (rows["first_departure"] != "")].groupby("route_group")
        card["first_departure"] = that_day["first_departure"].min()
        card["last_departure"] = that_day["last_departure"].max()
    gap = "route_headway" if "route_headway" in rows else "headway"
    headways = rows.groupby(["route_group", "period"])[gap].min().unstack()
    card = card.join(headways.reindex(columns=results.period_names).add_prefix("headway_"))
    card = card.sort_values("boardings_per_vehicle_hour", ascending=False, kind="stable")
    return card.rename_axis("route_id").reset_index()


def performance(
    results: Results, routes: Collection[str] = (), periods: Collection[str] = ()
) -> dict[str, float]:
    """The scorecard's measures for some routes together in some periods, or for all of either."""
    rows = _todays_rows(results)
    rows = rows[rows["period"].isin(periods)] if periods else rows
    if routes:
        rows = rows[rows["route_group"].isin(rows["route_group"][rows["route_id"].isin(routes)])]
    totals = {**rows[_TOTALS].sum(), "load_factor": rows["load_factor"].max()}
    return dict(_ratios(pd.DataFrame([totals])).iloc[0])


def _todays_rows(results: Results) -> pd.DataFrame:
    """The operator's directions in the periods when they run, with totals for a year."""
    rows = pd.DataFrame(results.by_period["today"].routes)
    rows = rows[rows["owned"] & (rows["frequency"] > 0)].reset_index(drop=True)
    rows["riders_an_hour"] = rows["boardings"]
    rows["vehicle_hours"] = rows["frequency"] * rows["run_minutes"] / 60
    if hours := period_hours(results.summary):
        rows[_TOTALS] = rows[_TOTALS].mul(rows["period"].map(hours), axis=0)
    return rows


def _ratios(totals: pd.DataFrame) -> pd.DataFrame:
    boardings = totals["boardings"].where(totals["boardings"] > 1e-6)
    return totals.assign(
        boardings_per_vehicle_hour=totals["boardings"] / totals["vehicle_hours"],
        cost_per_boarding=totals["operating_cost"] / boardings,
        subsidy_per_boarding=(totals["operating_cost"] - totals["revenue"]) / boardings,
    )
