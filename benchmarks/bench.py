"""What the benchmarks share: timers, cases, and the unit A, which is AequilibraE's time."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from fareline.common.progress import Progress
from fareline.pipeline.runs.case import Case
from fareline.pipeline.runs.prepare import prepare
from fareline.pipeline.settings.file import load_study
from fareline.pipeline.settings.notes import Notes

from .peer import optimal_strategies

Row = tuple[str, str, str]

# A child's peak memory counts its parent's at the fork, so a small process does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The least of several timings, which is the one that other work disturbed least."""
    timings = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        timings.append(time.perf_counter() - began)
    return min(timings)


@dataclass
class Bench:
    shared: Path
    scratch: Path
    threads: int

    def feed(self, name: str) -> Path:
        return self.shared / "feeds" / f"{name}.zip"

    def case(self, source: Path, **settings: object) -> Case:
        study = load_study(source, {"threads": self.threads, **settings})
        return prepare(study, Notes(study), Progress())

    @cached_property
    def mexico(self) -> Case:
        return self.case(self.feed("mexico-city"), zones=500)

    @cached_property
    def peer_seconds(self) -> float:
        """The unit A: seconds for one uncongested pass of the peer on Mexico City."""
        return seconds(optimal_strategies(self.mexico.today.periods[0], self.threads), 3)

    def command(self, *arguments: object, warm: bool = False, repeats: int = 1) -> Cost:
        """Run the command line, from the zip itself unless `warm`. Gives the quickest run."""
        return min(self._once(arguments, warm) for _ in range(repeats))

    def _once(self, arguments: Sequence[object], warm: bool) -> Cost:
        if not warm:
            shutil.rmtree(os.environ["FARELINE_CACHE"], ignore_errors=True)
        words = [sys.executable, "-m", "fareline", *map(str, arguments)]
        if arguments[0] not in ("inspect", "--help"):
            words += ["-o", str(self.scratch / "out"), "--threads", str(self.threads)]
            words += ["--progress", "none"]
        measured = subprocess.check_output([sys.executable, "-c", _MEASURE, *words], text=True)
        elapsed, kilobytes = map(float, measured.split())
        return Cost(elapsed, kilobytes / 2**20)

    def row(self, label: str, elapsed: float, gigabytes: float | None = None) -> Row:
        """A row of the table, with the time also as a multiple or a fraction of A."""
        share = elapsed / self.peer_seconds
        memory = "" if gigabytes is None else f", {gigabytes:.2f} GB"
        ratio = f"{share:.1f} A" if share > 0.5 else f"A / {1 / share:.1f}"
        return label, f"{elapsed:.3g} s{memory}", ratio
