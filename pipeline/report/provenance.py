"""What went into the run: assumptions, input files and settings."""

import re
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from ..settings.study import SECTIONS, setting_title
from .featured_plan import FeaturedPlan

_SETTING = re.compile(r"([a-z_]+) = (.+)", re.DOTALL)


class ShownSetting(NamedTuple):
    key: str
    value: str
    is_assumed: bool


def assumptions(featured: FeaturedPlan) -> list[tuple[str, str]]:
    """Each assumption as a title and a text. The title is empty unless it is a setting's."""
    matches = ((_SETTING.fullmatch(sentence), sentence) for sentence in featured.summary["assumed"])
    return [(setting_title(m[1]), m[2]) if m else ("", sentence) for m, sentence in matches]


def inputs(featured: FeaturedPlan) -> list[tuple[str, str]]:
    """The input files' names and checksums. Folders are left out, since reports are passed on."""
    files = featured.summary["inputs"]
    return [(PureWindowsPath(file["path"]).name, file["sha256"]) for file in files]


def settings(featured: FeaturedPlan) -> dict[str, list[ShownSetting]]:
    """Every setting that has a value, under the headings of the study file."""
    values = featured.study.model_dump(exclude_none=True, warnings=False)
    sections = {
        section.__doc__ or "": [
            ShownSetting(key, _shown(values[key]), key in featured.study.assumed)
            for key in section.model_fields
            if values.get(key, ()) not in ((), [], {})
        ]
        for section in SECTIONS
    }
    return {title: own for title, own in sections.items() if own}


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_shown(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple | list):
        return ", ".join(map(_shown, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return value.name if isinstance(value, Path) else str(value)
