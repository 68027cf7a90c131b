"""The report's look, and its charts. Most have fixed margins, since fitting means drawing twice."""

import base64
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...schema.labels import plan_title
from ...schema.summary import BackTest, ChangeRecord
from ..results.tables.zones import NOTICEABLE
from .featured_plan import FeaturedPlan
from .formats import abridged, percent, signed

INK, MUTED, RULE = "#1d2733", "#5d6875", "#d9dee4"
PLAN, MORE, LESS = "#17549a", "#c8611a", "#2f7fb8"

_STYLE: dict[Any, Any] = {
    # Text stays text, and the same results give the same file.
    "svg.fonttype": "none",
    "svg.hashsalt": "fareline",
    "font.size": 8,
    "font.sans-serif": ["Helvetica", "Arial", "DejaVu Sans"],
    "text.color": INK,
    "axes.edgecolor": RULE,
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": RULE,
    "xtick.labelcolor": INK,
    "ytick.color": RULE,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
}

_PAGE_INCHES = 7.1
_FARE_CHANGES = {
    "Over 25% less": (-0.25, LESS),
    "10–25% less": (-0.1, LESS),
    "1–10% less": (-NOTICEABLE, LESS),
    "Within 1%": (NOTICEABLE, "#b8b8b8"),
    "1–10% more": (0.1, MORE),
    "10–25% more": (0.25, MORE),
    "Over 25% more": (np.inf, MORE),
}
# Where each plan's name goes, in points: the frontier rises to the right, with today beneath it.
_FRONTIER_LABELS = {
    "today": ((7, -6), "left"),
    "more_riders": ((-2, 7), "right"),
    "less_subsidy": ((-7, 0), "right"),
    "most_profit": ((7, -2), "left"),
}


@contextmanager
def house_style() -> Iterator[None]:
    """The report's look, whatever the user's matplotlibrc says."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield


def as_image(figure: Figure) -> str:
    """The figure as a `data:` URL. In an image, its ids and styles cannot clash with another's."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def gain_chart(featured: FeaturedPlan) -> str | None:
    """Each optimised plan's gain, from fares and from frequencies."""
    gains = {name: plan["gain"] for name, plan in featured.plans.items() if "search" in plan}
    if not gains:
        return None
    height = 0.55 + 0.5 * len(gains)
    figure = Figure(figsize=(_PAGE_INCHES, height))
    axes = figure.add_axes((0.15, 0.05 / height, 0.83, 1 - 0.35 / height))
    rows = np.arange(len(gains))
    for part, shift, colour, values in (
        ("fares", -0.19, PLAN, [gain["from_fares"] for gain in gains.values()]),
        ("frequencies", 0.19, "#5bb0c4", [gain["from_frequencies"] for gain in gains.values()]),
    ):
        bars = axes.barh(rows + shift, values, 0.36, color=colour, label=f"From {part}")
        axes.bar_label(bars, [signed(value) for value in values], padding=3)
    axes.use_sticky_edges = False
    axes.margins(x=0.12)
    axes.axvline(0, color=INK, linewidth=0.6)
    axes.set_yticks(rows, [plan_title(name) for name in gains])
    axes.invert_yaxis()
    axes.xaxis.set_visible(False)
    _unframed(axes)
    figure.legend(loc="upper right", ncols=2)
    return as_image(figure)


def fare_change_chart(featured: FeaturedPlan) -> str:
    """Today's riders by how much their fare changes."""
    shares = fare_change_shares(featured)
    figure = Figure(figsize=(_PAGE_INCHES, 1.45))
    axes = figure.add_axes((0, 0.17, 1, 0.8), ylim=(0, 1.18 * max(*shares.values(), 0.01)))
    colours = [colour for _, colour in _FARE_CHANGES.values()]
    bars = axes.bar(list(shares), list(shares.values()), 0.8, color=colours)
    axes.bar_label(bars, [percent(share) for share in shares.values()], padding=2)
    axes.margins(x=0.01)
    axes.yaxis.set_visible(False)
    _unframed(axes)
    return as_image(figure)


def fare_change_shares(featured: FeaturedPlan) -> dict[str, float]:
    """The share of today's riders in each class of change in fare.

    A change of exactly 10% counts as up to 10%. Riders left with no path are in no class.
    """
    pairs = featured.tables.pairs
    fare, today, trips = (pairs[key].to_numpy() for key in ("fare", "fare_today", "trips_today"))
    band = sum(
        fare - today > edge * today + np.sign(edge) * (1e-9 * today + 1e-12)
        for edge, _ in list(_FARE_CHANGES.values())[:-1]
    )
    riders = np.bincount(band, trips * np.isfinite(fare - today), len(_FARE_CHANGES))
    return dict(zip(_FARE_CHANGES, (riders / (trips.sum() or 1.0)).tolist(), strict=True))


