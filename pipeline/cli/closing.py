"""The tables and lists that a command ends with."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd
from rich import box
from rich.console import RenderableType
from rich.table import Column, Table

from ...common.wording import significant
from ...schema.annual import annual_summary
from ...schema.labels import SCENARIO, fleet_keys
from ...schema.limits import limit_in_words
from ...schema.notices import sentences_about
from ...schema.summary import BackTest, PlanFigures, Summary, why_no_changes

Figures = Mapping[str, Any]

_CHANGES_SHOWN, _PLACES_SHOWN = 3, 8
_LOOK: Figures = {"box": box.SIMPLE_HEAD, "show_edge": False, "pad_edge": False}


def plan_comparison(summary: Summary) -> Iterator[RenderableType]:
    """The closing table of today beside each plan, with first changes and binding limits."""
    summary = annual_summary(summary)
    plans = summary["plans"]
    amount = partial(significant, digits=3) if "review" in summary else _number
    unit = summary["currency"] or ("fare units" if summary["date"] else "")
    when = f"{summary['date']} {summary['window']}, " if summary["date"] else ""
    table = _table("Per year" if "year" in plans["today"] else f"{when}per hour", *plans)
    money = f" ({unit})" if unit else ""
    fleet = "Fleet at the peak" if "year" in plans["today"] else "Fleet"
    vehicles: dict[str, tuple[str, Callable[[Figures], str]]] = {
        "vehicles": ("Vehicles needed", lambda plan: f"{plan['vehicles']:,}"),
        "fleet": (fleet, lambda plan: f"{plan['fleet']:,.1f}"),
    }
    rows: dict[str, Callable[[Figures], str]] = {
        "Trips": lambda plan: amount(plan["trips"]),
        "Boardings": lambda plan: amount(plan["boardings"]),
        f"Revenue{money}": lambda plan: amount(plan["revenue"]),
        f"Operating cost{money}": lambda plan: amount(plan["operating_cost"]),
        f"Profit{money}": lambda plan: amount(plan["profit"]),
        f"Riders' surplus, change{money}": lambda plan: amount(plan["surplus_change"]),
        **dict(vehicles[key] for key in fleet_keys(plans.values())),
        f"Average fare{money}": lambda plan: f"{plan['average_fare']:,.2f}",
        "Average wait (minutes)": lambda plan: f"{plan['average_wait_minutes']:.1f}",
        "Fullest hop": lambda plan: f"{plan['max_load_factor']:.0%}",
        "Converged": lambda plan: "yes" if plan["converged"] else "NO",
    }
    today = plans["today"]
    if len(plans) > 1:
        rows["Change in trips"] = lambda plan: (
            f"{plan['trips'] / (today['trips'] or 1) - 1:+.1%}" * (plan is not today)
        )
        rows["  range of trips"] = _range_of(
            "trips", lambda end: f"{end / (today['trips'] or 1):+.1%}"
        )
    if any(plan.get("trips_without_path") or name == SCENARIO for name, plan in plans.items()):
        rows["Today's trips with no path"] = lambda plan: (
            _number(plan["trips_without_path"]) * (plan is not today)
        )
    if "review" in summary:
        rows[f"Change in net cost{money}"] = lambda plan: (
            significant(today["profit"] - plan["profit"], 2, True) * (plan is not today)
        )
        rows["  range of net cost"] = _range_of(
            "profit", partial(significant, digits=2, plus=True), -1
        )
        rows["Changes"] = lambda plan: str(len(plan["changes"])) if "changes" in plan else ""
    elif len(plans) > 1:
        rows["Change in profit, range"] = _range_of("profit", _number)
        objective = summary["objective"]
        rows[f"Gain in {objective}"] = lambda plan: _number(plan.get("gain", {}).get("total"))
        for side in ("low", "high"):
            rows[f"  at {side} elasticity"] = _gain_at(side)
    if any("rounding" in plan for plan in plans.values()):
        rows["  lost to round numbers"] = lambda plan: _number(plan.get("rounding", {}).get("cost"))
    for label, figure in rows.items():
        table.add_row(label, *map(figure, plans.values()))
    yield table
    if len(plans["today"].get("classes", ())) > 1:
        yield from ("", _by_class(plans, money))
    for name, plan in plans.items():
        if "changes" in plan:
            yield from ("", _first_changes(name, plan))
        yield from (f"\n{said}" for said in sentences_about(summary, "bounds_decide", name))
    if test := summary.get("observed"):
        yield from ("", _busiest_places(test), *_listed("Against the counts", test["findings"]))
    if "review" not in summary:
        yield from _listed("Limits that bind", list(_binding_limits(summary, unit)))


def feed_overview(overview: Figures) -> Table:
    table = _table(f"{overview['date']} {overview['window']}", "")
    for key in ("routes", "stops", "departures", "vehicle_hours", "vehicle_km"):
        value = overview[key]
        label = key.replace("_", "-").capitalize()
        table.add_row(label, f"{value:,.1f}" if isinstance(value, float) else f"{value:,}")
    table.add_row("Days covered", f"{overview['first_date']} to {overview['last_date']}")
    return table


def file_preview(file: Figures) -> Iterator[RenderableType]:
    """How a trip table or counts were read, with a line for each column."""
    yield f"\n{', '.join(filter(None, (file['file'], file['sheet'])))}:"
    if file["columns"]:
        table = Table("column", "role", "first rows", **_LOOK)
        for number, column in enumerate(file["columns"]):
            cells = " | ".join(row[number][:24] for row in file["rows"][:4])
            table.add_row(column["name"], file["roles"].get(column["role"], ""), cells)
        yield table
    if file["kept"]:
        yield f"\nRead {file['kept']}"
    if file["per_hour"] is not None:
        total, placed = _number(file["per_hour"]), _number(file["placed_per_hour"])
        yield f"That is {total} {file['what']} an hour, of which {placed} can be placed."
    yield from notes(file)


def sweep_table(sweep: pd.DataFrame) -> Iterator[RenderableType]:
    figures = ["profit", "trips", "fleet", "vehicle_km"]
    table = _table(sweep["setting"].iloc[0], "plan", *figures, "converged")
    for row in sweep.to_dict("records"):
        verdict = "yes" if row["converged"] else "no plan" if row["note"] else "NO"
        table.add_row(str(row["value"]), row["plan"], *(_number(row[f]) for f in figures), verdict)
    yield table
    yield from _listed("No plan", list(dict.fromkeys(filter(None, sweep["note"]))))


def notes(source: Figures) -> list[RenderableType]:
    return [
        *_listed("Assumed, not given", source.get("assumed", [])),
        *_listed("Warnings", source["warnings"]),
    ]


def _first_changes(name: str, plan: PlanFigures) -> RenderableType:
    """A review's best changes, each with its own effects and its headways period by period."""
    if not plan["changes"]:
        return f"{name}: {why_no_changes(plan)}"
    table = _table(f"The first changes of {name}, each by itself", "trips", "net cost", "vehicles")
    for row in plan["changes"][:_CHANGES_SHOWN]:
        lines = [f"{one['when']}: {one['before']} -> {one['after']} min" for one in row["headways"]]
        words = "\n  ".join(filter(None, [row["title"], *lines, row["fares"]]))
        effects = (significant(row[key] or 0.0, 2, True) for key in ("own_trips", "own_net_cost"))
        table.add_row(words, *effects, f"{row['own_vehicles']:+d}" if row["own_vehicles"] else "")
    return table


