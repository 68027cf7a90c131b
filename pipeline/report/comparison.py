"""The tables that set plans side by side: a row for each figure, a column for each plan."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial, reduce
from operator import getitem
from typing import Any, NamedTuple, cast

from ...schema import labels
from ...schema.limits import LimitInWords, limit_in_words
from ...schema.summary import ConnectionRecord, HourFigures, PlanFigures
from .featured_plan import FeaturedPlan
from .formats import NONE, abridged, change, estimate, fixed, number, percent, signed

_tenths = partial(fixed, decimals=1)
_FORMATS: dict[str, Callable[[Any], str]] = {
    "cost_recovery": percent,
    "max_load_factor": percent,
    "vehicles": partial(fixed, decimals=0),
    "fleet": _tenths,
    "average_wait_minutes": _tenths,
    "surplus_change": partial(estimate, plus=True),
}


class Row(NamedTuple):
    """One figure, with a cell for each plan. A key row is printed in bold."""

    label: str
    cells: list[str]
    is_key: bool = False


def headline_rows(featured: FeaturedPlan) -> list[Row]:
    rows = _figures(featured, "trips", "revenue", "operating_cost", "profit", "cost_recovery")
    vehicles = labels.fleet_keys(featured.plans.values())
    rows += _figures(featured, *vehicles, "average_fare", "average_wait_minutes")
    rows += [*_trips_change(featured), _range_row(featured, "Change in profit, range", "profit")]
    if featured.is_scenario:
        rows.append(_row(featured, "Today’s trips left with no path", number, "trips_without_path"))
    rows.append(_total_gain(featured))
    for side, factor in _factors(featured).items():
        label = f"… with {factor:g} × the elasticity"
        rows.append(_row(featured, label, signed, "range", side, "gain"))
    return rows


def further_rows(featured: FeaturedPlan) -> list[Row]:
    return _figures(featured, "boardings", "vehicle_km", "max_load_factor", "surplus_change")


def review_rows(featured: FeaturedPlan) -> list[Row]:
    """The table on a review's first page. Net cost is operating cost less revenue."""
    money, today, plans = featured.money, featured.today, featured.plans.values()
    saved = [estimate(today["profit"] - plan["profit"], plus=True) for plan in plans]
    return [
        *_figures(featured, "trips"),
        *_trips_change(featured),
        Row(money.label("Net cost"), [number(-plan["profit"]) for plan in plans]),
        Row("Change in net cost", [NONE, *saved[1:]], is_key=True),
        _range_row(featured, "… range", "net_cost"),
        *_figures(featured, "revenue", "operating_cost"),
        *_figures(featured, *labels.fleet_keys(plans)),
        *_figures(featured, "average_fare", "average_wait_minutes"),
    ]


def class_rows(featured: FeaturedPlan) -> list[Row]:
    """The figures of each class of riders, if there are several."""
    row, rows = partial(_row, featured), []
    for name, today in featured.today["classes"].items():
        for key in ("trips", "revenue", "average_fare", "surplus_change"):
            title = f"{_title(featured, key)}: {name}"
            rows.append(row(title, _format(featured, key), "classes", name, key))
        if today["pass_price"] is not None:
            title = f"Pass, for each trip: {name}"
            rows.append(row(title, featured.money.fare, "classes", name, "pass_price"))
    return rows if len(featured.today["classes"]) > 1 else []


def period_rows(featured: FeaturedPlan) -> list[Row]:
    """Trips an hour and vehicles in use in each period, if there are several."""

    def shown(figures: HourFigures) -> str:
        return f"{number(figures['trips'])} · {_tenths(figures['fleet']).removesuffix('.0')}"

    rows = []
    for period in featured.summary["periods"]:
        name, days = period["name"], period["days_per_year"]
        title = f"{labels.period_in_words(name)}, {period['window']}, {days:.0f} days"
        rows.append(_row(featured, title, shown, "periods", name))
    return rows if featured.has_periods else []


def gain_rows(featured: FeaturedPlan) -> list[Row]:
    """Where each plan's gain comes from, and what rounding costs it."""
    row, service = partial(_row, featured), "service" if featured.is_scenario else "frequencies"
    rows = [
        _total_gain(featured),
        row("… from fares", signed, "gain", "from_fares"),
        row(f"… from {service}", signed, "gain", "from_frequencies"),
    ]
    if any("rounding" in plan for plan in featured.plans.values()):
        rows += [
            row("Gain without round numbers", signed, "rounding", "continuous_gain"),
            row("Cost of round numbers", number, "rounding", "cost"),
            row("Share of the gain kept", partial(percent, decimals=1), "rounding", "share_kept"),
        ]
    return rows