def fit_chart(fit: dict[str, Any]) -> str:
    """Modelled against counted riders; a perfect fit lies on the diagonal."""
    counted, modelled = ([place[key] for place in fit["places"]] for key in ("counted", "modelled"))
    limits = (0, 1.05 * max(*counted, *modelled, 1))
    figure = Figure(figsize=(2.35, 2.25))
    axes = figure.add_axes((0.27, 0.19, 0.68, 0.77), xlim=limits, ylim=limits)
    axes.plot(limits, limits, color=MUTED, linewidth=0.6)
    axes.plot(counted, modelled, "o", color=PLAN, markersize=3, markeredgewidth=0, alpha=0.7)
    axes.set(xlabel="Counted", ylabel="Modelled")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(3))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    return as_image(figure)


def observed_chart(test: BackTest) -> str:
    """Each place's observed change against its forecast. Larger dots have more riders."""
    places = [one for one in test["places"] if one["by"] == test["by"] and one["before"] > 0]
    riders = np.array([one["before"] for one in places])
    forecast = 100 * (np.array([one["forecast"] for one in places]) / riders - 1)
    observed = 100 * (np.array([one["observed"] for one in places]) / riders - 1)
    figure = Figure(figsize=(3.2, 3.0), layout="constrained")
    axes = figure.add_subplot(xlabel="Forecast change (%)", ylabel="Observed change (%)")
    axes.scatter(
        forecast, observed, 4 + 120 * riders / riders.max(initial=1e-9), PLAN, alpha=0.5, lw=0
    )
    # The quietest places swing widely, and would squeeze all others into a corner.
    shown = np.append(np.array([forecast, observed])[:, riders > 0.05 * riders.mean()], 0.0)
    ends = shown.min() - 0.08 * np.ptp(shown) - 1, shown.max() + 0.08 * np.ptp(shown) + 1
    axes.plot(ends, ends, color=MUTED, linewidth=0.6)
    axes.set(xlim=ends, ylim=ends)
    return as_image(figure)


def frontier_chart(featured: FeaturedPlan) -> str:
    """The most trips that can be had at each net cost, with today and each plan marked."""
    figure = Figure(figsize=(2.75, 2.3), layout="constrained")
    axes = figure.add_subplot()
    frontier = featured.summary["review"]["frontier"]
    costs, trips = [one["net_cost"] for one in frontier], [one["trips"] for one in frontier]
    axes.plot(costs, trips, color=MUTED, lw=1)
    for name in ("today", *featured.reviewed):
        plan, (offset, side) = featured.plans[name], _FRONTIER_LABELS[name]
        place, colour = (-plan["profit"], plan["trips"]), INK if name == "today" else PLAN
        axes.plot(*place, "o", color=colour, markersize=4.5)
        look = {"textcoords": "offset points", "ha": side, "va": "center", "color": colour}
        axes.annotate(plan_title(name), place, offset, **cast(Any, look))
    axes.margins(0.1)
    axes.set_xlabel(featured.money.label(f"Net cost {featured.per}"))
    axes.set_ylabel(f"Trips {featured.per}")
    for axis in axes.xaxis, axes.yaxis:
        _abridge_ticks(axis)
    return as_image(figure)


def changes_chart(featured: FeaturedPlan, changes: Sequence[ChangeRecord]) -> str:
    """Trips and net cost against today, as a review's changes are made one after another."""
    figure = Figure(figsize=(_PAGE_INCHES, 1.6))
    for left, colour, title, values in (
        (0.08, PLAN, "Trips", [change["trips"] for change in changes]),
        (0.58, MORE, featured.money.label("Net cost"), [change["net_cost"] for change in changes]),
    ):
        axes = figure.add_axes((left, 0.24, 0.4, 0.62))
        axes.axhline(0, color=RULE, lw=0.8)
        axes.plot([0, *values], color=colour, marker="o", markersize=2.5 * (len(changes) < 60))
        axes.set_title(f"{title} {featured.per}, against today", loc="left", fontsize=8)
        axes.set_xlabel("Changes made")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        _abridge_ticks(axes.yaxis)
    return as_image(figure)


def _abridge_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(4))
    axis.set_major_formatter(FuncFormatter(lambda value, _: abridged(value, 5)))


def _unframed(axes: Axes) -> None:
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
