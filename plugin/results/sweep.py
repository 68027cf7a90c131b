"""What `fareline sweep` wrote."""

from __future__ import annotations

import csv
import json
from dataclasses import dataclass
from pathlib import Path

from ...schema.notices import Notice
from ..runtime.engine import notices_in


@dataclass(frozen=True)
class SweepFolder:
    """A sweep's folder: the `rows` of `sweep.csv` as text, and its assumptions and warnings."""

    folder: Path
    rows: list[dict[str, str]]
    notes: list[Notice]

    @classmethod
    def open(cls, folder: Path) -> SweepFolder:
        with (folder / "sweep.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        about = json.loads((folder / "sweep.json").read_text(encoding="utf-8"))
        return cls(folder, rows, notices_in(about, "assumed", "warnings"))

    @property
    def table(self) -> Path:
        return self.folder / "sweep.csv"

    @property
    def chart(self) -> Path:
        return self.folder / "sweep.png"


def converged(row: dict[str, str]) -> bool:
    return row["converged"].lower() in ("true", "1")
