"""Keeps account of the trips and counts that cannot be placed."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...common.errors import InputError
from ...common.wording import examples
from ...schema.notices import Notice

# The report names this many for each cause; a warning names fewer.
_MOST_NAMED = 50
_CHECK = ("demand_lookup", "date", "window")
_REMEDIES = {
    "demand": Notice(
        "Check the table's ids, demand_lookup, zones, the date and the window.", *_CHECK, "zones"
    ),
    "counts": Notice("Check the ids, demand_lookup, the date and window.", *_CHECK),
}


@dataclass
class LeftOut:
    """What was left out of one file's `total` of trips, boardings or alightings, by cause."""

    file: str
    what: str
    total: float
    entries: list[dict[str, Any]] = field(default_factory=list)

    def add(self, cause: str, amounts: pd.Series, names: pd.Series) -> None:
        """Both series are indexed by the file's row. The largest amounts are named first."""
        columns = {"amount": amounts.to_numpy(), "name": names.to_numpy(), "row": amounts.index}
        rows = pd.DataFrame(columns)
        by_name = rows[rows["amount"] > 0].groupby("name").agg({"amount": "sum", "row": "min"})
        if by_name.empty:
            return
        by_name = by_name.sort_values("amount", ascending=False, kind="stable")
        amount = float(by_name["amount"].sum())
        largest = by_name["row"].head(_MOST_NAMED).items()
        self.entries.append(
            {
                "file": self.file,
                "what": self.what,
                "cause": cause,
                "amount": amount,
                "share": amount / self.total,
                "count": len(by_name),
                "names": [f"{name or 'blank'} in row {row}" for name, row in largest],
            }
        )

    @property
    def placed(self) -> float:
        return self.total - sum(float(entry["amount"]) for entry in self.entries)

    @property
    def warnings(self) -> list[str]:
        return [
            Notice(
                f"Left out {_shown(entry['amount'])} {self.what} an hour ({entry['share']:.1%}) of "
                f"{self.file}: {_explained(entry)}.",
                *self._settings([entry]),
            )
            for entry in self.entries
        ]

    def nothing_placed(self) -> InputError:
        settings = self._settings(self.entries)
        if not self.entries:
            return InputError(f"{self.file} holds no {self.what}.", *settings)
        causes, remedy = "; ".join(map(_explained, self.entries)), _REMEDIES[settings[0]]
        message = f"None of the {self.what} of {self.file} can be placed: {causes}. {remedy}"
        return InputError(message, *settings, *remedy.settings)

    def _settings(self, entries: list[dict[str, Any]]) -> list[str]:
        """The file's own setting, and any that the entries' causes name."""
        named = [key for entry in entries for key in Notice(entry["cause"]).settings]
        return ["demand" if self.what == "trips" else "counts", *named]


def _explained(entry: dict[str, Any]) -> str:
    unnamed = [""] * (entry["count"] - len(entry["names"]))
    return f"{entry['cause']} ({examples(entry['names'] + unnamed)})"


def _shown(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
