"""Counts in each period that has them: fitting to them, and how well that went."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....common.arrays import Floats, ratio
from ....common.errors import InputError
from ....common.wording import examples
from ....engine.assignment.equilibrium import Assignment
from ....engine.assignment.model import Model
from ....engine.assignment.year import YearAssignment
from ....schema.notices import Notice
from ..by_period import Tables, usual_period, with_fuller_peaks
from ..context import Context, hour_weights, with_trips
from ..left_out import LeftOut
from .counts import Counts, place_counts
from .fitting import fit_to_counts

# A count is met when the model is within this share of it, or within this many riders an hour.
_NEAR_SHARE = 0.05
_NEAR_RIDERS = 0.5
# With less than this share of all boardings counted, the total is mostly a guess.
_FEW_COUNTED = 0.5


@dataclass(frozen=True, eq=False)
class CountedPeriods:
    """`counts` are by period. `without_riders` are the periods in which nobody was counted."""

    contexts: Sequence[Context]
    counts: dict[int, Counts]
    without_riders: list[int]

    @staticmethod
    def of(contexts: Sequence[Context], tables: Tables) -> "CountedPeriods":
        """Only one period's remarks on the file are passed on, as the others repeat them."""
        tables, counts = with_fuller_peaks(tables, contexts), {}
        busy = [n for n, table in tables.items() if table.figures["boardings"].sum()] or [*tables]
        reported = usual_period(contexts) if usual_period(contexts) in busy else busy[0]
        for number in busy:
            context = contexts[number] if number == reported else contexts[number].silenced()
            try:
                counts[number] = place_counts(context, tables[number])
            except InputError as error:
                if number == reported:
                    raise
                where = f"In the period {context.period.name}: "
                contexts[reported].notes.warn(error.notice.after(where))
        return CountedPeriods(contexts, counts, [n for n in tables if n not in busy])

    @property
    def has_stops(self) -> bool:
        return any((one.table["by"] == "stop").any() for one in self.counts.values())

    @property
    def file(self) -> str:
        return next(iter(self.counts.values())).boardings.file

    def fit(self, priors: Sequence[Model]) -> list[Model]:
        """A period with no counts moves as the others do, pair by pair."""
        models = {n: fit_to_counts(priors[n], counts) for n, counts in self.counts.items()}
        weights = hour_weights(self.contexts, list(models))
        after, before = (weights @ [of[n].demand.base for n in models] for of in (models, priors))
        factor = ratio(after, before, float(after.sum() / before.sum()))
        return [
            models.get(n)
            or with_trips(prior, prior.demand.base * factor * (n not in self.without_riders))
            for n, prior in enumerate(priors)
        ]

    def report(self, today: YearAssignment) -> dict[str, Any]:
        """Of the mean hour of the periods counted."""
        notes, weights = self.contexts[0].notes, hour_weights(self.contexts, list(self.counts))
        pairs = [(counts, today.periods[number]) for number, counts in self.counts.items()]
        comparison = _compare(pairs, weights)
        notes.warn(*(Notice(one, "counts") for one in _fit_warnings(comparison)))
        boardings = weights * [period.boardings for _, period in pairs]
        share = float(np.average([_counted_share(*pair) for pair in pairs], weights=boardings))
        said = f"{self.file} counts {share:.0%} of the model's {boardings.sum():,.0f} boardings"
        if share >= _FEW_COUNTED:
            rest = "; the others are estimated" if share < 0.995 else ""
            notes.assume("counted_share", Notice(f"{said} an hour{rest}.", "counts"))
        else:
            said = f"Only part of the riders are counted: {said} an hour"
            notes.warn(Notice(f"{said}, and the others are a guess.", "counts"))
        return {"fit": _fit_entries(comparison), "counted_share": share}

    def left_out(self) -> list[dict[str, Any]]:
        """Entries of `LeftOut`, for that same mean hour."""
        if len(self.counts) == 1:
            return next(iter(self.counts.values())).left_out
        weights = hour_weights(self.contexts, list(self.counts))
        total = float(weights @ [one.boardings.total for one in self.counts.values()])
        merged: dict[str, dict[str, Any]] = {}
        for weight, counts in zip(weights.tolist(), self.counts.values(), strict=True):
            for entry in counts.boardings.entries:
                own = merged.setdefault(entry["cause"], entry | {"amount": 0.0})
                own["amount"] += weight * entry["amount"]
                own["share"] = own["amount"] / total
        account = LeftOut(f"{self.file}, over all periods", "boardings", total, [*merged.values()])
        self.contexts[0].notes.warn(*account.warnings)
        return account.entries