def _busiest_places(test: BackTest) -> Table:
    table = _table(f"{test['what'].capitalize()} an hour", "before", "forecast", "observed")
    places = [one for one in test["places"] if one["by"] == test["by"]][:_PLACES_SHOWN]
    rows: list[Figures] = [{**test, "place": "All counted"}, *places]
    for row in rows:
        table.add_row(
            row["place"], *(_number(row[key]) for key in ("before", "forecast", "observed"))
        )
    return table


def _by_class(plans: Figures, money: str) -> Table:
    table = _table("By class", *plans)
    figures = {
        "trips": "trips",
        "revenue": f"revenue{money}",
        "average_fare": f"average fare{money}",
        "surplus_change": f"surplus, change{money}",
    }
    for name in plans["today"]["classes"]:
        for key, label in figures.items():
            values = (plan["classes"][name][key] for plan in plans.values())
            shown = "{:,.2f}".format if key == "average_fare" else _number
            table.add_row(f"{name}: {label}", *map(shown, values))
    return table


def _binding_limits(summary: Summary, money: str) -> Iterator[str]:
    for name, plan in summary["plans"].items():
        for limit in plan.get("limits", []):
            if limit["binding"]:
                words = limit_in_words(limit, summary["objective"], money, _number)
                yield f"{name}, {limit['name']}: {words.sentence}"


def _range_of(key: str, shown: Callable[[float], str], sign: int = 1) -> Callable[[Figures], str]:
    """The least and the most that a figure changes by, as the two elasticities vary."""
    return lambda plan: " to ".join(
        map(shown, sorted(sign * end for end in plan.get("change_range", {}).get(key, ())))
    )


def _gain_at(side: str) -> Callable[[Figures], str]:
    return lambda plan: _number(plan["range"][side]["gain"]) if "range" in plan else ""


def _table(corner: str, *columns: str) -> Table:
    numbers = (Column(name, justify="right", overflow="fold") for name in columns)
    return Table(corner, *numbers, **_LOOK)


def _listed(title: str, sentences: list[str]) -> Iterator[RenderableType]:
    if sentences:
        yield f"\n{title}:"
        yield from (f"- {sentence}" for sentence in sentences)


def _number(value: float | None) -> str:
    if value is None or math.isnan(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 100 or not value else f"{value:.1f}"
