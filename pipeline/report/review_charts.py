"""A review's charts: what can be had at each budget, and the changes adding up."""

from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...schema.labels import plan_title
from .featured_plan import FeaturedPlan, Figures
from .formats import abridged
from .pictures import INK, MORE, MUTED, PLAN, RULE, as_image, house_style

# Where each plan's name goes, in points: the frontier rises to the right, with today beneath it.
_LABELS = {
    "today": ((7, -6), "left"),
    "more_riders": ((-2, 7), "right"),
    "less_subsidy": ((-7, 0), "right"),
    "most_profit": ((7, -2), "left"),
}


@house_style()
def frontier_chart(featured: FeaturedPlan) -> str:
    figure = Figure(figsize=(2.75, 2.3), layout="constrained")
    axes = figure.add_subplot()
    frontier = featured.summary["review"]["frontier"]
    axes.plot(
        *([point[key] for point in frontier] for key in ("net_cost", "trips")), color=MUTED, lw=1
    )
    for name in ("today", *featured.reviewed):
        plan, (offset, side) = featured.plans[name], _LABELS[name]
        place, colour = (-plan["profit"], plan["trips"]), INK if name == "today" else PLAN
        axes.plot(*place, "o", color=colour, markersize=4.5)
        axes.annotate(
            plan_title(name),
            place,
            offset,
            textcoords="offset points",
            ha=side,
            va="center",
            color=colour,
        )
    axes.margins(0.1)
    axes.set(
        xlabel=featured.money.label(f"Net cost {featured.per}"), ylabel=f"Trips {featured.per}"
    )
    for axis in axes.xaxis, axes.yaxis:
        _in_few_digits(axis)
    return as_image(figure)


@house_style()
def changes_chart(featured: FeaturedPlan, changes: Sequence[Figures]) -> str:
    """Against today, with each change and all those before it."""
    figure = Figure(figsize=(7.1, 1.6))
    titles = {"trips": "Trips", "net_cost": featured.money.label("Net cost")}
    for left, colour, (key, title) in zip((0.08, 0.58), (PLAN, MORE), titles.items(), strict=True):
        axes = figure.add_axes((left, 0.24, 0.4, 0.62))
        axes.axhline(0, color=RULE, lw=0.8)
        axes.plot(
            [0, *(change[key] for change in changes)],
            color=colour,
            marker="o",
            markersize=2.5 * (len(changes) < 60),
        )
        axes.set_title(f"{title} {featured.per}, against today", loc="left", fontsize=8)
        axes.set_xlabel("Changes made")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        _in_few_digits(axes.yaxis)
    return as_image(figure)


def _in_few_digits(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(4))
    axis.set_major_formatter(FuncFormatter(lambda value, _: abridged(value, 5)))
