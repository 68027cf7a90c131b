"""Counts in each period that has them: fitting to them, and how well that went."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....common.arrays import Floats, ratio, sum_by
from ....common.errors import InputError
from ....common.wording import examples
from ....engine.assignment.equilibrium import Assignment
from ....engine.assignment.model import Model
from ....engine.assignment.year import YearAssignment
from ....schema.notices import Notice
from ...supply.service import Service
from ..by_period import Tables, shared_among_periods, usual_period
from ..context import Context, hour_weights, with_trips
from ..left_out import LeftOut
from .counts import Counts, place_counts, share_of_departures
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
        tables, counts = by_own_service(tables, contexts), {}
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
    def stop_riders(self) -> Floats | None:
        """The boardings counted at each stop group in the mean hour, if any stop was counted."""
        service, weights = self.contexts[0].service, hour_weights(self.contexts, list(self.counts))
        by_call = np.zeros(len(service.call_stop))
        for weight, one in zip(weights, self.counts.values(), strict=True):
            counted = one.table["counted"] * one.table.eval("by == 'stop' and kind == 'boardings'")
            by_call += weight * ratio(counted.to_numpy(), one.calls.sum(axis=1)) @ one.calls
        group = service.timetable.stops["group"].to_numpy()[service.call_stop]
        return sum_by(group, by_call, len(self.contexts[0].groups)) if by_call.any() else None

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

    def beside(self, year: YearAssignment | None) -> pd.DataFrame:
        """The counts of the mean hour, with the year's `modelled` riders, and which are `met`."""
        weights = hour_weights(self.contexts, list(self.counts))
        table = pd.concat(
            _with_modelled(counts, year.periods[number] if year else None, weight)
            for (number, counts), weight in zip(self.counts.items(), weights, strict=True)
        )
        if len(weights) > 1:
            how = {"counted": "sum", "modelled": "sum", "route": "first"}
            same_count = ["kind", "by", "place", "direction"]
            table = table.groupby(same_count, as_index=False, sort=False).agg(how)
        allowed = np.maximum(_NEAR_SHARE * table["counted"], _NEAR_RIDERS)
        return table.assign(met=abs(table["modelled"] - table["counted"]) <= allowed)

    def report(self, today: YearAssignment) -> dict[str, Any]:
        """Of the mean hour of the periods counted."""
        notes, weights = self.contexts[0].notes, hour_weights(self.contexts, list(self.counts))
        pairs = [(counts, today.periods[number]) for number, counts in self.counts.items()]
        comparison = self.beside(today)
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
        routes = _by_route(comparison, self.contexts[0].service)
        return {"fit": _fit_entries(comparison), "counted_share": share, "routes": routes}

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


def by_own_service(tables: Tables, contexts: Sequence[Context]) -> Tables:
    """Counts of whole days, shared among the periods as each place's own service is."""
    return shared_among_periods(
        tables, contexts, lambda n: share_of_departures(contexts[n], tables[n])
    )


def _with_modelled(counts: Counts, today: Assignment | None, weight: float) -> pd.DataFrame:
    table = counts.table.assign(
        counted=weight * (counts.table["counted"] + counts.table["unplaced"])
    )
    if today is None:
        return table.assign(modelled=0.0)
    by_call = {
        "boardings": today.call_boardings,
        "alightings": today.call_alightings,
        "load": today.call_load,
    }
    kinds = [(table["kind"] == kind).to_numpy() for kind in by_call]
    modelled = np.select(kinds, [counts.calls @ riders for riders in by_call.values()])
    return table.assign(modelled=weight * modelled)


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


def _by_route(comparison: pd.DataFrame, service: Service) -> list[dict[str, Any]]:
    """Counted and modelled boardings of each route that was counted, the busiest first."""
    rows = comparison.query("kind == 'boardings' and by == 'route'")
    names = service.directions.drop_duplicates("route_group").set_index("route_group")["route_name"]
    group = service.timetable.routes["route_group"].to_numpy()[rows["route"].to_numpy(int)]
    totals = rows.groupby(group)[["counted", "modelled"]].sum().rename_axis("route_id")
    totals = totals.sort_values("counted", ascending=False, kind="stable")
    return list(totals.join(names).reset_index().to_dict("records"))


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
            named = ", ".join(worst) if by == "route" else examples(worst)
            warnings.append(
                f"The fit misses {len(missed):,} of {len(rows):,} counts of {kind} by {by} by more "
                f"than {_NEAR_SHARE:.0%} ({named})."
            )
    return warnings