def range_rows(featured: FeaturedPlan) -> list[Row]:
    """Each plan's totals at a lower and a higher elasticity."""
    rows = []
    for key in ("trips", "revenue", "profit"):
        # Demand is calibrated to today at every elasticity, so today's figures hold for all.
        label, (today, *_), _ = _figures(featured, key)[0]
        for side, factor in _factors(featured).items():
            cells = _row(featured, "", number, "range", side, key).cells
            rows.append(Row(f"{label} at {factor:g} ×", [today, *cells[1:]]))
    return rows


def limits(featured: FeaturedPlan) -> list[tuple[str, LimitInWords]]:
    """Every limit of every plan, with that plan's name."""
    return [
        (name, limit_in_words(limit, featured.objective, featured.money.unit, number))
        for name, plan in featured.plans.items()
        for limit in plan.get("limits", [])
    ]


def connections(featured: FeaturedPlan) -> list[tuple[str, str, str]]:
    """For each stop with timed connections: its name, those connections, and any that are lost."""

    def in_words(records: list[ConnectionRecord]) -> str:
        onward = defaultdict(list)
        for one in records:
            onward[one["from_route_name"]].append(one["to_route_name"])
        return "; ".join(
            f"{route} → {', '.join(dict.fromkeys(to))}" for route, to in sorted(onward.items())
        )

    by_stop, rows = defaultdict(list), []
    for record in featured.summary.get("connections", []):
        by_stop[record["stop_name"]].append(record)
    for stop, own in sorted(by_stop.items()):
        lost = {name: [one for one in own if name in one["broken_by"]] for name in featured.plans}
        said = [
            f"{labels.plan_title(name)}: {in_words(each)}." for name, each in lost.items() if each
        ]
        rows.append((stop, in_words(own), " ".join(said)))
    return rows


def _figures(featured: FeaturedPlan, *keys: str) -> list[Row]:
    return [_row(featured, _title(featured, key), _format(featured, key), key) for key in keys]


def _format(featured: FeaturedPlan, key: str) -> Callable[[Any], str]:
    return featured.money.fare if key == "average_fare" else _FORMATS.get(key, number)


def _title(featured: FeaturedPlan, key: str) -> str:
    figure = labels.FIGURES[key]
    return featured.money.label(figure.title) if figure.is_money else figure.title


def _trips_change(featured: FeaturedPlan) -> list[Row]:
    cells = [change(plan["trips"], featured.today["trips"]) for plan in featured.plans.values()]
    return [
        Row("Change in trips", [NONE, *cells[1:]], True),
        _range_row(featured, "… range", "trips"),
    ]


def _range_row(featured: FeaturedPlan, label: str, key: str) -> Row:
    return Row(label, [range_of(featured, plan, key) or NONE for plan in featured.plans.values()])


def range_of(featured: FeaturedPlan, plan: PlanFigures, key: str) -> str:
    """The least and the most change in `trips`, `profit` or `net_cost`, as elasticities vary."""
    ends = plan.get("change_range", {}).get("trips" if key == "trips" else "profit", [])
    today = featured.today["trips"]
    if key == "trips":
        return " to ".join(change(today + end, today) for end in ends)
    ends = ends if key == "profit" else sorted(-end for end in ends)
    return " to ".join(abridged(end, 2, plus=True) for end in ends)


def _total_gain(featured: FeaturedPlan) -> Row:
    unit = f" ({featured.gain_unit})" if featured.gain_unit else ""
    label = f"Gain in {featured.objective}{unit}"
    return _row(featured, label, signed, "gain", "total")._replace(is_key=True)


def _factors(featured: FeaturedPlan) -> dict[str, float]:
    return {side: end["factor"] for side, end in featured.plan.get("range", {}).items()}


def _row(featured: FeaturedPlan, label: str, shown: Callable[[Any], str], *keys: str) -> Row:
    """A row of the figure that `keys` lead to within each plan's summary, or a dash for none."""
    cells = [
        shown(reduce(getitem, keys, cast(Any, plan))) if keys[0] in plan else NONE
        for plan in featured.plans.values()
    ]
    return Row(label, cells)