def _compare(periods: Sequence[tuple[Counts, Assignment]], weights: Floats) -> pd.DataFrame:
    """The counts' table with `modelled`, and whether each is `met`, in the periods' mean hour."""
    table = pd.concat(
        _with_modelled(*pair, weight) for pair, weight in zip(periods, weights, strict=True)
    )
    if len(periods) > 1:
        same_count = ["kind", "by", "place", "direction"]
        table = table.groupby(same_count, as_index=False, sort=False).sum()
    allowed = np.maximum(_NEAR_SHARE * table["counted"], _NEAR_RIDERS)
    return table.assign(met=abs(table["modelled"] - table["counted"]) <= allowed)


def _with_modelled(counts: Counts, today: Assignment, weight: float) -> pd.DataFrame:
    by_call = {
        "boardings": today.call_boardings,
        "alightings": today.call_alightings,
        "load": today.call_load,
    }
    table = counts.table
    kinds = [(table["kind"] == kind).to_numpy() for kind in by_call]
    modelled = np.select(kinds, [counts.calls @ riders for riders in by_call.values()])
    return table.assign(counted=weight * table["counted"], modelled=weight * modelled)


def _counted_share(counts: Counts, today: Assignment) -> float:
    """The share of the model's boardings that some count saw."""
    table = counts.table
    by_stop, by_route = (
        counts.calls.T @ ((table["kind"] == "boardings") & (table["by"] == by)).to_numpy(float)
        for by in ("stop", "route")
    )
    seen = np.minimum(np.maximum(by_stop, by_route), 1)
    return float(seen @ today.call_boardings / today.call_boardings.sum())


def _fit_entries(comparison: pd.DataFrame) -> list[dict[str, Any]]:
    """An entry for each kind of count, as docs/demand.md describes."""
    entries = []
    for (kind, by), rows in comparison.groupby(["kind", "by"], sort=False):
        counted = float(rows["counted"].sum())
        misfit = float((rows["modelled"] - rows["counted"]).abs().sum())
        places = rows[["place", "direction", "counted", "modelled"]].to_dict("records")
        places = [one | {"direction": None} if one["direction"] < 0 else one for one in places]
        entry = {
            "kind": kind,
            "by": by,
            "fitted": kind != "load",
            "counted": counted,
            "modelled": float(rows["modelled"].sum()),
            "error": misfit / counted if counted else None,
            "share_met": float(rows["met"].mean()),
        }
        entries.append(entry | {"places": places})
    return entries


def _fit_warnings(comparison: pd.DataFrame) -> list[str]:
    warnings = []
    for (kind, by), rows in comparison.groupby(["kind", "by"], sort=False):
        missed = rows[~rows["met"]]
        if kind != "load" and len(missed):
            misfit = (missed["modelled"] - missed["counted"]).abs()
            missed = missed.loc[misfit.nlargest(len(missed)).index]
            worst = [
                f"{row.place}: {row.modelled:,.1f} for {row.counted:,.1f}"
                for row in missed.itertuples()
            ]
            warnings.append(
                f"The fit misses {len(missed):,} of {len(rows):,} counts of {kind} by {by} by more "
                f"than {_NEAR_SHARE:.0%} ({examples(worst)})."
            )
    return warnings
