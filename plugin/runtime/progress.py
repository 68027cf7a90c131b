"""How background work reports, and learns that it should stop."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from ..errors import Cancelled


@dataclass(frozen=True)
class ProgressReport:
    """How far the work has come, with the keys of the engine's `progress` event."""

    stage: str
    fraction: float
    plan: str | None = None
    objective: float | None = None
    seconds_left: float | None = None
    found: dict[str, float] | None = None
    per: str = "year"


@dataclass(frozen=True)
class Watcher:
    """How work reports its progress and learns of Cancel, in the dock and in Processing."""

    report: Callable[[ProgressReport], None] = lambda progress: None
    is_cancelled: Callable[[], bool] = lambda: False

    def check(self) -> None:
        if self.is_cancelled():
            raise Cancelled

    def part(self, start: float, end: float, stage: str | None = None) -> Watcher:
        """A watcher for one step, which fills the bar from `start` to `end`."""

        def report(progress: ProgressReport) -> None:
            fraction = start + (end - start) * progress.fraction
            self.report(replace(progress, fraction=fraction, stage=stage or progress.stage))

        return Watcher(report, self.is_cancelled)
