"""Tells a listener how far a run has come."""

import math
from collections.abc import Callable
from dataclasses import dataclass

# A search has no known length. Its stage shows as 63% done after this many equilibria.
TYPICAL_EVALUATIONS = 80


@dataclass(frozen=True)
class Update:
    """While a search runs, `objective` is the gain over today of the plan being tried."""

    stage: str
    fraction: float
    plan: str | None = None
    objective: float | None = None


Listener = Callable[[Update], None]


class Progress:
    def __init__(self, listener: Listener | None = None) -> None:
        self._listener = listener or (lambda _: None)
        self._stage, self._start, self._end, self._evaluations = "", 0.0, 0.0, 0

    def begin(self, stage: str, until: float) -> None:
        """Start a stage, at whose end the fraction `until` of the run is done."""
        self._stage, self._start, self._end, self._evaluations = stage, self._end, until, 0
        self._listener(Update(stage, self._start))

    def evaluated(self, plan: str, objective: float) -> None:
        self._evaluations += 1
        done = 1 - math.exp(-self._evaluations / TYPICAL_EVALUATIONS)
        fraction = self._start + done * (self._end - self._start)
        self._listener(Update(self._stage, fraction, plan, objective))
