"""Which periods a file can answer for."""

from dataclasses import dataclass

from ..asked import ChoiceError


@dataclass(frozen=True)
class TimeBasis:
    """What a file knows of time.

    Attributes:
        hours: `times` of day; vehicle `trips`; named `periods`; only whole `days`; or `none`,
            where its figures are taken as an hour's, whichever period is asked for.
        day_types: which of `weekday`, `saturday` and `sunday` it covers; None if it does not say.
        period_names: its named periods.
    """

    hours: str
    day_types: frozenset[str] | None
    period_names: tuple[str, ...]


class NotCoveredError(ChoiceError):
    """The file has no rows for the period, which is not to say that nobody rode in it."""
