"""Tells a listener how far a run has come."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

# A search has no known length. Its stage shows as 63% done after this many equilibria.
TYPICAL_EVALUATIONS = 80


@dataclass(frozen=True)
class Update:
    """One report of progress.

    Attributes:
        objective: while a search runs, the gain over today of the plan being tried.
        seconds_left: in a review, at the pace of its searches so far.
        found: once a review has found `plan`, its `trips` and `net_cost` against today.
        per: the time that the figures of `found` are for, `year` or `hour`.
    """

    stage: str
    fraction: float
    plan: str | None = None
    objective: float | None = None
    seconds_left: float | None = None
    found: Mapping[str, float] | None = None
    per: str | None = None


Listener = Callable[[Update], None]


class Progress:
    """Turns the stages of a run, and the work done within each, into `Update`s."""

    def __init__(self, listener: Listener | None = None) -> None:
        self._listener = listener or (lambda _: None)
        self._stage, self._start, self._end = "", 0.0, 0.0
        self._done, self._typical = 0.0, TYPICAL_EVALUATIONS
        self._timed_from: tuple[float, float] | None = None

    def begin(self, stage: str, until: float, typical: int = TYPICAL_EVALUATIONS) -> None:
        """Start a stage, at whose end the fraction `until` of the run is done."""
        self._stage, self._start, self._end = stage, self._end, until
        self._done, self._typical = 0.0, typical
        self._tell()

    def start_clock(self) -> None:
        """Start estimating the time left, taking later stages to last as their fractions say."""
        self._timed_from = time.monotonic(), self._end

    def evaluated(self, plan: str, objective: float) -> None:
        self._done = 1 - (1 - self._done) * math.exp(-1 / self._typical)
        self._tell(plan, objective)

    def reached(self, share: float) -> None:
        """For work of a known length: at least this share of the stage is done."""
        self._done = max(self._done, share)
        self._tell()

    def found(self, plan: str, figures: Mapping[str, float], per: str) -> None:
        left = self._seconds_left(self._end)
        self._listener(Update(self._stage, self._end, plan, None, left, figures, per))

    def _tell(self, plan: str | None = None, objective: float | None = None) -> None:
        fraction = self._start + self._done * (self._end - self._start)
        self._listener(Update(self._stage, fraction, plan, objective, self._seconds_left(fraction)))

    def _seconds_left(self, fraction: float) -> float | None:
        if self._timed_from is None or fraction < self._timed_from[1] + 0.05:
            return None
        since, before = self._timed_from
        return round((time.monotonic() - since) * (1 - fraction) / (fraction - before))
