"""How well an equilibrium meets the counts."""

from typing import Any

import numpy as np
import pandas as pd

from ....common.wording import examples
from ....engine.assignment.equilibrium import Assignment
from .counts import Counts

# A count is met when the model is within this share of it, or within this many riders an hour.
_NEAR_SHARE = 0.05
_NEAR_RIDERS = 0.5


def compare(counts: Counts, today: Assignment) -> pd.DataFrame:
    """The counts' table with `modelled`, and whether each count is `met`."""
    by_call = {
        "boardings": today.call_boardings,
        "alightings": today.call_alightings,
        "load": today.call_load,
    }
    table = counts.table
    kinds = [(table["kind"] == kind).to_numpy() for kind in by_call]
    modelled = np.select(kinds, [counts.calls @ riders for riders in by_call.values()])
    allowed = np.maximum(_NEAR_SHARE * table["counted"], _NEAR_RIDERS)
    return table.assign(modelled=modelled, met=abs(modelled - table["counted"]) <= allowed)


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
