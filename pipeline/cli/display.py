"""Progress and outcome, for a person or for another program."""

import json
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rich.console import Console, RenderableType
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from ...common.progress import Update
from ...common.wording import significant
from ...schema.notices import Notice, records_of

# The tables and sentences that a command ends with.
Closing = Sequence[RenderableType]


class Terminal:
    """Output for a person: a live bar, or in a log a line for each stage of a long run."""

    _LONG_SECONDS = 3.0

    def __init__(self, progress: str) -> None:
        console = Console(stderr=True)
        self._shows_plans = progress == "auto"
        self._logs = progress == "auto" and not console.is_terminal
        self._bar = Progress(
            TextColumn("{task.description}"),
            BarColumn(),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            disable=progress == "none" or not console.is_terminal,
        )
        self._task = self._bar.add_task("Starting", total=1.0)
        self._began, self._logged = time.monotonic(), ""

    def update(self, update: Update) -> None:
        self._bar.start()
        left = f", about {_duration(update.seconds_left)} left" if update.seconds_left else ""
        self._bar.update(self._task, description=update.stage + left, completed=update.fraction)
        if update.found and self._shows_plans:
            trips, cost = (significant(update.found[key], 2, True) for key in ("trips", "net_cost"))
            said = f"Found {update.plan}: {trips} trips, at {cost} net cost."
            self._bar.console.print(said, markup=False, highlight=False)
        is_long = time.monotonic() - self._began > self._LONG_SECONDS
        if self._logs and is_long and update.stage != self._logged:
            self._logged = update.stage
            print(f"{update.stage}{left}...", file=sys.stderr, flush=True)

    def finish(
        self, output: Path | None, status: int, closing: Closing, warnings: Sequence[str] = ()
    ) -> int:
        self.close()
        # Names from a feed must never be read as markup.
        console = Console(markup=False, highlight=False, emoji=False)
        if not console.is_terminal:
            console.width = max(console.width, 120)
        for part in closing:
            console.print(part, soft_wrap=isinstance(part, str))
        if output:
            console.print(f"\nWritten to {output}", soft_wrap=True)
        if status:
            self.fail("A plan did not converge, or has no solution. See the warnings.", status)
        return status

    def fail(self, message: str, status: int) -> int:
        self.close()
        print(f"fareline: {message}", file=sys.stderr)
        return status

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


class JsonLines:
    """Output for a program: one JSON object a line on stdout."""

    # A small network tries thousands of plans a second, which no listener needs to hear of.
    _LEAST_SECONDS_APART = 0.05

    def __init__(self) -> None:
        self._stage, self._sent = "", 0.0

    def update(self, update: Update) -> None:
        stage, now = f"{update.stage} {update.plan}", time.monotonic()
        if update.found or stage != self._stage or now - self._sent > self._LEAST_SECONDS_APART:
            self._stage, self._sent = stage, now
            self.send("progress", **{k: v for k, v in asdict(update).items() if v is not None})

    def finish(
        self, output: Path | None, status: int, closing: Closing, warnings: Sequence[str] = ()
    ) -> int:
        notes = {"warnings": list(warnings), "notices": records_of(warnings)}
        self.send("done", output=output and str(output), status=status, **notes)
        return status

    def fail(self, message: str, status: int) -> int:
        self.send("error", **failure_fields(message), status=status)
        print(f"fareline: {message}", file=sys.stderr)
        return status

    def close(self) -> None:
        sys.stdout.flush()

    @staticmethod
    def send(event: str, **content: Any) -> None:
        print(json.dumps({"event": event, **content}), flush=True)


Display = Terminal | JsonLines


def failure_fields(message: str) -> dict[str, Any]:
    """What an `error` or `refused` event says: the message, and what it concerns."""
    notice = Notice(message)
    return {"message": str(notice), "settings": notice.settings, "plans": notice.plans}


def _duration(seconds: float) -> str:
    if seconds > 100:
        return f"{seconds / 60:.0f} minutes"
    return f"{max(round(seconds, -1), 5):.0f} seconds"
