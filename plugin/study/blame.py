"""The engine names settings by their study keys. The dock has labels, and fields to point to."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import Problem
from ..text import tr
from . import numerals
from .catalogue import BY_KEY, PATH_KEYS, ROUTE_SETTINGS
from .draft import REQUEST
from .kinds import Choice, Number

_SETTINGS = {**{setting.key: setting for setting in ROUTE_SETTINGS}, **BY_KEY}
# A plain word such as `window` is a key only before an equals sign. File names are left alone.
_KEY = re.compile(
    r"""(?<![\w./\\'"-])([a-z][a-z_]*)(?![\w/\\'"-]|\.\w)(?: = (-?[0-9.]*[0-9]|true\b|false\b))?"""
)
# These have a button and a dialog, in place of a field.
_TABLES = re.compile(r"(?:The setting )?(routes|modes|classes|periods|what_if)(?=[.:])")


def in_dock_words(sentence: str) -> str:
    def labelled(found: re.Match[str]) -> str:
        setting = _SETTINGS.get(found[1])
        if setting is None or not _is_key(found):
            return found[0]
        value = found[2]
        if value and isinstance(setting, Number) and setting.percent:
            with suppress(ValueError):
                value = numerals.show(setting, float(value)) + "%"
        if value in ("true", "false") and isinstance(setting, Choice):
            value = setting.options.get(value == "true", value)
        return tr("“{}”").format(setting.label) + (f" = {value}" if value else "")

    return _KEY.sub(labelled, sentence.removeprefix(f"{REQUEST}: "))


@contextmanager
def blaming(settings: Mapping[str, Any]) -> Iterator[None]:
    """Reword a Problem, and tell it which of these settings it is about."""
    try:
        yield
    except Problem as problem:
        message = problem.message.removeprefix(f"{REQUEST}: ")
        key = _culprit(message, settings)
        raise Problem(in_dock_words(message), problem.details, key) from None


def _is_key(found: re.Match[str]) -> bool:
    return "_" in found[1] or found.string.startswith(" = ", found.end(1))


def _culprit(message: str, settings: Mapping[str, Any]) -> str:
    """A setting that was given comes before one that is only suggested."""
    table = _TABLES.match(message)
    named = [found[1] for found in _KEY.finditer(message) if found[1] in BY_KEY and _is_key(found)]
    files = [key for key in PATH_KEYS if any(name in message for name in _names(settings.get(key)))]
    dates = ["date"] if str(settings.get("date")) in message else []
    given = [key for key in named if key in settings]
    return next(iter([*(table.groups() if table else ()), *given, *files, *dates, *named]), "")


def _names(paths: Any) -> list[str]:
    listed = paths if isinstance(paths, list) else [paths]
    return [Path(path).name for path in listed if isinstance(path, str) and path]
