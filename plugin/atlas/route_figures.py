"""One route's figures, today beside the plan, as columns of text."""

from __future__ import annotations

from collections import Counter

from ..results.figures import MISSING, amount, fare_range, percent, tenths, whole
from ..results.reading import Row
from ..results.wording import bound_names, plan_name
from ..text import tr


def figure_columns(directions: list[Row], plan: str, money: str) -> tuple[str, str, str]:
    """The headings, today's figures and the plan's, with a line for each."""
    headings = [
        "",
        tr("Vehicles an hour, each way"),
        tr("Headway, minutes"),
        tr("Fares, {}").format(money),
        tr("Boardings an hour"),
        tr("Highest load"),
        tr("Vehicles needed"),
        tr("Revenue, {} an hour").format(money),
        tr("Cost, {} an hour").format(money),
        tr("Profit, {} an hour").format(money),
    ]
    today = [plan_name("today"), *_figures(directions, "_today")]
    planned = [] if plan == "today" else [plan_name(plan), *_figures(directions, "")]
    return "\n".join(headings), "\n".join(today), "\n".join(planned)


def flags(directions: list[Row], converged: bool) -> list[str]:
    bounds = bound_names(",".join(row["at_bound"] or "" for row in directions))
    raised = {
        tr("This plan did not converge."): not converged,
        tr("Closed."): not any(row["frequency"] for row in directions),
        tr("Overloaded."): any((row["load_factor"] or 0) > 1 for row in directions),
        tr("Another operator's route."): not directions[0]["owned"],
        tr("At a bound: {}.").format(bounds): bool(bounds),
    }
    return [sentence for sentence, applies in raised.items() if applies]


def _figures(directions: list[Row], suffix: str) -> list[str]:
    def values(column: str) -> list[float]:
        return [row[column + suffix] for row in directions if row[column + suffix] is not None]

    each_way: Counter[int] = Counter()
    for row in directions:
        each_way[row["way"]] += row["frequency" + suffix]
    frequencies = [each_way[way] for way in sorted(each_way)]
    return [
        _each([tenths(frequency) for frequency in frequencies]),
        _each([tenths(60 / frequency) if frequency else MISSING for frequency in frequencies]),
        fare_range(min(values("fare_min"), default=None), max(values("fare_max"), default=None)),
        amount(sum(values("boardings"))),
        percent(max(values("load_factor"), default=None)),
        whole(max(values("route_fleet"), default=None)),
        *(amount(sum(values(column))) for column in ("revenue", "operating_cost", "profit")),
    ]


def _each(texts: list[str]) -> str:
    return " / ".join(dict.fromkeys(texts))
