"""Prints docs/settings.md from the settings' own descriptions: `make docs`."""

from fareline.pipeline.cli.arguments import describe
from fareline.pipeline.settings.base import Settings
from fareline.pipeline.settings.operator import RouteSettings
from fareline.pipeline.settings.planning import RouteChange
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
the values that Fareline chose. A setting that still has that value is worked out again and still
reported as assumed; change it, or delete its line from `[assumed]`, to make it your own.

This page is written by `make docs`.
"""


def page() -> str:
    parts = [INTRODUCTION]
    sections: list[type[Settings]] = [*SECTIONS, RouteSettings, RouteChange]
    for section in sections:
        rows = "".join(f"| `{key}` | {describe(section, key)} |\n" for key in section.model_fields)
        parts.append(f"## {section.__doc__}\n\n| key | meaning |\n|---|---|\n{rows}")
    return "\n".join(parts)


if __name__ == "__main__":
    print(page(), end="")
