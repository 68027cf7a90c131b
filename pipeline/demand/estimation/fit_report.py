"""How well an equilibrium meets the counts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ....common.arrays import Floats
from ....common.wording import examples
from ....engine.assignment.equilibrium import Assignment
from .counts import Counts

# A count is met when the model is within this share of it, or within this many riders an hour.
_NEAR_SHARE = 0.05
_NEAR_RIDERS = 0.5
# With less than this share of all boardings counted, the total is mostly a guess.
_FEW_COUNTED = 0.5


def compare(periods: Sequence[tuple[Counts, Assignment]], weights: Floats) -> pd.DataFrame:
    """The counts' table with `modelled`, and whether each is `met`, in the periods' mean hour."""
    table = pd.concat(_beside(*pair, weight) for pair, weight in zip(periods, weights, strict=True))
    if len(periods) > 1:
        table = table.groupby(
            ["kind", "by", "place", "direction"], as_index=False, sort=False
        ).sum()
    allowed = np.maximum(_NEAR_SHARE * table["counted"], _NEAR_RIDERS)
    return table.assign(met=abs(table["modelled"] - table["counted"]) <= allowed)


def _beside(counts: Counts, today: Assignment, weight: float) -> pd.DataFrame:
    by_call = {
        "boardings": today.call_boardings,
        "alightings": today.call_alightings,
        "load": today.call_load,
    }
    table = counts.table
    kinds = [(table["kind"] == kind).to_numpy() for kind in by_call]
    modelled = np.select(kinds, [counts.calls @ riders for riders in by_call.values()])
    return table.assign(counted=weight * table["counted"], modelled=weight * modelled)


def counted_share(counts: Counts, today: Assignment) -> float:
    """The share of the model's boardings that some count saw."""
    table = counts.table
    by_stop, by_route = (
        counts.calls.T @ ((table["kind"] == "boardings") & (table["by"] == by)).to_numpy(float)
        for by in ("stop", "route")
    )
    seen = np.minimum(np.maximum(by_stop, by_route), 1)
    return float(seen @ today.call_boardings / today.call_boardings.sum())


def share_sentence(share: float, boardings: float, file: str) -> tuple[str, bool]:
    """What is said of `counted_share`, and whether it is a warning."""
    sentence = f"{file} counts {share:.0%} of the model's {boardings:,.0f} boardings an hour"
    if share >= _FEW_COUNTED:
        return f"{sentence}{'; the others are estimated' if share < 0.995 else ''}.", False
    return f"Only part of the riders are counted: {sentence}, and the others are a guess.", True


def fit_report(comparison: pd.DataFrame) -> list[dict[str, Any]]:
    """An entry for each kind of count, as docs/demand.md describes."""
    entries = []
    for (kind, by), rows in comparison.groupby(["kind", "by"], sort=False):
        counted = float(rows["counted"].sum())
        misfit = float((rows["modelled"] - rows["counted"]).abs().sum())
        places = [
            {
                "place": place,
                "direction": None if way < 0 else way,
                "counted": seen,
                "modelled": made,
            }
            for place, way, seen, made in rows[
                ["place", "direction", "counted", "modelled"]
            ].itertuples(index=False)
        ]
        entries.append(
            {
                "kind": kind,
                "by": by,
                "fitted": kind != "load",
                "counted": counted,
                "modelled": float(rows["modelled"].sum()),
                "error": misfit / counted if counted else None,
                "share_met": float(rows["met"].mean()),
                "places": places,
            }
        )
    return entries


def fit_warnings(comparison: pd.DataFrame) -> list[str]:
    warnings = []
    for (kind, by), rows in comparison.groupby(["kind", "by"], sort=False):
        missed = rows[~rows["met"]]
        if kind != "load" and len(missed):
            missed = missed.loc[
                (missed["modelled"] - missed["counted"]).abs().nlargest(len(missed)).index
            ]
            worst = [
                f"{row.place}: {row.modelled:,.1f} for {row.counted:,.1f}"
                for row in missed.itertuples()
            ]
            warnings.append(
                f"The fit misses {len(missed):,} of {len(rows):,} counts of {kind} by {by} by more "
                f"than {_NEAR_SHARE:.0%} ({examples(worst)})."
            )
    return warnings
