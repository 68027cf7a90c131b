"""Writes the files that follow from pipeline/settings: `make docs`."""

import json
from pathlib import Path

from fareline.pipeline.settings.base import Settings
from fareline.pipeline.settings.forms import TABLES, catalogue, describe
from fareline.pipeline.settings.study import SECTIONS

INTRODUCTION = """\
# Settings

Each setting is a key of the study file, an [option](command-line.md) and a
[Python keyword](python.md). Only `source` is needed.

    source = "feed.zip"          # paths are relative to the study file
    date = 2026-03-11
    objective = "ridership"
    max_subsidy = "today"
    headways = [10, 12, 15, 20, 30, 60]

    [routes."110"]
    lock_fare = true

Every run writes `study.toml` with each setting as it was resolved. Its `[assumed]` table records
the values that Fareline chose, and `[from_source]` those that it read from the feed or network
file. A setting that still has that value is worked out again on the next run. Change it, or delete
its line from that table, to make it your own.

This page is written by `make docs`.
"""


def page() -> str:
    parts = [INTRODUCTION]
    sections: list[type[Settings]] = [*SECTIONS, *TABLES.values()]
    for section in sections:
        rows = "".join(f"| `{k}` | {describe(one)} |\n" for k, one in section.model_fields.items())
        parts.append(f"## {section.__doc__}\n\n| key | meaning |\n|---|---|\n{rows}")
    return "\n".join(parts)


def generated() -> dict[Path, str]:
    root = Path(__file__).resolve().parents[1]
    plugin = json.dumps(catalogue(), indent=1, ensure_ascii=False) + "\n"
    return {root / "docs/settings.md": page(), root / "plugin/study/catalogue.json": plugin}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8", newline="\n")
