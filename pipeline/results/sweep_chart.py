"""A sweep's chart: three figures against the setting, and profit against ridership."""

from itertools import cycle
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

# Okabe and Ito's colours, with a marker each, since two plans often coincide. Today comes first.
LOOKS = [("#666666", "x"), ("#0072b2", "s"), ("#009e73", "^"), ("#d55e00", "."), ("#cc79a7", "o")]


def draw_sweep(table: pd.DataFrame, path: Path) -> None:
    setting, currency = table["setting"].iloc[0], table.attrs["currency"]
    labels = {
        "value": setting,
        "profit": f"Profit an hour ({currency})" if currency else "Profit an hour",
        "trips": "Trips an hour",
        "vehicle_km": "Vehicle-km an hour",
    }
    if not pd.api.types.is_numeric_dtype(table["value"]):
        table = table.assign(value=table["value"].astype(str).str.replace("$", r"\$"))
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    panels = [("value", "profit"), ("value", "trips"), ("value", "vehicle_km"), ("trips", "profit")]
    for axes, (across, up) in zip(figure.subplots(2, 2).flat, panels, strict=True):
        _draw_panel(axes, table, across, up)
        axes.set_xlabel(labels[across], parse_math=False)
        axes.set_ylabel(labels[up], parse_math=False)
    figure.axes[-1].set_title("Profit against ridership")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    if assumed := table.attrs["assumed"]:
        figure.supxlabel(f"{len(assumed)} inputs were assumed; sweep.json lists them.", size=9)
    figure.savefig(path, dpi=120)


def _draw_panel(axes: Axes, table: pd.DataFrame, across: str, up: str) -> None:
    for (plan, rows), (colour, marker) in zip(table.groupby("plan", sort=False), cycle(LOOKS)):
        style = "--" if plan == "today" else "-"
        axes.plot(rows[across], rows[up], style, color=colour, marker=marker, label=f" {plan}")
        doubtful = rows[~rows["converged"].astype(bool) & rows[up].notna()]
        for x, y in zip(doubtful[across], doubtful[up], strict=True):
            axes.annotate("not converged", (x, y), size=7)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)
