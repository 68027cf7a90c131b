"""The files that ship with Fareline, and the one set-up of Jinja, which escapes users' text."""

from pathlib import Path

import jinja2

RESOURCES = Path(__file__).resolve().parents[1] / "resources"


def escaping_environment(folder: str) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(RESOURCES / folder),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
