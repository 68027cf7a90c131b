"""Counts in each period that has them: fitting to them, and how well that went."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....common.arrays import ratio
from ....common.errors import InputError
from ....engine.assignment.model import Model
from ....engine.assignment.year import YearAssignment
from ....schema.notices import Notice
from ..by_period import Tables, usual_period, with_fuller_peaks
from ..context import Context, hour_weights, with_trips
from ..left_out import LeftOut
from .counts import Counts, place_counts
from .fit_report import compare, counted_share, fit_report, fit_warnings, share_sentence
from .fitting import fit_to_counts


@dataclass(frozen=True, eq=False)
class CountedPeriods:
    """`counts` are by period. `deserted` are the periods in which nobody was counted."""

    contexts: Sequence[Context]
    counts: dict[int, Counts]
    deserted: list[int]

    @staticmethod
    def of(contexts: Sequence[Context], tables: Tables) -> "CountedPeriods":
        """Only one period's remarks on the file are passed on, as the others repeat them."""
        tables, counts = with_fuller_peaks(tables, contexts), {}
        busy = [n for n, table in tables.items() if table.figures["boardings"].sum()] or [*tables]
        heard = usual_period(contexts) if usual_period(contexts) in busy else busy[0]
        for number in busy:
            context = contexts[number] if number == heard else contexts[number].unheard()
            try:
                counts[number] = place_counts(context, tables[number])
            except InputError as error:
                if number == heard:
                    raise
                contexts[heard].notes.warn(
                    error.notice.after(f"In the period {context.period.name}: ")
                )
        return CountedPeriods(contexts, counts, [n for n in tables if n not in busy])

    @property
    def has_stops(self) -> bool:
        return any((one.table["by"] == "stop").any() for one in self.counts.values())

    @property
    def file(self) -> str:
        return next(iter(self.counts.values())).boardings.file

    def fit(self, priors: Sequence[Model]) -> list[Model]:
        """A period with no counts moves as the others do, pair by pair."""
        models = {n: fit_to_counts(priors[n], counts)[0] for n, counts in self.counts.items()}
        weights = hour_weights(self.contexts, list(models))
        after, before = (weights @ [of[n].demand.base for n in models] for of in (models, priors))
        factor = ratio(after, before, float(after.sum() / before.sum()))
        return [
            models.get(n)
            or with_trips(prior, prior.demand.base * factor * (n not in self.deserted))
            for n, prior in enumerate(priors)
        ]

    def report(self, today: YearAssignment) -> dict[str, Any]:
        """Of the mean hour of the periods counted."""
        notes, weights = self.contexts[0].notes, hour_weights(self.contexts, list(self.counts))
        pairs = [(counts, today.periods[number]) for number, counts in self.counts.items()]
        comparison = compare(pairs, weights)
        notes.warn(*(Notice(one, "counts") for one in fit_warnings(comparison)))
        boardings = weights * [period.boardings for _, period in pairs]
        share = float(np.average([counted_share(*pair) for pair in pairs], weights=boardings))
        sentence, is_low = share_sentence(share, float(boardings.sum()), self.file)
        if is_low:
            notes.warn(Notice(sentence, "counts"))
        else:
            notes.assume("counted_share", Notice(sentence, "counts"))
        return {"fit": fit_report(comparison), "counted_share": share}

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
