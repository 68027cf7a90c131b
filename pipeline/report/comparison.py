"""The tables that set plans side by side: a row for each figure, a column for each plan."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

from ...schema import labels
from ...schema.limits import LimitInWords, limit_in_words
from .featured_plan import FeaturedPlan, Figures
from .formats import NONE, change, fixed, number, percent, signed

_tenths = partial(fixed, decimals=1)


class Row(NamedTuple):
    label: str
    cells: list[str]
    is_key: bool = False


def headline_rows(featured: FeaturedPlan) -> list[Row]:
    row, money = partial(_row, featured), featured.money
    rows = [
        _figure(featured, "trips", number),
        _figure(featured, "revenue", number),
        _figure(featured, "operating_cost", number),
        _figure(featured, "profit", number),
        _figure(featured, "cost_recovery", percent),
        _figure(featured, "fleet", _tenths),
        _figure(featured, "average_fare", money.fare),
        _figure(featured, "average_wait_minutes", _tenths),
        _trips_change(featured),
        *[row("Today’s trips left with no path", number, "trips_without_path")]
        * featured.is_scenario,
        _total_gain(featured),
    ]
    for side, factor in _factors(featured).items():
        label = f"… with {factor:g} × the elasticity"
        rows.append(row(label, signed, "range", side, "gain"))
    return rows


def further_rows(featured: FeaturedPlan) -> list[Row]:
    return [
        _figure(featured, "boardings", number),
        _figure(featured, "vehicle_km", number),
        _figure(featured, "max_load_factor", percent),
        _figure(featured, "surplus_change", signed),
    ]


def review_rows(featured: FeaturedPlan) -> list[Row]:
    """Net cost is cost less revenue, which is what a board votes on."""
    money, today, plans = featured.money, featured.today, featured.plans.values()
    saved = [signed(today["profit"] - plan["profit"]) for plan in plans]
    return [
        _figure(featured, "trips", number),
        _trips_change(featured),
        Row(money.label("Net cost"), [number(-plan["profit"]) for plan in plans]),
        Row("Change in net cost", [NONE, *saved[1:]], is_key=True),
        _figure(featured, "revenue", number),
        _figure(featured, "operating_cost", number),
        _row(featured, "Vehicles at the peak", _tenths, "fleet"),
        _figure(featured, "average_fare", money.fare),
        _figure(featured, "average_wait_minutes", _tenths),
    ]


def class_rows(featured: FeaturedPlan) -> list[Row]:
    money, rows = featured.money, []
    figures = {
        "trips": number,
        "revenue": number,
        "average_fare": money.fare,
        "surplus_change": signed,
    }
    for name, today in featured.today["classes"].items():
        for key, shown in figures.items():
            title = f"{_title(featured, key)}: {name}"
            rows.append(_row(featured, title, shown, "classes", name, key))
        if today["pass_price"] is not None:
            rows.append(
                _row(
                    featured,
                    f"Pass, for each trip: {name}",
                    money.fare,
                    "classes",
                    name,
                    "pass_price",
                )
            )
    return rows if len(featured.today["classes"]) > 1 else []


def period_rows(featured: FeaturedPlan) -> list[Row]:
    """Trips an hour, and vehicles in use."""

    def shown(figures: Figures) -> str:
        return f"{number(figures['trips'])} · {_tenths(figures['fleet'])}"

    rows = []
    for period in featured.summary["periods"]:
        name, days = period["name"], period["days_per_year"]
        title = f"{labels.PERIODS.get(name, name)}, {period['window']}, {days:.0f} days"
        rows.append(_row(featured, title, shown, "periods", name))
    return rows if len(rows) > 1 else []


def gain_rows(featured: FeaturedPlan) -> list[Row]:
    row = partial(_row, featured)
    rows = [
        _total_gain(featured),
        row("… from fares", signed, "gain", "from_fares"),
        row(
            f"… from {'service' if featured.is_scenario else 'frequencies'}",
            signed,
            "gain",
            "from_frequencies",
        ),
    ]
    if any("rounding" in plan for plan in featured.plans.values()):
        rows += [
            row("Gain without round numbers", signed, "rounding", "continuous_gain"),
            row("Cost of round numbers", number, "rounding", "cost"),
            row("Share of the gain kept", partial(percent, decimals=1), "rounding", "share_kept"),
        ]
    return rows


def range_rows(featured: FeaturedPlan) -> list[Row]:
    rows = []
    for key in ("trips", "revenue", "profit"):
        label = _figure(featured, key, number).label
        for side, factor in _factors(featured).items():
            cells = _row(featured, "", number, "range", side, key).cells
            # Every elasticity is pivoted on today, whose figures therefore hold for all.
            rows.append(Row(f"{label} at {factor:g} ×", [number(featured.today[key]), *cells[1:]]))
    return rows


def limits(featured: FeaturedPlan) -> list[tuple[str, LimitInWords]]:
    """Every limit of every plan, with that plan's name."""
    return [
        (name, limit_in_words(limit, featured.objective, featured.money.unit, number))
        for name, plan in featured.plans.items()
        for limit in plan.get("limits", [])
    ]


def _figure(featured: FeaturedPlan, key: str, shown: Callable[[Any], str]) -> Row:
    return _row(featured, _title(featured, key), shown, key)


def _title(featured: FeaturedPlan, key: str) -> str:
    figure = labels.FIGURES[key]
    return featured.money.label(figure.title) if figure.is_money else figure.title


def _trips_change(featured: FeaturedPlan) -> Row:
    cells = [change(plan["trips"], featured.today["trips"]) for plan in featured.plans.values()]
    return Row("Change in trips", [NONE, *cells[1:]], is_key=True)


def _total_gain(featured: FeaturedPlan) -> Row:
    label = f"Gain in {featured.objective}" + (
        f" ({featured.gain_unit})" if featured.gain_unit else ""
    )
    return _row(featured, label, signed, "gain", "total")._replace(is_key=True)


def _factors(featured: FeaturedPlan) -> dict[str, float]:
    return {side: end["factor"] for side, end in featured.plan.get("range", {}).items()}


def _row(featured: FeaturedPlan, label: str, shown: Callable[[Any], str], *keys: str) -> Row:
    """`keys` lead to the figure within a plan's summary, if the plan has it."""
    cells = [
        shown(reduce(dict.__getitem__, keys, plan)) if keys[0] in plan else NONE
        for plan in featured.plans.values()
    ]
    return Row(label, cells)
